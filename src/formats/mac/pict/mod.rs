//! PICT: a list of QuickDraw's opcodes, of which the bitmaps are drawn and all others are skipped.
//!
//! Nothing says where an opcode ends but its own data. So a probe goes through all of them, and keeps
//! the place of each bitmap.

mod bitmap;
mod canvas;
mod data;
mod drawing;
mod opcodes;
mod pixmap;
mod quicktime;
mod script;

use std::ops::Range;

use self::canvas::Canvas;
use self::drawing::Drawing;
use self::script::{Header, Place, Script};
use crate::codec::reader::{Found, Image, Probe};
use crate::error::Result;
use crate::image::Description;
use crate::source::Source;

/// A file leaves 512 bytes to the program that wrote it, or rarely none.
const STARTS: [usize; 2] = [512, 0];

pub(in crate::formats) fn probe(probe: &Probe) -> Result<Found> {
    for start in starts(&probe.head) {
        if let Some(image) = image_at(probe, start as u64..probe.len(), Place::File).transpose() {
            return Ok(Found::one(image));
        }
    }
    Ok(Found::none())
}

pub(in crate::formats) fn may_start(start: &Probe) -> bool {
    starts(&start.head).next().is_some()
}

/// Where the file has the header of a picture that is not empty.
fn starts(head: &[u8]) -> impl Iterator<Item = usize> {
    STARTS.into_iter().filter(|&start| {
        let header = head.get(start..).and_then(Header::parse);
        header.is_some_and(|header| !header.frame.is_empty())
    })
}

/// The picture in a resource, unless it has no bitmap.
pub(super) fn resource(probe: &Probe, bytes: Range<u64>) -> Option<Result<Image>> {
    image_at(probe, bytes, Place::Resource).transpose()
}

fn image_at(probe: &Probe, bytes: Range<u64>, place: Place) -> Result<Option<Image>> {
    let Some(mut script) = Script::read(probe, bytes, place)? else {
        return Ok(None);
    };
    let is_unscaled = script.unscale_lone_bitmap();
    let frame = script.frame;
    let (pixels, canvas) = Canvas::for_bitmaps(&script.bitmaps, script.tables);
    let raster = probe.raster(frame.width(), frame.height(), pixels)?;
    let mut description = Description::new("pict", script.depth.unwrap_or(1), raster);
    description.field("version", script.header.version);
    description.field("frame", script.header.frame.to_string());
    if script.has_drawing {
        description.note("only bitmaps are drawn; lines, shapes and text are left out");
    }
    if is_unscaled {
        description.note("the first bitmap fills the frame, and is shown at its own size");
    }
    if !script.has_end && script.damage.is_none() {
        description.note("the picture has no end opcode, and may be cut short");
    }
    let drawing = Drawing {
        frame,
        canvas,
        bitmaps: script.bitmaps,
    };
    Ok(Some(Image {
        damage: script.damage,
        ..Image::new(description, drawing.into_decoder())
    }))
}
