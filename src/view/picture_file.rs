//! The file that some pictures are in, and the way to its bytes.

use std::ffi::OsString;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

use super::inner_file::InnerFile;
use super::key::RasterId;
use super::store::Store;
use crate::codec::budget::{Allowance, FileBudget, TemporarySpace};
use crate::codec::packed::Packed;
use crate::formats::Format;
use crate::image::Raster;
use crate::source::Source;

/// Where the pixels of a picture come from and go to.
#[derive(Clone, Copy)]
pub(crate) struct PixelAccess<'a> {
    pub source: &'a dyn Source,
    pub store: &'a Store,
    /// Only while all images of the file are decoded in turn.
    pub budget: Option<&'a FileBudget>,
}

/// What the pictures of one file share.
pub(super) struct PictureFile {
    pub name: OsString,
    /// The name of the file in its wrapper, if that is another.
    pub inner_name: Option<OsString>,
    pub format: Format,
    pub image_count: usize,
    pub cover: usize,
    pub len: u64,
    /// What has to be unpacked for the decoders, if they do not read the file itself.
    pub packed: Option<Packed>,
    /// Made when it is first needed, unless another probe of the file has shared its own by then.
    pub temporaries: OnceLock<Temporaries>,
}

/// What all probes of one file must agree on, to share its temporary files.
#[derive(Clone)]
pub(super) struct Temporaries {
    space: Arc<TemporarySpace>,
    /// Names the file in its wrapper, in a [`Store`].
    inner_id: u64,
}

impl PictureFile {
    pub fn temporaries(&self) -> &Temporaries {
        self.temporaries.get_or_init(|| Temporaries {
            space: Arc::new(TemporarySpace::for_file(self.len)),
            inner_id: new_id(),
        })
    }

    pub fn temporary_space(&self) -> &Arc<TemporarySpace> {
        &self.temporaries().space
    }

    /// What the decoder of `raster` reads in place of the source, if anything.
    pub fn inner_file<'a>(
        &'a self,
        raster: &Raster,
        access: PixelAccess<'a>,
    ) -> Option<InnerFile<'a>> {
        Some(InnerFile {
            packed: self.packed?,
            id: RasterId::new(self.temporaries().inner_id, None),
            allowance: Allowance::new(access.source, raster, None),
            spools: &access.store.spools,
            temporary_space: self.temporary_space(),
            at_hand: OnceLock::new(),
        })
    }
}

/// A number that no other picture or file in a [`Store`] has.
pub(super) fn new_id() -> u64 {
    static NEXT_ID: AtomicU64 = AtomicU64::new(0);
    NEXT_ID.fetch_add(1, Ordering::Relaxed)
}
