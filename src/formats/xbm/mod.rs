//! X bitmaps, in the X11 form (`char` values) and the X10 form (`short` values).
//!
//! A file is an XBM when, comments and preprocessor lines aside, its first declaration is the
//! array that its size definitions describe.

mod declaration;
mod definitions;
mod values;
mod write;

pub(super) use write::layout;

use self::declaration::{Array, Count, Statement};
use self::definitions::{Definitions, Geometry};
use self::values::Values;
use super::ctext::{Encoding, Lexer, SEARCH_LIMIT, Text};
use super::reader::{Decoder, Found, Image, MAX_IMAGES, Probe, Resume};
use crate::error::Result;
use crate::escape::Escaped;
use crate::image::{Description, Pixels, Point};
use crate::source::Source;

pub(super) fn probe(probe: &Probe) -> Result<Found> {
    let encoding = Encoding::detect(&probe.head);
    let text = Text::searchable(probe, encoding);
    let mut lexer = Lexer::new(&text, 0);
    let mut definitions = Definitions::default();
    let mut found = Found::new();
    let searched_whole = probe.len() <= SEARCH_LIMIT;
    while found.len() <= MAX_IMAGES {
        let bitmap = match declaration::next_statement(&mut lexer, &mut definitions)? {
            Statement::Array(array) if !definitions.is_empty() => {
                // In a large file, counting is worth it only where the name proves too little.
                let counted = searched_whole || !array.is_named_bits();
                let count = if counted {
                    declaration::count_values(&mut lexer)?
                } else {
                    Count::AtLeast(0)
                };
                definitions
                    .describing(&array, count)
                    .map(|geometry| image(probe, encoding, &array, &geometry, count))
            }
            Statement::Array(_) | Statement::Other => None,
            Statement::End => break,
        };
        found.extend(bitmap);
        if found.is_empty() || !searched_whole {
            break;
        }
    }
    Ok(found)
}

fn image(
    probe: &Probe,
    encoding: Encoding,
    array: &Array,
    geometry: &Geometry,
    count: Count,
) -> Result<Image> {
    let raster = probe.raster(geometry.width, geometry.height, Pixels::ink())?;
    let needed = geometry.values(array);
    let mut description = Description::new("xbm", 1, raster);
    description.field("name", Escaped(array.prefix()).to_string());
    description.field("version", if array.value_bits == 16 { "X10" } else { "X11" });
    for (name, value) in ["x_hot", "y_hot"].into_iter().zip(geometry.hotspot) {
        description.fields.extend(value.map(|value| (name, value.into())));
    }
    if let [Some(x), Some(y)] =
        geometry.hotspot.map(|value| i32::try_from(value?).ok().filter(|&value| value >= 0))
    {
        description.hotspot = Some(Point { x, y });
    }
    description.notes.extend(encoding.name().map(|name| format!("the text is {name}")));
    if let Count::Exactly(count) = count
        && count > needed
    {
        description.note(format!("the array has {count} values; the first {needed} are used"));
    }
    if probe.len() > SEARCH_LIMIT {
        description.note("the file is over 1 MiB and is not searched for more images");
    }
    // At the least, a value is one digit and a separator.
    let (offset, least) =
        (encoding.file_offset(array.start), encoding.file_offset(array.start + 2 * needed));
    let damage = (probe.len() < least).then(|| {
        let (Geometry { width, height, .. }, found) = (geometry, probe.len() - offset);
        format!(
            "the array is cut short: {width}x{height} needs {needed} values after offset \
             {offset}, found only {found} bytes"
        )
    });
    let decoder = Box::new(Values { encoding, value_bits: array.value_bits, count: needed });
    Ok(Image {
        damage,
        ..Image::new(description, Decoder::Stream { start: Resume::at(array.start), decoder })
    })
}
