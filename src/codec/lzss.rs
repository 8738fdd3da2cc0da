//! The LZ77 that Microsoft's tools write: a byte of flags, low bit first, says of each of eight items
//! whether it is a literal byte, or two bytes that stand for a copy.

use super::output::Output;
use crate::error::{Error, Result};
use crate::source::Cursor;

/// What two bytes stand for.
pub(crate) struct Repeat {
    pub distance: usize,
    pub len: usize,
}

/// Expands `codes` until they end or `out` is full. A literal has the flag `literal_flag`. `parse` is
/// given the two bytes of a copy, and the number of bytes that have been made.
pub(crate) fn expand(
    codes: &mut Cursor,
    out: &mut Output,
    literal_flag: u8,
    parse: impl Fn([u8; 2], u64) -> Repeat,
) -> Result<()> {
    const LONGEST_GROUP: usize = 1 + 8 * 2;
    while !out.is_full() {
        let offset = codes.offset();
        let window = codes.window(LONGEST_GROUP)?;
        let Some((flags, mut items)) = window.split_first() else {
            break;
        };
        for bit in 0..8 {
            let is_literal = flags >> bit & 1 == literal_flag;
            items = match *items {
                _ if out.is_full() => return Ok(()),
                [byte, ref rest @ ..] if is_literal => {
                    out.push(byte)?;
                    rest
                }
                [first, second, ref rest @ ..] => {
                    let Repeat { distance, len } = parse([first, second], out.made());
                    let is_copied = out.copy(distance, len)?;
                    if !is_copied {
                        return Err(Error::Damaged(format!(
                            "a code after offset {offset} copies from {distance} bytes back, \
                             after only {}",
                            out.made()
                        )));
                    }
                    rest
                }
                // The codes end within this item.
                _ => &[],
            };
        }
        let used = window.len() - items.len();
        codes.advance(used);
    }
    Ok(())
}
