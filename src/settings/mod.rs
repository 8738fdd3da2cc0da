//! The options that say what is read and how it is shown.
//!
//! Each is one row of a [table], which serves the flags, `-o` and options in a path alike.

mod list;
mod table;
mod values;

pub(crate) use list::{Item, in_path, items, path_help, switch};
pub(crate) use table::{SETTINGS, Setting, Value};
pub(crate) use values::{Command, FlatNames, Settings};
