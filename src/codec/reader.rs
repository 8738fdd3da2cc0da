//! What every reader provides, and the pieces that they share.
//!
//! A probe reads headers only, checks the limits, and gives a description and a decoder. A decoder
//! holds no state between bands and fails only if the source cannot be read: it reports damage on
//! the band, having filled in what it could, so that refusing and salvaging are one code path.

use std::ffi::OsStr;
use std::io;
use std::path::Path;

use crate::error::{Error, Result};
use crate::image::{Band, Description, Pixels, Point, Raster};
use crate::options::Options;
use crate::source::Source;

pub(crate) const MAX_SIDE: u64 = 1 << 20;
pub(crate) const MAX_IMAGES: usize = 4096;

/// The images in a file, or why each cannot be shown. Empty if the file is not in the format.
/// A reader stops looking once it has found more than [`MAX_IMAGES`].
pub(crate) type Found = Vec<Result<Image>>;

/// A file being recognised. As a [`Source`] it serves its first bytes from memory.
pub(crate) struct Probe<'a> {
    source: &'a dyn Source,
    name: &'a OsStr,
    /// The start of the file: enough for any fixed header and its palette.
    pub head: Vec<u8>,
    pub options: &'a Options,
}

impl<'a> Probe<'a> {
    pub fn new(source: &'a dyn Source, name: &'a OsStr, options: &'a Options) -> io::Result<Self> {
        Ok(Self { source, name, head: source.read_vec(0, 4096)?, options })
    }

    pub fn has_extension(&self, extension: &str) -> bool {
        Path::new(self.name).extension().is_some_and(|found| found.eq_ignore_ascii_case(extension))
    }

    /// The raster of an image, if its size is within the limits.
    pub fn raster(&self, width: u64, height: u64, pixels: Pixels) -> Result<Raster> {
        let max_pixels = self.options.max_pixels;
        if width == 0 || height == 0 {
            Err(Error::Damaged(format!(
                "the image is empty: {width}x{height}, expected at least 1x1"
            )))
        } else if width.max(height) > MAX_SIDE {
            Err(Error::OverLimit(format!(
                "{width}x{height} is over the limit of {MAX_SIDE} pixels a side"
            )))
        } else if width * height > max_pixels {
            let count = width * height;
            Err(Error::OverLimit(format!(
                "{width}x{height} is {count} pixels, over the limit of {max_pixels} (--max-pixels \
                 raises it)"
            )))
        } else {
            Ok(Raster { width: width as u32, height: height as u32, pixels })
        }
    }

    /// Describes the damage if the file does not hold `needed` bytes of pixels after `offset`.
    pub fn shortage(&self, description: &Description, offset: u64, needed: u64) -> Option<String> {
        let found = self.len().saturating_sub(offset);
        let Description { raster: Raster { width, height, .. }, depth, .. } = description;
        let unit = if *depth == 1 { "bit" } else { "bits" };
        (found < needed).then(|| {
            format!(
                "pixel data is cut short: {width}x{height} at {depth} {unit} needs {needed} bytes \
                 after offset {offset}, found {found}"
            )
        })
    }
}

impl Source for Probe<'_> {
    fn len(&self) -> u64 {
        self.source.len()
    }

    fn read_exact_at(&self, offset: u64, buf: &mut [u8]) -> io::Result<()> {
        if offset + buf.len() as u64 <= self.head.len() as u64 {
            self.head.read_exact_at(offset, buf)
        } else {
            self.source.read_exact_at(offset, buf)
        }
    }
}

/// The error for a file that ends within a header.
pub(crate) fn header_cut_short(what: &str, offset: u64, needed: usize, found: usize) -> Error {
    Error::Damaged(format!(
        "the {what} is cut short: it needs {needed} bytes after offset {offset}, found {found}"
    ))
}

/// Notes a palette that has no colour for some of the indices that the source can store.
pub(crate) fn note_short_palette(description: &mut Description) {
    let pixels = &description.raster.pixels;
    if let Some(colours) = pixels.palette().map(|palette| palette.len())
        && colours < 1 << description.depth.min(pixels.bits())
    {
        description.note(format!(
            "the palette ends at index {}; any index past it shows as its darkest colour",
            colours - 1
        ));
    }
}

/// Notes any bytes that the file has after `end`.
pub(crate) fn note_surplus(source: &dyn Source, end: u64, description: &mut Description) {
    if source.len() > end {
        description.note(format!("{} bytes follow the image", source.len() - end));
    }
}

/// Pixels an inch as pixels a metre, if both are of a size that the views can hold.
pub(crate) fn per_metre(per_inch: [u32; 2]) -> Option<[u32; 2]> {
    let convert = |pixels: u32| i32::try_from((u64::from(pixels) * 10_000 + 127) / 254).ok();
    match per_inch.map(convert) {
        [Some(across @ 1..), Some(down @ 1..)] => Some([across as u32, down as u32]),
        _ => None,
    }
}

/// Reports a hotspot as the X formats give it, where a negative one is none.
pub(crate) fn describe_hotspot(hotspot: [Option<i64>; 2], description: &mut Description) {
    for (name, value) in ["x_hot", "y_hot"].into_iter().zip(hotspot) {
        description.fields.extend(value.map(|value| (name, value.into())));
    }
    let coordinate = |value: Option<i64>| i32::try_from(value?).ok().filter(|&value| value >= 0);
    if let [Some(x), Some(y)] = hotspot.map(coordinate) {
        description.hotspot = Some(Point { x, y });
    }
}

/// One image of a file, ready to be decoded.
pub(crate) struct Image {
    pub description: Description,
    pub order: RowOrder,
    pub decoder: Decoder,
    /// The stored planes, each a top-down raster of [`Pixels::ink`].
    pub planes: Vec<Plane>,
    /// Damage that is plain from the header and the file's length.
    pub damage: Option<String>,
}

impl Image {
    /// An undamaged top-down image without planes.
    pub fn new(description: Description, decoder: Decoder) -> Self {
        Self { description, order: RowOrder::TopDown, decoder, planes: Vec::new(), damage: None }
    }
}

pub(crate) struct Plane {
    /// The plane's number in the source; 0 is least significant.
    pub number: u32,
    pub decoder: Decoder,
}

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
    /// All rows at once, as a single band.
    Whole(Box<dyn DecodeBand>),
    /// Each band from where the one before it ended; the first from `start`.
    Stream { start: Resume, decoder: Box<dyn DecodeStream> },
}

impl Decoder {
    pub fn random(decoder: impl DecodeBand + 'static) -> Self {
        Self::Random(Box::new(decoder))
    }

    /// A stream whose first band starts at `offset`.
    pub fn stream(offset: u64, decoder: impl DecodeStream + 'static) -> Self {
        Self::Stream { start: Resume::at(offset), decoder: Box::new(decoder) }
    }

    /// The most memory that the decoder's tables can take.
    pub fn table_bytes(&self) -> usize {
        match self {
            Self::Random(decoder) | Self::Whole(decoder) => decoder.table_bytes(),
            Self::Stream { decoder, .. } => decoder.table_bytes(),
        }
    }
}

pub(crate) trait DecodeBand: Send + Sync {
    /// Fills `band`, whose bytes start as zero.
    fn decode(&self, source: &dyn Source, band: &mut Band) -> io::Result<()>;

    /// The most memory that the decoder's tables can take.
    fn table_bytes(&self) -> usize {
        0
    }
}

pub(crate) trait DecodeStream: Send + Sync {
    /// Fills `band`, whose bytes start as zero, and returns where the next band starts. That
    /// means nothing once the band is damaged.
    fn decode(&self, source: &dyn Source, from: Resume, band: &mut Band) -> io::Result<Resume>;

    /// The most memory that the decoder's tables can take.
    fn table_bytes(&self) -> usize {
        0
    }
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
        Self { offset, ..Self::default() }
    }
}
