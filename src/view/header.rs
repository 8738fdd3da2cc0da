//! `header.txt`: what is known of an image, as `key: value` lines.

use std::fmt;

use super::conversion::Conversion;
use super::member::Member;
use super::selection::Selection;
use crate::codec::layout::Target;
use crate::codec::reader::Image;
use crate::formats::ViewKind;
use crate::image::{Palette, Value};

/// The parts of `header.txt`, in the order that it has them.
pub(crate) struct Header<'a> {
    pub fields: Vec<(&'static str, Value)>,
    /// The views that cannot hold the image exactly.
    pub lossy: Vec<&'static str>,
    pub notes: Vec<String>,
    palette: Option<&'a Palette>,
}

impl<'a> Header<'a> {
    /// For one of the `images` in a file, whose folder lists `views`.
    pub(super) fn new(image: &'a Image, target: Target, images: usize, views: Selection) -> Self {
        let (description, options) = (&image.description, target.options);
        let (raster, size) = (&description.raster, description.raster.size());
        let mut header = Self {
            fields: vec![
                ("format", description.format.into()),
                ("width", raster.width.into()),
                ("height", raster.height.into()),
                ("depth", description.depth.into()),
            ],
            lossy: Vec::new(),
            notes: description.notes.clone(),
            palette: raster.pixels.palette(),
        };
        header.fields.extend_from_slice(&description.fields);
        if images > 1 {
            header.fields.push(("images", (images as u32).into()));
        }
        if let Some(fitted) = options.fit.map(|fit| fit.apply(size)).filter(|&to| to != size) {
            header.fields.push(("fitted", fitted.to_string().into()));
        }
        header.notes.extend(image.damage.iter().map(|damage| format!("salvaged: {damage}")));
        header.notes.extend(description.damage_after.clone());
        if description.narrowed {
            header.notes.push("samples have more than 8 bits, and are reduced to 8".into());
        }
        let named = |kind: &ViewKind| kind.is_default() || views.shows(Member::View(*kind));
        for kind in ViewKind::all().filter(named).filter(|kind| kind.suits(size, options)) {
            match Conversion::new(kind, target) {
                Ok(conversion) if conversion.exact => {}
                Ok(_) => header.lossy.push(kind.name()),
                Err(why) => header.notes.push(format!("the {kind} view is left out: {why}")),
            }
        }
        header
    }

    /// The palette's colours as `#rrggbb`, or as `#rrggbbaa` if they are not opaque.
    pub fn colours(&self) -> impl Iterator<Item = impl fmt::Display> {
        struct Hex([u8; 4]);
        impl fmt::Display for Hex {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                match self.0 {
                    [r, g, b, u8::MAX] => write!(f, "#{:06x}", u32::from_be_bytes([0, r, g, b])),
                    entry => write!(f, "#{:08x}", u32::from_be_bytes(entry)),
                }
            }
        }
        self.palette.into_iter().flat_map(Palette::entries).map(Hex)
    }
}

impl fmt::Display for Header<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (key, value) in &self.fields {
            writeln!(f, "{key}: {value}")?;
        }
        match self.lossy.as_slice() {
            [] => writeln!(f, "lossy: none")?,
            views => writeln!(f, "lossy: {}", views.join(" "))?,
        }
        for note in &self.notes {
            writeln!(f, "note: {note}")?;
        }
        self.colours()
            .enumerate()
            .try_for_each(|(index, colour)| writeln!(f, "palette[{index}]: {colour}"))
    }
}
