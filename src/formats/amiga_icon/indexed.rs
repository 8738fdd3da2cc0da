//! The images of later icons. They have at most 256x256 pixels, and lie among the headers, so a probe
//! keeps their few stored bytes.

use std::io;

use crate::codec::budget::Input;
use crate::codec::colour_table::{self, PixelValue, RowPacker, opaque};
use crate::codec::reader::{DecodeBand, Decoder, Image, Probe};
use crate::error::{Error, Result};
use crate::image::{Band, Colour, Description};

pub(super) struct Indexed<'a> {
    pub kind: &'static str,
    pub size: [u32; 2],
    pub depth: u32,
    pub colours: &'a [Colour],
    pub transparent: Option<usize>,
}

impl Indexed<'_> {
    /// `unpack` gives the indices that `stored` has, as far as a number of them.
    pub fn image<T: Send + Sync + 'static>(
        self,
        probe: &Probe,
        stored: Vec<T>,
        unpack: impl Fn(&[T], usize) -> Vec<u16> + Send + Sync + 'static,
    ) -> Result<Image> {
        let mut entries = Vec::from_iter(self.colours.iter().copied().map(opaque));
        if entries.is_empty() {
            return Err(Error::Damaged(format!("the {} has no palette", self.kind)));
        }
        if let Some(entry) = self.transparent.and_then(|index| entries.get_mut(index)) {
            entry[3] = 0;
        }
        let (pixels, values) = colour_table::narrowest(entries);
        let [width, height] = self.size;
        let mut description = Description::new(
            "amiga-icon",
            self.depth,
            probe.raster(width.into(), height.into(), pixels)?,
        );
        description.field("kind", self.kind);
        Ok(Image::new(
            description,
            Decoder::random(Stored {
                kind: self.kind,
                stored,
                unpack,
                values,
            }),
        ))
    }
}

struct Stored<T, F> {
    kind: &'static str,
    stored: Vec<T>,
    unpack: F,
    values: Vec<PixelValue>,
}

impl<T: Send + Sync, F: Fn(&[T], usize) -> Vec<u16> + Send + Sync> DecodeBand for Stored<T, F> {
    fn decode(&self, _: &Input, band: &mut Band) -> io::Result<()> {
        let width = band.width() as usize;
        let rows = band.rows();
        let indices = (self.unpack)(&self.stored, rows.end as usize * width);
        let mut packer = RowPacker::new(band.width(), band.bits());
        let value = |&index: &u16| {
            *self
                .values
                .get(usize::from(index))
                .unwrap_or(&self.values[0])
        };
        for (row, indices) in band
            .rows_mut()
            .zip(indices.chunks(width).skip(rows.start as usize))
        {
            packer.fill(row, indices.iter().map(value));
        }
        if indices.len() < rows.end as usize * width {
            let cause = format!(
                "the {} is cut short after {} pixels",
                self.kind,
                indices.len()
            );
            band.lose_from(
                (indices.len() / width) as u32,
                (indices.len() % width) as u32,
                cause,
            );
        }
        Ok(())
    }

    fn table_bytes(&self) -> usize {
        size_of_val(&*self.stored) + size_of_val(&*self.values)
    }
}
