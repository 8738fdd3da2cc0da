//! Strips whose places are known only by encoding them.
//!
//! All are encoded once, in parallel, to note where each ends. They stay in the store as far as it
//! has room, and any that it drops is encoded again by itself.

use std::sync::Arc;

use super::parallel;
use super::window::Window;
use crate::codec::layout::{Adler, CompressedStrip, CompressedStrips, Rows};
use crate::error::Result;
use crate::view::entries::StripIndex;
use crate::view::key::ViewId;
use crate::view::rows::Pipeline;

pub(super) struct CompressedBody {
    id: ViewId,
    strips: CompressedStrips,
    index: Option<Arc<StripIndex>>,
}

impl CompressedBody {
    pub fn new(id: ViewId, strips: CompressedStrips) -> Self {
        Self {
            id,
            strips,
            index: None,
        }
    }

    pub fn len(&mut self, pipeline: &Pipeline) -> Result<u64> {
        let index = self.index(pipeline)?;
        Ok(index.trailer_start() + index.trailer.len() as u64)
    }

    /// Fills `window`, which lies within the body.
    pub fn read(
        &mut self,
        pipeline: &Pipeline,
        rows: &mut dyn Rows,
        window: &mut Window,
    ) -> Result<()> {
        let index = self.index(pipeline)?;
        let first = index
            .starts
            .partition_point(|&start| start <= window.offset())
            - 1;
        for (number, &start) in (first as u32..).zip(&index.starts[first..]) {
            if !window.wants_before(index.trailer_start()) {
                break;
            }
            window.take_from(start, &self.stored_strip(pipeline, number, rows)?.bytes);
        }
        window.take_from(index.trailer_start(), &index.trailer);
        Ok(())
    }

    /// Gives `emit` each strip in turn, without the store, and returns the trailer.
    pub fn encode_all(
        &self,
        pipeline: &Pipeline,
        emit: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<Vec<u8>> {
        self.each_strip(
            pipeline,
            |number, rows| (self.strips.encode)(number, rows).map(Arc::new),
            emit,
        )
    }

    /// Gives `emit` each strip that `get` finds or makes, and returns the trailer.
    fn each_strip(
        &self,
        pipeline: &Pipeline,
        get: impl Fn(u32, &mut dyn Rows) -> Result<Arc<CompressedStrip>> + Sync,
        mut emit: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<Vec<u8>> {
        let get = &get;
        let new_worker = || {
            let mut rows = pipeline.open();
            move |number| get(number, &mut *rows)
        };
        let mut checksum = Adler::EMPTY;
        parallel::map_in_order(self.strips.count, new_worker, |strip| {
            checksum = checksum.followed_by(strip.checksum);
            emit(&strip.bytes)
        })?;
        Ok((self.strips.trailer)(checksum))
    }

    fn stored_strip(
        &self,
        pipeline: &Pipeline,
        number: u32,
        rows: &mut dyn Rows,
    ) -> Result<Arc<CompressedStrip>> {
        pipeline
            .store()
            .strip(&self.id, number, || (self.strips.encode)(number, rows))
    }

    fn index(&mut self, pipeline: &Pipeline) -> Result<Arc<StripIndex>> {
        let index = match self.index.take() {
            Some(index) => index,
            None => pipeline
                .store()
                .strip_index(&self.id, || self.new_index(pipeline))?,
        };
        Ok(Arc::clone(self.index.insert(index)))
    }

    fn new_index(&self, pipeline: &Pipeline) -> Result<StripIndex> {
        let mut starts = vec![0];
        let mut end = 0;
        let note_end = |strip: &[u8]| {
            end += strip.len() as u64;
            starts.push(end);
            Ok(())
        };
        let stored = |number, rows: &mut dyn Rows| self.stored_strip(pipeline, number, rows);
        let trailer = self.each_strip(pipeline, stored, note_end)?;
        starts.shrink_to_fit();
        Ok(StripIndex { starts, trailer })
    }
}
