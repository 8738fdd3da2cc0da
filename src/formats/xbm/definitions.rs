//! The `#define` lines that give sizes and hotspots, and which array they describe.

use std::collections::HashMap;
use std::io;

use super::declaration::{Array, Count, strip_suffix};
use crate::formats::ctext::{Lexer, Token};

const SUFFIXES: [&str; 4] = ["width", "height", "x_hot", "y_hot"];

/// A value for each of [`SUFFIXES`].
type Values = [Option<i64>; 4];

pub(super) struct Geometry {
    pub width: u64,
    pub height: u64,
    pub hotspot: [Option<i64>; 2],
}

impl Geometry {
    fn new([width, height, x_hot, y_hot]: Values) -> Option<Self> {
        let side = |value: Option<i64>| u64::try_from(value?).ok().filter(|&side| side > 0);
        Some(Self { width: side(width)?, height: side(height)?, hotspot: [x_hot, y_hot] })
    }

    /// How many values of `array` the image takes.
    pub fn values(&self, array: &Array) -> u64 {
        self.width.div_ceil(array.value_bits.into()).saturating_mul(self.height)
    }
}

#[derive(Default)]
pub(super) struct Definitions {
    /// By prefix, in lower case.
    named: HashMap<Vec<u8>, Values>,
    /// The last of each since the array before, whatever its prefix. Names in capitals are left
    /// out: those are a program's own, like `SCREEN_WIDTH`.
    latest: Values,
    /// The width and height of the last bitmap, which its mask may share.
    previous: Values,
}

impl Definitions {
    pub fn is_empty(&self) -> bool {
        self.named.is_empty()
    }

    /// Reads a preprocessor line whose `#` has been consumed.
    pub fn read_directive(&mut self, lexer: &mut Lexer) -> io::Result<()> {
        let mut words = Vec::new();
        loop {
            match lexer.token_or_newline()? {
                Token::Newline | Token::End => break,
                Token::Mark(b'(' | b')' | b';') => {}
                Token::Word if words.len() < 3 => words.push(lexer.word().to_vec()),
                _ => return lexer.skip_line(),
            }
        }
        if let [directive, name, _value] = &words[..]
            && directive == b"define"
            && let Some(constant) = lexer.constant()
        {
            self.define(name, constant.value);
        }
        Ok(())
    }

    fn define(&mut self, name: &[u8], value: i64) {
        for (which, suffix) in SUFFIXES.iter().enumerate() {
            if let Some(prefix) = strip_suffix(name, suffix) {
                self.named.entry(prefix.to_ascii_lowercase()).or_default()[which] = Some(value);
                if name.last().is_some_and(u8::is_ascii_lowercase) {
                    self.latest[which] = Some(value);
                }
            }
        }
    }

    /// The geometry of `array`, if it is a bitmap.
    ///
    /// Names are evidence: a shared prefix, and an array called `bits`. The less of that there
    /// is, the more exactly the count must fit.
    pub fn describing(&mut self, array: &Array, count: Count) -> Option<Geometry> {
        let geometry = self.find(array, count)?;
        self.previous = [Some(geometry.width as i64), Some(geometry.height as i64), None, None];
        Some(geometry)
    }

    fn find(&mut self, array: &Array, count: Count) -> Option<Geometry> {
        let latest = std::mem::take(&mut self.latest);
        let named = self.named.get(&array.prefix().to_ascii_lowercase()).copied();
        if let Some(geometry) = named.and_then(Geometry::new) {
            // Twice the values would be pixels of more than one bit.
            let (Count::Exactly(count) | Count::AtLeast(count)) = count;
            let one_bit = count / 2 < geometry.values(array);
            return (array.is_named_bits() || one_bit).then_some(geometry);
        }
        let fits = |geometry: &Geometry| count == Count::Exactly(geometry.values(array));
        match Geometry::new(latest) {
            Some(geometry) => (array.is_named_bits() || fits(&geometry)).then_some(geometry),
            None => Geometry::new(self.previous)
                .filter(|geometry| array.is_named_bits() && fits(geometry)),
        }
    }
}
