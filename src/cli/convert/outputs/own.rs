//! Whether what is at a path was written by bitmapfs, as far as marks and pages show.

use std::path::Path;

use super::mark::is_marked;
use super::pages::is_own_page;
use crate::source::{Kind, Stat};

pub(super) fn is_own_file(path: &Path, stat: &Stat) -> bool {
    is_marked(path, stat) || is_own_page(path)
}

/// Whether that holds for every file under `directory`.
pub(super) fn has_only_own_files(directory: &Path) -> bool {
    let is_own = |path: &Path| match Stat::of_entry(path) {
        Ok(stat) if stat.kind == Kind::Directory => has_only_own_files(path),
        Ok(stat) if stat.kind == Kind::File => is_own_file(path, &stat),
        _ => false,
    };
    let Ok(mut entries) = directory.read_dir() else {
        return false;
    };
    entries.all(|entry| entry.is_ok_and(|entry| is_own(&entry.path())))
}
