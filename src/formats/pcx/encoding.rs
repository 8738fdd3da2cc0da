//! The run-length code of PCX.

use crate::codec::runs::{Run, RunCode, SHORT_RUN};

/// A byte with its two top bits set is a count for the next, and any other is itself.
#[derive(Clone, Copy)]
pub(super) struct Encoding;

impl RunCode for Encoding {
    const LONGEST: usize = SHORT_RUN;
    const CROSSES_ROWS: bool = true;

    #[inline]
    fn parse(self, codes: &[u8]) -> Option<Run> {
        match *codes {
            [count @ 0xc0..=0xff, _, ..] => Some(Run {
                code_len: 2,
                data: 1..2,
                times: usize::from(count & 0x3f),
            }),
            [0xc0..=0xff] | [] => None,
            _ => {
                let len = codes.first_chunk().map_or(1, bytes_before_count);
                Some(Run {
                    code_len: len,
                    data: 0..len,
                    times: 1,
                })
            }
        }
    }
}

#[inline]
fn bytes_before_count(&bytes: &[u8; SHORT_RUN]) -> usize {
    let bytes = u128::from_le_bytes(bytes);
    (bytes & bytes << 1 & u128::from_le_bytes([0x80; SHORT_RUN])).trailing_zeros() as usize / 8
}
