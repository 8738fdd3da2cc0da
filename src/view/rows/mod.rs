//! The rows that writers read: decoded, then scaled and diffused if a view needs that.
//!
//! Each stage makes bands on demand from the stage before it, and shares them through the store.
//! A band's bytes depend on nothing but its number.

mod cursor;
mod decoded;
mod diffused;
mod pipeline;
mod scaled;

pub(super) use decoded::DecodedBands;
pub(super) use pipeline::{Pipeline, Stages};
