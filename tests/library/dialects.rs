//! What holds for every dialect of the formats that are only read, at awkward sizes.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::support::dialects::DIALECTS;
use crate::support::picture::*;

proptest! {
    #![proptest_config(Config { cases: 40, rng_seed: RngSeed::Fixed(11), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_picture_reads_as_it_was_drawn(width in 1..70usize, height in 1..9usize, seed: u64) {
        for dialect in DIALECTS {
            let (file, picture) = dialect.draw(width, height, seed);
            prop_assert!(open(file).picture() == picture, "{}", dialect.name);
        }
    }
}

/// The BMP view starts with the bottom row, so the last band is wanted first.
#[test]
fn a_picture_of_several_bands_reads_the_same_from_the_bottom_up() {
    for dialect in DIALECTS {
        let is_narrow = open(dialect.draw(1, 1, 0).0).field("depth") == "1";
        let (file, picture) = dialect.draw(if is_narrow { 4099 } else { 515 }, 530, 4);
        assert!(
            decode(&open(file).bytes("bmp")) == picture,
            "{}",
            dialect.name
        );
    }
}
