//! Netpbm's formats: PBM, PGM and PPM.

pub(crate) mod write;
