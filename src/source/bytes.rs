//! Positional reading of a source's bytes.

use std::io;

/// The bytes of one version of one file.
pub(crate) trait Source: Sync {
    fn len(&self) -> u64;

    /// Fills `buf` from `offset`. The range lies within `len`.
    fn read_exact_at(&self, offset: u64, buf: &mut [u8]) -> io::Result<()>;

    /// All of it, if that is at hand without a copy.
    fn in_memory(&self) -> Option<&[u8]> {
        None
    }

    /// Fills as much of `buf` as there is from `offset`, and returns how much that was.
    fn read_at(&self, offset: u64, buf: &mut [u8]) -> io::Result<usize> {
        let count = self.available(offset, buf.len());
        if count > 0 {
            self.read_exact_at(offset, &mut buf[..count])?;
        }
        Ok(count)
    }

    /// Up to `count` bytes from `offset`.
    fn read_vec(&self, offset: u64, count: usize) -> io::Result<Vec<u8>> {
        let mut bytes = vec![0; self.available(offset, count)];
        self.read_at(offset, &mut bytes)?;
        Ok(bytes)
    }

    /// How many of `count` bytes from `offset` exist.
    fn available(&self, offset: u64, count: usize) -> usize {
        self.len().saturating_sub(offset).min(count as u64) as usize
    }
}

impl Source for Vec<u8> {
    fn len(&self) -> u64 {
        self.as_slice().len() as u64
    }

    fn in_memory(&self) -> Option<&[u8]> {
        Some(self)
    }

    fn read_exact_at(&self, offset: u64, buf: &mut [u8]) -> io::Result<()> {
        buf.copy_from_slice(&self[offset as usize..][..buf.len()]);
        Ok(())
    }
}
