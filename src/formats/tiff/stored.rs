//! Expanding one strip or tile to the rows that it stores, some at a time.

use std::io;
use std::ops::Range;

use super::compressed::{ChunkEnd, Compressed, Expanded, Unpack};
use super::compression::Compression;
use super::fax::{FaxStrip, Reception};
use super::layout::Layout;
use crate::codec::budget::Input;
use crate::codec::decompress::{Lzw, Zlib};
use crate::image::{Band, Size, bits};
use crate::source::{ReadAhead, Source};

/// On the way to its checksum, a tile is expanded at most this many rows below the picture.
const MOST_PADDING_ROWS: u32 = 4096;

pub(super) struct StoredChunk {
    offset: u64,
    expander: Expander,
    /// How many rows it should hold. Those of a tile may reach below the picture.
    height: u32,
    /// The next row that it gives.
    row: u32,
    /// Why no more rows come, once that is so.
    stop: Option<&'static str>,
    /// Those among the rows of the last [`StoredChunk::read`] that have arrived garbled.
    pub bad_rows: Vec<u32>,
}

enum Expander {
    /// Rows as they are. Their byte count is not needed, and is often wrong.
    Stored,
    PackBits(Compressed<Unpack>),
    Lzw(Compressed<Lzw>),
    Deflate(Box<Compressed<Zlib>>),
    Fax(FaxStrip),
}

impl StoredChunk {
    /// About the most memory that one takes, beside its rows.
    pub const STATE_BYTES: usize = Lzw::STATE_BYTES + ReadAhead::LARGEST_READ;

    /// The chunk of this `number`, which is at `place` in the file.
    pub fn open(
        source: &Input,
        layout: &Layout,
        number: u64,
        place: Range<u64>,
    ) -> io::Result<Self> {
        let offset = place.start;
        let height = layout.stored_rows(layout.rows_in_chunk(number));
        let expander = match layout.compression {
            Compression::None => Expander::Stored,
            Compression::Jpeg | Compression::OldJpeg => {
                unreachable!("a JPEG has a decoder of its own")
            }
            Compression::PackBits => Expander::PackBits(Compressed::pack_bits(place)),
            Compression::Lzw => Expander::Lzw(Compressed::lzw(source, place)?),
            Compression::Deflate => {
                Expander::Deflate(Box::new(Compressed::deflate(source, place)?))
            }
            Compression::Fax(coding) => Expander::Fax(FaxStrip::new(
                coding,
                place,
                Size {
                    height,
                    ..layout.chunk
                },
            )),
        };
        Ok(Self {
            offset,
            expander,
            height,
            row: 0,
            stop: None,
            bad_rows: Vec::new(),
        })
    }

    /// Fills `out` with whole rows from `first` on, and returns how many there were. Rows come in
    /// order, and those before `first` that have not been asked for are passed over.
    pub fn read(
        &mut self,
        source: &Input,
        layout: &Layout,
        first: u32,
        out: &mut [u8],
    ) -> io::Result<u32> {
        let room = (out.len() / layout.stored_row_len) as u32;
        if matches!(self.expander, Expander::Stored) {
            self.row = first;
        }
        while self.row < first && self.stop.is_none() {
            let count = room.min(first - self.row);
            self.next_rows(
                source,
                layout,
                &mut out[..count as usize * layout.stored_row_len],
            )?;
        }
        self.bad_rows.clear();
        if self.row < first {
            Ok(0)
        } else {
            self.next_rows(source, layout, out)
        }
    }

    fn next_rows(&mut self, source: &Input, layout: &Layout, out: &mut [u8]) -> io::Result<u32> {
        let mut filled = 0;
        while filled < out.len() && self.stop.is_none() {
            let expanded = self.expand(source, layout, &mut out[filled..])?;
            filled += expanded.len;
            self.stop = expanded.stop;
        }
        let count = (filled / layout.stored_row_len) as u32;
        self.row += count;
        Ok(count)
    }

    fn expand(&mut self, source: &Input, layout: &Layout, out: &mut [u8]) -> io::Result<Expanded> {
        match &mut self.expander {
            Expander::Stored => {
                let offset = self.offset + u64::from(self.row) * layout.stored_row_len as u64;
                let len = source.read_at(offset, out)?;
                Ok(Expanded {
                    len,
                    stop: (len < out.len()).then_some("is cut short"),
                })
            }
            Expander::PackBits(data) => data.expand(source, out),
            Expander::Lzw(data) => data.expand(source, out),
            Expander::Deflate(data) => data.expand(source, out),
            Expander::Fax(lines) => {
                let row = lines.row;
                match lines.next(source, &mut out[..layout.stored_row_len])? {
                    Reception::Whole => {}
                    Reception::Bad => self.bad_rows.push(row),
                    Reception::Lost(why) => {
                        return Ok(Expanded {
                            len: 0,
                            stop: Some(why),
                        });
                    }
                }
                Ok(Expanded {
                    len: layout.stored_row_len,
                    stop: None,
                })
            }
        }
    }

    /// Once it has given the last row that the picture needs, tells `band` what the rest shows.
    pub fn finish(&mut self, source: &Input, layout: &Layout, band: &mut Band) -> io::Result<()> {
        let rows_left = self.height - self.row;
        let end = match &mut self.expander {
            // It has been read to its end, or what has stopped it is reported.
            _ if self.stop.is_some() => ChunkEnd::Sound,
            Expander::PackBits(data) if rows_left == 0 => data.verify(),
            Expander::Deflate(data) => {
                let len_of = |rows: u32| u64::from(rows) * layout.stored_row_len as u64;
                let padding = len_of(rows_left.min(MOST_PADDING_ROWS));
                // Some writers fill up the last strip, and damage can lengthen any.
                let full_height = layout.chunk.height.min(layout.image.height);
                let most_surplus = len_of(layout.stored_rows(full_height));
                data.verify(source, padding, most_surplus)?
            }
            _ => ChunkEnd::Sound,
        };
        match end {
            ChunkEnd::Sound => {}
            ChunkEnd::Flawed(what) => _ = band.findings.flaw.get_or_insert(self.explain(what)),
            ChunkEnd::Damaged(what) => band.spoil(self.explain(what)),
        }
        Ok(())
    }

    /// Why it has given too few rows.
    pub fn damage(&self, layout: &Layout) -> String {
        format!(
            "{}: found {} rows",
            self.explain(self.stop.unwrap_or_default()),
            self.row * layout.subsampling.down
        )
    }

    fn explain(&self, what: &str) -> String {
        format!("the strip or tile at offset {} {what}", self.offset)
    }
}

/// A file with the bits of each byte in reverse, for `FillOrder` 2.
pub(super) struct Reversed<'a>(pub &'a dyn Source);

impl Source for Reversed<'_> {
    fn len(&self) -> u64 {
        self.0.len()
    }

    fn read_exact_at(&self, offset: u64, buf: &mut [u8]) -> io::Result<()> {
        self.0.read_exact_at(offset, buf)?;
        bits::reverse_each(buf);
        Ok(())
    }
}
