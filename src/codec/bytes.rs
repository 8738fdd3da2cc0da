//! Integers in headers, and in streams of bits.

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum ByteOrder {
    #[default]
    Big,
    Little,
}

impl ByteOrder {
    /// The order that the start of a TIFF structure announces.
    pub fn of_tiff(start: &[u8]) -> Option<Self> {
        match start.first_chunk()? {
            b"MM\0*" => Some(Self::Big),
            b"II*\0" => Some(Self::Little),
            _ => None,
        }
    }

    pub fn u16(self, bytes: [u8; 2]) -> u16 {
        match self {
            Self::Big => u16::from_be_bytes(bytes),
            Self::Little => u16::from_le_bytes(bytes),
        }
    }

    pub fn u32(self, bytes: [u8; 4]) -> u32 {
        match self {
            Self::Big => u32::from_be_bytes(bytes),
            Self::Little => u32::from_le_bytes(bytes),
        }
    }

    /// The first `N` integers of 32 bits in `bytes`, if it has so many.
    pub fn u32s<const N: usize>(self, bytes: &[u8]) -> Option<[u32; N]> {
        Some(
            bytes
                .as_chunks()
                .0
                .first_chunk::<N>()?
                .map(|bytes| self.u32(bytes)),
        )
    }

    /// An integer of up to four bytes.
    #[inline]
    pub fn integer(self, bytes: &[u8]) -> u32 {
        let append = |value: u32, &byte: &u8| value << 8 | u32::from(byte);
        match self {
            Self::Big => bytes.iter().fold(0, append),
            Self::Little => bytes.iter().rfold(0, append),
        }
    }
}

pub(crate) fn le16(bytes: &[u8], at: usize) -> u32 {
    ByteOrder::Little.integer(&bytes[at..at + 2])
}

pub(crate) fn le32(bytes: &[u8], at: usize) -> u32 {
    ByteOrder::Little.integer(&bytes[at..at + 4])
}

pub(crate) fn be16(bytes: &[u8], at: usize) -> u32 {
    ByteOrder::Big.integer(&bytes[at..at + 2])
}

pub(crate) fn be32(bytes: &[u8], at: usize) -> u32 {
    ByteOrder::Big.integer(&bytes[at..at + 4])
}

/// A stream of bits in memory, high bit first.
pub(crate) struct Bits<'a> {
    pub bytes: &'a [u8],
    pub used: usize,
}

impl Bits<'_> {
    /// The next 1 to 32 bits, with zeros after the end.
    #[inline]
    pub fn peek(&self, count: u32) -> u32 {
        let rest = self.bytes.get(self.used / 8..).unwrap_or_default();
        let bytes = rest
            .first_chunk()
            .copied()
            .unwrap_or_else(|| std::array::from_fn(|i| rest.get(i).copied().unwrap_or(0)));
        (u64::from_be_bytes(bytes) << (self.used % 8) >> (64 - count)) as u32
    }

    /// Gives `None`, and stays, if there are not so many.
    #[inline]
    pub fn skip(&mut self, count: u32) -> Option<()> {
        let used = self.used + count as usize;
        (used <= 8 * self.bytes.len()).then(|| self.used = used)
    }

    pub fn take(&mut self, count: u32) -> Option<u32> {
        let value = self.peek(count);
        self.skip(count).map(|()| value)
    }
}
