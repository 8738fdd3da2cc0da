//! A strip or tile of YCbCr that is stored as rows of blocks.

use std::io;

use super::layout::Layout;
use super::stored::StoredChunk;
use crate::codec::budget::Input;

pub(super) struct SubsampledChunk {
    /// Each of its rows is a row of blocks.
    pub blocks: StoredChunk,
    /// The row of blocks that was read last, since the next read may start within it.
    latest: Vec<u8>,
    latest_number: Option<u32>,
}

impl SubsampledChunk {
    pub fn new(blocks: StoredChunk) -> Self {
        Self {
            blocks,
            latest: Vec::new(),
            latest_number: None,
        }
    }

    /// Fills `out` with rows of pixels from `first` on, and returns how many there were.
    pub fn read(
        &mut self,
        source: &Input,
        layout: &Layout,
        first: u32,
        out: &mut [u8],
    ) -> io::Result<u32> {
        let subsampling = layout.subsampling;
        let end = first + (out.len() / layout.row_len) as u32;
        let first_block = first / subsampling.down;
        let wanted = layout.stored_rows(end) - first_block;
        let stored = self.read_blocks(source, layout, first_block, wanted)?;
        let mut count = 0;
        for (y, row) in (first..).zip(out.chunks_exact_mut(layout.row_len)) {
            let index = (y / subsampling.down - first_block) as usize;
            let Some(blocks) = stored.chunks_exact(layout.stored_row_len).nth(index) else {
                break;
            };
            subsampling.spread(blocks, y % subsampling.down, row);
            count += 1;
        }
        source.charge_unpacked(u64::from(count) * layout.row_len as u64)?;
        Ok(count)
    }

    /// As many as there are of `count` rows of blocks from `first` on.
    fn read_blocks(
        &mut self,
        source: &Input,
        layout: &Layout,
        first: u32,
        count: u32,
    ) -> io::Result<Vec<u8>> {
        let len = layout.stored_row_len;
        let mut stored = source.buffer(count as usize * len)?;
        let mut found = 0;
        if self.latest_number == Some(first) {
            stored[..len].copy_from_slice(&self.latest);
            found = 1;
        }
        if found < count {
            let rest = &mut stored[found as usize * len..];
            found += self.blocks.read(source, layout, first + found, rest)?;
        }
        stored.truncate(found as usize * len);
        if let Some(last) = stored.rchunks_exact(len).next() {
            last.clone_into(&mut self.latest);
            self.latest_number = Some(first + found - 1);
        }
        Ok(stored)
    }

    pub fn state_bytes(&self) -> usize {
        StoredChunk::STATE_BYTES + self.latest.capacity()
    }
}
