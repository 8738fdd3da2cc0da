//! PNG.

pub(super) mod write;
