//! `header.txt`: what is known of an image, as `key: value` lines.

use std::fmt;

use super::Document;
use crate::formats::ViewKind;
use crate::formats::reader::Image;
use crate::image::{Colour, Value};

/// The parts of `header.txt`, in the order that it has them.
pub(crate) struct Header<'a> {
    pub fields: Vec<(&'static str, Value)>,
    /// The views that cannot hold the image exactly.
    pub lossy: Vec<&'static str>,
    pub notes: Vec<String>,
    pub palette: &'a [Colour],
}

impl<'a> Header<'a> {
    pub(super) fn new(document: &Document, image: &'a Image) -> Self {
        let (description, raster) = (&image.description, &image.description.raster);
        let mut header = Self {
            fields: vec![
                ("format", description.format.into()),
                ("width", raster.width.into()),
                ("height", raster.height.into()),
                ("depth", description.depth.into()),
            ],
            lossy: Vec::new(),
            notes: description.notes.clone(),
            palette: raster.pixels.palette().map_or(&[], |palette| palette),
        };
        header.fields.extend_from_slice(&description.fields);
        if document.image_count() > 1 {
            header.fields.push(("images", (document.image_count() as u32).into()));
        }
        header.notes.extend(description.damage_after.clone());
        if description.narrowed {
            header.notes.push("samples have more than 8 bits, and are reduced to 8".into());
        }
        for kind in ViewKind::all().filter(|kind| kind.suits(raster.width, raster.height)) {
            match document.layout(image, kind) {
                Ok(layout) if layout.exact && !description.narrowed => {}
                Ok(_) => header.lossy.push(kind.name()),
                Err(why) => header.notes.push(format!("the {kind} view is left out: {why}")),
            }
        }
        header
    }

    /// The palette's colours as `#rrggbb`.
    pub fn colours(&self) -> impl Iterator<Item = impl fmt::Display> {
        struct Hex(Colour);
        impl fmt::Display for Hex {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, "#{:06x}", u32::from_be_bytes([0, self.0[0], self.0[1], self.0[2]]))
            }
        }
        self.palette.iter().copied().map(Hex)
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
