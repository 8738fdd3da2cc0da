//! The names that things have in the store.

use std::sync::Arc;

use super::member::Member;
use crate::image::{Background, Orientation, Reduction, Size, Stretch};
use crate::options::PngCompression;

/// What one stage does to the rows that it is given. Equal steps make equal rows of equal rows.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Step {
    Stretch(Stretch),
    Scale(Size),
    Transpose,
    Mirror(Orientation),
    Pad(Size, Background),
    Invert,
    Reduce(Reduction),
}

/// Names a picture or one of its planes, at one stage on its way to a view.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct RasterId {
    picture: u64,
    plane: Option<u8>,
    /// What has been done since decoding, and whether that reads past damage.
    treatment: Option<(Arc<[Step]>, bool)>,
}

impl RasterId {
    /// A picture or a plane as it is decoded.
    pub fn new(picture: u64, plane: Option<u8>) -> Self {
        Self {
            picture,
            plane,
            treatment: None,
        }
    }

    pub fn after(&self, steps: impl IntoIterator<Item = Step>, salvage: bool) -> Self {
        Self {
            treatment: Some((steps.into_iter().collect(), salvage)),
            ..*self
        }
    }
}

/// Names one view by the rows that its writer gets.
pub(super) type ViewId = (RasterId, Member, PngCompression);
