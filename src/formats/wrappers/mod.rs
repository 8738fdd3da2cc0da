//! Files that hold one other file, compressed. A wrapper only gives that file's bytes and its name.

pub(super) mod compress;
pub(super) mod gzip;
mod kwaj;
pub(super) mod szdd;
mod wrapper;

pub(super) use wrapper::{Renaming, Wrapper};
