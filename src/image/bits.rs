//! Rows of pixels that are narrower than a byte, leftmost pixel in the high bits.

use multiversion::multiversion;

/// Moves the leftmost pixel of each byte from its low bit to its high bit.
#[multiversion(targets("x86_64+avx2"))]
pub(crate) fn reverse_each(bytes: &mut [u8]) {
    bytes
        .iter_mut()
        .for_each(|byte| *byte = byte.reverse_bits());
}

/// The bytes that hold `width` pixels of `bits` bits.
pub(crate) fn packed_len(width: u32, bits: u32) -> usize {
    (u64::from(width) * u64::from(bits)).div_ceil(8) as usize
}

/// The fewest bits of an index into so many colours, which are at most 256.
pub(crate) fn for_indices(colours: usize) -> u32 {
    [1, 2, 4]
        .into_iter()
        .find(|bits| colours <= 1 << bits)
        .unwrap_or(8)
}

/// Spreads pixels of `bits` bits to a byte each, as many as `out` takes.
pub(crate) fn unpack(row: &[u8], bits: u32, out: &mut [u8]) {
    fn spread<const PER_BYTE: usize>(row: &[u8], out: &mut [u8]) {
        let bits = 8 / PER_BYTE;
        let pixels = |byte: u8| -> [u8; PER_BYTE] {
            std::array::from_fn(|i| byte << (i * bits) >> (8 - bits))
        };
        let (groups, rest) = out.as_chunks_mut::<PER_BYTE>();
        for (group, &byte) in groups.iter_mut().zip(row) {
            *group = pixels(byte);
        }
        if !rest.is_empty() {
            rest.copy_from_slice(&pixels(row[groups.len()])[..rest.len()]);
        }
    }
    match bits {
        1 => spread::<8>(row, out),
        2 => spread::<4>(row, out),
        4 => spread::<2>(row, out),
        _ => out.copy_from_slice(&row[..out.len()]),
    }
}

/// Packs pixels of a byte each, whose values fit `bits` bits, into the start of `out`.
pub(crate) fn pack(pixels: &[u8], bits: u32, out: &mut [u8]) {
    fn gather<const PER_BYTE: usize>(
        pixels: &[u8],
        out: &mut [u8],
        byte: impl Fn([u8; PER_BYTE]) -> u8,
    ) {
        let (groups, rest) = pixels.as_chunks::<PER_BYTE>();
        for (out, &group) in out.iter_mut().zip(groups) {
            *out = byte(group);
        }
        if !rest.is_empty() {
            out[groups.len()] = byte(std::array::from_fn(|i| rest.get(i).copied().unwrap_or(0)));
        }
    }
    // Multiplying moves the low bit of each of eight bytes to its place in the top byte.
    let eight_bits =
        |group| (u64::from_le_bytes(group).wrapping_mul(0x8040_2010_0804_0201) >> 56) as u8;
    match bits {
        1 => gather(pixels, out, eight_bits),
        2 => gather(pixels, out, |[a, b, c, d]| a << 6 | b << 4 | c << 2 | d),
        4 => gather(pixels, out, |[a, b]| a << 4 | b),
        _ => out[..pixels.len()].copy_from_slice(pixels),
    }
}

/// Sets every bit from bit `start` on to the same bit of `pattern`.
pub(crate) fn fill_from(row: &mut [u8], start: usize, pattern: u8) {
    if let Some((first, rest)) = row.get_mut(start / 8..).and_then(<[u8]>::split_first_mut) {
        let replaced = 0xff >> (start % 8);
        *first = *first & !replaced | pattern & replaced;
        rest.fill(pattern);
    }
}

/// Copies `row` to `out` less its first `skipped` bits, which are fewer than 8.
pub(crate) fn shift_left(row: &[u8], skipped: u32, out: &mut [u8]) {
    if skipped == 0 {
        return out.copy_from_slice(&row[..out.len()]);
    }
    for (i, out) in out.iter_mut().enumerate() {
        *out = row[i] << skipped | row.get(i + 1).map_or(0, |next| next >> (8 - skipped));
    }
}

/// Moves the bits of `row` right by `count`, which is less than 8, in place.
pub(crate) fn shift_right(row: &mut [u8], count: u32) {
    if count > 0 {
        let mut carry = 0;
        for byte in row {
            let shifted_out = *byte << (8 - count);
            *byte = carry | *byte >> count;
            carry = shifted_out;
        }
    }
}

/// Widens a sample of `bits` bits to eight by repeating them, or keeps its top eight.
pub(crate) fn widen(sample: u32, bits: u32) -> u8 {
    let mut value = sample << (32 - bits);
    let mut filled = bits;
    while filled < 8 {
        value |= value >> filled;
        filled *= 2;
    }
    (value >> 24) as u8
}

/// The nearest of 256 levels to a sample of up to eight `bits`.
pub(crate) fn scale(sample: u32, bits: u32) -> u8 {
    let top = (1 << bits) - 1;
    ((sample * 255 + top / 2) / top) as u8
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn packing_puts_the_leftmost_pixel_in_the_high_bits() {
        let cases: [(u32, &[u8], &[u8]); 3] = [
            (1, &[1, 0, 1, 1, 0, 0, 0, 1, 1], &[0xb1, 0x80]),
            (2, &[3, 0, 1, 2, 1], &[0xc6, 0x40]),
            (4, &[1, 15, 7], &[0x1f, 0x70]),
        ];
        for (bits, pixels, packed) in cases {
            let mut to_packed = vec![0xff; packed.len()];
            let mut to_pixels = vec![0xff; pixels.len()];
            pack(pixels, bits, &mut to_packed);
            unpack(packed, bits, &mut to_pixels);
            assert_eq!((&to_packed[..], &to_pixels[..]), (packed, pixels));
        }
    }

    #[test]
    fn widening_repeats_bits() {
        assert_eq!(
            [
                widen(1, 1),
                widen(0b101, 3),
                widen(0b10011, 5),
                widen(0xabc, 12)
            ],
            [0xff, 0xb6, 0x9c, 0xab]
        );
    }
}
