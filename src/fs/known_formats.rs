//! Which of the files that a gallery lists by name are in formats that are off.

use std::ffi::OsStr;
use std::hash::BuildHasher;
use std::num::NonZero;

use foldhash::quality::FixedState;
use lru::LruCache;
use parking_lot::Mutex;

use crate::formats::Format;
use crate::options::Options;
use crate::source::{OpenDir, Version};
use crate::survey::FileKind;

/// The key is a hash of a file's place and version, each of which is read once.
pub(super) struct KnownFormats(Mutex<LruCache<u64, Option<Format>>>);

impl KnownFormats {
    /// They take about 1 MiB.
    const CAPACITY: NonZero<usize> = NonZero::new(1 << 14).unwrap();

    pub fn new() -> Self {
        Self(Mutex::new(LruCache::sparse(Self::CAPACITY)))
    }

    /// The format of a file that is no bitmap under `options`. This is only for a hint, so a file
    /// that cannot be read has none.
    pub fn of(
        &self,
        dir: &OpenDir,
        name: &OsStr,
        version: &Version,
        options: &Options,
    ) -> Option<Format> {
        let key = FixedState::default().hash_one((dir.place(name), version));
        if let Some(&format) = self.0.lock().get(&key) {
            return format;
        }
        let options = Options {
            formats: options.formats.with_web(),
            ..*options
        };
        let file = dir.open(name).ok()?;
        let kind = file.examine(
            |source| FileKind::of(source, name, &options),
            FileKind::is_no_bitmap,
        );
        let format = match kind.ok()? {
            FileKind::FormatOff(format) => Some(format),
            FileKind::Bitmap(_) | FileKind::Other => None,
        };
        self.0.lock().put(key, format);
        format
    }
}
