//! Huffman tables, and the ones that a file may leave out.

use super::segments::OrDamage;

/// Codes of up to this many bits are found by one lookup.
const QUICK_BITS: u32 = 10;

pub(super) struct Table {
    /// For each start of the bits ahead: a code's length and its symbol, or 0 if it is longer.
    quick: [[u8; 2]; 1 << QUICK_BITS],
    /// For each length: the first 16 bits that start no code of that length or less, and what to
    /// add to a code of that length for its place in `symbols`.
    by_length: [(u32, i32); 17],
    symbols: [u8; 256],
}

impl Table {
    /// `counts` says how many of `symbols` have codes of 1 to 16 bits.
    pub fn new(counts: &[u8; 16], symbols: &[u8]) -> OrDamage<Self> {
        let mut table = Self {
            quick: [[0; 2]; _],
            by_length: [(0, 0); _],
            symbols: [0; _],
        };
        let too_many = "a Huffman table has more codes than can be told apart";
        table
            .symbols
            .get_mut(..symbols.len())
            .ok_or(too_many)?
            .copy_from_slice(symbols);
        let mut code = 0u32;
        let mut place = 0;
        for (len, &count) in (1..).zip(counts) {
            let end = code + u32::from(count);
            if end > 1 << len {
                return Err(too_many.into());
            }
            table.by_length[len as usize] = (end << (16 - len), place as i32 - code as i32);
            if let Some(spare) = QUICK_BITS.checked_sub(len) {
                let entries = &mut table.quick[(code << spare) as usize..(end << spare) as usize];
                for (entries, &symbol) in entries.chunks_mut(1 << spare).zip(&symbols[place..]) {
                    entries.fill([len as u8, symbol]);
                }
            }
            code = end << 1;
            place += usize::from(count);
        }
        Ok(table)
    }

    /// The table of the standard's annex K, which Motion JPEG leaves out. `number` is 0 for luma
    /// and 1 for chroma.
    pub fn standard(is_ac: bool, number: u8) -> Option<Self> {
        let (counts, first): (_, &[u8]) = match (is_ac, number) {
            (false, 0) => ([0, 1, 5, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0, 0, 0, 0], &[]),
            (false, 1) => ([0, 3, 1, 1, 1, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0, 0], &[]),
            (true, 0) => ([0, 2, 1, 3, 3, 2, 4, 3, 5, 5, 4, 4, 0, 0, 1, 125], LUMA_AC),
            (true, 1) => (
                [0, 2, 1, 2, 4, 4, 3, 4, 7, 5, 4, 4, 0, 1, 2, 119],
                CHROMA_AC,
            ),
            _ => return None,
        };
        let exists = |symbol: &u8| {
            if is_ac {
                matches!(symbol & 15, 1..=10)
            } else {
                *symbol < 12
            }
        };
        let rest = (0..=u8::MAX)
            .filter(exists)
            .filter(|symbol| !first.contains(symbol));
        Self::new(&counts, &Vec::from_iter(first.iter().copied().chain(rest))).ok()
    }

    /// The length and the symbol of the code that `ahead` starts with in its high bits.
    #[inline]
    pub fn decode(&self, ahead: u64) -> Option<(u32, u8)> {
        match self.quick[(ahead >> (64 - QUICK_BITS)) as usize] {
            [0, _] => self.decode_long((ahead >> 48) as u32),
            [len, symbol] => Some((len.into(), symbol)),
        }
    }

    fn decode_long(&self, ahead: u32) -> Option<(u32, u8)> {
        let len = (QUICK_BITS + 1..=16).find(|&len| ahead < self.by_length[len as usize].0)?;
        let place = (ahead >> (16 - len)) as i32 + self.by_length[len as usize].1;
        Some((len, self.symbols[usize::from(place as u8)]))
    }
}

/// The symbols with codes of under 16 bits. The others follow in ascending order.
const LUMA_AC: &[u8] = &[
    0x01, 0x02, 0x03, 0x00, 0x04, 0x11, 0x05, 0x12, 0x21, 0x31, 0x41, 0x06, 0x13, 0x51, 0x61, 0x07,
    0x22, 0x71, 0x14, 0x32, 0x81, 0x91, 0xa1, 0x08, 0x23, 0x42, 0xb1, 0xc1, 0x15, 0x52, 0xd1, 0xf0,
    0x24, 0x33, 0x62, 0x72, 0x82,
];
const CHROMA_AC: &[u8] = &[
    0x00, 0x01, 0x02, 0x03, 0x11, 0x04, 0x05, 0x21, 0x31, 0x06, 0x12, 0x41, 0x51, 0x07, 0x61, 0x71,
    0x13, 0x22, 0x32, 0x81, 0x08, 0x14, 0x42, 0x91, 0xa1, 0xb1, 0xc1, 0x09, 0x23, 0x33, 0x52, 0xf0,
    0x15, 0x62, 0x72, 0xd1, 0x0a, 0x16, 0x24, 0x34, 0xe1, 0x25, 0xf1,
];
