//! What all ways of reaching a source's bands have in common.

use std::borrow::Cow;
use std::io;
use std::sync::Arc;

use super::cursor::Banding;
use crate::codec::budget::{Allowance, Cost, Input, Temporary, TemporarySpace};
use crate::codec::reader::Resume;
use crate::error::Result;
use crate::image::{Band, Raster};
use crate::source::Scratch;
use crate::view::entries::{Decoded, StreamPosition};
use crate::view::inner_file::InnerFile;
use crate::view::key::RasterId;
use crate::view::store::{Retention, Store};

/// Past this many bytes, a raster whose bands decode by themselves is not kept whole. The kernel
/// caches its source and its views, and it would only push other images out.
const LARGE_RASTER: u64 = 8 << 20;

/// An image or one of its stored planes, with where it is read from and where its bands go.
pub(in crate::view) struct Decoding<'a> {
    pub id: RasterId,
    pub raster: Cow<'a, Raster>,
    pub banding: Banding,
    /// For the source itself. Decoders get [`Decoding::allowance`].
    pub allowance: Allowance<'a>,
    pub inner_file: Option<InnerFile<'a>>,
    pub store: &'a Store,
    pub temporary_space: &'a Arc<TemporarySpace>,
}

impl Decoding<'_> {
    /// For the bytes that the decoder reads.
    pub(super) fn allowance(&self) -> Allowance<'_> {
        match &self.inner_file {
            Some(inner) => self.allowance.inside(inner),
            None => self.allowance,
        }
    }

    /// The most bytes that a band has.
    pub(super) fn band_len(&self) -> usize {
        self.raster.row_len() * self.banding.rows(0).len()
    }

    /// For a band that can be decoded again by itself.
    pub(super) fn retention(&self) -> Retention {
        match self.raster.len() {
            ..=LARGE_RASTER => Retention::Normal,
            _ => Retention::Transient {
                len: self.band_len(),
            },
        }
    }

    pub(super) fn empty_band(&self, number: u32) -> Band {
        Band::new(&self.raster, self.banding.rows(number))
    }

    pub(super) fn temporary(&self, scratch: Scratch) -> Temporary {
        self.store.spools.temporary(scratch, self.temporary_space)
    }

    /// The band that `fill` makes by itself.
    pub(super) fn decode(
        &self,
        number: u32,
        fill: impl FnOnce(&Input, &mut Band) -> io::Result<()>,
    ) -> Result<Decoded> {
        self.decode_resuming(number, Cost::default(), |input, band| {
            fill(input, band).map(|()| Resume::default())
        })
    }

    /// The band that `fill` makes by carrying on work that has cost so much.
    pub(super) fn decode_resuming(
        &self,
        number: u32,
        mut spent: Cost,
        fill: impl FnOnce(&Input, &mut Band) -> io::Result<Resume>,
    ) -> Result<Decoded> {
        self.store.count_decode();
        let len = self.raster.row_len() * self.banding.rows(number).len();
        let (mut band, resume) = self.allowance().spend(&mut spent, |input| {
            input.check_memory(len)?;
            input.charge_unpacked(len as u64)?;
            let mut band = self.empty_band(number);
            let resume = fill(input, &mut band)?;
            Ok((band, resume))
        })?;
        band.normalise(&self.raster.pixels);
        Ok(Decoded {
            band,
            next: StreamPosition { resume, spent },
        })
    }
}
