//! The `.plan9` view: uncompressed, with an ldepth as in bitmap(6), or with channels as in image(6)
//! if full colour is asked for.

use super::header::stored_rows;
use super::palettes;
use crate::codec::layout::{Layout, Target};
use crate::error::Result;
use crate::image::{Depth, Gamut, Pixels, Point, bits, rgb};
use crate::options::Options;

pub(in crate::formats) fn gamut(opaque: &Pixels, options: &Options) -> Gamut {
    match options.depth {
        Some(Depth::TwentyFour) => Gamut::Rgb,
        Some(Depth::ThirtyTwo) => Gamut::Rgba,
        _ => ldepth_gamut(opaque, options),
    }
}

/// Unless a depth is asked for, the smallest ldepth whose greys hold the palette, or else ldepth 3.
pub(in crate::formats) fn ldepth_gamut(opaque: &Pixels, options: &Options) -> Gamut {
    let map = |ldepth| palettes::of_ldepth(ldepth, options.plan9_palette);
    let ldepth = match options.depth {
        None => (0..3)
            .find(|&ldepth| opaque.within(map(ldepth).palette()))
            .unwrap_or(3),
        Some(depth) => (depth as u32).ilog2().min(3),
    };
    if ldepth == 0 {
        Gamut::Ink
    } else {
        Gamut::Fixed(map(ldepth))
    }
}

pub(in crate::formats) fn layout(target: &Target) -> Result<Layout> {
    let width = target.raster().width;
    let height = target.raster().height;
    let depth = target.raster().pixels.bits();
    let corner = |min: Point| {
        Some(Point {
            x: min.x.checked_add_unsigned(width)?,
            y: min.y.checked_add_unsigned(height)?,
        })
    };
    let (min, max) = match corner(target.description.origin) {
        Some(max) => (target.description.origin, max),
        None => (
            Point::default(),
            Point {
                x: width as i32,
                y: height as i32,
            },
        ),
    };
    let pixel = match depth {
        24 => "r8g8b8".into(),
        32 => "a8r8g8b8".into(),
        _ => depth.ilog2().to_string(),
    };
    let header = format!(
        "{pixel:>11} {:11} {:11} {:11} {:11} ",
        min.x, min.y, max.x, max.y
    );
    let stored = stored_rows(0, min, width, depth);
    Ok(Layout::even(
        header.into_bytes(),
        height,
        stored.stride,
        move |y, rows, out| {
            let row = rows.row(y)?;
            match depth {
                24 => rgb::swap_red_and_blue(row, out),
                32 => {
                    for (out, &[r, g, b, alpha]) in
                        out.as_chunks_mut().0.iter_mut().zip(row.as_chunks().0)
                    {
                        let premultiplied =
                            |sample| ((u16::from(sample) * u16::from(alpha) + 127) / 255) as u8;
                        *out = [premultiplied(b), premultiplied(g), premultiplied(r), alpha];
                    }
                }
                _ => {
                    out[row.len()..].fill(0);
                    out[..row.len()].copy_from_slice(row);
                    bits::shift_right(out, stored.lead);
                }
            }
            Ok(())
        },
    ))
}
