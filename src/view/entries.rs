//! What the store holds for the stages and the writers, and what each thing weighs.

use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;

use crate::cache::Weigh;
use crate::codec::budget::Cost;
use crate::codec::layout::{Adler, CompressedStrip};
use crate::codec::reader::{Pass, Resume};
use crate::image::{Analysis, Band, Colour, Errors, Nearest};

/// A band as the source has it.
pub(super) struct Decoded {
    pub band: Band,
    /// Where the next band starts, if the source is a stream, and the cost so far.
    pub next: StreamPosition,
}

/// A place in a stream, and what it costs to get there.
#[derive(Clone, Copy, Default)]
pub(super) struct StreamPosition {
    pub resume: Resume,
    pub spent: Cost,
}

/// A band that a stage has made.
pub(super) struct Made(pub Band);

/// A band that is dithered by error diffusion.
pub(super) struct Diffused {
    pub band: Band,
    /// What the band passes down to the next.
    pub errors: Arc<Errors>,
}

/// Any of the things that share the user's budget, and so evict each other.
#[derive(Clone)]
pub(super) enum PixelEntry {
    Decoded(Arc<Decoded>),
    Made(Arc<Made>),
    Diffused(Arc<Diffused>),
    Strip(Arc<CompressedStrip>),
}

/// One of the kinds of [`PixelEntry`].
pub(super) trait PixelKind: Sized {
    fn into_entry(self: Arc<Self>) -> PixelEntry;

    /// Gives `None` if `entry` is of another kind.
    fn from_entry(entry: PixelEntry) -> Option<Arc<Self>>;
}

macro_rules! pixel_kind {
    ($variant:ident, $kind:ty) => {
        impl PixelKind for $kind {
            fn into_entry(self: Arc<Self>) -> PixelEntry {
                PixelEntry::$variant(self)
            }

            fn from_entry(entry: PixelEntry) -> Option<Arc<Self>> {
                let PixelEntry::$variant(value) = entry else {
                    return None;
                };
                Some(value)
            }
        }
    };
}

pixel_kind!(Decoded, Decoded);
pixel_kind!(Made, Made);
pixel_kind!(Diffused, Diffused);
pixel_kind!(Strip, CompressedStrip);

/// Where the bands of a stream start, as far as it has been decoded.
pub(super) struct ResumeIndex {
    pub bands: usize,
    pub known: Mutex<KnownStarts>,
}

pub(super) struct KnownStarts {
    /// Never empty.
    pub starts: Vec<StreamPosition>,
    /// The damage in the last band of `starts`, past which the stream cannot be followed.
    pub damage: Option<String>,
}

/// A decoder between two reads.
pub(super) struct Paused {
    pub pass: Mutex<Box<dyn Pass>>,
    /// What it has cost so far.
    pub spent: Cost,
    /// The number of the band that it gives next.
    pub next: u32,
    /// The band before that, in which one read ends and the next begins.
    pub latest: Option<Arc<Decoded>>,
}

/// Where the compressed strips of a view are.
pub(super) struct StripIndex {
    /// Where each strip starts, and then where the trailer does.
    pub starts: Vec<u64>,
    pub trailer: Vec<u8>,
}

impl StripIndex {
    pub fn trailer_start(&self) -> u64 {
        self.starts.last().copied().unwrap_or(0)
    }
}

/// The checksum of each strip of a view that has been encoded.
pub(super) struct Checksums(pub Vec<OnceLock<Adler>>);

impl AsRef<Band> for Decoded {
    fn as_ref(&self) -> &Band {
        &self.band
    }
}

impl AsRef<Band> for Made {
    fn as_ref(&self) -> &Band {
        &self.0
    }
}

impl AsRef<Band> for Diffused {
    fn as_ref(&self) -> &Band {
        &self.band
    }
}

impl Weigh for Decoded {
    fn weight(&self) -> usize {
        size_of::<Self>() + self.band.bytes().len()
    }
}

impl Weigh for PixelEntry {
    fn weight(&self) -> usize {
        match self {
            Self::Decoded(decoded) => decoded.weight(),
            Self::Made(made) => size_of::<Made>() + made.0.bytes().len(),
            Self::Diffused(diffused) => {
                size_of::<Diffused>() + diffused.band.bytes().len() + diffused.errors.len()
            }
            Self::Strip(strip) => size_of::<CompressedStrip>() + strip.bytes.capacity(),
        }
    }
}

impl Weigh for ResumeIndex {
    fn weight(&self) -> usize {
        size_of::<Self>() + (self.bands + 1) * size_of::<StreamPosition>()
    }
}

impl Weigh for Paused {
    fn weight(&self) -> usize {
        self.pass.lock().state_bytes() + self.latest.weight()
    }
}

impl Weigh for StripIndex {
    fn weight(&self) -> usize {
        size_of::<Self>() + size_of_val(&*self.starts) + self.trailer.len()
    }
}

impl Weigh for Checksums {
    fn weight(&self) -> usize {
        size_of::<Self>() + size_of_val(&*self.0)
    }
}

impl Weigh for Errors {
    fn weight(&self) -> usize {
        size_of::<Self>() + self.len()
    }
}

impl Weigh for Analysis {
    fn weight(&self) -> usize {
        size_of::<Self>() + size_of::<[Colour; 256]>()
    }
}

impl Weigh for Nearest {
    fn weight(&self) -> usize {
        size_of::<Self>() + self.memory()
    }
}
