//! The names that things have in the store.

use super::member::Member;
use crate::image::Size;

/// Names an image of a document or one of its planes, at one stage on its way to a view.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct RasterId {
    pub document: u64,
    pub image: u16,
    pub plane: Option<u8>,
    /// The size that it has been scaled to.
    pub scaled: Option<Size>,
    /// The bits a pixel that it has been diffused to. A document has one gamut for each.
    pub diffused: Option<u32>,
}

impl RasterId {
    /// An image or a plane as it is decoded.
    pub fn new(document: u64, image: usize, plane: Option<u8>) -> Self {
        Self { document, image: image as u16, plane, scaled: None, diffused: None }
    }
}

/// Names one view of one decoded raster.
pub(super) type ViewId = (RasterId, Member);
