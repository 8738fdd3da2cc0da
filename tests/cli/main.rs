//! The commands that need no FUSE, through the binary.

mod convert;
mod face;
mod flaws;
mod histories;
mod inspect;
mod inventory;
mod limits;
mod option_mixes;
mod outputs;
mod site;
mod site_updates;
mod split;
#[path = "../support/mod.rs"]
mod support;
mod usage;
