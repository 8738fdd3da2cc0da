//! A checksum of all that has been read from a file, to tell later whether it is still there.

use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;

use parking_lot::Mutex;

/// With reads of a band each, this covers 2 GiB in 256 KiB.
const MOST_READS: usize = 1 << 14;

#[derive(Clone, Copy)]
struct Read {
    offset: u64,
    len: u32,
    crc: u32,
}

pub(super) struct ReadLog {
    /// `None` once there has been too much to note.
    reads: Mutex<Option<Vec<Read>>>,
}

impl ReadLog {
    pub fn new() -> Self {
        Self {
            reads: Mutex::new(Some(Vec::new())),
        }
    }

    pub fn note(&self, offset: u64, bytes: &[u8]) {
        let read = u32::try_from(bytes.len()).map(|len| Read {
            offset,
            len,
            crc: crc32fast::hash(bytes),
        });
        let mut reads = self.reads.lock();
        match (&mut *reads, read) {
            (Some(reads), Ok(read)) if reads.len() < MOST_READS => reads.push(read),
            _ => *reads = None,
        }
    }

    /// Whether every read would give the same bytes again.
    pub fn still_holds(&self, file: &File) -> io::Result<bool> {
        let Some(reads) = self.reads.lock().clone() else {
            return Ok(false);
        };
        let mut bytes = Vec::new();
        for Read { offset, len, crc } in reads {
            bytes.resize(len as usize, 0);
            match file.read_exact_at(&mut bytes, offset) {
                Ok(()) if crc32fast::hash(&bytes) == crc => {}
                Err(error) if error.kind() != io::ErrorKind::UnexpectedEof => return Err(error),
                _ => return Ok(false),
            }
        }
        Ok(true)
    }
}
