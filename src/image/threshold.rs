//! The brightness at which one-bit views change from black to white.

use std::str::FromStr;

use crate::error::{Error, Result};

/// Where one-bit views change from black to white, instead of being dithered: a number, or `auto`.
///
/// ```
/// let mut options = bitmapfs::Options::default();
/// options.threshold = Some("auto".parse()?);
/// # Ok::<(), bitmapfs::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Threshold {
    /// A pixel is black if its luma is below this.
    Level(u8),
    /// The level that best parts the picture's lumas in two, by Otsu's method.
    Auto,
}

impl FromStr for Threshold {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text {
            "auto" => Ok(Self::Auto),
            _ => text.parse().map(Self::Level).map_err(|_| {
                Error::Unsupported(format!(
                    "{text:?} is not a threshold; expected 0 to 255, or auto"
                ))
            }),
        }
    }
}

/// The first level with the greatest variance between the lumas below it and the others, given how
/// many pixels have each. With only one luma it is half way.
pub(super) fn otsu(counts: &[u64; 256]) -> u8 {
    let sum_at = |luma: u8| u64::from(luma) * counts[usize::from(luma)];
    let all_count: u64 = counts.iter().sum();
    let all_sum: u64 = (0..=u8::MAX).map(sum_at).sum();
    let mut dark_count = 0;
    let mut dark_sum = 0;
    let mut best_level = 128;
    let mut best_variance = 0.0;
    for level in 1..=u8::MAX {
        dark_count += counts[usize::from(level - 1)];
        dark_sum += sum_at(level - 1);
        let dark = dark_count as f64;
        let light = (all_count - dark_count) as f64;
        let gap = (all_sum - dark_sum) as f64 / light - dark_sum as f64 / dark;
        // With a class empty this is not a number, and so not greater.
        let variance = dark * light * gap * gap;
        if variance > best_variance {
            best_level = level;
            best_variance = variance;
        }
    }
    best_level
}
