//! `header.txt`: what is known of an image, as `key: value` lines.

use std::fmt;

use super::conversion::ViewFacts;
use crate::codec::reader::Image;
use crate::error::Result;
use crate::formats::{ViewKind, bmp};
use crate::image::{Palette, Stretch, Value};
use crate::options::Options;

/// The parts of `header.txt`, in the order that it has them.
pub(crate) struct Header<'a> {
    pub fields: Vec<(&'static str, Value)>,
    /// The views that cannot hold the image exactly.
    pub lossy: Vec<&'static str>,
    pub notes: Vec<String>,
    palette: Option<&'a Palette>,
}

impl<'a> Header<'a> {
    /// For one of the `images` in a file, which has or lacks these `views`.
    pub(super) fn new(
        image: &'a Image,
        images: usize,
        options: &Options,
        views: &[(ViewKind, Result<ViewFacts>)],
    ) -> Self {
        let description = &image.description;
        let raster = &description.raster;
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
        if description.stretch != Stretch::NONE {
            let stretch = description.stretch.to_string();
            header.fields.push(("stretch", stretch.into()));
        }
        let fitted = ViewKind::PNG.size(options.size_of(description), options);
        if fitted != raster.size() {
            header.fields.push(("fitted", fitted.to_string().into()));
        }
        header.notes.extend(
            image
                .damage
                .iter()
                .map(|damage| format!("salvaged: {damage}")),
        );
        header.notes.extend(description.damage_after.clone());
        if description.narrowed {
            header
                .notes
                .push("samples have more than 8 bits, and are reduced to 8".into());
        }
        if description.profile.is_some() && bmp::is_plain(options) {
            header
                .notes
                .push("at this depth the BMP view has no colour profile".into());
        }
        for (kind, facts) in views {
            match facts {
                Ok(facts) => header.lossy.extend((!facts.exact).then(|| kind.name())),
                Err(why) => header
                    .notes
                    .push(format!("the {kind} view is left out: {why}")),
            }
        }
        header
    }

    /// The bytes in its text. A listing needs only this, and the palette is most of the work.
    pub(super) fn len(&self) -> u64 {
        struct Counter(usize);
        impl fmt::Write for Counter {
            fn write_str(&mut self, text: &str) -> fmt::Result {
                self.0 += text.len();
                Ok(())
            }
        }
        let line_len = |(index, [.., alpha]): (usize, [u8; 4])| {
            "palette[]: #rrggbb\n".len()
                + index.max(1).ilog10() as usize
                + 1
                + if alpha == u8::MAX { 0 } else { 2 }
        };
        let mut counter = Counter(
            self.palette
                .into_iter()
                .flat_map(Palette::entries)
                .enumerate()
                .map(line_len)
                .sum(),
        );
        let _ = self.write_without_palette(&mut counter);
        counter.0 as u64
    }

    fn write_without_palette(&self, out: &mut impl fmt::Write) -> fmt::Result {
        for (key, value) in &self.fields {
            writeln!(out, "{key}: {value}")?;
        }
        match self.lossy.as_slice() {
            [] => writeln!(out, "lossy: none")?,
            views => writeln!(out, "lossy: {}", views.join(" "))?,
        }
        self.notes
            .iter()
            .try_for_each(|note| writeln!(out, "note: {note}"))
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
        self.write_without_palette(f)?;
        self.colours()
            .enumerate()
            .try_for_each(|(index, colour)| writeln!(f, "palette[{index}]: {colour}"))
    }
}
