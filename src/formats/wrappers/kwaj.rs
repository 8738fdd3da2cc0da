//! KWAJ in its method 3: LZ77 whose items are in five Huffman codes, high bit first.

use super::wrapper::{Renaming, Wrapper};
use crate::codec::bytes::{le16, le32};
use crate::codec::output::{HISTORY, Output};
use crate::error::{Error, Result};
use crate::source::Cursor;

const MAGIC_AND_METHOD: &[u8] = b"KWAJ\x88\xf0\x27\xd1\x03\x00";
/// With the unpacked length.
const HEADER_LEN: usize = 18;
const HAS_LENGTH: u32 = 1;
const HAS_WORD: u32 = 2;
const HAS_BLOCK: u32 = 4;
const HAS_NAME: u32 = 8;
const HAS_EXTENSION: u32 = 16;
const LONGEST_CODE: usize = 15;
/// A run of so many literals may be followed by another.
const MOST_LITERALS: usize = 32;

pub(super) fn open(head: &[u8]) -> Option<Wrapper> {
    let (header, rest) = head.split_at_checked(HEADER_LEN)?;
    let flags = le16(header, 12);
    let is_read = header.starts_with(MAGIC_AND_METHOD) && flags & HAS_LENGTH != 0;
    is_read.then(|| Wrapper {
        unpack,
        renaming: extension(flags, rest).map_or(Renaming::Same, Renaming::Extension),
    })
}

/// The extension among the optional `fields` after the length, if it is one that DOS allows.
fn extension(flags: u32, mut fields: &[u8]) -> Option<[u8; 3]> {
    if flags & HAS_WORD != 0 {
        fields = fields.get(2..)?;
    }
    if flags & HAS_BLOCK != 0 {
        let len = le16(fields.get(..2)?, 0) as usize;
        fields = fields.get(2 + len..)?;
    }
    let mut texts = fields.split(|&byte| byte == 0);
    let text = texts.nth(usize::from(flags & HAS_NAME != 0))?;
    let is_allowed = |byte: &u8| byte.is_ascii_graphic() && *byte != b'/';
    if flags & HAS_EXTENSION == 0 || text.is_empty() || !text.iter().all(is_allowed) {
        return None;
    }
    let mut extension = [0; 3];
    extension.get_mut(..text.len())?.copy_from_slice(text);
    Some(extension)
}

fn unpack(stored: &mut Cursor, out: &mut Output) -> Result<()> {
    let Some(header) = stored.array::<HEADER_LEN>()? else {
        return Ok(());
    };
    stored.seek(le16(&header, 10).into());
    out.precede_with(b' ');
    out.end_at(le32(&header, 14).into());

    let bits = &mut BitReader::new(stored);
    let mut kinds = [0; 6];
    for kind in &mut kinds {
        *kind = bits.take(4)?;
    }
    let copy_lens = Code::read(bits, kinds[0], 16)?;
    let copy_lens_after_literals = Code::read(bits, kinds[1], 16)?;
    let literal_counts = Code::read(bits, kinds[2], 32)?;
    let distances = Code::read(bits, kinds[3], 64)?;
    let literals = Code::read(bits, kinds[4], 256)?;

    let mut next_item = &copy_lens;
    while !out.is_full() {
        let copy_len = next_item.symbol(bits)?;
        next_item = &copy_lens;
        if copy_len > 0 {
            let high = distances.symbol(bits)?;
            let distance = high << 6 | bits.take(6)?;
            out.copy(if distance == 0 { HISTORY } else { distance }, copy_len + 2)?;
            continue;
        }
        let count = literal_counts.symbol(bits)? + 1;
        for _ in 0..out.room().min(count as u64) {
            out.push(literals.symbol(bits)? as u8)?;
        }
        if count < MOST_LITERALS {
            next_item = &copy_lens_after_literals;
        }
    }
    Ok(())
}

struct BitReader<'a, 'b> {
    stored: &'a mut Cursor<'b>,
    byte: u8,
    /// How many bits of `byte` have not been taken.
    left: u32,
}

impl<'a, 'b> BitReader<'a, 'b> {
    fn new(stored: &'a mut Cursor<'b>) -> Self {
        Self {
            stored,
            byte: 0,
            left: 0,
        }
    }

    #[inline]
    fn bit(&mut self) -> Result<usize> {
        if self.left == 0 {
            let byte = self.stored.array()?;
            [self.byte] = byte.ok_or_else(|| self.damage("it is cut short"))?;
            self.left = 8;
        }
        self.left -= 1;
        Ok(usize::from(self.byte >> self.left & 1))
    }

    fn take(&mut self, count: u32) -> Result<usize> {
        (0..count).try_fold(0, |value, _| Ok(value << 1 | self.bit()?))
    }

    fn damage(&self, what: &str) -> Error {
        Error::Damaged(format!("{what} at offset {}", self.stored.offset()))
    }
}

/// A Huffman code, assigned as in Deflate.
struct Code {
    /// How many symbols have each length.
    counts: [usize; LONGEST_CODE + 1],
    /// In the order of their codes.
    symbols: Vec<usize>,
}

impl Code {
    /// Reads the lengths of `count` symbols, which are stored in one of four kinds.
    fn read(bits: &mut BitReader, kind: usize, count: usize) -> Result<Self> {
        let mut lengths: Vec<usize> = Vec::with_capacity(count);
        for _ in 0..count {
            let length = match (kind, lengths.last()) {
                (0, _) => count.ilog2() as usize,
                (1 | 2, None) | (3, _) => bits.take(4)?,
                (1, Some(&last)) => same_or_longer(bits, last)?,
                (2, Some(&last)) => match bits.take(2)? {
                    3 => bits.take(4)?,
                    step => (last + step).wrapping_sub(1),
                },
                _ => return Err(bits.damage("a table is stored in a way that is not known")),
            };
            if length > LONGEST_CODE {
                return Err(bits.damage("a table has a length that is not valid"));
            }
            lengths.push(length);
        }
        let mut symbols = Vec::from_iter((0..count).filter(|&symbol| lengths[symbol] > 0));
        symbols.sort_by_key(|&symbol| lengths[symbol]);
        let mut counts = [0; LONGEST_CODE + 1];
        for length in lengths {
            counts[length] += 1;
        }
        Ok(Self { counts, symbols })
    }

    fn symbol(&self, bits: &mut BitReader) -> Result<usize> {
        // The code so far, counted from the first one of its length.
        let mut code = 0;
        let mut shorter = 0;
        for &count in &self.counts[1..] {
            code = code << 1 | bits.bit()?;
            if code < count {
                return Ok(self.symbols[shorter + code]);
            }
            code -= count;
            shorter += count;
        }
        Err(bits.damage("a code is not defined"))
    }
}

/// The next length in a table of kind 1.
fn same_or_longer(bits: &mut BitReader, last: usize) -> Result<usize> {
    if bits.bit()? == 0 {
        return Ok(last);
    }
    match bits.bit()? {
        0 => Ok(last + 1),
        _ => bits.take(4),
    }
}
