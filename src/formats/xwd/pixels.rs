//! An `XImage`'s pixels: whole in a `ZPixmap`, and else a bitmap for each plane.

use std::io;

use super::header::Header;
use crate::codec::budget::Input;
use crate::codec::bytes::ByteOrder;
use crate::codec::colour_table::{PixelValue, RowPacker};
use crate::codec::masks::Masks;
use crate::codec::planes;
use crate::codec::reader::DecodeBand;
use crate::codec::stored::{StoredRows, lose_missing};
use crate::image::{Band, bits};

pub(super) enum Colouring {
    /// The masks apply to the stored bytes.
    Stored(Masks),
    /// The masks apply to values once they are gathered, as little-endian words.
    Gathered(Masks),
    /// What a row holds for each stored value of the image's depth.
    Mapped(Vec<PixelValue>),
}

pub(super) struct PixelDecoder {
    pub header: Header,
    /// All rows of a `ZPixmap`, or those of the first plane.
    pub rows: StoredRows,
    pub colouring: Colouring,
}

impl DecodeBand for PixelDecoder {
    fn decode(&self, source: &Input, band: &mut Band) -> io::Result<()> {
        let Header { depth, width, .. } = self.header;
        let lead = self.rows.lead as usize / 8;
        // Up to 256 colours keep their order, so these values are their own indices.
        let is_index = matches!(self.colouring, Colouring::Mapped(_)) && depth == self.rows.depth;
        match (&self.colouring, depth) {
            (Colouring::Stored(masks), _) => self.rows.decode(source, band, |stored, row| {
                masks.convert(&stored[lead..], row)
            }),
            (_, 8) if is_index => self.rows.decode(source, band, |stored, row| {
                row.copy_from_slice(&stored[lead..][..row.len()])
            }),
            (_, 1) if is_index => {
                let mut bitmap = Vec::new();
                self.rows.decode(source, band, |stored, row| {
                    self.untangle(stored, &mut bitmap, row)
                })
            }
            _ if self.header.has_planes() => self.decode_planes(source, band),
            _ => {
                let mut values = Vec::new();
                let mut packer = RowPacker::new(width, band.bits());
                self.rows.decode(source, band, |stored, row| {
                    self.split(stored, &mut values);
                    self.colour(&values[self.header.xoffset as usize..], &mut packer, row);
                })
            }
        }
    }

    fn table_bytes(&self) -> usize {
        match &self.colouring {
            Colouring::Mapped(pixel_values) => pixel_values.capacity() * size_of::<PixelValue>(),
            Colouring::Stored(_) | Colouring::Gathered(_) => 0,
        }
    }
}

impl PixelDecoder {
    fn decode_planes(&self, source: &Input, band: &mut Band) -> io::Result<()> {
        let Header {
            depth,
            width,
            height,
            ..
        } = self.header;
        let mut bitmap = Vec::new();
        let len = bits::packed_len(width, 1);
        // For each row, its planes from the lowest. The file has the highest first.
        let mut rows = source.buffer(len * depth as usize * band.rows().len())?;
        for plane in 0..depth {
            let stored = self
                .rows
                .after((depth - 1 - plane) * height)
                .read(source, band.rows())?;
            for (planes, stored) in rows
                .chunks_exact_mut(len * depth as usize)
                .zip(stored.chunks_exact(self.rows.stride))
            {
                self.untangle(
                    stored,
                    &mut bitmap,
                    &mut planes[plane as usize * len..][..len],
                );
            }
        }
        let mut packer = RowPacker::new(width, band.bits());
        let mut values = vec![[0; 4]; width as usize];
        for (row, stored) in band.rows_mut().zip(rows.chunks_exact(len * depth as usize)) {
            let byte = |byte: usize| {
                planes::to_bytes(stored.chunks_exact(len).skip(8 * byte), width as usize)
            };
            planes::interleave(
                &[0, 1, 2, 3].map(byte).each_ref().map(Vec::as_slice),
                values.as_flattened_mut(),
            );
            self.colour(&values, &mut packer, row);
        }
        lose_missing(
            source,
            band,
            self.rows.after((depth - 1) * height).end_of_data(source),
        );
        Ok(())
    }

    /// Puts a row of a bitmap into `out` with its leftmost pixel in the high bit.
    fn untangle(&self, stored: &[u8], bitmap: &mut Vec<u8>, out: &mut [u8]) {
        let Header {
            byte_order,
            bitmap_bit_order,
            bitmap_unit,
            xoffset,
            ..
        } = self.header;
        stored[..self.header.row_len() as usize].clone_into(bitmap);
        if byte_order != bitmap_bit_order {
            bitmap
                .chunks_exact_mut(bitmap_unit as usize / 8)
                .for_each(<[u8]>::reverse);
        }
        if bitmap_bit_order == ByteOrder::Little {
            bits::reverse_each(bitmap);
        }
        bits::shift_left(&bitmap[xoffset as usize / 8..], xoffset % 8, out);
    }

    /// Splits a row of a `ZPixmap` into values, each a little-endian word.
    fn split(&self, stored: &[u8], values: &mut Vec<[u8; 4]>) {
        let order = self.header.byte_order;
        values.clear();
        if self.rows.depth == 4 {
            let shifts = if order == ByteOrder::Big {
                [4, 0]
            } else {
                [0, 4]
            };
            let nibbles = stored
                .iter()
                .flat_map(|byte| shifts.map(|shift| byte >> shift & 15));
            values.extend(nibbles.map(|nibble| [nibble, 0, 0, 0]));
        } else {
            let pixels = stored.chunks_exact(self.rows.depth as usize / 8);
            values.extend(pixels.map(|pixel| order.integer(pixel).to_le_bytes()));
        }
    }

    fn colour(&self, values: &[[u8; 4]], packer: &mut RowPacker, row: &mut [u8]) {
        match &self.colouring {
            Colouring::Stored(masks) | Colouring::Gathered(masks) => {
                masks.convert(values.as_flattened(), row)
            }
            Colouring::Mapped(pixel_values) => {
                // Bits above the depth are not part of the value.
                let value =
                    |&word: &[u8; 4]| u32::from_le_bytes(word) as usize & (pixel_values.len() - 1);
                packer.fill(row, values.iter().map(|word| pixel_values[value(word)]));
            }
        }
    }
}
