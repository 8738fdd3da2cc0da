//! What a list of pictures says of each.

use crate::image::{Description, Pixels, Size, Stretch};

/// The header fields in which readers give an image's own name.
const NAME_FIELDS: [&str; 2] = ["resource-name", "name"];
/// A name is cut off after so many characters.
const LONGEST_NAME: usize = 100;

#[derive(Clone, Debug)]
pub(crate) struct Summary {
    /// The format's name in `header.txt`.
    pub format: &'static str,
    pub size: Size,
    pub stretch: Stretch,
    /// Bits a pixel in the source.
    pub depth: u32,
    pub colours: Colours,
    /// What the image is called inside its file, as a resource or an array is.
    pub name: Option<String>,
}

/// How colourful a picture can be, as far as its header tells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Colours {
    Two,
    Greys,
    /// No more than four, or hardly any that is not grey.
    Few,
    Many,
}

impl Summary {
    pub(super) fn new(description: &Description) -> Self {
        Self {
            format: description.format,
            size: description.raster.size(),
            stretch: description.stretch,
            depth: description.depth,
            colours: Colours::of(&description.raster.pixels),
            name: own_name(description),
        }
    }
}

impl Colours {
    fn of(pixels: &Pixels) -> Self {
        let Some(palette) = pixels.palette() else {
            return Self::Many;
        };
        let is_vivid = |&[r, g, b, _]: &[u8; 4]| r.max(g).max(b) - r.min(g).min(b) >= 32;
        let vivid = palette.entries().filter(is_vivid).take(4).count();
        match (palette.len(), vivid) {
            (..=2, _) => Self::Two,
            (_, 0) => Self::Greys,
            (..=4, _) | (_, ..4) => Self::Few,
            _ => Self::Many,
        }
    }
}

fn own_name(description: &Description) -> Option<String> {
    let field = |wanted| description.fields.iter().find(|(key, _)| *key == wanted);
    let (_, value) = NAME_FIELDS.into_iter().find_map(field)?;
    let name = String::from_iter(value.to_string().trim().chars().take(LONGEST_NAME));
    (!name.is_empty()).then_some(name)
}
