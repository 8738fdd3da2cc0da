//! Where the planes of a file are, and reading them one or eight at a time.

use std::io;
use std::ops::Range;

use crate::codec::budget::Input;
use crate::codec::planes;

use crate::codec::reader::DecodeBand;
use crate::codec::stored::{StoredRows, lose_missing};
use crate::image::{Band, bits};
use crate::source::Source;

/// A file's pixel data is a series of slabs, each of which has some planes of every pixel.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Slab {
    /// Eight planes, at a byte a pixel.
    Bank,
    /// Four planes, in either half of a byte a pixel.
    NibbleBank,
    /// One plane, at a bit a pixel.
    PackedPlane,
    /// One plane, at a byte a pixel.
    BytePlane,
}

impl Slab {
    fn planes(self) -> u32 {
        match self {
            Self::Bank => 8,
            Self::NibbleBank => 4,
            Self::PackedPlane | Self::BytePlane => 1,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Storage {
    pub offset: u64,
    pub width: u32,
    pub height: u32,
    pub planes: u32,
    pub slab: Slab,
}

impl Storage {
    /// The bytes that all slabs take.
    pub fn len(&self) -> u64 {
        self.slab_with(0).len(self.height) * u64::from(self.planes.div_ceil(self.slab.planes()))
    }

    fn slab_with(&self, plane: u32) -> StoredRows {
        let first = StoredRows::packed(
            self.offset,
            self.width,
            if self.slab == Slab::PackedPlane { 1 } else { 8 },
        );
        StoredRows {
            offset: self.offset + first.len(self.height) * u64::from(plane / self.slab.planes()),
            ..first
        }
    }

    /// The number that some planes make for each pixel of `rows`, at a byte a pixel. They are up to
    /// eight planes, and do not straddle a bank.
    pub fn read(
        &self,
        source: &Input,
        planes: Range<u32>,
        rows: Range<u32>,
    ) -> io::Result<Vec<u8>> {
        let slab = |plane| self.slab_with(plane).read(source, rows.clone());
        let width = self.width as usize;
        let mut values = match self.slab {
            Slab::Bank | Slab::NibbleBank => slab(planes.start)?,
            Slab::PackedPlane | Slab::BytePlane => vec![0; width * rows.len()],
        };
        let shift = planes.start % self.slab.planes();
        let mask = 0xff >> (8 - planes.len());
        match self.slab {
            Slab::Bank if planes.len() == 8 => {}
            Slab::Bank => values
                .iter_mut()
                .for_each(|value| *value = *value >> shift & mask),
            Slab::NibbleBank => values
                .iter_mut()
                .for_each(|value| *value = (*value | *value >> 4) >> shift & mask),
            Slab::BytePlane => {
                for (bit, plane) in planes.enumerate() {
                    values
                        .iter_mut()
                        .zip(slab(plane)?)
                        .for_each(|(value, byte)| *value |= u8::from(byte != 0) << bit);
                }
            }
            Slab::PackedPlane => {
                let stride = width.div_ceil(8);
                let slabs = planes.map(slab).collect::<io::Result<Vec<_>>>()?;
                for (y, row) in values.chunks_exact_mut(width).enumerate() {
                    row.copy_from_slice(&planes::to_bytes(
                        slabs.iter().map(|slab| &slab[y * stride..]),
                        width,
                    ));
                }
            }
        }
        Ok(values)
    }

    /// Marks the pixels of `band` for which the file lacks `plane`, and so all planes above it.
    pub fn lose_missing(&self, source: &dyn Source, plane: u32, band: &mut Band) {
        lose_missing(source, band, self.slab_with(plane).end_of_data(source));
    }
}

/// Decodes one stored plane.
pub(super) struct OnePlane {
    pub storage: Storage,
    pub plane: u32,
}

impl DecodeBand for OnePlane {
    fn decode(&self, source: &Input, band: &mut Band) -> io::Result<()> {
        let Self { storage, plane } = *self;
        if storage.slab == Slab::PackedPlane {
            return DecodeBand::decode(&storage.slab_with(plane), source, band);
        }
        let values = storage.read(source, plane..plane + 1, band.rows())?;
        for (row, values) in band
            .rows_mut()
            .zip(values.chunks_exact(storage.width as usize))
        {
            bits::pack(values, 1, row);
        }
        storage.lose_missing(source, plane, band);
        Ok(())
    }
}
