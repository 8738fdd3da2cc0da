//! The filesystem: inodes, names, attributes, listings and open files.
//!
//! Nothing here knows of FUSE, so all of it is tested without a mount. Nothing watches the source:
//! each lookup and listing looks at it afresh, and the kernel keeps the answer for `--ttl`.

#![forbid(unsafe_code)]

mod attr;
mod catalog;
mod config;
mod deadlines;
mod entry;
mod failure;
mod filesystem;
mod folder;
mod gallery;
mod handles;
mod inodes;
mod items;
mod known_formats;
mod listed_names;
mod listing;
mod look_ahead;
mod lookup;
mod namespace;
mod node;
mod open_file;
mod overdue;
mod path_options;
mod services;
mod shared_listings;
mod shortened;
#[cfg(test)]
mod tests;

pub(crate) use attr::Attr;
pub(crate) use config::Config;
pub(crate) use failure::Failure;
pub(crate) use filesystem::{Filesystem, RequestKeys, STATS_NAME};
pub(crate) use handles::Handle;
pub(crate) use inodes::Ino;
pub(crate) use listing::Listed;
