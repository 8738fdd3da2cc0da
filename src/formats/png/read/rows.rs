//! The rows of a PNG: from the top, or gathered from the seven passes of an interlaced one.

use std::io;

use super::chunks;
use super::data::Data;
use super::filter;
use super::header::Header;
use crate::codec::budget::{Input, Temporary};
use crate::codec::decompress::Zlib;
use crate::codec::reader::{DecodeInOrder, DecodeStaged, Pass};
use crate::image::{Band, Findings, bits};
use crate::source::{ReadAhead, Source};

/// About so many bytes are inflated at a time, since each call has its cost.
const BATCH: usize = 64 << 10;

/// Adam7: the first column and row of each pass, and its steps across and down.
const PASSES: [[u32; 4]; 7] = [
    [0, 0, 8, 8],
    [4, 0, 8, 8],
    [0, 4, 4, 8],
    [2, 0, 4, 4],
    [0, 2, 2, 4],
    [1, 0, 2, 2],
    [0, 1, 1, 2],
];

#[derive(Clone)]
pub(super) struct Png {
    /// Of the signature, and of the first `IDAT` chunk.
    pub offset: u64,
    pub data_offset: u64,
    pub header: Header,
}

impl Png {
    /// The passes that have any pixels, each with its width and height.
    fn passes(&self) -> impl Iterator<Item = ([u32; 4], u32, u32)> {
        let Header { width, height, .. } = self.header;
        let sized = PASSES.map(|pass @ [left, top, across, down]| {
            (
                pass,
                width.saturating_sub(left).div_ceil(across),
                height.saturating_sub(top).div_ceil(down),
            )
        });
        sized
            .into_iter()
            .filter(|&(_, width, height)| width > 0 && height > 0)
    }
}

/// Unfilters and converts rows, in the order of the file.
struct RowReader {
    png: Png,
    data: Data,
    /// Rows with their filter bytes. The one before `next` is unfiltered.
    batch: Vec<u8>,
    next: usize,
    findings: Findings,
}

impl RowReader {
    fn new(source: &Input, png: &Png) -> io::Result<Self> {
        let data = Data::new(source, png.data_offset)?;
        Ok(Self {
            png: png.clone(),
            data,
            batch: Vec::new(),
            next: 0,
            findings: Findings::default(),
        })
    }

    /// Fills `out` with the next row, which is row `y` of a picture or a pass of this size. Returns
    /// whether there was one.
    fn read(
        &mut self,
        source: &Input,
        y: u32,
        width: u32,
        height: u32,
        out: &mut [u8],
    ) -> io::Result<bool> {
        let header = &self.png.header;
        let len = 1 + bits::packed_len(width, self.png.header.depth());
        if self.findings.damage.is_some() {
            return Ok(false);
        }
        if y == 0 {
            self.batch.clear();
            self.batch.resize(len, 0);
            self.next = len;
        }
        if self.next == self.batch.len() {
            self.batch.copy_within(self.next - len.., 0);
            self.batch.resize(
                len * (1 + BATCH.div_ceil(len).min((height - y) as usize)),
                0,
            );
            let filled = self.data.fill(source, &mut self.batch[len..])?;
            self.batch.truncate(len + filled);
            self.next = len;
        }
        let (done, ahead) = self.batch.split_at_mut(self.next);
        match ahead.get_mut(..len) {
            Some([filter, row @ ..]) => {
                if !filter::undo(
                    *filter,
                    bits::packed_len(1, header.depth()),
                    &done[done.len() + 1 - len..],
                    row,
                ) {
                    let why = format!("a row has the filter type {filter}; expected 0 to 4");
                    return Ok(self.fail(&why));
                }
                header.convert(row, out);
                self.next += len;
                Ok(true)
            }
            _ => Ok(self.fail(&self.data.shortage())),
        }
    }

    fn finish(&mut self, source: &Input) -> io::Result<()> {
        if self.findings.damage.is_none() {
            match self.data.finish(source)? {
                Ok(flaw) => self.findings.flaw = flaw,
                Err(why) => _ = self.fail(&why),
            }
        }
        Ok(())
    }

    /// Gives what [`RowReader::read`] then returns.
    fn fail(&mut self, why: &str) -> bool {
        self.findings.damage = Some(chunks::explain(self.png.offset, why));
        false
    }
}

impl DecodeInOrder for Png {
    fn start(&self, source: &Input) -> io::Result<Box<dyn Pass>> {
        Ok(Box::new(RowReader::new(source, self)?))
    }
}

impl Pass for RowReader {
    fn decode(&mut self, source: &Input, band: &mut Band) -> io::Result<()> {
        let Header { width, height, .. } = self.png.header;
        for y in band.rows() {
            if !self.read(source, y, width, height, band.row_mut(y))? {
                band.lose_from(y, 0, "");
                break;
            }
        }
        if band.rows().end == height {
            self.finish(source)?;
        }
        band.findings = self.findings.clone();
        Ok(())
    }

    fn state_bytes(&self) -> usize {
        self.batch.capacity() + Zlib::STATE_BYTES + ReadAhead::LARGEST_READ
    }
}

impl DecodeStaged for Png {
    /// The rows of each pass in turn, converted.
    fn unpack(&self, source: &Input, out: &mut Temporary) -> io::Result<Findings> {
        let mut reader = RowReader::new(source, self)?;
        let mut rows = Vec::new();
        'passes: for (_, width, height) in self.passes() {
            let mut row = vec![0; bits::packed_len(width, self.header.converted_bits())];
            for y in 0..height {
                if !reader.read(source, y, width, height, &mut row)? {
                    break 'passes;
                }
                rows.extend_from_slice(&row);
                if rows.len() >= BATCH {
                    out.append(rows.drain(..).as_slice())?;
                }
            }
        }
        out.append(&rows)?;
        reader.finish(source)?;
        Ok(reader.findings)
    }

    fn arrange(&self, unpacked: &dyn Source, band: &mut Band) -> io::Result<()> {
        let bits = band.bits();
        let mut pass_start = 0;
        for ([left, top, across, down], width, height) in self.passes() {
            let row_len = bits::packed_len(width, bits);
            let [first, end] =
                [band.rows().start, band.rows().end].map(|y| y.saturating_sub(top).div_ceil(down));
            let offset = pass_start + u64::from(first) * row_len as u64;
            let rows = unpacked.read_vec(offset, (end - first) as usize * row_len)?;
            for (row, y) in rows.chunks_exact(row_len).zip(first..) {
                let places = (left..band.width()).step_by(across as usize);
                scatter(row, bits, places, band.row_mut(top + y * down));
            }
            pass_start += u64::from(height) * row_len as u64;
        }
        Ok(())
    }
}

/// Puts each pixel of `row` at its place in `out`.
fn scatter(row: &[u8], bits: u32, places: impl Iterator<Item = u32>, out: &mut [u8]) {
    fn whole<const LEN: usize>(row: &[u8], places: impl Iterator<Item = u32>, out: &mut [u8]) {
        let out = out.as_chunks_mut::<LEN>().0;
        places
            .zip(row.as_chunks().0)
            .for_each(|(x, pixel)| out[x as usize] = *pixel);
    }
    match bits {
        32 => whole::<4>(row, places, out),
        24 => whole::<3>(row, places, out),
        8 => whole::<1>(row, places, out),
        _ => {
            let mask = !(0xff >> bits);
            for (from, to) in (0..)
                .step_by(bits as usize)
                .zip(places.map(|x| (x * bits) as usize))
            {
                let pixel = row[from / 8] << (from % 8) & mask;
                let byte = &mut out[to / 8];
                *byte = *byte & !(mask >> (to % 8)) | pixel >> (to % 8);
            }
        }
    }
}
