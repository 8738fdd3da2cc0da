//! Values spelled `0x12,` with all their digits, as nearly all are. Taking these literals by their shape is
//! many times faster than making tokens.

use multiversion::multiversion;

/// The most characters that a [`Pattern`] has.
const BLOCK: usize = 2048;
/// So many full literals in a row make it worth looking for a [`Pattern`].
const TRIAL: usize = 128;

/// The value of each hexadecimal digit, and a number over 255 for every other byte.
const HEX: [u16; 256] = {
    let mut table = [0x100; 256];
    let mut digit = 0;
    while digit < 16 {
        table[b"0123456789abcdef"[digit] as usize] = digit as u16;
        table[b"0123456789ABCDEF"[digit] as usize] = digit as u16;
        digit += 1;
    }
    table
};

/// Takes full literals from the start of `text` as big-endian words, and stops at anything else.
/// Returns the characters used and the values taken. The rest of `out` may be overwritten.
pub(super) fn take<const LEN: usize>(text: &[u8], out: &mut [[u8; LEN]]) -> (usize, usize) {
    let trial = out.len().min(TRIAL);
    let (mut used, mut taken) = take_singly(text, &mut out[..trial]);
    if taken < TRIAL {
        return (used, taken);
    }
    if let Some(pattern) = Pattern::starting::<LEN>(&text[used..]) {
        let blocks = take_blocks(&pattern, &text[used..], out[taken..].as_flattened_mut());
        used += blocks * pattern.marks.len();
        taken += blocks * pattern.places.len() / LEN;
    }
    let (rest_used, rest_taken) = take_singly(&text[used..], &mut out[taken..]);
    (used + rest_used, taken + rest_taken)
}

/// As [`take`], a value at a time.
fn take_singly<const LEN: usize>(text: &[u8], out: &mut [[u8; LEN]]) -> (usize, usize) {
    let mut rest = text;
    let mut taken = 0;
    while let Some(slot) = out.get_mut(taken) {
        if let Some(value) = value(rest) {
            *slot = value;
            taken += 1;
            rest = &rest[value_len(LEN)..];
            rest = rest.strip_prefix(b" ").unwrap_or(rest);
        } else if rest.first().is_some_and(is_separator) {
            rest = &rest[1..];
        } else {
            break;
        }
    }
    (text.len() - rest.len(), taken)
}

/// The characters in a value of `len` bytes, with its comma.
const fn value_len(len: usize) -> usize {
    "0x,".len() + 2 * len
}

fn is_separator(byte: &u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\r' | b'\n' | b',')
}

/// The full literal that starts `text`.
#[inline]
fn value<const LEN: usize>(text: &[u8]) -> Option<[u8; LEN]> {
    let [b'0', b'x' | b'X', digits @ .., b','] = text.get(..value_len(LEN))? else {
        return None;
    };
    let mut value = [0; LEN];
    for (out, &[high, low]) in value.iter_mut().zip(digits.as_chunks().0) {
        *out = u8::try_from(HEX[usize::from(high)] << 4 | HEX[usize::from(low)]).ok()?;
    }
    Some(value)
}

/// The shape of some lines of full literals. A program writes all its lines alike, so what follows
/// can be compared with this many characters at a time, and its digits picked from known places.
struct Pattern {
    /// Each character, with 0 for a value's digit. The first may lie anywhere in a line.
    marks: Vec<u8>,
    /// Where in `marks` the two digits of each byte are.
    places: Vec<u16>,
}

impl Pattern {
    /// The pattern of the lines that `text` starts with, if they have only full literals.
    fn starting<const LEN: usize>(text: &[u8]) -> Option<Self> {
        let mut newlines = memchr::memchr_iter(b'\n', text.get(..BLOCK)?);
        let first = newlines.next()?;
        let second = newlines.next()?;
        let mut line = text[..second - first].to_vec();
        let mut places = Vec::new();
        let mut at = 0;
        while at < line.len() {
            if is_separator(&line[at]) {
                at += 1;
                continue;
            }
            value::<LEN>(&line[at..])?;
            let digits = at + 2..at + 2 + 2 * LEN;
            line[digits.clone()].fill(0);
            places.extend(digits.step_by(2));
            at += value_len(LEN);
        }
        let marks = line.repeat(BLOCK / line.len());
        let starts = (0..marks.len()).step_by(line.len());
        let places = starts.flat_map(|start| places.iter().map(move |at| (start + at) as u16));
        let places: Vec<_> = places.collect();
        (!places.is_empty()).then_some(Self { marks, places })
    }
}

/// Takes bytes for as long as `text` repeats `pattern`, and returns how many times it did.
#[multiversion(targets("x86_64+avx2"))]
fn take_blocks(pattern: &Pattern, text: &[u8], out: &mut [u8]) -> usize {
    let Pattern { marks, places } = pattern;
    let mut pairs = vec![[0; 2]; places.len()];
    let mut blocks = 0;
    for out in out.chunks_exact_mut(places.len()) {
        // With its length known, the block needs no bounds checks.
        let Some(block) = text[blocks * marks.len()..].first_chunk::<{ BLOCK + 1 }>() else {
            break;
        };
        let difference = |(&mark, &found): (&u8, &u8)| if mark == 0 { 0 } else { mark ^ found };
        let differences = marks
            .iter()
            .zip(block)
            .map(difference)
            .fold(0, |all, one| all | one);
        for (pair, &place) in pairs.iter_mut().zip(places) {
            pair.copy_from_slice(&block[usize::from(place) % BLOCK..][..2]);
        }
        if differences != 0 || !from_hex(&pairs, out) {
            break;
        }
        blocks += 1;
    }
    blocks
}

/// Returns whether all the digits are hexadecimal. With no branch or table, this vectorises.
#[inline(always)]
fn from_hex(pairs: &[[u8; 2]], out: &mut [u8]) -> bool {
    let is_hex =
        |digit: u8| (digit.wrapping_sub(b'0') < 10) | ((digit | 0x20).wrapping_sub(b'a') < 6);
    let nibble = |digit: u8| (digit & 15) + if digit > b'9' { 9 } else { 0 };
    let mut all_hex = true;
    for (out, &[high, low]) in out.iter_mut().zip(pairs) {
        *out = nibble(high) << 4 | nibble(low);
        all_hex &= is_hex(high) & is_hex(low);
    }
    all_hex
}

#[cfg(test)]
mod tests {
    use super::*;

    fn taken<const LEN: usize>(
        take: impl Fn(&[u8], &mut [[u8; LEN]]) -> (usize, usize),
        text: &[u8],
    ) -> Vec<u8> {
        let mut out = vec![[0; LEN]; text.len()];
        let (used, taken) = take(text, &mut out);
        // Whoever goes on must find the next value, and none that was taken.
        assert_eq!(
            memchr::memchr2_iter(b'x', b'X', &text[..used]).count(),
            taken
        );
        out[..taken].concat()
    }

    fn check<const LEN: usize>(random: &mut fastrand::Rng) {
        let bytes: Vec<_> = (0..3000 * LEN).map(|_| random.u8(..)).collect();
        let spell = |value: &[u8]| {
            value
                .iter()
                .fold("0x".to_owned(), |text, byte| text + &format!("{byte:02x}"))
                + ","
        };
        let values: Vec<_> = bytes.chunks(LEN).map(spell).collect();
        let (blank, newline) = [(" ", "\n   "), ("", "\r\n\t"), (" ", " \n")][random.usize(..3)];
        let lines: Vec<_> = values
            .chunks(random.usize(1..40))
            .map(|line| line.join(blank))
            .collect();
        let mut text = lines.join(newline).into_bytes();
        if random.bool() {
            text.make_ascii_uppercase();
        }
        assert_eq!(taken::<LEN>(take, &text), bytes);
        let at = random.usize(..text.len());
        text[at] = random.u8(..);
        assert_eq!(taken::<LEN>(take, &text), taken::<LEN>(take_singly, &text));
    }

    #[test]
    fn lines_of_any_layout_give_their_values_up_to_any_stray_byte() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            check::<1>(&mut random);
            check::<2>(&mut random);
            check::<4>(&mut random);
        }
    }
}
