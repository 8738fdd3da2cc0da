//! The header in which a dynamic block describes its two codes (RFC 1951, 3.2.7).

use super::alphabet::{END_OF_BLOCK, Symbol};
use super::bits::Room;
use super::code::Code;

const SYMBOLS: usize = 19;
const LONGEST_CODE: usize = 7;
/// The order in which the lengths of the header's own code are written.
const ORDER: [usize; SYMBOLS] = [
    16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15,
];

pub(super) struct Header {
    /// `HLIT`, `HDIST` and `HCLEN`, with their widths.
    counts: [(usize, u32); 3],
    /// How many lengths of `code` are written.
    written: usize,
    code: Code<SYMBOLS>,
    /// The lengths of both codes, with runs shortened.
    symbols: Vec<Symbol>,
}

impl Header {
    pub fn new(literal_lens: &[u8], distance_lens: &[u8]) -> Self {
        let used = |lens: &[u8]| {
            lens.iter()
                .rposition(|&len| len > 0)
                .map_or(0, |last| last + 1)
        };
        let literals = used(literal_lens);
        let distances = used(distance_lens);
        let symbols = shorten(&[&literal_lens[..literals], &distance_lens[..distances]].concat());
        let mut counts = [0; SYMBOLS];
        symbols.iter().for_each(|symbol| counts[symbol.number] += 1);
        let code = Code::for_counts(&counts, LONGEST_CODE);
        let written = used(&ORDER.map(|symbol| code.lens[symbol])).max(4);
        let counts = [
            (literals - (END_OF_BLOCK + 1), 5),
            (distances - 1, 5),
            (written - 4, 4),
        ];
        Self {
            counts,
            written,
            code,
            symbols,
        }
    }

    pub fn bits(&self) -> usize {
        self.fields().map(|(_, len)| len as usize).sum()
    }

    pub fn write(&self, room: &mut Room) {
        self.fields().for_each(|(value, len)| room.put(value, len));
    }

    /// Each field's value and width.
    fn fields(&self) -> impl Iterator<Item = (u64, u32)> {
        let counts = self.counts.iter().map(|&(count, len)| (count as u64, len));
        let lens = ORDER[..self.written]
            .iter()
            .map(|&symbol| (self.code.lens[symbol].into(), 3));
        counts.chain(lens).chain(
            self.symbols
                .iter()
                .map(|&symbol| self.code.with_extra(symbol)),
        )
    }
}

/// Spells code lengths in the header's alphabet, which has three symbols for runs.
fn shorten(lens: &[u8]) -> Vec<Symbol> {
    let mut symbols = Vec::with_capacity(lens.len());
    let mut push = |number, extra: usize, extra_len| {
        symbols.push(Symbol {
            number,
            extra: extra as u32,
            extra_len,
        });
    };
    for run in lens.chunk_by(|a, b| a == b) {
        let len = usize::from(run[0]);
        let mut left = run.len();
        while left > 0 {
            let taken = match (len, left) {
                (0, 3..) => left.min(138),
                (_, 3..) if left < run.len() => left.min(6),
                _ => 1,
            };
            match (len, taken) {
                (_, 1) => push(len, 0, 0),
                (0, 11..) => push(18, taken - 11, 7),
                (0, _) => push(17, taken - 3, 3),
                _ => push(16, taken - 3, 2),
            }
            left -= taken;
        }
    }
    symbols
}
