//! A pixmap's line of values and its colours.

use std::io;

use super::lines::Lines;
use crate::codec::colour_table::{self, Rgba};
use crate::codec::reader::Probe;
use crate::escape::Escaped;
use crate::image::{TRANSPARENT, WHITE, parse_colour};

/// The characters of a pixel, first in the low byte.
pub(super) type Code = u64;

pub(super) const MOST_CHARS_PER_PIXEL: u32 = Code::BITS / 8;

pub(super) fn code(chars: &[u8]) -> Code {
    chars
        .iter()
        .rfold(0, |code, &char| code << 8 | Code::from(char))
}

/// Fields have the names of the XPM manual.
#[derive(Clone, Copy, Default)]
pub(super) struct Values {
    pub width: u32,
    pub height: u32,
    pub ncolors: u32,
    pub chars_per_pixel: u32,
    pub hotspot: [Option<i64>; 2],
    pub has_extensions: bool,
}

impl Values {
    pub fn parse(line: &[u8]) -> Option<Self> {
        let line = str::from_utf8(line).ok()?.trim_end();
        let numbers = line.strip_suffix("XPMEXT").unwrap_or(line);
        let has_extensions = numbers.len() < line.len();
        let mut numbers = numbers
            .split_whitespace()
            .map(|word| word.parse::<i64>().ok());
        let mut count = || u32::try_from(numbers.next()??).ok();
        let width = count()?;
        let height = count()?;
        let ncolors = count()?;
        let chars_per_pixel = count()?;
        let hotspot = [numbers.next().flatten(), numbers.next().flatten()];
        Self {
            width,
            height,
            ncolors,
            chars_per_pixel,
            hotspot,
            has_extensions,
        }
        .plausible()
    }

    pub fn plausible(self) -> Option<Self> {
        let counts = [self.width, self.height, self.ncolors, self.chars_per_pixel];
        (!counts.contains(&0)).then_some(self)
    }

    /// The characters in a row.
    pub fn row_len(&self) -> usize {
        self.width as usize * self.chars_per_pixel as usize
    }
}

/// In order of preference. The last is a symbolic name, which counts only if it is `None`.
const KEYS: [&[u8]; 5] = [b"c", b"g", b"g4", b"m", b"s"];

/// The value that a colour line gives for each of [`KEYS`].
#[derive(Default)]
pub(super) struct Choices<'a>([Option<&'a [u8]>; KEYS.len()]);

impl<'a> Choices<'a> {
    /// Parses what follows the pixel's characters. A value may have several words, and its first
    /// may look like a key.
    pub fn parse(line: &'a [u8], chars_per_pixel: u32) -> Option<Self> {
        let pairs = line.get(chars_per_pixel as usize..)?;
        let mut choices = Self::default();
        let mut key = None;
        let mut value_start = None;
        let mut end = 0;
        for word in pairs.split(u8::is_ascii_whitespace) {
            let start = end;
            end += word.len() + 1;
            let awaits_value = key.is_some() && value_start.is_none();
            match KEYS.iter().position(|known| *known == word) {
                _ if word.is_empty() => {}
                Some(next) if !awaits_value => (key, value_start) = (Some(next), None),
                _ => choices.0[key?] = Some(&pairs[*value_start.get_or_insert(start)..end - 1]),
            }
        }
        key.map(|_| choices)
    }

    /// The best colour that is known, and whether a better value was passed over for it.
    fn best(&self) -> Option<(Rgba, bool)> {
        let [colours @ .., symbol] = self.0;
        let symbol = symbol.filter(|symbol| is_none(symbol));
        let mut values = colours.into_iter().chain([symbol]).flatten().enumerate();
        values.find_map(|(passed, value)| Some((colour(value)?, passed > 0)))
    }

    fn first(&self) -> &'a [u8] {
        self.0.into_iter().flatten().next().unwrap_or_default()
    }
}

fn is_none(value: &[u8]) -> bool {
    ["none", "transparent", "#transparent"]
        .iter()
        .any(|name| value.eq_ignore_ascii_case(name.as_bytes()))
}

fn colour(value: &[u8]) -> Option<Rgba> {
    if is_none(value) {
        Some(TRANSPARENT)
    } else {
        parse_colour(value).map(colour_table::opaque)
    }
}

/// A pixmap's colours, in the order of the file.
#[derive(Default)]
pub(super) struct Colours {
    pub codes: Vec<Code>,
    pub colours: Vec<Rgba>,
    /// About the first colour that is not known, and which is white here.
    pub damage: Option<String>,
    /// About the first colour for which a lesser key had to serve.
    pub oddity: Option<String>,
}

/// What a pixel is depends on every colour, so each one that is found lets a probe read this much
/// further.
const FETCHED_A_COLOUR: u64 = 128;
/// The most that a colour takes in all the tables that are made of it.
const MEMORY_A_COLOUR: u64 = 32;

impl Colours {
    /// Reads the colour lines of XPM2 and XPM3. Gives fewer than `values` asks if they fail.
    pub fn read(probe: &Probe, lines: &mut Lines, values: Values) -> io::Result<Self> {
        let mut read = Self::default();
        let chars = values.chars_per_pixel;
        while read.codes.len() < values.ncolors as usize
            && let Some(line) = lines.peek_line()?
            && let Some(choices) = Choices::parse(line, chars)
        {
            read.make_room(probe)?;
            read.push(code(&line[..chars as usize]), &choices);
            let len = line.len();
            lines.pass(len)?;
        }
        Ok(read)
    }

    /// As [`Colours::read`], for XPM1's array of characters and values in turn.
    pub fn read_pairs(probe: &Probe, lines: &mut Lines, values: Values) -> io::Result<Self> {
        let mut read = Self::default();
        while read.codes.len() < values.ncolors as usize
            && let Some(chars) = lines.peek_line()?
            && let Some(code) = chars.get(..values.chars_per_pixel as usize).map(code)
        {
            lines.pass(0)?;
            let Some(value) = lines.peek_line()? else {
                break;
            };
            read.make_room(probe)?;
            read.push(
                code,
                &Choices([Some(value.trim_ascii()), None, None, None, None]),
            );
            lines.pass(0)?;
        }
        Ok(read)
    }

    fn make_room(&self, probe: &Probe) -> io::Result<()> {
        probe.allow(FETCHED_A_COLOUR);
        probe.check_memory(self.codes.len() as u64 * MEMORY_A_COLOUR)
    }

    fn push(&mut self, code: Code, choices: &Choices) {
        let number = self.codes.len() + 1;
        let best = choices.best();
        let first = Escaped(&choices.first()[..choices.first().len().min(32)]);
        match best {
            None if self.damage.is_none() => {
                self.damage = Some(format!(
                    "colour {number} is \"{first}\"; expected None, an X11 name, rgb:r/g/b, or # \
                     and 3, 6, 9 or 12 digits"
                ));
            }
            Some((_, true)) if self.oddity.is_none() => {
                self.oddity = Some(format!(
                    "colour {number} is \"{first}\", which is not known; its next key is used"
                ));
            }
            _ => {}
        }
        self.codes.push(code);
        self.colours
            .push(best.map_or(colour_table::opaque(WHITE), |(colour, _)| colour));
    }
}
