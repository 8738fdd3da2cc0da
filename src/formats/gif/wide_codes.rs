//! Finding symbols over 255, which an LZW code size of over 8 has room for.
//!
//! No colour table has so many colours. The decompressor would give such a symbol's low byte, so
//! the codes are looked through before it gets them.

const WIDEST_CODE: u32 = 12;

pub(super) struct WideCodes {
    /// The code that clears the table. Those below it are symbols, and the next ends the data.
    clear: u32,
    /// The highest that the next code can be.
    highest: u32,
    /// Bits that are not yet a whole code, from the lowest.
    held: u32,
    held_count: u32,
    has_ended: bool,
}

impl WideCodes {
    /// Gives `None` for a code size whose symbols are all bytes.
    pub fn new(code_bits: u8) -> Option<Self> {
        let clear = 1 << code_bits;
        let codes = Self {
            clear,
            highest: clear + 1,
            held: 0,
            held_count: 0,
            has_ended: false,
        };
        (code_bits > 8).then_some(codes)
    }

    /// Goes on through `data`, and gives the index of the byte that completes a symbol over 255.
    pub fn find_too_high(&mut self, data: &[u8]) -> Option<usize> {
        for (index, &byte) in data.iter().enumerate() {
            if self.has_ended {
                break;
            }
            let Some(code) = self.take(byte) else {
                continue;
            };
            if (256..self.clear).contains(&code) {
                return Some(index);
            }
            self.has_ended = code == self.clear + 1;
            self.highest = match code == self.clear {
                true => self.clear + 1,
                false => (self.highest + 1).min((1 << WIDEST_CODE) - 1),
            };
        }
        None
    }

    /// Gives the code that `byte` completes, if it does. Each is longer than a byte.
    fn take(&mut self, byte: u8) -> Option<u32> {
        self.held |= u32::from(byte) << self.held_count;
        self.held_count += 8;
        let width = self.highest.ilog2() + 1;
        self.held_count = self.held_count.checked_sub(width)?;
        let code = self.held & ((1 << width) - 1);
        self.held >>= width;
        Some(code)
    }
}
