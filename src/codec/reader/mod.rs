//! What every reader provides, and the pieces that they share.
//!
//! A probe reads headers only, checks the limits, and gives a description and a decoder. A decoder
//! fails only if the source cannot be read or its [budget](super::budget) is spent: it reports damage
//! on the band, having filled in what it could, so that refusing and salvaging are one code path.

mod decoder;
mod extent;
mod found;
mod image;
mod notes;
mod probe;

pub(crate) use decoder::*;
pub(crate) use extent::{Extent, MAX_IMAGES};
pub(crate) use found::{Found, Numbered, Rank};
pub(crate) use image::{Image, Plane};
pub(crate) use notes::*;
pub(crate) use probe::{HEAD_LEN, Probe, check_size};
