//! The colours that indices stand for.

use std::ops::Deref;

use super::bits;
use super::colour::{BLACK, Background, Colour, fine_luma};

/// From 1 to 256 colours, each with an alpha. As a slice it is the colours alone.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Palette {
    colours: Vec<Colour>,
    /// As far as the last entry that is not opaque.
    alphas: Vec<u8>,
}

impl Palette {
    pub fn new(colours: Vec<Colour>) -> Self {
        assert!(
            (1..=256).contains(&colours.len()),
            "a palette of {} colours",
            colours.len()
        );
        Self {
            colours,
            alphas: Vec::new(),
        }
    }

    /// From entries of red, green, blue and an alpha that is not premultiplied.
    pub fn with_alpha(entries: Vec<[u8; 4]>) -> Self {
        let mut palette = Self::new(entries.iter().map(|&[r, g, b, _]| [r, g, b]).collect());
        let len = entries
            .iter()
            .rposition(|entry| entry[3] != u8::MAX)
            .map_or(0, |last| last + 1);
        palette
            .alphas
            .extend(entries.into_iter().take(len).map(|entry| entry[3]));
        palette
    }

    /// The colour of every index of `bits` bits.
    pub fn from_fn(bits: u32, colour: impl FnMut(u8) -> Colour) -> Self {
        Self::new((0..=u8::MAX).take(1 << bits).map(colour).collect())
    }

    /// Even steps from black to white.
    pub fn grey_ramp(bits: u32) -> Self {
        Self::from_fn(bits, |index| [bits::scale(index.into(), bits); 3])
    }

    /// Opaque `colours`, and black for every further index of `bits` bits, as old readers want.
    pub fn filled(mut colours: Vec<Colour>, bits: u32) -> Self {
        colours.resize(1 << bits, BLACK);
        Self::new(colours)
    }

    pub fn reversed(self) -> Self {
        Self::with_alpha(self.entries().rev().collect())
    }

    pub fn has_alpha(&self) -> bool {
        !self.alphas.is_empty()
    }

    /// The alpha of each entry, as far as the last that is not opaque.
    pub fn alphas(&self) -> &[u8] {
        &self.alphas
    }

    /// Each entry's red, green, blue and alpha.
    pub fn entries(&self) -> impl DoubleEndedIterator<Item = [u8; 4]> {
        let alpha = |index| self.alphas.get(index).copied().unwrap_or(u8::MAX);
        self.iter()
            .enumerate()
            .map(move |(index, &[r, g, b])| [r, g, b, alpha(index)])
    }

    /// The opaque palette that is seen when this one lies on `background`.
    pub fn on(&self, background: Background) -> Self {
        if !self.has_alpha() {
            return self.clone();
        }
        Self::new(
            self.entries()
                .map(|entry| background.under(entry))
                .collect(),
        )
    }

    pub fn lightest(&self) -> u8 {
        self.first_with_least(|colour| u16::MAX - fine_luma(colour))
    }

    pub fn darkest(&self) -> u8 {
        self.first_with_least(fine_luma)
    }

    /// Entries count as they look on white.
    fn first_with_least(&self, key: impl Fn(Colour) -> u16) -> u8 {
        let seen = self.on(Background::default());
        (0..seen.len())
            .min_by_key(|&index| key(seen[index]))
            .unwrap_or(0) as u8
    }

    /// A value for each colour, in a table that any byte can index without a bounds check.
    pub fn table<T: Copy + Default>(&self, value: impl Fn(Colour) -> T) -> [T; 256] {
        let mut table = [T::default(); 256];
        for (entry, &colour) in table.iter_mut().zip(self.iter()) {
            *entry = value(colour);
        }
        table
    }

    /// [`Palette::entries`], in a table that any byte can index.
    pub fn entry_table(&self) -> Box<[[u8; 4]; 256]> {
        let mut table = Box::new([[0; 4]; 256]);
        table
            .iter_mut()
            .zip(self.entries())
            .for_each(|(slot, entry)| *slot = entry);
        table
    }
}

impl Deref for Palette {
    type Target = [Colour];

    fn deref(&self) -> &[Colour] {
        &self.colours
    }
}
