//! PNG.

pub(super) mod read;
pub(super) mod write;
