//! A quick deflate encoder (RFC 1951) for filtered rows.
//!
//! No crate is both as quick and as tight on strips. A filtered photograph is nearly all literals,
//! and over those `zlib-rs` and `miniz_oxide` take four times as long, even with matching off.
//! `fdeflate` is as quick, but it cannot leave a stream open for the next strip, and its one code
//! and lack of matches make photographs up to 6% larger and line art three times as large.
//!
//! The bytes depend on the input alone.

mod alphabet;
mod bits;
mod block;
mod code;
mod header;
mod matcher;

use self::bits::BitWriter;
use self::block::Block;
use self::matcher::Matcher;
pub(crate) use self::matcher::Search;

/// Each block of this many bytes gets codes of its own.
const BLOCK_LEN: usize = 256 << 10;

/// Appends `input`, which is not empty, as blocks that end on a byte and refer to nothing before
/// them. The last is marked as the stream's final block if `ends_stream`.
pub(crate) fn compress(input: &[u8], search: Search, ends_stream: bool, out: &mut Vec<u8>) {
    let mut matcher = Matcher::new(input, search);
    let mut writer = BitWriter::new(out);
    for start in (0..input.len()).step_by(BLOCK_LEN) {
        let end = input.len().min(start + BLOCK_LEN);
        let block = Block {
            bytes: &input[start..end],
            matches: matcher.parse(start..end),
        };
        block.write(ends_stream && end == input.len(), &mut writer);
    }
    if !ends_stream {
        block::write_stored(&[], false, &mut writer);
    }
    writer.align();
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::alphabet::{FARTHEST_MATCH, LONGEST_MATCH};
    use super::*;

    /// Compresses `strips` as one stream, which two other crates must inflate to the same bytes.
    /// Returns its length.
    fn round_trip(strips: &[Vec<u8>], search: Search) -> usize {
        let mut stream = Vec::new();
        let input = strips.concat();
        for (number, strip) in (1..).zip(strips) {
            compress(strip, search, number == strips.len(), &mut stream);
        }
        assert!(miniz_oxide::inflate::decompress_to_vec(&stream).unwrap() == input);

        // Like zlib, this one refuses codes that are incomplete.
        let mut inflater = zlib_rs::Inflate::new(false, 15);
        let mut output = vec![0; input.len()];
        let status = inflater.decompress(&stream, &mut output, zlib_rs::InflateFlush::Finish);
        assert_eq!(status, Ok(zlib_rs::Status::StreamEnd));
        assert!(output == input && inflater.total_in() == stream.len() as u64);
        stream.len()
    }

    fn noise(len: usize) -> Vec<u8> {
        let mut bytes = vec![0; len];
        fastrand::Rng::with_seed(1951).fill(&mut bytes);
        bytes
    }

    /// `len` bytes of noise, runs, repeats from any distance, and values of very uneven frequency.
    fn mixture(len: usize, seed: u64) -> Vec<u8> {
        let mut random = fastrand::Rng::with_seed(seed);
        let longest = 1 << random.u32(2..18);
        let kinds = random.u8(1..=4);
        let mut bytes = vec![random.u8(..)];
        while bytes.len() < len {
            let count = random.usize(1..longest);
            match (seed as u8 % 4 + random.u8(..kinds)) % 4 {
                0 => bytes.extend((0..count).map(|_| random.u8(..))),
                1 => bytes.extend((0..count).map(|_| random.u32(..).leading_zeros() as u8)),
                2 => bytes.resize(bytes.len() + count, random.u8(..4)),
                _ => {
                    let reach = bytes.len().min(1 << random.u32(..17));
                    let distance = random.usize(1..=reach);
                    (0..count).for_each(|_| bytes.push(bytes[bytes.len() - distance]));
                }
            }
        }
        bytes.truncate(len);
        bytes
    }

    fn strip() -> impl Strategy<Value = Vec<u8>> {
        let len = prop_oneof![
            4 => 1..40usize,
            8 => 1..5000usize,
            2 => 65_530..65_540usize,
            1 => BLOCK_LEN - 4..BLOCK_LEN + 6,
            1 => 1..3 * BLOCK_LEN,
        ];
        (len, any::<u64>()).prop_map(|(len, seed)| mixture(len, seed))
    }

    proptest! {
        #![proptest_config(Config { cases: 1000, rng_seed: RngSeed::Fixed(1951), failure_persistence: None, ..Config::default() })]

        #[test]
        fn any_strips_inflate_to_their_input(
            strips in prop::collection::vec(strip(), 1..4),
            search in prop::sample::select(&[Search::Keen, Search::Sparing]),
        ) {
            round_trip(&strips, search);
        }
    }

    #[test]
    fn runs_of_any_length_are_split_into_matches() {
        for len in 1..4 * LONGEST_MATCH {
            assert!(round_trip(&[vec![7; len]], Search::Keen) < 20, "{len}");
        }
    }

    #[test]
    fn repeats_are_found_as_far_back_as_the_window_reaches() {
        let repeated_from = |distance| {
            let mut bytes = noise(1000);
            bytes.resize(distance, 0);
            bytes.extend_from_within(..1000);
            round_trip(&[bytes], Search::Keen)
        };
        assert!(repeated_from(FARTHEST_MATCH) < 1300 && repeated_from(FARTHEST_MATCH + 1) > 2000);
    }

    #[test]
    fn noise_grows_only_by_the_heads_of_stored_blocks() {
        assert_eq!(
            round_trip(&[noise(100_000)], Search::Sparing),
            100_000 + 2 * 5
        );
    }
}
