//! What every reader provides, and the pieces that they share.
//!
//! A probe reads headers only, checks the limits, and gives a description and a decoder. A decoder
//! fails only if the source cannot be read: it reports damage on the band, having filled in what it
//! could, so that refusing and salvaging are one code path.

mod decoder;
mod found;
mod notes;
mod probe;

pub(crate) use decoder::*;
pub(crate) use found::{Found, Image, MAX_IMAGES, Plane, Rank};
pub(crate) use notes::*;
pub(crate) use probe::{BUDGET_AN_IMAGE, Extent, Probe, check_size};
