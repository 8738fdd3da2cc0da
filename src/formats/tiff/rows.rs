//! The rows of a page, from the chunks that they lie in.
//!
//! Where a row of chunks is small, a band is made of whole ones, and any band decodes by itself.
//! Larger ones stay open from band to band, so the page is decoded in order.

use std::io;
use std::ops::Range;
use std::sync::Arc;

use super::chunk::Chunk;
use super::compression::Compression;
use super::jpeg::{self, JpegCoding};
use super::layout::Layout;
use super::page_faults::PageFaults;
use super::photometric::Model;
use super::samples::{PASSES_WITH_CONVERSION, Samples};
use super::stored::Reversed;
use crate::codec::budget::{Demand, Input};
use crate::codec::decompress::START_COST;
use crate::codec::reader::{DecodeBand, DecodeInOrder, Decoder, Pass};
use crate::error::{Error, Result};
use crate::image::{Band, Raster};

/// A band of whole chunks has up to this many bytes.
const USUAL_BAND: u64 = 1 << 20;
/// If there are too many side by side to keep open, it has up to this many.
const LARGEST_BAND: u64 = 8 << 20;
const MOST_OPEN: usize = 64;
/// A page that is decoded in order may need a temporary file of its size.
const LARGEST_IN_ORDER: u64 = 256 << 20;
/// About so many stored bytes are expanded at a time.
const BATCH: usize = 128 << 10;
/// Turning to a chunk takes as long as unpacking this many bytes, whether or not it has any.
const CHUNK_COST: u64 = 256;

pub(super) struct Page {
    pub layout: Layout,
    pub samples: Samples,
    pub jpeg: Option<Box<JpegCoding>>,
    pub page_faults: PageFaults,
}

pub(super) fn decoder(page: Page, raster: &Raster) -> Result<Decoder> {
    let Layout {
        compression, chunk, ..
    } = page.layout;
    let rows = chunk.height.min(raster.height);
    let row_len = raster.row_len() as u64;
    let side_by_side = page.layout.across() as usize * page.samples.planes().len();
    let rows_together = match (compression, u64::from(rows) * row_len) {
        (Compression::None, _) => 1,
        (_, ..=USUAL_BAND) => rows,
        _ if side_by_side <= MOST_OPEN && raster.len() <= LARGEST_IN_ORDER => {
            return Ok(Decoder::Sequential(Box::new(Arc::new(page))));
        }
        // Each chunk is then expanded a few times over.
        (_, len) if len <= 8 * LARGEST_BAND => rows.min((LARGEST_BAND / row_len).max(1) as u32),
        (_, len) => {
            return Err(Error::OverLimit(format!(
                "a row of strips or tiles has {len} bytes of pixels, over the limit of {} in so large a picture",
                8 * LARGEST_BAND
            )));
        }
    };
    Ok(Decoder::random(Bands {
        page,
        rows_together,
    }))
}

/// The chunks of each plane at one place in the picture.
struct Stack {
    chunks: Vec<Chunk>,
    /// Its place in its row of chunks.
    column: usize,
    /// The row of the picture that it starts at.
    top: u32,
}

/// A band that is being filled.
struct Drawing<'a> {
    band: &'a mut Band,
    /// Stored rows, for each plane.
    buffers: Vec<Vec<u8>>,
    /// Each as often as a chunk has reported it.
    bad_rows: Vec<u32>,
}

impl Page {
    /// What decoding it costs. Tiles may reach far past the picture, and each chunk has to be opened.
    pub fn demand(&self) -> Demand {
        let Layout {
            compression,
            image,
            row_len,
            ..
        } = self.layout;
        let planes = self.samples.planes().len();
        let rows = planes as u64 * u64::from(self.layout.across()) * u64::from(image.height);
        let chunks = self.layout.number(planes, 0);
        let (start_cost, expansion) = match compression {
            Compression::None | Compression::PackBits => (0, Demand::default().expansion),
            // A copy of 258 bytes may take two bits.
            Compression::Deflate => (START_COST, 1032),
            // While its table fills, some 3,800 codes of 11 bits make 1,900 bytes each.
            Compression::Lzw => (START_COST, 1400),
            // A row that is like the one above takes one bit.
            Compression::Fax(_) => (0, 8 * row_len as u64),
            Compression::Jpeg | Compression::OldJpeg => (jpeg::START_COST, jpeg::EXPANSION),
        };
        let is_converted = matches!(self.samples.model, Model::Cmyk | Model::YCbCr(_));
        let passes = if self.jpeg.is_some() || is_converted {
            PASSES_WITH_CONVERSION
        } else {
            Demand::default().passes
        };
        Demand {
            unpacked: rows * row_len as u64 + chunks * (CHUNK_COST + start_cost),
            expansion,
            passes,
        }
    }

    fn table_bytes(&self) -> usize {
        self.samples.table_bytes() + self.jpeg.as_ref().map_or(0, |jpeg| jpeg.table_bytes())
    }

    /// Fills `band`. `open` has the stacks that the band before has ended within, if they are kept.
    fn decode(
        &self,
        file: &Input,
        band: &mut Band,
        mut open: Option<&mut Vec<Stack>>,
    ) -> io::Result<()> {
        let Self {
            layout, samples, ..
        } = self;
        let rows = band.rows();
        let across = layout.across() as usize;
        let height = layout.chunk.height;
        let first = rows.start / height;
        let end = rows.end.div_ceil(height);
        let planes = samples.planes();
        let chunks = u64::from(end - first) * (across * planes.len()) as u64;
        file.charge_unpacked(chunks * CHUNK_COST)?;
        let places =
            |plane| layout.places(file, layout.number(plane, first)..layout.number(plane, end));
        let places: Vec<_> = file.read_index(|| {
            planes
                .iter()
                .copied()
                .map(places)
                .collect::<io::Result<_>>()
        })?;
        let reversed = Reversed(file);
        let source = &if layout.is_reversed {
            file.through(&reversed)
        } else {
            *file
        };
        let buffers = vec![Vec::new(); places.len()];
        let mut drawing = Drawing {
            band,
            buffers,
            bad_rows: Vec::new(),
        };
        for chunk_row in first..end {
            let top = chunk_row * height;
            let wanted = rows.start.max(top)..rows.end.min(top + height);
            let mut kept = open
                .as_deref_mut()
                .map(std::mem::take)
                .unwrap_or_default()
                .into_iter();
            for column in 0..across {
                let index = (chunk_row - first) as usize * across + column;
                let start = || -> io::Result<Stack> {
                    let chunks = planes.iter().zip(&places).map(|(&plane, places)| {
                        let number = layout.number(plane, chunk_row) + column as u64;
                        let place = places[index].clone();
                        Chunk::open(source, layout, self.jpeg.as_deref(), number, place)
                    });
                    Ok(Stack {
                        chunks: chunks.collect::<io::Result<_>>()?,
                        column,
                        top,
                    })
                };
                let mut stack = kept.next().map_or_else(start, Ok)?;
                self.draw(source, &mut stack, wanted.clone(), &mut drawing)?;
                if wanted.end == layout.image.height.min(top + height) {
                    for chunk in &mut stack.chunks {
                        chunk.finish(source, layout, drawing.band)?;
                    }
                } else if let Some(open) = &mut open {
                    open.push(stack);
                    file.check_memory(state_bytes(open))?;
                }
            }
        }
        let Drawing {
            band, mut bad_rows, ..
        } = drawing;
        bad_rows.sort_unstable();
        bad_rows.dedup();
        band.findings.bad_rows.add(&bad_rows);
        if bad_rows.len() == rows.len() && self.page_faults.is_all_noise(file, source, layout)? {
            band.spoil("no line of the fax can be decoded");
        }
        if self.has_short_count(&places, first) {
            let count = layout.number(samples.last_plane() + 1, 0);
            band.findings.flaw = self.page_faults.overlap(file, layout, count)?;
        }
        Ok(())
    }

    /// Whether an uncompressed chunk claims fewer bytes than its rows take. `places` are by plane,
    /// from the row of chunks `first` on.
    fn has_short_count(&self, places: &[Vec<Option<Range<u64>>>], first: u32) -> bool {
        let layout = &self.layout;
        let is_short = |(number, place): (u64, &Option<Range<u64>>)| {
            place
                .as_ref()
                .is_some_and(|place| place.end - place.start < layout.len_shown(number))
        };
        layout.compression == Compression::None
            && places
                .iter()
                .any(|places| (layout.number(0, first)..).zip(places).any(is_short))
    }

    /// Draws the part of these `rows` of the picture that `stack` has.
    fn draw(
        &self,
        source: &Input,
        stack: &mut Stack,
        rows: Range<u32>,
        drawing: &mut Drawing,
    ) -> io::Result<()> {
        let Self {
            layout, samples, ..
        } = self;
        let Drawing {
            band,
            buffers,
            bad_rows,
        } = drawing;
        let left = stack.column as u32 * layout.chunk.width;
        let width = layout.chunk.width.min(band.width() - left) as usize;
        let start = left as usize * band.bits() as usize / 8;
        let span = start..start + (width * band.bits() as usize).div_ceil(8);
        let step = (BATCH / layout.row_len).max(1);
        for first in rows.clone().step_by(step) {
            let wanted = (rows.end - first).min(step as u32);
            let mut count = wanted;
            let mut damage = None;
            for (chunk, buffer) in stack.chunks.iter_mut().zip(&mut *buffers) {
                buffer.resize(wanted as usize * layout.row_len, 0);
                let found = chunk.read(source, layout, first - stack.top, buffer)?;
                if found < count {
                    count = found;
                    damage = chunk.damage(layout);
                }
                chunk.report(band);
                bad_rows.extend(chunk.bad_rows().iter().map(|row| stack.top + row));
                if layout.is_differenced {
                    let rows = buffer.chunks_exact_mut(layout.row_len).take(found as usize);
                    rows.for_each(|row| samples.accumulate(row));
                }
            }
            source.charge_unpacked(u64::from(count) * samples.conversion_cost(width))?;
            let mut stored = Vec::with_capacity(buffers.len());
            for (index, y) in (first..first + count).enumerate() {
                let row = index * layout.row_len..(index + 1) * layout.row_len;
                stored.clear();
                stored.extend(buffers.iter().map(|buffer| &buffer[row.clone()]));
                samples.convert(&stored, width, &mut band.row_mut(y)[span.clone()]);
            }
            if let Some(cause) = damage {
                band.lose_part(first + count..rows.end, span, cause);
                break;
            }
        }
        Ok(())
    }
}

struct Bands {
    page: Page,
    rows_together: u32,
}

impl DecodeBand for Bands {
    fn decode(&self, source: &Input, band: &mut Band) -> io::Result<()> {
        self.page.decode(source, band, None)
    }

    fn rows_together(&self) -> u32 {
        self.rows_together
    }

    fn table_bytes(&self) -> usize {
        self.page.table_bytes()
    }
}

impl DecodeInOrder for Arc<Page> {
    fn start(&self, _: &Input) -> io::Result<Box<dyn Pass>> {
        Ok(Box::new(InOrder {
            page: Arc::clone(self),
            open: Vec::new(),
        }))
    }

    fn table_bytes(&self) -> usize {
        Page::table_bytes(self)
    }
}

struct InOrder {
    page: Arc<Page>,
    open: Vec<Stack>,
}

impl Pass for InOrder {
    fn decode(&mut self, source: &Input, band: &mut Band) -> io::Result<()> {
        self.page.decode(source, band, Some(&mut self.open))
    }

    fn state_bytes(&self) -> usize {
        state_bytes(&self.open)
    }
}

fn state_bytes(open: &[Stack]) -> usize {
    let chunks = open.iter().flat_map(|stack| &stack.chunks);
    chunks.map(Chunk::state_bytes).sum()
}
