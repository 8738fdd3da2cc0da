//! How large a picture is shown.

use crate::image::{Fit, Size};
use crate::view::Summary;

const MOST_ENLARGED: u32 = 5;
/// A strip, such as a font, is at least this many times as wide as it is high.
const STRIP_ASPECT: u32 = 8;
/// A strip of more pixels than this is shown as a thumbnail, like any large picture.
const LARGEST_STRIP: u64 = 1 << 18;

/// The sizes within which a picture is shown, in CSS pixels.
#[derive(Clone, Copy)]
pub(super) struct Room {
    /// For an icon, which is enlarged.
    icon: [u32; 2],
    /// The same where two cards fit across a phone.
    narrow_icon: [u32; 2],
    /// For any other picture. The style sheet narrows it to the card.
    other: Fit,
    can_scroll: bool,
}

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Shown {
    pub width: u32,
    pub height: u32,
    pub manner: Manner,
}

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Manner {
    /// Each pixel is a whole square, also at this width on a phone.
    Icon {
        narrow_width: u32,
    },
    /// At its own size, to be scrolled sideways. Made to fit, it would be a line.
    Strip,
    Fitted,
}

impl Room {
    /// For the picture of a card.
    pub const STAGE: Self = Self {
        icon: [192, 192],
        narrow_icon: [144, 160],
        other: Fit::new(256, 192),
        can_scroll: true,
    };
    /// For each of a file's further images.
    pub const SAMPLE: Self =
        Self { icon: [32, 32], narrow_icon: [32, 32], other: Fit::square(32), can_scroll: false };

    /// How an image's PNG is shown, unless it is so large that its thumbnail should be.
    pub fn whole(self, summary: &Summary) -> Option<Shown> {
        let Size { width, height } = summary.converted;
        if summary.converted == summary.thumb {
            return Some(self.fit(summary.thumb));
        }
        let is_strip = width / height >= STRIP_ASPECT
            && height <= self.narrow_icon[1]
            && u64::from(width) * u64::from(height) <= LARGEST_STRIP;
        (is_strip && self.can_scroll).then_some(Shown { width, height, manner: Manner::Strip })
    }

    /// How a picture no larger than a thumbnail is shown.
    pub fn fit(self, size @ Size { width, height }: Size) -> Shown {
        let zoom = |room: [u32; 2]| (room[0] / width).min(room[1] / height).clamp(1, MOST_ENLARGED);
        if let zoom_when_wide @ 2.. = zoom(self.icon) {
            let manner = Manner::Icon { narrow_width: width * zoom(self.narrow_icon) };
            return Shown {
                width: width * zoom_when_wide,
                height: height * zoom_when_wide,
                manner,
            };
        }
        let Size { width, height } = self.other.apply(size);
        Shown { width, height, manner: Manner::Fitted }
    }
}
