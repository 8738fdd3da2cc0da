//! The ways to show a colour with others.

/// What happens to colours that a view cannot hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dither {
    /// They become a regular pattern of the colours that it can.
    Ordered,
    /// They become the nearest colour that it can.
    None,
    /// They become the nearest colour that it can, and the pixels around make up for the error.
    Diffusion,
}

/// The 8x8 Bayer matrix at a position: 0 to 63.
pub(super) fn bayer(x: u32, y: u32) -> u8 {
    (0..3).fold(0, |value, bit| {
        value << 2 | ((x ^ y) >> bit & 1) << 1 | y >> bit & 1
    }) as u8
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_matrix_is_bayers() {
        let row = |y| std::array::from_fn(|x| bayer(x as u32, y));
        assert_eq!(row(0), [0, 32, 8, 40, 2, 34, 10, 42]);
        assert_eq!(row(1), [48, 16, 56, 24, 50, 18, 58, 26]);
        assert_eq!(row(7), [63, 31, 55, 23, 61, 29, 53, 21]);
    }
}
