//! Bands as the source has them, whichever way its decoder reaches them.

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use super::cursor::{Banding, Bands};
use super::decoding::Decoding;
use super::sequential::Sequence;
use super::stream;
use crate::codec::reader::{DecodeStaged, Decoder, RowOrder};
use crate::error::{Error, Result};
use crate::image::{BadRows, Raster};
use crate::source::Source;
use crate::view::entries::Decoded;
use crate::view::key::RasterId;
use crate::view::spool::Unpacked;
use crate::view::spools::Retained;
use crate::view::store::Store;

/// The bands of an image, or of one of its stored planes.
pub(in crate::view) struct DecodedBands<'a> {
    pub decoding: Decoding<'a>,
    decoder: &'a Decoder,
    /// Where to note damage if it is to be read past. Without this, damage is an error.
    pub salvaged: Option<&'a OnceLock<String>>,
}

impl<'a> DecodedBands<'a> {
    pub fn new(
        (id, raster): (RasterId, Cow<'a, Raster>),
        (decoder, order): (&'a Decoder, RowOrder),
        (source, store): (&'a dyn Source, &'a Store),
        salvaged: Option<&'a OnceLock<String>>,
    ) -> Self {
        let banding = match decoder {
            Decoder::Random(decoder) => {
                Banding::of(&raster).in_multiples_of(decoder.rows_together())
            }
            Decoder::Stream { .. } => Banding::of(&raster),
            Decoder::Sequential(_) | Decoder::Staged(_) => Banding::whole_if_small(&raster),
        };
        let decoding =
            Decoding { id, raster, banding: Banding { order, ..banding }, source, store };
        Self { decoding, decoder, salvaged }
    }

    /// Decodes every band, to find the first damage. Gives the first that leaves the pixels whole.
    pub fn verify(&self) -> Result<Option<String>> {
        let mut bands = self;
        let mut flaw = None;
        let mut bad_rows = BadRows::default();
        for number in 0..bands.banding().count() {
            let decoded = bands.band(number)?;
            let findings = &decoded.band.findings;
            flaw = flaw.or_else(|| findings.flaw.clone());
            bad_rows.append(&findings.bad_rows);
        }
        Ok(flaw.or_else(|| bad_rows.describe()))
    }

    /// Keeps any temporary file that the bands come from.
    pub fn retain(&self) -> Option<Retained> {
        let decoding @ Decoding { id, raster, store, .. } = &self.decoding;
        match self.decoder {
            Decoder::Sequential(decoder) if !Banding::is_small(raster) => {
                Some(Sequence { decoding, decoder: &**decoder }.retain())
            }
            Decoder::Staged(_) => Unpacked::retain(store, (id, raster)),
            _ => None,
        }
    }

    fn any_band(&self, number: u32) -> Result<Arc<Decoded>> {
        let decoding @ &Decoding { ref id, ref raster, source, store, .. } = &self.decoding;
        let retention = decoding.retention();
        match self.decoder {
            Decoder::Random(decoder) => store.band(id, number, retention, || {
                decoding.decode(number, |band| decoder.decode(source, band))
            }),
            Decoder::Stream { start, decoder } => {
                stream::band(decoding, (&**decoder, *start), number)
            }
            Decoder::Sequential(decoder) if Banding::is_small(raster) => {
                store.band(id, number, retention, || {
                    decoding.decode(number, |band| decoder.start(source)?.decode(source, band))
                })
            }
            Decoder::Sequential(decoder) => Sequence { decoding, decoder: &**decoder }.band(number),
            Decoder::Staged(decoder) => {
                store.band(id, number, retention, || self.arranged(&**decoder, number))
            }
        }
    }

    fn arranged(&self, decoder: &dyn DecodeStaged, number: u32) -> Result<Decoded> {
        let Decoding { id, raster, source, store, .. } = &self.decoding;
        let unpacked = Unpacked::get(store, (id, raster), |out| Ok(decoder.unpack(*source, out)?))?;
        self.decoding.decode(number, |band| {
            band.blank();
            band.findings = unpacked.findings.clone();
            decoder.arrange(&unpacked.bytes, band)
        })
    }
}

impl Bands for &DecodedBands<'_> {
    type Entry = Decoded;

    fn banding(&self) -> Banding {
        self.decoding.banding
    }

    /// A band that is undamaged or salvaged.
    fn band(&mut self, number: u32) -> Result<Arc<Decoded>> {
        let decoded = self.any_band(number)?;
        match (decoded.band.damage(), self.salvaged) {
            (Some(damage), None) => return Err(Error::salvageable(damage)),
            (Some(damage), Some(salvaged)) => _ = salvaged.get_or_init(|| damage.to_owned()),
            (None, _) => {}
        }
        Ok(decoded)
    }
}
