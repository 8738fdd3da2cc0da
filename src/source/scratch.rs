//! Room for decoded data that is too large to keep in memory: a temporary file without a name, which
//! is gone once it is closed, however the process ends.
//!
//! If no such file can be made, or its disk is full of files that are in use, memory takes the rest
//! as far as a limit.

use std::fs::File;
use std::io;
use std::io::ErrorKind::{QuotaExceeded, StorageFull};
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::sync::Once;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::bytes::Source;

/// For all that should have gone into files.
const MOST_IN_MEMORY: usize = 512 << 20;

static IN_MEMORY: AtomicUsize = AtomicUsize::new(0);

/// Bytes that are appended, and read back as a [`Source`].
pub(crate) struct Scratch {
    /// Holds the first `file_len` bytes.
    file: Option<File>,
    file_len: u64,
    /// Holds the rest.
    memory: Vec<u8>,
    /// Why the rest is not in the file, if it should have been.
    failure: Option<io::Error>,
    /// All of it moves to a file before `memory` holds more than this.
    most_in_memory: usize,
}

impl Scratch {
    /// For data that is known to be small.
    pub fn in_memory() -> Self {
        Self::in_memory_up_to(usize::MAX)
    }

    /// For data that is likely to be small. It moves to a file once it has more than `len` bytes.
    pub fn in_memory_up_to(len: usize) -> Self {
        Self {
            file: None,
            file_len: 0,
            memory: Vec::new(),
            failure: None,
            most_in_memory: len,
        }
    }

    /// In `$TMPDIR`. By default that is `/var/tmp`, since `/tmp` is often memory itself.
    pub fn in_file() -> Self {
        let file = match std::env::var_os("TMPDIR").filter(|directory| !directory.is_empty()) {
            Some(directory) => tempfile::tempfile_in(Path::new(&directory)),
            None => tempfile::tempfile_in("/var/tmp").or_else(|_| tempfile::tempfile_in("/tmp")),
        };
        let mut scratch = Self::in_memory();
        match file {
            Ok(file) => scratch.file = Some(file),
            Err(failure) => scratch.fall_back(failure),
        }
        scratch
    }

    /// If the disk is full, this calls `make_room` for as long as that says it has freed anything.
    pub fn append(&mut self, bytes: &[u8], make_room: impl Fn() -> bool) -> io::Result<()> {
        if self.memory.as_slice().len() + bytes.len() > self.most_in_memory {
            let earlier = std::mem::replace(self, Self::in_file());
            self.write(&earlier.memory, &make_room)?;
        }
        self.write(bytes, &make_room)
    }

    fn write(&mut self, bytes: &[u8], make_room: &dyn Fn() -> bool) -> io::Result<()> {
        while let (Some(file), None) = (&self.file, &self.failure) {
            let Err(failure) = file.write_all_at(bytes, self.file_len) else {
                self.file_len += bytes.len() as u64;
                return Ok(());
            };
            let is_full = matches!(failure.kind(), StorageFull | QuotaExceeded);
            let has_room = is_full && make_room();
            if !has_room {
                self.fall_back(failure);
            }
        }
        if let Some(failure) = &self.failure {
            let with_these =
                |used: usize| Some(used + bytes.len()).filter(|&sum| sum <= MOST_IN_MEMORY);
            IN_MEMORY
                .fetch_update(Ordering::Relaxed, Ordering::Relaxed, with_these)
                .map_err(|_| {
                    io::Error::other(format!(
                        "the picture needs a temporary file, and none can be written: {failure} \
                     (TMPDIR says where)"
                    ))
                })?;
        }
        self.memory.extend_from_slice(bytes);
        Ok(())
    }

    fn fall_back(&mut self, failure: io::Error) {
        static WARNING: Once = Once::new();
        WARNING.call_once(|| {
            log::warn!(
                "cannot write a temporary file, so memory is used: {failure} (TMPDIR says where)"
            );
        });
        self.failure = Some(failure);
    }
}

impl Source for Scratch {
    fn len(&self) -> u64 {
        self.file_len + Source::len(&self.memory)
    }

    fn in_memory(&self) -> Option<&[u8]> {
        (self.file_len == 0).then_some(&self.memory)
    }

    fn read_exact_at(&self, offset: u64, buf: &mut [u8]) -> io::Result<()> {
        let in_file = self.file_len.saturating_sub(offset).min(buf.len() as u64);
        let (start, rest) = buf.split_at_mut(in_file as usize);
        self.file
            .iter()
            .try_for_each(|file| file.read_exact_at(start, offset))?;
        self.memory
            .read_exact_at((offset + in_file).saturating_sub(self.file_len), rest)
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        if self.failure.is_some() {
            IN_MEMORY.fetch_sub(self.memory.as_slice().len(), Ordering::Relaxed);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_a_full_disk_refuses_is_read_back_from_memory() {
        let mut scratch = Scratch::in_file();
        scratch.append(b"abc", || false).unwrap();
        scratch.fall_back(StorageFull.into());
        scratch.append(b"def", || false).unwrap();
        let read = |offset, count| scratch.read_vec(offset, count).unwrap();
        assert_eq!([read(0, 2), read(2, 2), read(4, 9)], [b"ab", b"cd", b"ef"]);
    }
}
