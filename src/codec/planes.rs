//! Pixels that are stored a bit or a channel at a time.

use multiversion::multiversion;

use crate::image::bits;

/// A byte for each of `width` pixels, from the same row of up to eight planes, lowest bit first.
pub(crate) fn to_bytes<'a>(planes: impl Iterator<Item = &'a [u8]>, width: usize) -> Vec<u8> {
    let mut planes = planes.fuse();
    let len = width.div_ceil(8);
    let mut groups = vec![[0; 8]; len];
    let zeros = vec![0; len];
    transpose(
        std::array::from_fn(|_| planes.next().unwrap_or(&zeros)),
        &mut groups,
    );
    let mut pixels = groups.into_flattened();
    pixels.truncate(width);
    pixels
}

/// Fills `row` with `width` indices of as few bits as hold `count` planes. A row of each plane in
/// turn is in `stored`, at `plane_len` bytes each.
pub(crate) fn to_indices(
    stored: &[u8],
    count: u32,
    plane_len: usize,
    width: usize,
    row: &mut [u8],
) {
    match count {
        1 => row.copy_from_slice(&stored[..row.len()]),
        _ => bits::pack(
            &to_bytes(stored.chunks_exact(plane_len).take(count as usize), width),
            index_bits(count),
            row,
        ),
    }
}

/// The bits in an index that is made of so many planes.
pub(crate) fn index_bits(planes: u32) -> u32 {
    planes.next_power_of_two()
}

/// Turns a row of each of eight planes into a byte a pixel, eight pixels at a time.
#[multiversion(targets("x86_64+avx2"))]
fn transpose(planes: [&[u8]; 8], out: &mut [[u8; 8]]) {
    let planes = planes.map(|plane| &plane[..out.len()]);
    for (i, out) in out.iter_mut().enumerate() {
        // An 8x8 bit matrix, a byte for each plane, is transposed by swapping ever larger blocks.
        let mut matrix = u64::from_le_bytes(std::array::from_fn(|plane| planes[plane][i]));
        for (distance, mask) in [
            (7, 0x00aa_00aa_00aa_00aa),
            (14, 0x0000_cccc_0000_cccc),
            (28, 0xf0f0_f0f0),
        ] {
            let differing = (matrix ^ matrix >> distance) & mask;
            matrix ^= differing | differing << distance;
        }
        *out = matrix.to_be_bytes();
    }
}

/// Fills `row` with a byte of each of up to four channels in turn.
#[multiversion(targets("x86_64+avx2"))]
pub(crate) fn interleave(channels: &[&[u8]], row: &mut [u8]) {
    #[inline(always)]
    fn zip<const N: usize>(channels: [&[u8]; N], row: &mut [u8]) {
        let pixels = row.as_chunks_mut::<N>().0;
        let channels = channels.map(|channel| &channel[..pixels.len()]);
        for (x, pixel) in pixels.iter_mut().enumerate() {
            *pixel = std::array::from_fn(|channel| channels[channel][x]);
        }
    }
    match *channels {
        [a] => zip([a], row),
        [a, b] => zip([a, b], row),
        [a, b, c] => zip([a, b, c], row),
        [a, b, c, d, ..] => zip([a, b, c, d], row),
        [] => {}
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn transposing_agrees_with_gathering_bit_by_bit() {
        let mut random = fastrand::Rng::with_seed(1);
        let planes: [Vec<u8>; 7] =
            std::array::from_fn(|_| (0..77).map(|_| random.u8(..)).collect());
        for (x, pixel) in to_bytes(planes.iter().map(Vec::as_slice), 610)
            .into_iter()
            .enumerate()
        {
            assert_eq!(
                pixel,
                (0..7)
                    .map(|plane| (planes[plane][x / 8] >> (7 - x % 8) & 1) << plane)
                    .sum::<u8>()
            );
        }
    }
}
