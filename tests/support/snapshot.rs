//! All that a tree holds at one moment.

use std::collections::BTreeMap;
use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    /// A checksum of a regular file's bytes.
    pub content: Option<u32>,
    pub mode: u32,
    pub inode: u64,
    pub ctime: [i64; 2],
}

/// Each entry below `root`, by its path from there.
pub fn snapshot(root: &Path) -> BTreeMap<PathBuf, Entry> {
    let mut entries = BTreeMap::new();
    for entry in walkdir::WalkDir::new(root).min_depth(1) {
        let path = entry.unwrap().into_path();
        let metadata = path.symlink_metadata().unwrap();
        let entry = Entry {
            content: metadata
                .is_file()
                .then(|| crc32fast::hash(&fs::read(&path).unwrap())),
            mode: metadata.mode() & 0o777,
            inode: metadata.ino(),
            ctime: [metadata.ctime(), metadata.ctime_nsec()],
        };
        entries.insert(path.strip_prefix(root).unwrap().to_owned(), entry);
    }
    entries
}
