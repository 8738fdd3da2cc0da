//! The user's files: the only code that opens, stats, walks or reads them, for the mount and the
//! commands alike.
//!
//! Storage may be slow, remote, or gone for a while. So nothing here relies on inode numbers that
//! last, holds a lock across a system call, or turns a failure into an absence. Files are read with
//! `pread` and never mapped, since a file that is cut short under a mapping kills a process.

#![forbid(unsafe_code)]

mod background;
mod bytes;
mod cursor;
#[cfg(test)]
pub(crate) mod faults;
mod file;
mod held;
mod lazy;
mod links;
mod mounts;
mod open_dir;
mod overlap;
mod path;
mod read_log;
mod readers;
mod root;
mod root_history;
mod scratch;
mod stat;
mod tree;

pub(crate) use background::{Deadline, Interest, POLL, Pace, Workload, in_background};
pub(crate) use bytes::Source;
pub(crate) use cursor::{Cursor, ReadAhead};
pub(crate) use file::SourceFile;
pub(crate) use lazy::LazyFile;
pub(crate) use links::{LinkResolver, LinkTarget, Unresolved, retarget};
pub(crate) use mounts::unmounted_in_fstab;
pub(crate) use open_dir::{DirEntry, OpenDir};
pub(crate) use overlap::{Jobs, Queue, drain, overlap};
pub(crate) use path::{Dir, Place, Visitors};
pub(crate) use readers::{ACL_ATTRIBUTE, Permission, Readers};
pub(crate) use root::MAX_SYMLINKS;
pub(crate) use scratch::Scratch;
pub(crate) use stat::{Access, Audience, Kind, Stat, Version};
pub(crate) use tree::Tree;
