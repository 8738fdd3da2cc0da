//! `header.txt`: what is known of an image, as `key: value` lines.

use std::fmt;

use super::conversion::Conversion;
use super::member::Member;
use super::selection::Style;
use crate::codec::reader::Image;
use crate::formats::{ViewKind, bmp};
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
    /// For one of the `images` in a file.
    pub(super) fn new(image: &'a Image, images: usize, Style { options, views }: &Style) -> Self {
        let description = &image.description;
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
        if let Some(fitted) = Some(ViewKind::PNG.size(size, options)).filter(|&to| to != size) {
            header.fields.push(("fitted", fitted.to_string().into()));
        }
        header.notes.extend(image.damage.iter().map(|damage| format!("salvaged: {damage}")));
        header.notes.extend(description.damage_after.clone());
        if description.narrowed {
            header.notes.push("samples have more than 8 bits, and are reduced to 8".into());
        }
        if description.profile.is_some() && bmp::is_plain(options) {
            header.notes.push("at this depth the BMP view has no colour profile".into());
        }
        let named = |kind: &ViewKind| kind.is_default() || views.shows(Member::View(*kind));
        for kind in ViewKind::with_forms().filter(named).filter(|kind| kind.suits(size, options)) {
            let conversion = Conversion::new(kind, description, b"", options);
            match conversion
                .and_then(|conversion| conversion.writing.layout().and(Ok(conversion.exact)))
            {
                Ok(true) => {}
                Ok(false) => header.lossy.push(kind.name()),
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
