//! Colours and palettes.

use std::ops::Deref;

use super::bits;

/// Red, green, blue.
pub(crate) type Colour = [u8; 3];

pub(crate) const BLACK: Colour = [0; 3];
pub(crate) const WHITE: Colour = [255; 3];

/// Rec. 601's weights. They sum to 256, so a grey is its own luma.
const WEIGHTS: [u16; 3] = [77, 150, 29];

/// This takes three bytes and not a [`Colour`], which would keep loops over it from vectorising.
#[inline]
pub(super) fn luma(r: u8, g: u8, b: u8) -> u8 {
    ((WEIGHTS[0] * u16::from(r) + WEIGHTS[1] * u16::from(g) + WEIGHTS[2] * u16::from(b) + 128) >> 8)
        as u8
}

/// Luma before rounding, to tell close colours apart.
pub(super) fn fine_luma(colour: Colour) -> u16 {
    WEIGHTS.iter().zip(colour).map(|(weight, sample)| weight * u16::from(sample)).sum()
}

/// The colour of a byte that has three bits of red on top, three of green and two of blue.
pub(crate) fn colour_of_332(byte: u8) -> Colour {
    let byte = u32::from(byte);
    [bits::widen(byte >> 5, 3), bits::widen(byte >> 2 & 7, 3), bits::widen(byte & 3, 2)]
}

/// From 1 to 256 colours.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Palette(Vec<Colour>);

impl Palette {
    pub fn new(colours: Vec<Colour>) -> Self {
        assert!((1..=256).contains(&colours.len()), "a palette of {} colours", colours.len());
        Self(colours)
    }

    /// The colour of every index of `bits` bits.
    pub fn from_fn(bits: u32, colour: impl FnMut(u8) -> Colour) -> Self {
        Self::new((0..=u8::MAX).take(1 << bits).map(colour).collect())
    }

    /// Even steps from black to white.
    pub fn grey_ramp(bits: u32) -> Self {
        let top = (1 << bits) - 1;
        Self::from_fn(bits, |index| [((u32::from(index) * 255 + top / 2) / top) as u8; 3])
    }

    pub fn reversed(mut self) -> Self {
        self.0.reverse();
        self
    }

    pub fn lightest(&self) -> u8 {
        self.first_with_least(|colour| u16::MAX - fine_luma(colour))
    }

    pub fn darkest(&self) -> u8 {
        self.first_with_least(fine_luma)
    }

    fn first_with_least(&self, key: impl Fn(Colour) -> u16) -> u8 {
        (0..self.len()).min_by_key(|&index| key(self[index])).unwrap_or(0) as u8
    }

    /// A value for each colour, in a table that any byte can index without a bounds check.
    pub fn table<T: Copy + Default>(&self, value: impl Fn(Colour) -> T) -> [T; 256] {
        let mut table = [T::default(); 256];
        for (entry, &colour) in table.iter_mut().zip(self.iter()) {
            *entry = value(colour);
        }
        table
    }
}

impl Deref for Palette {
    type Target = [Colour];

    fn deref(&self) -> &[Colour] {
        &self.0
    }
}
