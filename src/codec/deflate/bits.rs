//! Writing bits, the first into the lowest bit of a byte.

/// Appends bits to a vector. What is left over of a byte waits here until [`BitWriter::align`].
pub(super) struct BitWriter<'a> {
    out: &'a mut Vec<u8>,
    pending: u64,
    pending_len: u32,
}

impl<'a> BitWriter<'a> {
    pub fn new(out: &'a mut Vec<u8>) -> Self {
        Self {
            out,
            pending: 0,
            pending_len: 0,
        }
    }

    /// Lets `write` put up to `bits` bits.
    #[inline(always)]
    pub fn with_room(&mut self, bits: usize, write: impl FnOnce(&mut Room)) {
        let at = self.out.len();
        self.out
            .resize(at + bits.div_ceil(8) + size_of::<u64>() + 1, 0);
        let mut room = Room {
            bytes: self.out,
            at,
            pending: self.pending,
            pending_len: self.pending_len,
        };
        write(&mut room);
        let Room {
            at,
            pending,
            pending_len,
            ..
        } = room;
        self.pending = pending;
        self.pending_len = pending_len;
        self.out.truncate(at);
    }

    /// Fills the last byte with zeros, and gives the vector for whole bytes to follow.
    pub fn align(&mut self) -> &mut Vec<u8> {
        self.out
            .extend((self.pending_len > 0).then_some(self.pending as u8));
        self.pending = 0;
        self.pending_len = 0;
        self.out
    }
}

/// Space that is known to be enough, so that each write can store a whole word without a branch.
pub(super) struct Room<'a> {
    bytes: &'a mut [u8],
    at: usize,
    pending: u64,
    pending_len: u32,
}

impl Room<'_> {
    /// The most bits that one call can put.
    pub const MOST: u32 = 56;

    /// Appends the `len` bits of `value`, whose other bits are zero.
    #[inline(always)]
    pub fn put(&mut self, value: u64, len: u32) {
        let word = self.pending | value << self.pending_len;
        let len = self.pending_len + len;
        self.bytes[self.at..self.at + size_of::<u64>()].copy_from_slice(&word.to_le_bytes());
        self.at += len as usize / 8;
        self.pending = word >> (len & !7);
        self.pending_len = len & 7;
    }
}
