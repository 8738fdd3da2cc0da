//! Undoing the filter of a row.

use std::array::from_fn;

use multiversion::multiversion;

/// `pixel_len` is the bytes in a pixel, or 1 if it has less. Returns whether `filter` is one.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn undo(filter: u8, pixel_len: usize, above: &[u8], row: &mut [u8]) -> bool {
    match pixel_len {
        1 => undo_pixels::<1>(filter, above, row),
        2 => undo_pixels::<2>(filter, above, row),
        3 => undo_pixels::<3>(filter, above, row),
        4 => undo_pixels::<4>(filter, above, row),
        6 => undo_pixels::<6>(filter, above, row),
        _ => undo_pixels::<8>(filter, above, row),
    }
}

#[inline(always)]
fn undo_pixels<const LEN: usize>(filter: u8, above: &[u8], row: &mut [u8]) -> bool {
    match filter {
        0 => {}
        1 => predict::<LEN>(above, row, |left, _, _| left),
        2 => row
            .iter_mut()
            .zip(above)
            .for_each(|(byte, up)| *byte = byte.wrapping_add(*up)),
        3 => predict::<LEN>(above, row, |left, up, _| (left + up) >> 1),
        4 => predict::<LEN>(above, row, paeth),
        _ => return false,
    }
    true
}

/// Adds to each byte what `guess` makes of those to its left, above it, and above that.
#[inline(always)]
fn predict<const LEN: usize>(above: &[u8], row: &mut [u8], guess: impl Fn(i16, i16, i16) -> i16) {
    let mut left = [0; LEN];
    let mut corner = [0; LEN];
    for (pixel, up) in row
        .as_chunks_mut::<LEN>()
        .0
        .iter_mut()
        .zip(above.as_chunks::<LEN>().0)
    {
        let up: [i16; LEN] = from_fn(|c| up[c].into());
        left = from_fn(|c| (i16::from(pixel[c]) + guess(left[c], up[c], corner[c])) & 0xff);
        *pixel = from_fn(|c| left[c] as u8);
        corner = up;
    }
}

/// The standard's choice, by two comparisons and no branch.
#[inline(always)]
fn paeth(left: i16, up: i16, corner: i16) -> i16 {
    let low = left.min(up);
    let high = left.max(up);
    let pivot = 3 * corner - left - up;
    let select = std::hint::select_unpredictable;
    select(pivot <= low, high, select(high <= pivot, low, corner))
}
