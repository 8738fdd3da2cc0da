//! The codes of one compressed block, expanded a row at a time.
//!
//! Short literals and copies are moved as a fixed number of bytes, and the next code overwrites the
//! excess. That saves a call and a hard-to-predict branch for each, and takes slack in the buffer.

pub(super) const LONGEST_COPY: usize = 34;
const LONGEST_LITERAL: usize = 128;
const SHORT_LITERAL: usize = 16;
/// How far back a copy can reach.
const HISTORY: usize = 1024;
/// Rows that are done with are dropped from the buffer once they take this much.
const SPENT_LIMIT: usize = 16 * HISTORY;

pub(super) struct Expander<'a> {
    codes: &'a [u8],
    stride: usize,
    buffer: &'a mut [u8],
    /// Where the next row starts in `buffer`.
    row_start: usize,
    /// How much of `buffer` is valid. A code may have run on into the next row.
    made: usize,
}

impl<'a> Expander<'a> {
    pub fn new(codes: &'a [u8], stride: usize, buffer: &'a mut Vec<u8>) -> Self {
        buffer.resize(SPENT_LIMIT + stride + LONGEST_LITERAL, 0);
        Self {
            codes,
            stride,
            buffer,
            row_start: 0,
            made: 0,
        }
    }

    /// The next row, or what is wrong with the codes. They must end exactly with the `last` row.
    pub fn next_row(&mut self, last: bool) -> Result<&[u8], String> {
        if self.row_start > SPENT_LIMIT {
            let spent = self.row_start - HISTORY;
            self.buffer.copy_within(spent..self.made, 0);
            self.row_start = HISTORY;
            self.made -= spent;
        }
        let row = self.row_start..self.row_start + self.stride;
        (self.codes, self.made) = expand(self.codes, self.buffer, self.made, row.end)?;
        if last && (self.made > row.end || !self.codes.is_empty()) {
            return Err("its codes make more bytes than its rows hold".into());
        }
        self.row_start = row.end;
        Ok(&self.buffer[row])
    }
}

/// Expands codes after the first `made` bytes of `out` until there are at least `wanted`. Returns
/// the codes that are left and the bytes that there are.
fn expand<'a>(
    mut codes: &'a [u8],
    out: &mut [u8],
    mut made: usize,
    wanted: usize,
) -> Result<(&'a [u8], usize), String> {
    while made < wanted {
        match *codes {
            [code @ 128..=255, ref rest @ ..] if rest.len() > usize::from(code - 128) => {
                let count = usize::from(code - 127);
                match rest.first_chunk::<SHORT_LITERAL>() {
                    Some(short) if count <= SHORT_LITERAL => {
                        out[made..][..SHORT_LITERAL].copy_from_slice(short)
                    }
                    _ => out[made..][..count].copy_from_slice(&rest[..count]),
                }
                made += count;
                codes = &rest[count..];
            }
            [code @ 0..=127, low, ref rest @ ..] => {
                let count = usize::from(code >> 2) + 3;
                let back = (usize::from(code & 3) << 8 | usize::from(low)) + 1;
                let Some(from) = made.checked_sub(back) else {
                    return Err(format!(
                        "a code copies from {back} bytes back, after only {made}"
                    ));
                };
                if back >= count {
                    out.copy_within(from..from + LONGEST_COPY, made);
                } else if back == 1 {
                    let byte = out[from];
                    out[made..][..LONGEST_COPY].fill(byte);
                } else {
                    (0..count).for_each(|i| out[made + i] = out[from + i]);
                }
                made += count;
                codes = rest;
            }
            _ => {
                return Err(format!(
                    "its codes end {} bytes before the end of a row",
                    wanted - made
                ));
            }
        }
    }
    Ok((codes, made))
}
