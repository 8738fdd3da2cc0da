//! The file inside a wrapper, as its decoders read it.
//!
//! It is unpacked when the first of them needs a byte, and all images of the file share the result.
//! That lasts as a [spool](super::spools) does: while a view is open, and for a while after.

use std::io;
use std::sync::{Arc, OnceLock};

use super::key::RasterId;
use super::spool::Unpacked;
use super::spools::{Retained, Spools};
use crate::codec::budget::{Allowance, Cost, TemporarySpace};
use crate::codec::packed::Packed;
use crate::error::Result;
use crate::image::Findings;
use crate::source::{Scratch, Source};

/// A file of up to this many bytes needs no temporary one.
const MOST_IN_MEMORY: usize = 64 << 10;

pub(super) struct InnerFile<'a> {
    pub id: RasterId,
    pub packed: Packed,
    /// For reading the wrapper.
    pub allowance: Allowance<'a>,
    pub spools: &'a Spools,
    pub temporary_space: &'a Arc<TemporarySpace>,
    /// Starts empty.
    pub at_hand: OnceLock<(Retained, Arc<Unpacked>)>,
}

impl InnerFile<'_> {
    pub fn retain(&self) -> Retained {
        self.spools.retain(&self.id, self.packed.len)
    }

    fn unpacked(&self) -> Result<&Unpacked> {
        if let Some((_, unpacked)) = self.at_hand.get() {
            return Ok(unpacked);
        }
        let retained = self.retain();
        let unpacked = match &mut *retained.spool.unpacked.lock() {
            Some(unpacked) => Arc::clone(unpacked),
            missing => Arc::clone(missing.insert(self.unpack()?)),
        };
        Ok(&self.at_hand.get_or_init(|| (retained, unpacked)).1)
    }

    fn unpack(&self) -> Result<Arc<Unpacked>> {
        let scratch = Scratch::in_memory_up_to(MOST_IN_MEMORY);
        let mut bytes = self.spools.temporary(scratch, self.temporary_space);
        self.allowance.spend(&mut Cost::default(), |wrapper| {
            self.packed.unpack(wrapper, &mut bytes)
        })?;
        Ok(Arc::new(Unpacked {
            bytes,
            findings: Findings::default(),
        }))
    }
}

impl Source for InnerFile<'_> {
    fn len(&self) -> u64 {
        self.packed.len
    }

    fn read_exact_at(&self, offset: u64, buf: &mut [u8]) -> io::Result<()> {
        let unpacked = self.unpacked().map_err(io::Error::other)?;
        unpacked.bytes.read_exact_at(offset, buf)
    }
}
