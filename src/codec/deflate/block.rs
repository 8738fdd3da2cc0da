//! One deflate block, in whichever of the three forms is shortest.

use std::sync::LazyLock;

use multiversion::multiversion;

use super::alphabet::{DISTANCE_SYMBOLS, END_OF_BLOCK, LITERAL_SYMBOLS, Symbol};
use super::bits::{BitWriter, Room};
use super::code::Code;
use super::header::Header;
use super::matcher::Match;

/// Literals are written this many at a time, which limits the length of their codes.
const GROUP: usize = 4;
const LONGEST_CODE: usize = Room::MOST as usize / GROUP;

/// `BFINAL` and `BTYPE`.
const HEAD_BITS: u32 = 3;
const LONGEST_STORED: usize = u16::MAX as usize;

/// The discriminant is `BTYPE`.
#[derive(Clone, Copy)]
enum Form {
    Stored = 0,
    Fixed = 1,
    Dynamic = 2,
}

impl Form {
    fn head(self, is_final: bool) -> u64 {
        u64::from(is_final) | (self as u64) << 1
    }
}

/// Some bytes, and the matches that stand for some of them.
pub(super) struct Block<'a> {
    pub bytes: &'a [u8],
    pub matches: &'a [Match],
}

impl<'a> Block<'a> {
    pub fn write(&self, is_final: bool, writer: &mut BitWriter) {
        let counts = self.count();
        let codes = Codes {
            literals: Code::for_counts(&counts.literals, LONGEST_CODE),
            distances: Code::for_counts(&counts.distances, LONGEST_CODE),
        };
        let header = Header::new(&codes.literals.lens, &codes.distances.lens);
        let dynamic_bits = header.bits() + codes.cost(&counts);
        let fixed_bits = FIXED.cost(&counts);
        let stored_bits = 8 * (self.bytes.len() + size_of::<[u16; 2]>());
        if stored_bits <= dynamic_bits.min(fixed_bits) {
            write_stored(self.bytes, is_final, writer);
        } else if fixed_bits <= dynamic_bits {
            write_head(Form::Fixed, is_final, writer);
            write_symbols(self, &FIXED, fixed_bits, writer);
        } else {
            write_head(Form::Dynamic, is_final, writer);
            writer.with_room(header.bits(), |room| header.write(room));
            write_symbols(self, &codes, dynamic_bits, writer);
        }
    }

    /// Gives `visit` each run of literals with the match after it. The last has none.
    #[inline(always)]
    fn for_each(&self, mut visit: impl FnMut(&'a [u8], Option<Match>)) {
        let mut rest = self.bytes;
        let mut matches = self.matches.iter();
        loop {
            let next = matches.next().copied();
            let (literals, after) =
                rest.split_at(next.map_or(rest.len(), |next| next.literals_before as usize));
            visit(literals, next);
            let Some(Match { len, .. }) = next else {
                return;
            };
            rest = &after[len.into()..];
        }
    }

    fn count(&self) -> Counts {
        let mut counts = Counts {
            literals: [0; LITERAL_SYMBOLS],
            distances: [0; DISTANCE_SYMBOLS],
            extra_bits: 0,
        };
        // Neighbours are often equal, and would wait for each other's count in a single table.
        let mut tables = [[0u32; 256]; GROUP];
        self.for_each(|literals, next| {
            let (groups, rest) = literals.as_chunks::<GROUP>();
            let mut add = |group: &[u8]| {
                tables
                    .iter_mut()
                    .zip(group)
                    .for_each(|(table, &byte)| table[usize::from(byte)] += 1);
            };
            groups.iter().for_each(|group| add(group));
            add(rest);
            if let Some(Match { len, distance, .. }) = next {
                let len = Symbol::of_length(len);
                let distance = Symbol::of_distance(distance);
                counts.literals[len.number] += 1;
                counts.distances[distance.number] += 1;
                counts.extra_bits += (len.extra_len + distance.extra_len) as usize;
            }
        });
        for table in &tables {
            counts
                .literals
                .iter_mut()
                .zip(table)
                .for_each(|(count, more)| *count += more);
        }
        counts.literals[END_OF_BLOCK] = 1;
        counts
    }
}

/// How often each symbol occurs in a block.
struct Counts {
    literals: [u32; LITERAL_SYMBOLS],
    distances: [u32; DISTANCE_SYMBOLS],
    extra_bits: usize,
}

struct Codes {
    literals: Code<LITERAL_SYMBOLS>,
    distances: Code<DISTANCE_SYMBOLS>,
}

impl Codes {
    fn cost(&self, counts: &Counts) -> usize {
        self.literals.cost(&counts.literals)
            + self.distances.cost(&counts.distances)
            + counts.extra_bits
    }
}

/// RFC 1951, 3.2.6.
static FIXED: LazyLock<Codes> = LazyLock::new(|| Codes {
    literals: Code::with_lens(std::array::from_fn(|symbol| match symbol {
        144..256 => 9,
        256..280 => 7,
        _ => 8,
    })),
    distances: Code::with_lens([5; DISTANCE_SYMBOLS]),
});

fn write_head(form: Form, is_final: bool, writer: &mut BitWriter) {
    writer.with_room(HEAD_BITS as usize, |room| {
        room.put(form.head(is_final), HEAD_BITS)
    });
}

/// Writes `bytes` as stored blocks: at least one.
pub(super) fn write_stored(mut bytes: &[u8], is_final: bool, writer: &mut BitWriter) {
    loop {
        let (block, rest) = bytes.split_at(bytes.len().min(LONGEST_STORED));
        write_head(Form::Stored, is_final && rest.is_empty(), writer);
        let out = writer.align();
        let len = block.len() as u16;
        out.extend([len, !len].map(u16::to_le_bytes).as_flattened());
        out.extend_from_slice(block);
        if rest.is_empty() {
            return;
        }
        bytes = rest;
    }
}

/// Writes a block's symbols and its end, which take at most `bits` bits.
#[multiversion(targets("x86_64+avx2+bmi2+lzcnt"))]
fn write_symbols(block: &Block<'_>, codes: &Codes, bits: usize, writer: &mut BitWriter<'_>) {
    let join = |(first, first_len): (u64, u32), (second, second_len): (u64, u32)| {
        (first | second << first_len, first_len + second_len)
    };
    writer.with_room(bits, |room| {
        let mut put = |(value, len)| room.put(value, len);
        let literal = |byte: u8| codes.literals.of(byte.into());
        block.for_each(|literals, next| {
            let (groups, rest) = literals.as_chunks::<GROUP>();
            for &[a, b, c, d] in groups {
                put(join(
                    join(literal(a), literal(b)),
                    join(literal(c), literal(d)),
                ));
            }
            let mut joined = (0, 0);
            for &byte in rest {
                joined = join(joined, literal(byte));
            }
            put(joined);
            put(match next {
                Some(Match { len, distance, .. }) => join(
                    codes.literals.with_extra(Symbol::of_length(len)),
                    codes.distances.with_extra(Symbol::of_distance(distance)),
                ),
                None => codes.literals.of(END_OF_BLOCK),
            });
        });
    });
}
