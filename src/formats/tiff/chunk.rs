//! One strip or tile, which gives rows with all samples of each pixel however it is stored.

use std::io;
use std::ops::Range;

use super::layout::Layout;
use super::stored::StoredChunk;
use super::subsampled::SubsampledChunk;
use crate::codec::budget::Input;
use crate::image::Band;

pub(super) enum Chunk {
    Stored(StoredChunk),
    Subsampled(SubsampledChunk),
}

impl Chunk {
    /// The chunk that is at `place` in the file, and that starts at row `top` of the picture.
    pub fn open(
        source: &Input,
        layout: &Layout,
        place: Option<Range<u64>>,
        top: u32,
    ) -> io::Result<Self> {
        let stored = StoredChunk::open(source, layout, place, top)?;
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
        }
    }

    /// Those among the rows of the last [`Chunk::read`] that have arrived garbled.
    pub fn bad_rows(&self) -> &[u32] {
        match self {
            Self::Stored(chunk) => &chunk.bad_rows,
            _ => &[],
        }
    }

    /// Once it has given the last row that the picture needs, tells `band` what the rest shows.
    pub fn finish(&mut self, source: &Input, layout: &Layout, band: &mut Band) -> io::Result<()> {
        match self {
            Self::Stored(chunk) => chunk.finish(source, layout, band),
            Self::Subsampled(chunk) => chunk.blocks.finish(source, layout, band),
        }
    }

    /// Why it has given too few rows.
    pub fn damage(&self, layout: &Layout) -> String {
        match self {
            Self::Stored(chunk) => chunk.damage(layout),
            Self::Subsampled(chunk) => chunk.blocks.damage(layout),
        }
    }

    /// About the most memory that it takes between two reads.
    pub fn state_bytes(&self) -> usize {
        match self {
            Self::Stored(_) => StoredChunk::STATE_BYTES,
            Self::Subsampled(chunk) => chunk.state_bytes(),
        }
    }
}
