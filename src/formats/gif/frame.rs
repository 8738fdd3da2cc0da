//! The pixels of a frame: indices in LZW, spread over sub-blocks.

use std::io;

use super::wide_codes::WideCodes;
use crate::codec::budget::{Input, Temporary};
use crate::codec::colour_table::{PixelValue, RowPacker};
use crate::codec::decompress::{Decompress, Lzw, Progress, State};
use crate::codec::reader::{DecodeInOrder, DecodeStaged, Pass};
use crate::image::{Band, Findings, Rect};
use crate::source::{ReadAhead, Source};

/// About so many bytes are gathered or expanded at a time.
const BATCH: usize = 32 << 10;
/// The first row of each pass of an interlaced frame, and its step.
const PASSES: [(u32, u32); 4] = [(0, 8), (4, 8), (2, 4), (1, 2)];

#[derive(Clone)]
pub(super) struct Frame {
    /// Of its first sub-block.
    pub offset: u64,
    pub place: Rect,
    pub code_bits: u8,
    /// For every index.
    pub values: Vec<PixelValue>,
    pub uncovered: PixelValue,
    /// Whether its indices are the rows of the picture as they stand.
    pub is_plain: bool,
}

impl Frame {
    /// Fills a row of the picture, in which the frame has `indices` or nothing.
    fn draw(&self, indices: &[u8], packer: &mut RowPacker, row: &mut [u8]) {
        if self.is_plain {
            return row.copy_from_slice(indices);
        }
        let uncovered = std::iter::repeat(self.uncovered);
        let covered = indices.iter().map(|&index| self.values[usize::from(index)]);
        packer.fill(
            row,
            uncovered
                .clone()
                .take(self.place.left as usize)
                .chain(covered)
                .chain(uncovered),
        );
    }

    /// Where row `y` of an interlaced frame is among those that are stored.
    fn stored_row(&self, y: u32) -> u32 {
        let rows = |&(first, step): &(u32, u32)| {
            self.place.size.height.saturating_sub(first).div_ceil(step)
        };
        let pass = PASSES
            .iter()
            .position(|&(first, step)| y % step == first)
            .unwrap_or(0);
        PASSES[..pass].iter().map(rows).sum::<u32>() + y / PASSES[pass].1
    }
}

struct Indices {
    input: ReadAhead,
    /// The data of some sub-blocks, and how much of it is used.
    gathered: (Vec<u8>, usize),
    has_all_blocks: bool,
    lzw: Lzw,
    wide_codes: Option<WideCodes>,
    /// What is wrong if the data runs out.
    shortage: &'static str,
    /// Why no more come, once that is so.
    stop: Option<&'static str>,
}

impl Indices {
    fn new(source: &Input, frame: &Frame) -> io::Result<Self> {
        let input = ReadAhead::new(frame.offset);
        let lzw = Lzw::low_bit_first(source, frame.code_bits)?;
        Ok(Self {
            input,
            gathered: (Vec::new(), 0),
            has_all_blocks: false,
            lzw,
            wide_codes: WideCodes::new(frame.code_bits),
            shortage: "is cut short",
            stop: None,
        })
    }

    /// Fills as much of `out` as there is, and returns how much that was.
    fn fill(&mut self, source: &Input, out: &mut [u8]) -> io::Result<usize> {
        let mut filled = 0;
        while filled < out.len() && self.stop.is_none() {
            if self.gathered.1 == self.gathered.0.len() {
                self.gather(source)?;
            }
            let (data, used) = &mut self.gathered;
            let Progress {
                read,
                written,
                state,
            } = self.lzw.run(source, &data[*used..], &mut out[filled..])?;
            *used += read;
            filled += written;
            self.stop = match state {
                State::Open if read + written > 0 => None,
                State::Open => Some(self.shortage),
                State::Ended => Some("ends with pixels missing"),
                State::Broken(what) => Some(what),
            };
        }
        Ok(filled)
    }

    fn gather(&mut self, source: &dyn Source) -> io::Result<()> {
        let (data, used) = &mut self.gathered;
        data.clear();
        *used = 0;
        while !self.has_all_blocks && data.len() < BATCH {
            let &[len @ 1..=255, ref rest @ ..] = self.input.window(source, 256)? else {
                self.has_all_blocks = true;
                break;
            };
            let len = rest.len().min(len.into());
            data.extend_from_slice(&rest[..len]);
            self.input.advance(1 + len);
        }
        if let Some(codes) = &mut self.wide_codes {
            let too_high = codes.find_too_high(data);
            if let Some(index) = too_high {
                data.truncate(index);
                self.has_all_blocks = true;
                self.shortage = "has a colour index over 255";
            }
        }
        Ok(())
    }

    fn damage(&self) -> String {
        format!(
            "the frame's data before offset {} {}",
            self.input.offset(),
            self.stop.unwrap_or_default()
        )
    }
}

impl DecodeInOrder for Frame {
    fn start(&self, source: &Input) -> io::Result<Box<dyn Pass>> {
        Ok(Box::new(FromTop {
            indices: Indices::new(source, self)?,
            frame: self.clone(),
        }))
    }

    fn table_bytes(&self) -> usize {
        size_of_val(&*self.values)
    }
}

struct FromTop {
    frame: Frame,
    indices: Indices,
}

impl Pass for FromTop {
    fn decode(&mut self, source: &Input, band: &mut Band) -> io::Result<()> {
        let Self { frame, indices } = self;
        let place = frame.place;
        let width = frame.place.size.width as usize;
        if frame.is_plain {
            let filled = indices.fill(source, band.bytes_mut())?;
            if filled < band.bytes().len() {
                band.lose_from(
                    band.rows().start + (filled / width) as u32,
                    (filled % width) as u32,
                    indices.damage(),
                );
            }
            return Ok(());
        }
        let mut packer = RowPacker::new(band.width(), band.bits());
        let mut line = vec![0; width];
        for y in band.rows() {
            let wanted = if place.rows().contains(&y) { width } else { 0 };
            let filled = indices.fill(source, &mut line[..wanted])?;
            frame.draw(&line[..filled], &mut packer, band.row_mut(y));
            if filled < wanted {
                band.lose(y..y + 1, place.left + filled as u32, indices.damage());
            }
        }
        Ok(())
    }

    fn state_bytes(&self) -> usize {
        Lzw::STATE_BYTES + ReadAhead::LARGEST_READ + 2 * BATCH
    }
}

impl DecodeStaged for Frame {
    fn unpack(&self, source: &Input, out: &mut Temporary) -> io::Result<Findings> {
        let mut indices = Indices::new(source, self)?;
        let mut batch = vec![0; 4 * BATCH];
        while let left @ 1.. = self.place.size.area() - out.len() {
            let wanted = left.min(4 * BATCH as u64) as usize;
            let filled = indices.fill(source, &mut batch[..wanted])?;
            out.append(&batch[..filled])?;
            if filled < wanted {
                return Ok(Findings {
                    damage: Some(indices.damage()),
                    ..Findings::default()
                });
            }
        }
        Ok(Findings::default())
    }

    fn arrange(&self, unpacked: &dyn Source, band: &mut Band) -> io::Result<()> {
        let mut packer = RowPacker::new(band.width(), band.bits());
        let mut line = vec![0; self.place.size.width as usize];
        for y in band.rows() {
            if !self.place.rows().contains(&y) {
                self.draw(&[], &mut packer, band.row_mut(y));
                continue;
            }
            let offset =
                u64::from(self.stored_row(y - self.place.top)) * u64::from(self.place.size.width);
            if unpacked.read_at(offset, &mut line)? == self.place.size.width as usize {
                self.draw(&line, &mut packer, band.row_mut(y));
            }
        }
        Ok(())
    }
}
