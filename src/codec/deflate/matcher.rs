//! Finding repeats, with an effort that follows what they save.
//!
//! The search is greedy and tries one earlier place. A match is taken only if it is cheaper than
//! its bytes would be as literals, which in a photograph few are. Each probe that fails lengthens
//! the step to the next, and each bit that a match saves shortens it again: line art is searched
//! at every byte, and noise hardly at all.

use std::ops::Range;

use super::alphabet::{FARTHEST_MATCH, LONGEST_MATCH, SHORTEST_MATCH};

/// The table has at most this many places, which stay in the processor's cache.
const MOST_PLACES: usize = 1 << 14;
/// The step grows by a byte with this many misses.
const MISSES_A_STEP: usize = 16;
const LONGEST_STEP: usize = 64;

/// About how many bits a match takes, less the extra bits of its distance; and a run. They are on
/// the low side, since a repeat that is refused is found again from each of its bytes.
const MATCH_COST: usize = 9;
const RUN_COST: usize = 4;

/// How readily matches are looked for. The discriminant is how many bits a match must save to make
/// up for one miss, and a power of two.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Search {
    /// For indices, where short matches are most of what can be saved.
    Keen = 2,
    /// For differences, where they save too little to be worth the time.
    Sparing = 8,
}

#[derive(Clone, Copy)]
pub(super) struct Match {
    /// How many bytes lie between the match before this one and this one.
    pub literals_before: u32,
    pub len: u16,
    pub distance: u16,
}

/// Bytes of the input that also stand `distance` before.
struct Repeat {
    bytes: Range<usize>,
    distance: usize,
}

impl Repeat {
    /// About how many bits it takes as a match.
    fn cost(&self) -> usize {
        if self.distance == 1 {
            RUN_COST
        } else {
            MATCH_COST + self.distance.ilog2() as usize
        }
    }
}

pub(super) struct Matcher<'a> {
    input: &'a [u8],
    search: Search,
    /// For each hash of four bytes, the last place that was noted to have it.
    places: Vec<u32>,
    /// Probes that failed, less what matches have made up for.
    misses: usize,
    matches: Vec<Match>,
}

impl<'a> Matcher<'a> {
    pub fn new(input: &'a [u8], search: Search) -> Self {
        let places = vec![0; (2 * input.len()).next_power_of_two().min(MOST_PLACES)];
        Self {
            input,
            search,
            places,
            misses: 0,
            matches: Vec::new(),
        }
    }

    /// The matches within `block`, which follows the block before.
    pub fn parse(&mut self, block: Range<usize>) -> &[Match] {
        let input = &self.input[..block.end];
        let costs = LiteralCosts::new(&input[block.start..]);
        self.matches.clear();
        let mut covered = block.start;
        let mut at = block.start.max(1);
        while let Some(word) = word_at(input, at) {
            if let Some(repeat) = self.probe(input, at, word, covered)
                && let Some(saved) = costs
                    .of(word, repeat.bytes.len())
                    .checked_sub(repeat.cost())
            {
                let Range { start, end } = repeat.bytes;
                self.push(start - covered, end - start, repeat.distance);
                self.misses = self
                    .misses
                    .saturating_sub(saved >> (self.search as u32).ilog2());
                // What spans the end of one repeat often starts another.
                for place in end - 2..end {
                    if let Some(word) = word_at(input, place) {
                        self.note(word, place);
                    }
                }
                covered = end;
                at = end;
            } else {
                self.misses = (self.misses + 1).min(LONGEST_STEP * MISSES_A_STEP);
                at += 1 + self.misses / MISSES_A_STEP;
            }
        }
        &self.matches
    }

    /// Notes that `word` stands at `place`, and returns the last place that had its hash.
    #[inline]
    fn note(&mut self, word: u32, place: usize) -> usize {
        let hash = word.wrapping_mul(0x9e37_79b1) >> (u32::BITS - MOST_PLACES.ilog2());
        let slot = hash as usize & (self.places.len() - 1);
        std::mem::replace(&mut self.places[slot], place as u32) as usize
    }

    /// A repeat that takes in `word`, which stands `at`, and starts no sooner than `covered`.
    #[inline]
    fn probe(&mut self, input: &[u8], at: usize, word: u32, covered: usize) -> Option<Repeat> {
        let earlier = self.note(word, at);
        let is_run = word == u32::from_le_bytes([input[at - 1]; 4]);
        let distance = if is_run { 1 } else { at - earlier };
        if distance > FARTHEST_MATCH || word_at(input, at - distance) != Some(word) {
            return None;
        }
        // A long step may have passed its start.
        let mut start = at;
        while start > covered.max(distance) && input[start - 1] == input[start - 1 - distance] {
            start -= 1;
        }
        let end = at + common_len(&input[at - distance..], &input[at..]);
        Some(Repeat {
            bytes: start..end,
            distance,
        })
    }

    /// Notes a repeat of any length, as matches that deflate can hold.
    fn push(&mut self, mut literals_before: usize, mut left: usize, distance: usize) {
        while left > 0 {
            let len = if left <= LONGEST_MATCH {
                left
            } else {
                LONGEST_MATCH.min(left - SHORTEST_MATCH)
            };
            self.matches.push(Match {
                literals_before: std::mem::take(&mut literals_before) as u32,
                len: len as u16,
                distance: distance as u16,
            });
            left -= len;
        }
    }
}

#[inline]
fn word_at(input: &[u8], at: usize) -> Option<u32> {
    Some(u32::from_le_bytes(*input.get(at..)?.first_chunk()?))
}

/// How many bytes `later` starts with that `earlier`, which is longer, starts with too.
#[inline]
fn common_len(earlier: &[u8], later: &[u8]) -> usize {
    let mut len = 0;
    for (&a, &b) in earlier.as_chunks().0.iter().zip(later.as_chunks().0) {
        match u128::from_le_bytes(a) ^ u128::from_le_bytes(b) {
            0 => len += size_of::<u128>(),
            difference => return len + difference.trailing_zeros() as usize / 8,
        }
    }
    len + earlier[len..]
        .iter()
        .zip(&later[len..])
        .take_while(|(a, b)| a == b)
        .count()
}

/// About how many bits each byte takes as a literal.
struct LiteralCosts([u8; 256]);

impl LiteralCosts {
    /// Judges from a sample of `bytes`.
    fn new(bytes: &[u8]) -> Self {
        const SAMPLES: usize = 2048;
        // A step that 2 and 3 do not divide meets every channel of a pixel.
        let step = bytes.len() / SAMPLES / 6 * 6 + 1;
        let mut counts = [0u32; 256];
        bytes
            .iter()
            .step_by(step)
            .for_each(|&byte| counts[usize::from(byte)] += 1);
        let total = bytes.len().div_ceil(step) as u32;
        Self(counts.map(|count| (3 * total / (2 * count).max(1)).ilog2().max(1) as u8))
    }

    /// A rough figure for `len` bytes that are like the four of `word`.
    #[inline]
    fn of(&self, word: u32, len: usize) -> usize {
        let [a, b, c, d] = word
            .to_le_bytes()
            .map(|byte| usize::from(self.0[usize::from(byte)]));
        a + b + c + d + 2 * (len - 4)
    }
}
