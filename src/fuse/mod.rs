//! FUSE: mounting, the adapter between `fuser` and the filesystem, and the workers that answer
//! requests. Nothing else knows of it.

#![forbid(unsafe_code)]

mod adapter;
mod pool;
mod session;

pub(crate) use session::{Admitted, KernelOptions, Session};
