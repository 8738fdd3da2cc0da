//! The ways in which a source's rows can be reached.

use std::io;

use crate::codec::budget::{Input, Temporary};
use crate::image::{Band, Findings};
use crate::source::Source;

/// Which row a source stores first. Decoders count rows in that order.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum RowOrder {
    TopDown,
    BottomUp,
}

impl RowOrder {
    /// Turns a distance from the top into a stored row's number, or back.
    pub fn flip(self, row: u32, height: u32) -> u32 {
        match self {
            Self::TopDown => row,
            Self::BottomUp => height - 1 - row,
        }
    }
}

/// How a source's rows can be reached.
pub(crate) enum Decoder {
    /// Any band by itself.
    Random(Box<dyn DecodeBand>),
    /// Each band from where the one before it ended; the first from `start`.
    Stream {
        start: Resume,
        decoder: Box<dyn DecodeStream>,
    },
    /// Each band after all those before it, with more state than can be noted for each.
    Sequential(Box<dyn DecodeInOrder>),
    /// Any band, once all the data is unpacked.
    Staged(Box<dyn DecodeStaged>),
}

impl Decoder {
    pub fn random(decoder: impl DecodeBand + 'static) -> Self {
        Self::Random(Box::new(decoder))
    }

    /// A stream whose first band starts at `offset`.
    pub fn stream(offset: u64, decoder: impl DecodeStream + 'static) -> Self {
        Self::Stream {
            start: Resume::at(offset),
            decoder: Box::new(decoder),
        }
    }

    /// The most memory that the decoder's tables can take.
    pub fn table_bytes(&self) -> usize {
        match self {
            Self::Random(decoder) => decoder.table_bytes(),
            Self::Sequential(decoder) => decoder.table_bytes(),
            Self::Staged(_) => 0,
            Self::Stream { decoder, .. } => decoder.table_bytes(),
        }
    }
}

pub(crate) trait DecodeBand: Send + Sync {
    /// Fills `band`, whose bytes start as zero.
    fn decode(&self, source: &Input, band: &mut Band) -> io::Result<()>;

    /// How many rows a band should have, or a multiple of that, to be decoded without waste.
    fn rows_together(&self) -> u32 {
        1
    }

    /// The most memory that the decoder's tables can take.
    fn table_bytes(&self) -> usize {
        0
    }
}

pub(crate) trait DecodeStream: Send + Sync {
    /// Fills `band`, whose bytes start as zero, and returns where the next band starts. That
    /// means nothing once the band is damaged.
    fn decode(&self, source: &Input, from: Resume, band: &mut Band) -> io::Result<Resume>;

    /// The most memory that the decoder's tables can take.
    fn table_bytes(&self) -> usize {
        0
    }
}

pub(crate) trait DecodeInOrder: Send + Sync {
    /// A pass that stands before the first row.
    fn start(&self, source: &Input) -> io::Result<Box<dyn Pass>>;

    /// The most memory that the decoder's tables can take.
    fn table_bytes(&self) -> usize {
        0
    }
}

/// A decoder on its way through an image. It may wait between bands for as long as a reader likes,
/// so it is lent the source for each.
pub(crate) trait Pass: Send {
    /// Fills `band`, whose bytes start as zero, and which follows the last one.
    fn decode(&mut self, source: &Input, band: &mut Band) -> io::Result<()>;

    /// About how much memory it holds.
    fn state_bytes(&self) -> usize;
}

/// For rows that are stored out of order, as in an interlaced picture.
pub(crate) trait DecodeStaged: Send + Sync {
    /// Appends to `out` as much as the file has, which takes about as many bytes as the raster.
    fn unpack(&self, source: &Input, out: &mut Temporary) -> io::Result<Findings>;

    /// Fills `band` from that, and leaves alone the pixels that it lacks.
    fn arrange(&self, unpacked: &dyn Source, band: &mut Band) -> io::Result<()>;
}

/// All that a [`DecodeStream`] needs to carry on.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Resume {
    /// A position in the source, in the decoder's own unit.
    pub offset: u64,
    /// The next pixel to draw, for streams that can skip pixels, or the next byte of a run.
    pub x: u32,
    pub row: u32,
}

impl Resume {
    pub fn at(offset: u64) -> Self {
        Self {
            offset,
            ..Self::default()
        }
    }
}
