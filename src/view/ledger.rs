//! What is remembered of a view's strips, so that they need not be encoded again to find the
//! view's checksum or, if they are compressed, their places.

use std::sync::OnceLock;

use crate::cache::Weigh;
use crate::formats::layout::Adler;

pub(super) struct Ledger {
    /// The checksum of each strip that has been encoded.
    pub sums: Vec<OnceLock<Adler>>,
    /// Where each compressed strip ends, counted from the start of the first. Empty for others.
    pub ends: Vec<u64>,
}

impl Weigh for Ledger {
    fn weight(&self) -> usize {
        size_of::<Self>() + size_of_val(&*self.sums) + size_of_val(&*self.ends)
    }
}
