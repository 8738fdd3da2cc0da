//! RLE4, RLE8 and OS/2's RLE24.
//!
//! Skipped pixels are zero. Pixels past the end of a row are dropped, and the end marker may be
//! missing once the last pixel is drawn.

use std::io;

use crate::codec::budget::Input;
use crate::codec::reader::{DecodeStream, Resume};
use crate::image::{Band, bits, rgb};
use crate::source::{Cursor, Source};

/// An absolute run of 255 RLE24 pixels, with its escape and padding.
const LONGEST_CODE: usize = 2 + 255 * 3 + 1;

/// A run this short is drawn by one store of this length, and the next code draws over the excess.
/// That saves a call and a hard-to-predict branch for most runs of a real picture.
const SHORT_RUN: usize = 32;

pub(super) struct Rle {
    pub height: u32,
}

/// Why a row's codes ended.
enum Stop {
    /// An end of line or a delta: drawing goes on `rows` further, at column `x`.
    Move {
        rows: u32,
        x: usize,
    },
    EndOfBitmap,
    EndOfFile,
}

impl DecodeStream for Rle {
    fn decode(&self, source: &Input, from: Resume, band: &mut Band) -> io::Result<Resume> {
        let mut cursor = Cursor::new(source, from.offset);
        let width = band.width() as usize;
        let depth = band.bits();
        let height = self.height;
        let pixel_len = depth.div_ceil(8) as usize;
        let mut line = Line {
            bytes: vec![0; (width + 256) * pixel_len],
            width,
            x: from.x as usize,
        };
        let mut row = from.row;
        while row < band.rows().end {
            let stop = match depth {
                4 => line.draw::<4>(&mut cursor),
                8 => line.draw::<8>(&mut cursor),
                _ => line.draw::<24>(&mut cursor),
            }?;
            let drawn = &mut line.bytes[..line.x * pixel_len];
            bits::pack(drawn, depth, band.row_mut(row));
            let offset = cursor.offset();
            match stop {
                Stop::Move { rows, .. } if row + rows > height => {
                    let cause = format!(
                        "the RLE delta before offset {offset} moves to row {}, outside the \
                         {height} rows of the image",
                        row + rows
                    );
                    band.lose_from(row, line.x as u32, cause);
                    break;
                }
                Stop::Move { rows, x } => {
                    line.bytes[..x * pixel_len].fill(0);
                    row += rows;
                    line.x = x;
                }
                Stop::EndOfFile if row + 1 < height || line.x < width => {
                    let cause = format!(
                        "RLE data is cut short at offset {}: found {row} of {height} rows and no \
                         end marker",
                        source.len()
                    );
                    band.lose_from(row, line.x as u32, cause);
                    break;
                }
                Stop::EndOfBitmap | Stop::EndOfFile => row = height,
            }
        }
        Ok(Resume {
            offset: cursor.offset(),
            x: line.x as u32,
            row,
        })
    }
}

/// The row being drawn, at a byte or three a pixel, with room after it for one more run.
struct Line {
    /// Valid before `x`.
    bytes: Vec<u8>,
    width: usize,
    /// Never more than `width`.
    x: usize,
}

impl Line {
    /// Draws codes until one leaves the row.
    fn draw<const DEPTH: usize>(&mut self, cursor: &mut Cursor) -> io::Result<Stop> {
        loop {
            let window = cursor.window(LONGEST_CODE)?;
            let at_end = window.len() < LONGEST_CODE;
            let mut codes = window;
            let stop = self.draw_codes::<DEPTH>(&mut codes);
            let used = window.len() - codes.len();
            cursor.advance(used);
            match stop {
                Some(stop) => return Ok(stop),
                None if at_end => return Ok(Stop::EndOfFile),
                None => {}
            }
        }
    }

    /// Takes whole codes from the front of `codes`. Gives `None` if they run out within the row.
    fn draw_codes<const DEPTH: usize>(&mut self, codes: &mut &[u8]) -> Option<Stop> {
        let pixel_len = DEPTH.div_ceil(8);
        loop {
            let out = &mut self.bytes[self.x * pixel_len..];
            let (count, code_len) = match **codes {
                [0, escape @ (0 | 1), ..] => {
                    *codes = &codes[2..];
                    return Some(if escape == 0 {
                        Stop::Move { rows: 1, x: 0 }
                    } else {
                        Stop::EndOfBitmap
                    });
                }
                [0, 2, right, 0, ..] => {
                    out[..usize::from(right) * pixel_len].fill(0);
                    (right, 4)
                }
                [0, 2, right, rows, ..] => {
                    *codes = &codes[4..];
                    return Some(Stop::Move {
                        rows: rows.into(),
                        x: (self.x + usize::from(right)).min(self.width),
                    });
                }
                [0, count @ 3..=255, ref rest @ ..] => {
                    let len = (usize::from(count) * DEPTH).div_ceil(8);
                    let pixels = rest.get(..len.next_multiple_of(2))?;
                    match (DEPTH, rest.first_chunk::<SHORT_RUN>()) {
                        (4, _) => bits::unpack(pixels, 4, &mut out[..count.into()]),
                        (8, Some(short)) if len <= SHORT_RUN => {
                            out[..SHORT_RUN].copy_from_slice(short)
                        }
                        (8, _) => out[..len].copy_from_slice(&pixels[..len]),
                        _ => rgb::swap_red_and_blue(pixels, &mut out[..len]),
                    }
                    (count, 2 + pixels.len())
                }
                [count @ 1..=255, both, ..] if DEPTH == 4 => {
                    out.as_chunks_mut().0[..count.div_ceil(2).into()].fill([both >> 4, both & 15]);
                    (count, 2)
                }
                [count @ 1..=255, index, ..] if DEPTH == 8 => {
                    out[..SHORT_RUN].fill(index);
                    if usize::from(count) > SHORT_RUN {
                        out[..count.into()].fill(index);
                    }
                    (count, 2)
                }
                [count @ 1..=255, b, g, r, ..] => {
                    out.as_chunks_mut().0[..count.into()].fill([r, g, b]);
                    (count, 4)
                }
                _ => return None,
            };
            *codes = &codes[code_len..];
            self.x = (self.x + usize::from(count)).min(self.width);
        }
    }
}
