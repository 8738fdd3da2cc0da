//! What the test programs share.

#![allow(dead_code, reason = "each test program uses only a part")]

#[cfg(feature = "fuse")]
pub mod browser;
#[cfg(feature = "fuse")]
pub mod check;
pub mod costly;
pub mod dialects;
pub mod exercise;
#[cfg(feature = "fuse")]
pub mod faulty;
pub mod files;
#[cfg(feature = "fuse")]
pub mod links;
#[cfg(feature = "fuse")]
pub mod mount;
#[cfg(feature = "fuse")]
pub mod option_mixes;
pub mod picture;
#[cfg(feature = "fuse")]
pub mod process;
pub mod reference;
#[cfg(feature = "fuse")]
pub mod snapshot;
pub mod specimens;
pub mod usage;
