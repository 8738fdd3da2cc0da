//! Colours: their brightness, their names, and what shows through them.

use std::fmt;
use std::str::FromStr;

use super::{bits, x11};
use crate::error::{Error, Result};

/// Red, green, blue.
pub(crate) type Colour = [u8; 3];

pub(crate) const BLACK: Colour = [0; 3];
pub(crate) const WHITE: Colour = [255; 3];

/// White, so that a program which drops alpha shows what the lossy views do.
pub(crate) const TRANSPARENT: [u8; 4] = [255, 255, 255, 0];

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
    WEIGHTS
        .iter()
        .zip(colour)
        .map(|(weight, sample)| weight * u16::from(sample))
        .sum()
}

/// The colour of a byte that has three bits of red on top, three of green and two of blue.
pub(crate) fn colour_of_332(byte: u8) -> Colour {
    let byte = u32::from(byte);
    [
        bits::widen(byte >> 5, 3),
        bits::widen(byte >> 2 & 7, 3),
        bits::widen(byte & 3, 2),
    ]
}

/// Reads an X11 colour name, or three samples of one to four hex digits each: after `#`, or as
/// `rgb:r/g/b`.
pub(crate) fn parse_colour(text: &[u8]) -> Option<Colour> {
    let sample = |digits: &[u8]| {
        let append = |value, &digit| Some(value << 4 | char::from(digit).to_digit(16)?);
        let digits = Some(digits).filter(|digits| (1..=4).contains(&digits.len()))?;
        Some(bits::widen(
            digits.iter().try_fold(0, append)?,
            4 * digits.len() as u32,
        ))
    };
    let three = |samples: &mut dyn Iterator<Item = &[u8]>| {
        let colour = [
            sample(samples.next()?)?,
            sample(samples.next()?)?,
            sample(samples.next()?)?,
        ];
        samples.next().is_none().then_some(colour)
    };
    match text.trim_ascii() {
        [b'#', digits @ ..] => three(&mut digits.chunks((digits.len() / 3).max(1))),
        [b'r' | b'R', b'g' | b'G', b'b' | b'B', b':', samples @ ..] => {
            three(&mut samples.split(|&byte| byte == b'/'))
        }
        name => x11::colour_named(name),
    }
}

/// The colour that shows through transparent pixels in views without alpha: `#rrggbb` or an X11
/// name. It is white by default.
///
/// ```
/// let background: bitmapfs::Background = "steel blue".parse()?;
/// assert_eq!(background.to_string(), "#4682b4");
/// # Ok::<(), bitmapfs::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Background(Colour);

impl Background {
    pub(crate) fn new(colour: Colour) -> Self {
        Self(colour)
    }

    pub(crate) fn colour(self) -> Colour {
        self.0
    }

    pub(crate) fn inverted(self) -> Self {
        Self(self.0.map(|sample| !sample))
    }
    /// What is seen of a pixel that lies on the background.
    #[inline]
    pub(super) fn under(self, [r, g, b, alpha]: [u8; 4]) -> Colour {
        let over = u16::from(alpha);
        let under = u16::from(!alpha);
        let mix = |sample: u8, behind: u8| {
            ((u16::from(sample) * over + u16::from(behind) * under + 127) / 255) as u8
        };
        [mix(r, self.0[0]), mix(g, self.0[1]), mix(b, self.0[2])]
    }
}

impl Default for Background {
    fn default() -> Self {
        Self(WHITE)
    }
}

impl FromStr for Background {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        parse_colour(text.as_bytes()).map(Self).ok_or_else(|| {
            Error::Unsupported(format!(
                "{text:?} is not a colour; expected #rrggbb or an X11 name such as black or gray80"
            ))
        })
    }
}

impl fmt::Display for Background {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [r, g, b] = self.0;
        write!(f, "#{r:02x}{g:02x}{b:02x}")
    }
}
