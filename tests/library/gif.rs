//! The first frame of a GIF, on its screen.

use crate::support::files::*;
use crate::support::picture::*;

#[test]
fn what_the_frame_leaves_uncovered_is_transparent_and_the_screen_grows_to_hold_it() {
    assert_eq!(
        open(gif([3, 2], [1, 1, 1, 1], None, &[0])).art(),
        ["   ", " # "]
    );
    assert_eq!(
        open(gif([1, 1], [1, 0, 2, 1], Some(1), &[1, 0])).art(),
        ["  #"]
    );
}

#[test]
fn interlaced_rows_come_in_four_passes() {
    let file = gif([1, 5], [0, 0, 1, 5], None, &[0, 0, 1, 2, 3]);
    assert_eq!(
        open(patched(&file, 34, &[0x40])).rgb(),
        [BLACK, GREEN, RED, BLUE, BLACK]
    );
}

#[test]
fn nothing_after_the_frame_matters_but_another_is_noted() {
    let file = gif([2, 1], [0, 0, 2, 1], None, &[1, 2]);
    let unended = &file[..file.len() - 4];
    assert_eq!(
        (open(unended).rgb(), open(unended).field("note")),
        (vec![RED, GREEN], String::new())
    );
    let animation = [&file[..file.len() - 1], &file[25..]].concat();
    assert_has(open(animation).field("note"), "first frame of an animation");
    assert_has(
        decoding_error(gif([2, 2], [0, 0, 2, 2], None, &[1, 2])),
        "ends with pixels missing",
    );
}

#[test]
fn every_code_size_up_to_11_is_read() {
    let mut random = fastrand::Rng::with_seed(5);
    for code_size in 2..=11 {
        let highest = ((1u32 << code_size.min(8)) - 1) as u8;
        let levels = Vec::from_iter((0..200 * 150).map(|_| random.u8(..=highest)));
        assert!(
            open(grey_gif([200, 150], code_size, &levels)).levels() == levels,
            "{code_size}"
        );
    }
    // After the screen, its palette and the descriptor of the frame.
    const CODE_SIZE: usize = 13 + 768 + 10;
    let too_wide = patched(&grey_gif([1, 1], 8, &[0u8]), CODE_SIZE, &[12]);
    assert_has(refusal(too_wide), "an LZW code size of 12");
}

#[test]
fn an_index_over_255_is_damage_from_its_pixel_on() {
    let mut random = fastrand::Rng::with_seed(6);
    let sound = Vec::from_iter((0..200 * 150).map(|_| random.u8(..255)));
    for code_size in 9..=11 {
        for place in [0, 1, 700, 29_999] {
            let mut indices = Vec::from_iter(sound.iter().copied().map(u16::from));
            indices[place] = 257;
            let file = grey_gif([200, 150], code_size, &indices);
            assert_has(decoding_error(file.clone()), "has a colour index over 255");
            let shown = salvage(file).levels();
            assert!(shown[..place] == sound[..place], "{code_size}: {place}");
            assert_eq!(shown[place], 255);
        }
    }
}
