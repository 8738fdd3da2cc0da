//! A sprite's mode, which gives its depth and the shape of its pixels.

use crate::codec::reader::unsupported;
use crate::error::Result;
use crate::image::{Stretch, Value};

/// The depth and the shape of pixels that each numbered screen has.
const SCREENS: [(u32, Stretch, &[u32]); 10] = [
    (1, Stretch::NONE, &[18, 23, 25, 29]),
    (2, Stretch::NONE, &[1, 5, 19, 26, 30]),
    (4, Stretch::NONE, &[2, 9, 20, 27, 31]),
    (8, Stretch::NONE, &[10, 13, 21, 28, 32, 47]),
    (1, Stretch::TALL, &[0, 4, 33, 37, 41, 44]),
    (2, Stretch::TALL, &[8, 11, 34, 38, 42, 45]),
    (4, Stretch::TALL, &[12, 14, 16, 17, 22, 35, 39, 43, 46]),
    (8, Stretch::TALL, &[15, 24, 36, 40]),
    (4, Stretch::WIDE, &[48]),
    (8, Stretch::WIDE, &[49]),
];

/// How a sprite stores its mask, if it has one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum MaskForm {
    /// Just as its image.
    LikeImage,
    Bits,
    /// A byte of straight alpha for each pixel.
    Alpha,
}

#[derive(Clone, Copy)]
pub(super) struct Mode {
    number: u32,
    pub depth: u32,
    pub stretch: Stretch,
    /// Dots an inch, across and down.
    pub resolution: Option<[u32; 2]>,
    pub mask_form: MaskForm,
}

impl Mode {
    pub fn parse(number: u32) -> Result<Self> {
        let mode = match number {
            ..256 => Self::of_screen(number),
            _ => Self::of_fields(number),
        };
        mode.ok_or_else(|| {
            let what = format_args!("mode {}", Self::spelled(number));
            unsupported(what, "a graphics screen up to 49, or a type from 1 to 6")
        })
    }

    fn of_screen(number: u32) -> Option<Self> {
        let has_number = |(.., numbers): &(u32, Stretch, &[u32])| numbers.contains(&number);
        let (depth, stretch, _) = SCREENS.into_iter().find(has_number)?;
        Some(Self {
            number,
            depth,
            stretch,
            resolution: None,
            mask_form: MaskForm::LikeImage,
        })
    }

    /// From RISC OS 3.5 on, a mode may state a type and a resolution instead.
    fn of_fields(number: u32) -> Option<Self> {
        let kind = number >> 27 & 15;
        let across = number >> 1 & 0x1fff;
        let down = number >> 14 & 0x1fff;
        (number % 2 == 1 && (1..=6).contains(&kind)).then(|| Self {
            number,
            depth: 1 << (kind - 1),
            stretch: Stretch::of_resolution(across.into(), down.into()),
            resolution: Some([across, down]),
            mask_form: match number >> 31 {
                0 => MaskForm::Bits,
                _ => MaskForm::Alpha,
            },
        })
    }

    pub fn value(self) -> Value {
        Self::spelled(self.number)
    }

    fn spelled(number: u32) -> Value {
        match number {
            ..256 => number.into(),
            _ => format!("{number:#010x}").into(),
        }
    }
}
