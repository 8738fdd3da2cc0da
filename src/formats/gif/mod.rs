//! GIF. The picture is the first frame, placed on the logical screen. What that leaves uncovered is
//! transparent, and nothing after it matters.

mod blocks;
mod frame;
mod wide_codes;

use self::blocks::{Blocks, Start};
use self::frame::Frame;
use crate::codec::colour_table::{self, opaque};
use crate::codec::reader::{Decoder, Found, Image, Probe, unsupported};
use crate::error::{Error, Result};
use crate::escape::Escaped;
use crate::image::{BLACK, Description, Palette, Pixels, Rect, Size, TRANSPARENT};

pub(super) fn probe(probe: &Probe) -> Result<Found> {
    let is_gif = probe.head.starts_with(b"GIF87a") || probe.head.starts_with(b"GIF89a");
    // Prose about the format can start as a file of it does.
    let is_text = || {
        probe.head.len() > 13
            && probe
                .head
                .iter()
                .all(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace())
    };
    Ok((is_gif && !is_text()).then(|| image(probe)).into())
}

fn image(probe: &Probe) -> Result<Image> {
    let mut blocks = Blocks::new(probe);
    let start @ Start {
        place: Rect { left, top, size },
        code_bits,
        ..
    } = &blocks.start()?;
    if size.area() == 0 {
        return Err(Error::Damaged(format!(
            "the first frame is empty: {size}, expected at least 1x1"
        )));
    }
    if !(1..=11).contains(code_bits) {
        return Err(unsupported(
            format_args!("an LZW code size of {code_bits}"),
            "1 to 11",
        ));
    }
    let [screen_width, screen_height] = start.screen;
    let canvas = Size {
        width: screen_width.max(left + size.width),
        height: screen_height.max(top + size.height),
    };
    let raster = probe.sequential_raster(canvas.width.into(), canvas.height.into(), Pixels::Rgb)?;
    let colours = if start.colours.is_empty() {
        Palette::grey_ramp(u32::from(*code_bits).min(8)).to_vec()
    } else {
        start.colours.clone()
    };
    let mut description = Description::new("gif", colours.len().ilog2(), raster);
    description.field("version", Escaped(&probe.head[3..6]).to_string());
    description.field("frame", format!("{size}+{left}+{top}"));
    description.field("interlaced", if start.is_interlaced { "yes" } else { "no" });
    description.field("pixel-aspect-ratio", u32::from(probe.head[12]));
    description.fields.extend(
        start
            .transparent
            .map(|index| ("transparent-index", u32::from(index).into())),
    );
    if start.colours.is_empty() {
        description.note("there is no colour table; a grey ramp from black is assumed");
    }
    if [canvas.width, canvas.height] != start.screen {
        description.note(format!(
            "the logical screen of {screen_width}x{screen_height} is enlarged to hold the frame"
        ));
    }
    let offset = blocks.offset();
    let has_another_frame = blocks.has_another_frame()?;
    description.is_part_of_more = has_another_frame.unwrap_or(start.is_timed);
    match has_another_frame {
        Some(true) => description.note("this is the first frame of an animation"),
        None if start.is_timed => {
            description.note("this seems to be the first frame of an animation")
        }
        _ => {}
    }

    let mut entries = Vec::from_iter(colours.into_iter().map(opaque));
    let mut clear = start.transparent.map(usize::from);
    if let Some(index) = clear {
        entries.resize(entries.len().max(index + 1), opaque(BLACK));
        entries[index][3] = 0;
    }
    let indexable = entries.len();
    if *size != canvas && clear.is_none() {
        clear = Some(indexable);
        entries.push(TRANSPARENT);
    }
    let darkest = usize::from(Palette::with_alpha(entries[..indexable].to_vec()).darkest());
    let (pixels, values) = colour_table::narrowest(entries);
    description.raster.pixels = pixels;
    let frame = Frame {
        offset,
        place: start.place,
        code_bits: *code_bits,
        values: (0..256)
            .map(|index| values[if index < indexable { index } else { darkest }])
            .collect(),
        uncovered: values[clear.unwrap_or(0)],
        is_plain: *size == canvas && description.raster.pixels.bits() == 8,
    };
    let decoder = if start.is_interlaced {
        Decoder::Staged(Box::new(frame))
    } else {
        Decoder::Sequential(Box::new(frame))
    };
    Ok(Image::new(description, decoder))
}
