//! Opening and reading files. An open file has no state: its inode says all that a read needs.

use rustix::io::Errno;

use super::Filesystem;
use super::failure::Result;
use super::handles::Handle;
use super::inodes::{Ino, Live, Node, Slot};
use super::pinned::Pinned;
use crate::source::Source;

/// Up to this many bytes, converting a file costs less than the request to read it.
const SMALL_FILE: u64 = 16 << 10;

impl Filesystem {
    /// Fails with `ESTALE` if the source has changed. The kernel then looks the name up again, so
    /// a program that opens a file gets its current version even within `--ttl`.
    ///
    /// The first open of a small source may hand the file's whole content to `preload`, which saves
    /// a request. No other open of that source has been answered by then, so no read is under way.
    pub fn open(&self, ino: Ino, preload: impl FnOnce(&[u8])) -> Result<Handle> {
        if ino == Ino::STATS {
            return Ok(self.reports.insert(self.statistics().into_bytes()));
        }
        let (live, slot) = self.live(ino)?;
        let source = self.source_of(&live)?;
        source.file().map_err(|error| live.blame(error.into()))?;
        live.first_open.call_once_force(|_| {
            // If this fails so will the read, which is the place to say so.
            if let Ok(Some(content)) = self.small_content(ino, &live, slot, &source) {
                preload(&content);
            }
        });
        Ok(Handle::NONE)
    }

    fn small_content(
        &self,
        ino: Ino,
        live: &Live,
        slot: Slot,
        source: &Pinned,
    ) -> Result<Option<Vec<u8>>> {
        if source.len() > SMALL_FILE {
            return Ok(None);
        }
        let size = self.getattr(ino)?.size;
        if size == 0 || size > SMALL_FILE {
            return Ok(None);
        }
        let mut content = vec![0; size as usize];
        self.read_slot(live, slot, source, 0, &mut content)?;
        Ok(Some(content))
    }

    pub fn release(&self, handle: Handle) {
        self.reports.remove(handle);
    }

    /// Fills `buf` from `offset`, and returns how many bytes that took.
    pub fn read(&self, ino: Ino, handle: Handle, offset: u64, buf: &mut [u8]) -> Result<usize> {
        if ino == Ino::STATS {
            return Ok(self.reports.get(handle).ok_or(Errno::BADF)?.read_at(offset, buf)?);
        }
        let (live, slot) = self.live(ino)?;
        self.read_slot(&live, slot, &self.source_of(&live)?, offset, buf)
            .map_err(|failure| live.blame(failure))
    }

    fn read_slot(
        &self,
        live: &Live,
        slot: Slot,
        source: &Pinned,
        offset: u64,
        buf: &mut [u8],
    ) -> Result<usize> {
        let Some(member) = slot.member else { return Ok(source.read_at(offset, buf)?) };
        let document = self.document(source)?.ok_or(Errno::STALE)?;
        let len = document.view(slot.image, member, source, &self.store)?.read_at(offset, buf)?;
        if let Some(line) = document.salvaged().and_then(|damage| live.first_report(damage)) {
            log::warn!("{line} (salvaged)");
        }
        Ok(len)
    }

    fn source_of<'a>(&'a self, live: &'a Live) -> Result<Pinned<'a>> {
        match &live.node {
            Node::File(place, stat) => Ok(Pinned::new(&self.tree, place, &stat.version)),
            Node::Directory(_) | Node::Folder(_) => Err(Errno::ISDIR.into()),
        }
    }
}
