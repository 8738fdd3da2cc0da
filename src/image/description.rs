//! What a header says about an image.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use super::orientation::Orientation;
use super::raster::Raster;
use super::scale::scaled_raster;
use super::size::{Rect, Size};
use super::stretch::Stretch;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Point {
    pub x: i32,
    pub y: i32,
}

/// What a PNG can say of its colours without a profile: the data of three of its chunks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Colorimetry {
    pub gamma: Option<[u8; 4]>,
    pub chromaticities: Option<[u8; 32]>,
    pub srgb_intent: Option<[u8; 1]>,
}

impl Colorimetry {
    /// The type and the data of each chunk that there is.
    pub fn chunks(&self) -> impl Iterator<Item = (&'static [u8; 4], &[u8])> {
        let chunks = [
            (b"gAMA", self.gamma.as_ref().map(|data| &data[..])),
            (b"cHRM", self.chromaticities.as_ref().map(|data| &data[..])),
            (b"sRGB", self.srgb_intent.as_ref().map(|data| &data[..])),
        ];
        chunks
            .into_iter()
            .filter_map(|(kind, data)| Some((kind, data?)))
    }
}

/// Everything that is known of an image without decoding it.
#[derive(Clone, Debug)]
pub(crate) struct Description {
    /// The format's name in `header.txt`.
    pub format: &'static str,
    /// Bits a pixel in the source.
    pub depth: u32,
    /// As it is shown.
    pub raster: Raster,
    /// How the decoded rows have to be turned for that.
    pub orientation: Orientation,
    /// Whether the source's samples have more than the eight bits that `raster` keeps.
    pub narrowed: bool,
    /// Whether its file is more than a picture: an animation, or a Mac file with resources.
    pub is_part_of_more: bool,
    pub hotspot: Option<Point>,
    /// The coordinates of the top left pixel.
    pub origin: Point,
    /// Pixels a metre, across and down.
    pub resolution: Option<[u32; 2]>,
    /// How often `raster` repeats each stored pixel, across and down.
    pub increments: [u8; 2],
    /// What gives `raster` its true proportions.
    pub stretch: Stretch,
    /// The embedded ICC profile. It is whole, and describes RGB.
    pub profile: Option<Arc<[u8]>>,
    pub colorimetry: Colorimetry,
    /// The native header fields, under their names in the format's document.
    pub fields: Vec<(&'static str, Value)>,
    /// Assumptions made and oddities tolerated.
    pub notes: Vec<String>,
    /// Damage that comes after the image and leaves it whole.
    pub damage_after: Option<String>,
}

impl Description {
    pub fn new(format: &'static str, depth: u32, raster: Raster) -> Self {
        Self {
            format,
            depth,
            raster,
            orientation: Orientation::UPRIGHT,
            narrowed: false,
            is_part_of_more: false,
            hotspot: None,
            origin: Point::default(),
            resolution: None,
            increments: [1, 1],
            stretch: Stretch::NONE,
            profile: None,
            colorimetry: Colorimetry::default(),
            fields: Vec::new(),
            notes: Vec::new(),
            damage_after: None,
        }
    }

    /// Takes the raster, the resolution and the stretch so far for those of a picture that is stored
    /// in this orientation, and reports that as a field.
    pub fn orient(&mut self, orientation: Orientation) {
        self.field(
            "orientation",
            Value::named(orientation.number(), orientation.name()),
        );
        self.orientation = orientation;
        self.raster = self.raster.turned(orientation);
        self.resolution = self.resolution.map(|both| orientation.swap(both));
        self.stretch = self.stretch.turned(orientation);
    }

    /// The raster that the decoder gives.
    pub fn stored_raster(&self) -> Cow<'_, Raster> {
        match self.orientation.transposes() {
            true => Cow::Owned(self.raster.turned(self.orientation)),
            false => Cow::Borrowed(&self.raster),
        }
    }

    /// A copy without what only `header.txt` has.
    pub fn for_writers(&self) -> Self {
        let raster = self.raster.clone();
        let profile = self.profile.clone();
        Self {
            raster,
            profile,
            fields: Vec::new(),
            notes: Vec::new(),
            damage_after: None,
            ..*self
        }
    }

    /// Describes the picture with its rows or columns repeated. Points stay on the same part of it,
    /// and it keeps its size on paper.
    pub fn apply_stretch(&mut self) {
        let stretch = std::mem::replace(&mut self.stretch, Stretch::NONE);
        let point = |Point { x, y }| Point {
            x: x.saturating_mul(stretch.x.into()),
            y: y.saturating_mul(stretch.y.into()),
        };
        let size = stretch.apply(self.raster.size());
        self.raster.width = size.width;
        self.raster.height = size.height;
        self.hotspot = self.hotspot.map(point);
        self.origin = point(self.origin);
        self.resolution = self.resolution.map(|[across, down]| {
            [
                across.saturating_mul(stretch.x.into()),
                down.saturating_mul(stretch.y.into()),
            ]
        });
    }

    /// Describes the picture scaled down to `size`. Points stay on the same part of it, and it keeps
    /// its size on paper.
    pub fn scale(&mut self, size: Size) {
        let source = self.raster.size();
        let along = |at: i32, to: u32, from: u32| {
            ((2 * i64::from(at) + 1) * i64::from(to)).div_euclid(2 * i64::from(from)) as i32
        };
        let point = |Point { x, y }| Point {
            x: along(x, size.width, source.width),
            y: along(y, size.height, source.height),
        };
        // One factor for both ways keeps square pixels square, however the sides were rounded.
        let [to, from] = [size, source].map(|size| u64::from(size.width.max(size.height)));
        let density = |pixels: u32| (u64::from(pixels) * to).div_ceil(from) as u32;
        self.hotspot = self.hotspot.map(point);
        self.origin = point(self.origin);
        self.resolution = self.resolution.map(|both| both.map(density));
        self.raster = scaled_raster(&self.raster, size);
        self.increments = [1, 1];
    }

    /// Describes `canvas`, on which the picture has this place.
    pub fn place(&mut self, canvas: Raster, Rect { left, top, .. }: Rect) {
        let moved = |Point { x, y }| Point {
            x: x.saturating_add_unsigned(left),
            y: y.saturating_add_unsigned(top),
        };
        self.raster = canvas;
        self.increments = [1, 1];
        self.hotspot = self.hotspot.map(moved);
    }

    pub fn field(&mut self, name: &'static str, value: impl Into<Value>) {
        self.fields.push((name, value.into()));
    }

    pub fn note(&mut self, note: impl Into<String>) {
        self.notes.push(note.into());
    }
}

/// The value of a header field. Text is one line, already escaped.
#[derive(Clone, Debug)]
pub(crate) enum Value {
    Number(i64),
    Text(String),
}

impl Value {
    /// A member of an enumeration, spelled out.
    pub fn named(number: impl fmt::Display, name: &str) -> Self {
        Self::Text(format!("{number} ({name})"))
    }
}

impl From<i64> for Value {
    fn from(number: i64) -> Self {
        Self::Number(number)
    }
}

impl From<i32> for Value {
    fn from(number: i32) -> Self {
        Self::Number(number.into())
    }
}

impl From<u32> for Value {
    fn from(number: u32) -> Self {
        Self::Number(number.into())
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(f),
            Self::Text(text) => text.fmt(f),
        }
    }
}
