//! Expanding one strip or tile, some rows at a time.

use std::io;
use std::ops::Range;

use super::layout::{Compression, Layout};
use crate::codec::decompress::{Decompress, Lzw, Progress, State, Zlib};
use crate::codec::fax::Fax;
use crate::codec::runs::{PackBits, RunCode, expand};
use crate::image::bits;
use crate::source::{ReadAhead, Source};

pub(super) struct Chunk {
    offset: u64,
    expander: Expander,
    /// The next row that it gives.
    row: u32,
    /// Why no more rows come, once that is so.
    stop: Option<&'static str>,
}

enum Expander {
    /// The file has no data for it.
    Unwritten,
    /// Rows as they are. Their byte count is not needed, and is often wrong.
    Stored,
    Bytes(ReadAhead, Box<dyn Decompress>),
    Fax(Fax),
}

impl Chunk {
    /// About the most memory that one takes, beside its rows.
    pub const STATE_BYTES: usize = Lzw::STATE_BYTES + ReadAhead::LARGEST_READ;

    pub fn open(
        source: &dyn Source,
        layout: &Layout,
        place: Option<Range<u64>>,
    ) -> io::Result<Self> {
        let Some(place) = place else {
            return Ok(Self { offset: 0, expander: Expander::Unwritten, row: 0, stop: None });
        };
        let mut input = ReadAhead::between(place.start, place.end);
        let expander = match layout.compression {
            Compression::None => Expander::Stored,
            Compression::Fax(coding) => Expander::Fax(Fax::new(coding, input)),
            Compression::PackBits => Expander::Bytes(input, Box::new(Unpack { given: 0 })),
            Compression::Deflate => Expander::Bytes(input, Box::new(Zlib::new())),
            Compression::Lzw => {
                let start = input.window(
                    source,
                    (place.end - place.start).min(ReadAhead::LARGEST_READ as u64) as usize,
                )?;
                // A stream starts with the code 256, which shows the order of its bits.
                let is_old = matches!(start, [0, second, ..] if second % 2 == 1);
                Expander::Bytes(
                    input,
                    Box::new(if is_old { Lzw::low_bit_first(8) } else { Lzw::of_tiff() }),
                )
            }
        };
        Ok(Self { offset: place.start, expander, row: 0, stop: None })
    }

    /// Fills `out` with whole rows from `first` on, and returns how many there were. Rows come in
    /// order, and those before `first` that have not been asked for are passed over.
    pub fn read(
        &mut self,
        source: &dyn Source,
        layout: &Layout,
        first: u32,
        out: &mut [u8],
    ) -> io::Result<u32> {
        let room = (out.len() / layout.row_len) as u32;
        if matches!(self.expander, Expander::Stored) {
            self.row = first;
        }
        while self.row < first && self.stop.is_none() {
            let count = room.min(first - self.row);
            self.next_rows(source, layout, &mut out[..count as usize * layout.row_len])?;
        }
        if self.row < first { Ok(0) } else { self.next_rows(source, layout, out) }
    }

    fn next_rows(
        &mut self,
        source: &dyn Source,
        layout: &Layout,
        out: &mut [u8],
    ) -> io::Result<u32> {
        let mut filled = 0;
        while filled < out.len() && self.stop.is_none() {
            let out = &mut out[filled..];
            let (written, stop) = match &mut self.expander {
                Expander::Unwritten => (0, Some("was never written")),
                Expander::Stored => {
                    let len = source
                        .read_at(self.offset + u64::from(self.row) * layout.row_len as u64, out)?;
                    (len, (len < out.len()).then_some("is cut short"))
                }
                Expander::Fax(fax) => {
                    let row = &mut out[..layout.row_len];
                    row.fill(0);
                    let is_whole = fax.row(source, layout.chunk.width, row)? == layout.chunk.width;
                    if is_whole { (row.len(), None) } else { (0, Some(fax.fault(source)?)) }
                }
                Expander::Bytes(input, decompress) => {
                    let Progress { read, written, state } =
                        decompress.run(input.window(source, PackBits::LONGEST)?, out);
                    input.advance(read);
                    let stop = match state {
                        State::Open if read + written > 0 => None,
                        State::Open => Some("is cut short"),
                        State::Ended => Some("ends with rows missing"),
                        State::Broken(what) => Some(what),
                    };
                    // Whatever is wrong may have spoilt the rows that came with it.
                    (
                        if matches!(state, State::Broken(_)) {
                            written.min(out.len() - 1)
                        } else {
                            written
                        },
                        stop,
                    )
                }
            };
            (filled, self.stop) = (filled + written, stop);
        }
        let count = (filled / layout.row_len) as u32;
        self.row += count;
        Ok(count)
    }

    /// Why it has given too few rows.
    pub fn damage(&self) -> String {
        if matches!(self.expander, Expander::Unwritten) {
            return "a strip or tile was never written: its offset or its byte count is 0".into();
        }
        format!(
            "the strip or tile at offset {} {}: found {} rows",
            self.offset,
            self.stop.unwrap_or_default(),
            self.row
        )
    }
}

struct Unpack {
    given: usize,
}

impl Decompress for Unpack {
    fn run(&mut self, input: &[u8], output: &mut [u8]) -> Progress {
        let (read, written) = expand(PackBits, input, &mut self.given, output);
        Progress { read, written, state: State::Open }
    }
}

/// A file with the bits of each byte in reverse, for `FillOrder` 2.
pub(super) struct Reversed<'a>(pub &'a dyn Source);

impl Source for Reversed<'_> {
    fn len(&self) -> u64 {
        self.0.len()
    }

    fn read_exact_at(&self, offset: u64, buf: &mut [u8]) -> io::Result<()> {
        self.0.read_exact_at(offset, buf).inspect(|()| bits::reverse_each(buf))
    }
}
