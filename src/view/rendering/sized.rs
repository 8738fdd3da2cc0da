//! Strips whose places follow from the header.
//!
//! If a trailer holds their checksum, each strip's is noted as it is read. Only a reader that jumps
//! to the end then pays for the strips that it skipped.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::window::Window;
use crate::codec::layout::{Adler, Rows, SizedStrips, Trailer};
use crate::error::Result;
use crate::view::entries::Checksums;
use crate::view::key::ViewId;
use crate::view::store::Store;

pub(super) struct SizedBody<'a> {
    id: ViewId,
    strips: SizedStrips,
    store: &'a Store,
    checksums: Option<Arc<Checksums>>,
    /// Takes a strip of which only part is wanted.
    scratch: Vec<u8>,
}

impl<'a> SizedBody<'a> {
    pub fn new(id: ViewId, strips: SizedStrips, store: &'a Store) -> Self {
        Self {
            id,
            strips,
            store,
            checksums: None,
            scratch: Vec::new(),
        }
    }

    pub fn len(&self) -> u64 {
        let trailer = self
            .strips
            .trailer
            .map(|trailer| (trailer.encode)(Adler::EMPTY));
        self.strips_len() + trailer.map_or(0, |bytes| bytes.len() as u64)
    }

    /// Fills `window`, which lies within the body.
    pub fn read(&mut self, rows: &mut dyn Rows, window: &mut Window) -> Result<()> {
        let strips_len = self.strips_len();
        while window.wants_before(strips_len) {
            self.read_strip(
                (window.offset() / self.strips.len as u64) as u32,
                rows,
                window,
            )?;
        }
        if let Some(trailer) = self.strips.trailer
            && window.wants_before(u64::MAX)
        {
            window.take_from(strips_len, &self.trailer_bytes(trailer, rows)?);
        }
        Ok(())
    }

    fn strips_len(&self) -> u64 {
        self.span(self.strips.count - 1).end
    }

    fn span(&self, strip: u32) -> Range<u64> {
        let SizedStrips {
            count,
            len,
            last_len,
            ..
        } = self.strips;
        let start = u64::from(strip) * len as u64;
        start..start + if strip + 1 == count { last_len } else { len } as u64
    }

    /// Gives `window` what it wants of a strip, and returns the strip's checksum if it has one.
    fn read_strip(
        &mut self,
        strip: u32,
        rows: &mut dyn Rows,
        window: &mut Window,
    ) -> Result<Adler> {
        let span = self.span(strip);
        let bytes = window.claim(&span).unwrap_or_else(|| {
            self.scratch.resize((span.end - span.start) as usize, 0);
            &mut self.scratch
        });
        (self.strips.fill)(strip, rows, bytes)?;
        window.take_from(span.start, bytes);
        let Some(trailer) = self.strips.trailer else {
            return Ok(Adler::EMPTY);
        };
        let checksum = (trailer.checksum)(bytes);
        Ok(*self.checksums().0[strip as usize].get_or_init(|| checksum))
    }

    /// Encodes the strips that no read has yet.
    fn trailer_bytes(&mut self, trailer: Trailer, rows: &mut dyn Rows) -> Result<Vec<u8>> {
        let checksums = Arc::clone(self.checksums());
        let mut whole = Adler::EMPTY;
        for (strip, checksum) in (0..).zip(&checksums.0) {
            whole = whole.followed_by(match checksum.get() {
                Some(&checksum) => checksum,
                None => self.read_strip(strip, rows, &mut Window::new(0, &mut []))?,
            });
        }
        Ok((trailer.encode)(whole))
    }

    fn checksums(&mut self) -> &Arc<Checksums> {
        let new = || Checksums(vec![OnceLock::new(); self.strips.count as usize]);
        self.checksums
            .get_or_insert_with(|| self.store.checksums(&self.id, new))
    }
}
