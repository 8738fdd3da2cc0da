//! The ways in which a linear executable stores a page.

use crate::codec::bytes::{ByteOrder, le16};
use crate::codec::output::copy_back;

/// A page of `len` bytes, filled up with zeros, or what is wrong with it.
pub(super) fn expand(kind: u32, stored: &[u8], len: usize) -> Result<Vec<u8>, &'static str> {
    let mut page = Vec::with_capacity(len);
    match kind {
        0 => page.extend(stored.iter().take(len)),
        1 => iterated(stored, &mut page, len).ok_or("has a repetition that is cut short")?,
        2 | 3 => {}
        5 => exepack2(stored, &mut page, len).ok_or("has an EXEPACK2 code that is not valid")?,
        _ => return Err("is stored in a way that is not known"),
    }
    page.resize(len, 0);
    Ok(page)
}

/// A count, a length, and so many bytes to write so often.
fn iterated(mut stored: &[u8], page: &mut Vec<u8>, len: usize) -> Option<()> {
    while page.len() < len
        && let Some((head, rest)) = stored.split_first_chunk::<4>()
    {
        let (bytes, rest) = rest.split_at_checked(le16(head, 2) as usize)?;
        let wanted = (le16(head, 0) as usize * bytes.len()).min(len - page.len());
        page.extend(bytes.iter().cycle().take(wanted));
        stored = rest;
    }
    Some(())
}

/// Each code gives some bytes that follow it, and then a copy from earlier in the page.
fn exepack2(mut stored: &[u8], page: &mut Vec<u8>, len: usize) -> Option<()> {
    while page.len() < len {
        stored = match *stored {
            [] | [0] => break,
            [0, 0, ref rest @ ..] => rest,
            [0, count, byte, ref rest @ ..] => {
                page.resize(page.len() + usize::from(count), byte);
                rest
            }
            [0, _] => return None,
            [first, ..] => {
                let (code, rest) = stored.split_at_checked([1, 2, 2, 3][usize::from(first & 3)])?;
                let code = ByteOrder::Little.integer(code) as usize;
                let (literals, copied, distance) = match first & 3 {
                    0 => (code >> 2, 0, 0),
                    1 => (code >> 2 & 3, (code >> 4 & 7) + 3, code >> 7),
                    2 => (0, (code >> 2 & 3) + 3, code >> 4),
                    _ => (code >> 2 & 15, code >> 6 & 63, code >> 12),
                };
                let (literals, rest) = rest.split_at_checked(literals)?;
                page.extend_from_slice(literals);
                if copied > 0 {
                    copy_back(page, distance, copied)?;
                }
                rest
            }
        };
    }
    Some(())
}
