//! What all ways of reaching a source's bands have in common.

use std::borrow::Cow;
use std::io;

use super::cursor::Banding;
use crate::codec::reader::Resume;
use crate::error::Result;
use crate::image::{Band, Raster};
use crate::source::Source;
use crate::view::entries::Decoded;
use crate::view::key::RasterId;
use crate::view::store::{Retention, Store};

/// Past this many bytes, a raster whose bands decode by themselves is not kept whole. The kernel
/// caches its source and its views, and it would only push other images out.
const LARGE_RASTER: u64 = 8 << 20;

/// An image or one of its stored planes, with where it is read from and where its bands go.
pub(in crate::view) struct Decoding<'a> {
    pub id: RasterId,
    pub raster: Cow<'a, Raster>,
    pub(super) banding: Banding,
    pub source: &'a dyn Source,
    pub store: &'a Store,
}

impl Decoding<'_> {
    /// The most bytes that a band has.
    pub(super) fn band_len(&self) -> usize {
        self.raster.row_len() * self.banding.rows(0).len()
    }

    /// For a band that can be decoded again by itself.
    pub(super) fn retention(&self) -> Retention {
        match self.raster.len() {
            ..=LARGE_RASTER => Retention::Normal,
            _ => Retention::Transient { len: self.band_len() },
        }
    }

    pub(super) fn empty_band(&self, number: u32) -> Band {
        Band::new(&self.raster, self.banding.rows(number))
    }

    /// The band that `fill` makes.
    pub(super) fn decode(
        &self,
        number: u32,
        fill: impl FnOnce(&mut Band) -> io::Result<()>,
    ) -> Result<Decoded> {
        self.decode_resuming(number, |band| fill(band).map(|()| Resume::default()))
    }

    pub(super) fn decode_resuming(
        &self,
        number: u32,
        fill: impl FnOnce(&mut Band) -> io::Result<Resume>,
    ) -> Result<Decoded> {
        self.store.count_decode();
        let mut band = self.empty_band(number);
        let next = fill(&mut band)?;
        band.normalise(&self.raster.pixels);
        Ok(Decoded { band, next })
    }
}
