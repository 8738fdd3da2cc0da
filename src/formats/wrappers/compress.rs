//! The `.Z` files of Unix: LZW without an end code, a length or a checksum.
//!
//! It is not the LZW of GIF and TIFF that `codec::decompress` has. Codes have up to 16 bits, and come
//! in groups of eight, whose rest is skipped whenever their width changes.

use super::wrapper::{Renaming, Wrapper};
use crate::codec::output::Output;
use crate::error::{Error, Result};
use crate::source::Cursor;

const FIRST_WIDTH: usize = 9;
const BYTES: usize = 256;
/// In block mode.
const CLEAR: usize = 256;

#[derive(Clone, Copy)]
struct Header {
    greatest_width: usize,
    is_block_mode: bool,
}

impl Header {
    const LEN: usize = 3;

    fn parse(bytes: &[u8]) -> Option<Self> {
        let &[0x1f, 0x9d, flags, ..] = bytes else {
            return None;
        };
        let greatest_width = usize::from(flags & 0x7f);
        (FIRST_WIDTH..=16)
            .contains(&greatest_width)
            .then_some(Self {
                greatest_width,
                is_block_mode: flags & 0x80 != 0,
            })
    }
}

pub(in crate::formats) fn open(head: &[u8]) -> Option<Wrapper> {
    Header::parse(head).map(|_| Wrapper {
        unpack,
        renaming: Renaming::DropSuffix,
    })
}

fn unpack(stored: &mut Cursor, out: &mut Output) -> Result<()> {
    let Some(header) = Header::parse(stored.take(Header::LEN)?) else {
        return Ok(());
    };
    let mut table = Table::new(header);
    let mut width = FIRST_WIDTH;
    loop {
        let offset = stored.offset();
        let group = stored.take(width)?;
        if group.is_empty() {
            return Ok(());
        }
        for code in codes(group, width) {
            if header.is_block_mode && code == CLEAR {
                table.clear();
                width = FIRST_WIDTH;
                break;
            }
            let string = table.expand(code).ok_or_else(|| {
                Error::Damaged(format!("a code after offset {offset} is not defined"))
            })?;
            out.extend(string)?;
            if out.is_full() {
                return Ok(());
            }
            if table.next_free() >= 1 << width && width < header.greatest_width {
                width += 1;
                break;
            }
        }
    }
}

/// The whole codes in a group, low bit first.
fn codes(group: &[u8], width: usize) -> impl Iterator<Item = usize> + use<> {
    let mut bytes = [0; 16];
    bytes[..group.len()].copy_from_slice(group);
    let bits = u128::from_le_bytes(bytes);
    let count = 8 * group.len() / width;
    (0..count).map(move |index| (bits >> (index * width)) as usize & ((1 << width) - 1))
}

/// A string, as an earlier one and one more byte.
#[derive(Clone, Copy)]
struct Entry {
    prefix: u16,
    last: u8,
}

struct Table {
    header: Header,
    entries: Vec<Entry>,
    /// The latest code since the table was cleared.
    previous: Option<usize>,
    /// What that stands for.
    string: Vec<u8>,
}

impl Table {
    fn new(header: Header) -> Self {
        Self {
            header,
            entries: Vec::new(),
            previous: None,
            string: Vec::new(),
        }
    }

    fn clear(&mut self) {
        self.entries.clear();
        self.previous = None;
    }

    fn first_entry(&self) -> usize {
        BYTES + usize::from(self.header.is_block_mode)
    }

    fn next_free(&self) -> usize {
        self.first_entry() + self.entries.len()
    }

    /// The string of `code`, if it has one. Adds the entry that the code implies.
    fn expand(&mut self, code: usize) -> Option<&[u8]> {
        if code < self.next_free() {
            self.spell(code);
        } else if code == self.next_free() && self.previous.is_some() {
            self.string.push(self.string[0]);
        } else {
            return None;
        }
        if let Some(previous) = self.previous
            && self.next_free() < 1 << self.header.greatest_width
        {
            self.entries.push(Entry {
                prefix: previous as u16,
                last: self.string[0],
            });
        }
        self.previous = Some(code);
        Some(&self.string)
    }

    fn spell(&mut self, mut code: usize) {
        let first_entry = self.first_entry();
        self.string.clear();
        while code >= first_entry {
            let Entry { prefix, last } = self.entries[code - first_entry];
            self.string.push(last);
            code = prefix.into();
        }
        self.string.push(code as u8);
        self.string.reverse();
    }
}
