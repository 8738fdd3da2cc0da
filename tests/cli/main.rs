//! The commands that need no FUSE, through the binary.

mod convert;
mod face;
mod inspect;
mod inventory;
mod site;
#[path = "../support/mod.rs"]
mod support;
mod usage;
