//! OS/2's Huffman 1D: the one-dimensional coding of Group 3 fax. White runs are index 0 and black
//! runs index 1. Resume offsets count bits.

use std::io;

use crate::codec::budget::Input;
use crate::codec::fax::{Coding, Fax};
use crate::codec::reader::{DecodeStream, Resume};
use crate::image::Band;
use crate::source::ReadAhead;

pub(super) struct Huffman;

impl DecodeStream for Huffman {
    fn decode(&self, source: &Input, from: Resume, band: &mut Band) -> io::Result<Resume> {
        let mut fax = Fax::new(Coding::Group3, ReadAhead::new(from.offset / 8));
        let width = band.width();
        fax.bit = (from.offset % 8) as usize;
        for row in band.rows() {
            let drawn = fax.row(source, width, band.row_mut(row))?;
            if drawn < width {
                let what = fax.fault(source)?;
                let offset = fax.input.offset();
                let cause = format!(
                    "Huffman data {what} at offset {offset}: found {drawn} of the {width} pixels of row {row}"
                );
                band.lose_from(row, drawn, cause);
                break;
            }
        }
        Ok(Resume::at(fax.input.offset() * 8 + fax.bit as u64))
    }
}
