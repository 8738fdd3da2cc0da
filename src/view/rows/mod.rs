//! The rows that writers read: decoded, then stretched, scaled, turned, padded, inverted and brought
//! into the writer's colours, as far as a view needs that.
//!
//! Each stage makes bands on demand from the stage before it, and shares them through the store.
//! A band's bytes depend on nothing but its number.

mod cursor;
mod decoded;
mod decoding;
mod diffused;
mod mapped;
mod pipeline;
mod scaled;
mod sequential;
mod stream;
mod transposed;
mod unpacked;

pub(super) use cursor::Banding;
pub(super) use decoded::DecodedBands;
pub(super) use decoding::Decoding;
pub(super) use pipeline::{Pipeline, Stage};
