//! The bits a pixel that views can be asked to have.

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, Result};

/// Bits a pixel in converted views. A format that lacks this depth takes the next that it has.
///
/// ```
/// let mut options = bitmapfs::Options::default();
/// options.depth = Some("4".parse()?);
/// # Ok::<(), bitmapfs::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Depth {
    /// Black and white.
    One = 1,
    /// Up to 16 colours.
    Four = 4,
    /// Up to 256 colours.
    Eight = 8,
    /// Full colour.
    TwentyFour = 24,
    /// Full colour with alpha.
    ThirtyTwo = 32,
}

impl FromStr for Depth {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let all = [
            Self::One,
            Self::Four,
            Self::Eight,
            Self::TwentyFour,
            Self::ThirtyTwo,
        ];
        all.into_iter()
            .find(|depth| depth.to_string() == text)
            .ok_or_else(|| {
                Error::Unsupported(format!(
                    "{text:?} is not a depth; expected 1, 4, 8, 24 or 32"
                ))
            })
    }
}

impl fmt::Display for Depth {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (*self as u32).fmt(f)
    }
}
