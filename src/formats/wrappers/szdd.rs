//! The compressed files of Microsoft's setup disks, such as `CASTLE.BM_`: SZDD, and KWAJ beside it.

use super::kwaj;
use super::wrapper::{Renaming, Wrapper};
use crate::codec::bytes::le32;
use crate::codec::lzss::{self, Repeat};
use crate::codec::output::{HISTORY, Output};
use crate::error::{Error, Result};
use crate::source::Cursor;

const MAGIC: &[u8] = b"SZDD\x88\xf0\x27\x33";

struct Header {
    /// Where in the ring of earlier bytes the first one goes.
    first_place: u64,
    last_letter: u8,
    len: u64,
}

impl Header {
    const LEN: usize = 14;

    fn parse(bytes: &[u8]) -> Option<Self> {
        let fields = bytes.get(..Self::LEN)?.strip_prefix(MAGIC)?;
        let first_place = match fields[0] {
            b'A' => 4080,
            b'B' => 4078,
            _ => return None,
        };
        Some(Self {
            first_place,
            last_letter: fields[1],
            len: le32(fields, 2).into(),
        })
    }
}

pub(in crate::formats) fn open(head: &[u8]) -> Option<Wrapper> {
    let Some(header) = Header::parse(head) else {
        return kwaj::open(head);
    };
    let letter = Some(header.last_letter).filter(u8::is_ascii_alphanumeric);
    Some(Wrapper {
        unpack,
        renaming: Renaming::LastLetter(letter),
    })
}

fn unpack(stored: &mut Cursor, out: &mut Output) -> Result<()> {
    let Some(header) = Header::parse(stored.take(Header::LEN)?) else {
        return Ok(());
    };
    out.precede_with(b' ');
    out.end_at(header.len);
    lzss::expand(stored, out, 1, |[low, high], made| {
        let from = usize::from(low) | usize::from(high >> 4) << 8;
        let to = (header.first_place + made) as usize % HISTORY;
        Repeat {
            distance: (to + HISTORY - 1 - from) % HISTORY + 1,
            len: usize::from(high & 15) + 3,
        }
    })?;
    if out.is_full() {
        return Ok(());
    }
    Err(Error::Damaged(format!(
        "it is cut short: expected {} bytes once unpacked, found {}",
        header.len,
        out.made()
    )))
}
