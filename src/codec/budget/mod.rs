//! What a file may cost: bytes read, bytes unpacked, memory kept and temporary space.
//!
//! A small file can describe any amount of work, since its offsets may all lead to the same bytes.
//! No reader has to think of that. It never sees the file itself, only a [`Probe`] or an [`Input`],
//! and these count all that it reads and unpacks. Only `codec` can make a [`Budget`]. Once one is
//! spent its task fails, whatever the reader makes of the error.
//!
//! | Task | Is held to |
//! |---|---|
//! | Finding and describing all images of a file | One [`Budget`], which every reader and every container shares |
//! | Decoding a band, with those before it that it depends on | An [`Allowance`] |
//! | Decoding all images of a file unasked, as `check` does | A [`FileBudget`] as well |
//! | Keeping decoded rows on disk | The file's [`TemporarySpace`] |
//!
//! The limits on a view follow from the file alone, and not from what was read before. So a view
//! fails on every machine and in any order of reading, or on none. Only the temporary space also
//! depends on which other images of the file are open.
//!
//! [`Probe`]: super::reader::Probe

mod counter;
mod file;
mod input;
mod limits;
mod ranges;
mod temporary;

pub(in crate::codec) use counter::Budget;
pub(crate) use file::{FileBudget, Purpose};
pub(crate) use input::{Allowance, Input};
pub(crate) use limits::{Cost, Demand};
pub(in crate::codec) use limits::{check_demand, check_listing_memory};
pub(crate) use temporary::{Evict, Temporary, TemporarySpace};
