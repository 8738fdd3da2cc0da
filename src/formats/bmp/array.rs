//! OS/2's arrays: a chain of headers, each followed by an ordinary file header.

use super::dib::Dib;
use super::header::FileType;
use crate::codec::bytes::le32;
use crate::codec::reader::{MAX_IMAGES, Probe};
use crate::error::{Error, Result};
use crate::escape::Escaped;
use crate::source::Source;

pub(in crate::formats) const MAGIC: &[u8] = b"BA";
pub(in crate::formats) const HEADER_LEN: usize = 14;

/// The headers of each entry, or why there are none. Gives nothing unless the first entry is of
/// one of `types`.
pub(in crate::formats) fn entries(probe: &Probe, types: &[FileType]) -> Result<Vec<Result<Dib>>> {
    let mut found = Vec::new();
    let mut offset = 0;
    while found.len() <= MAX_IMAGES {
        let bytes = probe.read_vec(offset, HEADER_LEN + Dib::LONGEST)?;
        let entry = if bytes.starts_with(MAGIC) {
            bytes.get(HEADER_LEN..)
        } else {
            None
        };
        let Some(entry) = entry else {
            let message = format!(
                "expected the bitmap array's next header at offset {offset}, in a file of {} bytes",
                probe.len()
            );
            found.extend((offset > 0).then_some(Err(Error::Damaged(message))));
            break;
        };
        match Dib::parse(entry, offset + HEADER_LEN as u64, types) {
            Some(dib) => found.push(Ok(dib)),
            None if offset == 0 => break,
            None => found.push(Err(unexpected(offset, entry, types))),
        }
        match u64::from(le32(&bytes, 6)) {
            0 => break,
            next if next > offset => offset = next,
            next => {
                found.push(Err(Error::Damaged(format!(
                    "the bitmap array loops: the header at offset {offset} leads back to offset \
                     {next}"
                ))));
                break;
            }
        }
    }
    Ok(found)
}

fn unexpected(offset: u64, entry: &[u8], types: &[FileType]) -> Error {
    let types: Vec<_> = types
        .iter()
        .map(|name| format!("\"{}\"", Escaped(name)))
        .collect();
    Error::Unsupported(format!(
        "the array entry at offset {offset}, of type \"{}\", is not a whole bitmap header of type {}",
        Escaped(entry.get(..2).unwrap_or(entry)),
        types.join(" or ")
    ))
}
