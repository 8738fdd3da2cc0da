//! Netpbm's formats: PBM, PGM and PPM.

mod header;
pub(super) mod read;
mod samples;
pub(crate) mod write;
