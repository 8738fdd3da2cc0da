//! One strip or tile, which gives rows with all samples of each pixel however it is stored.

use std::borrow::Cow;
use std::io;
use std::ops::Range;

use super::jpeg::{JpegChunk, JpegCoding};
use super::layout::Layout;
use super::stored::StoredChunk;
use super::subsampled::SubsampledChunk;
use crate::codec::budget::Input;
use crate::image::Band;

const UNWRITTEN: &str = "a strip or tile was never written: its offset or its byte count is 0";

pub(super) enum Chunk {
    Stored(StoredChunk),
    Subsampled(SubsampledChunk),
    Jpeg(Box<JpegChunk>),
    /// It has no rows, for this reason.
    Lost(Cow<'static, str>),
}

impl Chunk {
    /// The chunk of this `number`, which is at `place` in the file. `jpeg` is there if the page has
    /// that compression.
    pub fn open(
        source: &Input,
        layout: &Layout,
        jpeg: Option<&JpegCoding>,
        number: u64,
        place: Option<Range<u64>>,
    ) -> io::Result<Self> {
        let Some(place) = place else {
            return Ok(Self::Lost(UNWRITTEN.into()));
        };
        if let Some(jpeg) = jpeg {
            return Ok(match jpeg.open(source, layout, number, place)? {
                Ok(chunk) => Self::Jpeg(Box::new(chunk)),
                Err(why) => Self::Lost(why.into()),
            });
        }
        let stored = StoredChunk::open(source, layout, number, place)?;
        Ok(if layout.subsampling.is_none() {
            Self::Stored(stored)
        } else {
            Self::Subsampled(SubsampledChunk::new(stored))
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
        match self {
            Self::Stored(chunk) => chunk.read(source, layout, first, out),
            Self::Subsampled(chunk) => chunk.read(source, layout, first, out),
            Self::Jpeg(chunk) => chunk.read(source, layout, first, out),
            Self::Lost(_) => Ok(0),
        }
    }

    /// Those among the rows of the last [`Chunk::read`] that have arrived garbled.
    pub fn bad_rows(&self) -> &[u32] {
        match self {
            Self::Stored(chunk) => &chunk.bad_rows,
            _ => &[],
        }
    }

    /// Why it has given too few rows. A JPEG gives all, and reports its own damage.
    pub fn damage(&self, layout: &Layout) -> Option<String> {
        match self {
            Self::Stored(chunk) => Some(chunk.damage(layout)),
            Self::Subsampled(chunk) => Some(chunk.blocks.damage(layout)),
            Self::Jpeg(_) => None,
            Self::Lost(why) => Some(why.to_string()),
        }
    }

    /// Tells `band` what is wrong with the rows that it has given.
    pub fn report(&self, band: &mut Band) {
        if let Self::Jpeg(chunk) = self {
            chunk.report(&mut band.findings);
        }
    }

    /// Once it has given the last row that the picture needs, tells `band` what the rest shows.
    pub fn finish(&mut self, source: &Input, layout: &Layout, band: &mut Band) -> io::Result<()> {
        match self {
            Self::Stored(chunk) => chunk.finish(source, layout, band),
            Self::Subsampled(chunk) => chunk.blocks.finish(source, layout, band),
            Self::Jpeg(chunk) => chunk.finish(source, layout, &mut band.findings),
            Self::Lost(_) => Ok(()),
        }
    }

    /// About the most memory that it takes between two reads.
    pub fn state_bytes(&self) -> usize {
        match self {
            Self::Stored(_) => StoredChunk::STATE_BYTES,
            Self::Subsampled(chunk) => chunk.state_bytes(),
            Self::Jpeg(chunk) => chunk.state_bytes(),
            Self::Lost(_) => 0,
        }
    }
}
