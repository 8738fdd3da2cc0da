//! The warning for a picture that has vanished on its way to one bit.

use crate::bitmap::Bitmap;
use crate::error::Result;
use crate::formats::ViewKind;
use crate::image::{BLACK, Background, WHITE};
use crate::options::{Depth, Options, Threshold};

/// What to say if this view is all black or all white, and its source is not blank.
pub(super) fn warning(bitmap: &Bitmap, image: usize, kind: ViewKind) -> Result<Option<String>> {
    let options = *bitmap.options();
    let picture = bitmap.picture(image)?;
    let is_blank = |kind, options| bitmap.view_with(image, kind, options)?.is_blank();
    let unchanged = Options {
        depth: Some(Depth::ThirtyTwo),
        fit: None,
        invert: false,
        ..options
    };
    if !picture.loses_colour_to_one_bit(kind, &options)
        || !is_blank(kind, options)?
        || is_blank(ViewKind::PNG, unchanged)?
    {
        return Ok(None);
    }
    let threshold = Some(Threshold::Auto);
    let on = |colour| Options {
        background: Background::new(colour),
        ..options
    };
    let remedies = [
        (
            "--threshold auto",
            Options {
                threshold,
                ..options
            },
        ),
        ("--background black", on(BLACK)),
        ("--background white", on(WHITE)),
        (
            "--background black --threshold auto",
            Options {
                threshold,
                ..on(BLACK)
            },
        ),
    ];
    let mut advice = "its colours are equally bright at this size".to_owned();
    for (flags, options) in remedies {
        if !is_blank(kind, options)? {
            advice = format!("{flags} shows the picture");
            break;
        }
    }
    Ok(Some(format!("the one-bit result is blank ({advice})")))
}
