//! Bands as the source has them, whichever way its decoder reaches them.

use std::sync::{Arc, OnceLock};

use super::cursor::{Banding, Bands};
use super::decoding::Decoding;
use super::sequential::Sequence;
use super::stream;
use super::unpacked::Unpacking;
use crate::codec::budget::Cost;
use crate::codec::reader::{DecodeStaged, Decoder};
use crate::error::{Error, Result};
use crate::image::BadRows;
use crate::view::entries::Decoded;
use crate::view::spools::Retained;

/// The bands of an image, or of one of its stored planes.
pub(in crate::view) struct DecodedBands<'a> {
    pub decoding: Decoding<'a>,
    pub decoder: &'a Decoder,
    /// Where to note damage if it is to be read past. Without this, damage is an error.
    pub salvaged: Option<&'a OnceLock<String>>,
    /// Where to note the first flaw that a band has.
    pub flaw: &'a OnceLock<String>,
}

impl DecodedBands<'_> {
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
        let decoding @ Decoding { raster, .. } = &self.decoding;
        match self.decoder {
            Decoder::Sequential(decoder) if !Banding::is_small(raster) => Some(
                Sequence {
                    decoding,
                    decoder: &**decoder,
                }
                .retain(),
            ),
            Decoder::Staged(_) => self.staged().retain(),
            _ => None,
        }
    }

    fn any_band(&self, number: u32) -> Result<Arc<Decoded>> {
        let decoding @ &Decoding {
            ref id,
            ref raster,
            store,
            ..
        } = &self.decoding;
        let retention = decoding.retention();
        match self.decoder {
            Decoder::Random(decoder) => store.band(id, number, retention, || {
                decoding.decode(number, |input, band| decoder.decode(input, band))
            }),
            Decoder::Stream { start, decoder } => {
                stream::band(decoding, &**decoder, *start, number)
            }
            Decoder::Sequential(decoder) if Banding::is_small(raster) => {
                store.band(id, number, retention, || {
                    decoding.decode(number, |input, band| {
                        decoder.start(input)?.decode(input, band)
                    })
                })
            }
            Decoder::Sequential(decoder) => Sequence {
                decoding,
                decoder: &**decoder,
            }
            .band(number),
            Decoder::Staged(decoder) => {
                store.band(id, number, retention, || self.arranged(&**decoder, number))
            }
        }
    }

    fn staged(&self) -> Unpacking<'_> {
        let Decoding {
            id,
            raster,
            store,
            temporary_space,
            ..
        } = &self.decoding;
        // Narrow pixels may be unpacked to a byte each.
        let len = raster.len().max(raster.size().area());
        Unpacking {
            id,
            raster,
            len,
            store,
            temporary_space,
        }
    }

    fn arranged(&self, decoder: &dyn DecodeStaged, number: u32) -> Result<Decoded> {
        let unpacked = self.staged().get(|out| {
            self.decoding
                .allowance()
                .spend(&mut Cost::default(), |input| decoder.unpack(input, out))
        })?;
        self.decoding.decode(number, |_, band| {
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
        self.decoding
            .allowance
            .charge_rows(decoded.band.width(), decoded.band.rows().len())?;
        match (decoded.band.damage(), self.salvaged) {
            (Some(damage), None) => return Err(Error::salvageable(damage)),
            (Some(damage), Some(salvaged)) => _ = salvaged.get_or_init(|| damage.to_owned()),
            (None, _) => {}
        }
        if let Some(flaw) = decoded.band.findings.any_flaw() {
            self.flaw.get_or_init(|| flaw.to_owned());
        }
        Ok(decoded)
    }
}
