//! The `#define` lines and constants that give sizes and hotspots, and which array they describe.

use std::collections::HashMap;

use crate::codec::ctext::{Array, Count, Needle, Scalar, strip_suffix};

const SUFFIXES: [&str; 4] = ["width", "height", "x_hot", "y_hot"];

/// A value for each of [`SUFFIXES`].
type Values = [Option<i64>; 4];

#[derive(Clone, Copy)]
pub(super) struct Geometry {
    pub width: u64,
    pub height: u64,
    pub hotspot: [Option<i64>; 2],
}

impl Geometry {
    fn new([width, height, x_hot, y_hot]: Values) -> Option<Self> {
        let side = |value: Option<i64>| u64::try_from(value?).ok().filter(|&side| side > 0);
        Some(Self {
            width: side(width)?,
            height: side(height)?,
            hotspot: [x_hot, y_hot],
        })
    }

    /// How many values of `value_bits` bits the image takes.
    pub fn values(&self, value_bits: u32) -> u64 {
        self.width
            .div_ceil(value_bits.into())
            .saturating_mul(self.height)
    }
}

/// How each of the names in a size ends, in either case.
static ENDINGS: [[Needle; 2]; 3] = [
    [Needle::new("dth"), Needle::new("DTH")],
    [Needle::new("ght"), Needle::new("GHT")],
    [Needle::new("hot"), Needle::new("HOT")],
];

/// Whether `text` seems to define a width and a height.
pub(super) fn has_size(text: &[u8]) -> bool {
    ENDINGS[..2].iter().all(|endings| defines(text, endings))
}

pub(super) fn has_part_of_size(text: &[u8]) -> bool {
    ENDINGS.iter().any(|endings| defines(text, endings))
}

pub(super) fn is_part_of_size(name: &[u8]) -> bool {
    SUFFIXES
        .iter()
        .any(|suffix| strip_suffix(name, suffix).is_some())
}

/// Whether a word with one of `endings` seems to be given a constant.
fn defines(text: &[u8], endings: &[Needle; 2]) -> bool {
    let has_value = |end: usize| {
        let (before, after) = text.split_at(end);
        let has_gap = after
            .first()
            .is_some_and(|&byte| !byte.is_ascii_graphic() || byte == b'/' || byte == b'\\');
        match without_blanks(after) {
            [b'=', value @ ..] => starts_as_constant(value) && ends_in_declared_name(before),
            rest => has_gap && (starts_as_constant(rest) || rest.starts_with(b"PROGMEM")),
        }
    };
    endings
        .iter()
        .any(|ending| ending.ends(text).any(has_value))
}

fn without_blanks(text: &[u8]) -> &[u8] {
    &text[text.iter().take_while(|&&byte| byte <= b' ').count()..]
}

/// A comment or a no-break space may come first.
fn starts_as_constant(text: &[u8]) -> bool {
    matches!(
        without_blanks(text),
        [
            b'0'..=b'9' | b'(' | b'-' | b'+' | b'\'' | b'/' | b'\\' | 0x80..,
            ..,
        ]
    )
}

/// Whether the name that ends `text` may follow a type. Programs are full of assignments, which
/// mostly follow a statement or a brace.
fn ends_in_declared_name(text: &[u8]) -> bool {
    const FURTHEST: usize = 128;
    let backwards = text.iter().rev().take(FURTHEST);
    let mut before_name =
        backwards.skip_while(|byte| byte.is_ascii_graphic() && !b",/".contains(byte));
    !matches!(
        before_name.find(|&&byte| byte > b' '),
        Some(b';' | b'{' | b'}' | b')')
    )
}

/// Whether the name of `array` ends in `bits`, as the format asks.
pub(super) fn is_named_bits(array: &Array) -> bool {
    strip_suffix(&array.name, "bits").is_some()
}

/// The part of the name of `array` that its definitions should share.
pub(super) fn prefix(array: &Array) -> &[u8] {
    strip_suffix(&array.name, "bits").unwrap_or(&array.name)
}

/// Those of one kind: macros, or declarations.
#[derive(Default)]
struct SizeTable {
    /// By prefix, in lower case.
    named: HashMap<Vec<u8>, Values>,
    /// The last of each since the array before, whatever its prefix. Names in capitals are left
    /// out: those are a program's own, like `SCREEN_WIDTH`. So are variables.
    latest: Values,
    latest_prefixes: [Vec<u8>; 4],
}

impl SizeTable {
    fn set(&mut self, name: &[u8], value: i64, is_const: bool) {
        for (which, suffix) in SUFFIXES.iter().enumerate() {
            if let Some(prefix) = strip_suffix(name, suffix) {
                self.named.entry(prefix.to_ascii_lowercase()).or_default()[which] = Some(value);
                if is_const && name.last().is_some_and(u8::is_ascii_lowercase) {
                    self.latest[which] = Some(value);
                    self.latest_prefixes[which] = prefix.to_vec();
                }
            }
        }
    }

    /// Those of the latest whose prefix starts the name of `array`, as `logo` does `logo_data`.
    fn latest_sharing_prefix(&self, array: &Array) -> Values {
        let is_shared = |prefix: &[u8]| {
            array
                .name
                .split_at_checked(prefix.len())
                .is_some_and(|(start, rest)| {
                    let ends_word = !rest.first().is_some_and(u8::is_ascii_lowercase);
                    !prefix.is_empty() && start.eq_ignore_ascii_case(prefix) && ends_word
                })
        };
        std::array::from_fn(|which| {
            if is_shared(&self.latest_prefixes[which]) {
                self.latest[which]
            } else {
                None
            }
        })
    }
}

/// A program declares many sizes of its own, so a declaration never overrules a macro.
#[derive(Default)]
pub(super) struct Definitions {
    macros: SizeTable,
    declared: SizeTable,
    /// The width and height of the last bitmap, which its mask may share.
    previous: Values,
}

impl Definitions {
    pub fn is_empty(&self) -> bool {
        self.macros.named.is_empty() && self.declared.named.is_empty()
    }

    pub fn define(&mut self, name: &[u8], value: i64) {
        self.macros.set(name, value, true);
    }

    pub fn declare(&mut self, scalar: &Scalar) {
        self.declared
            .set(&scalar.name, scalar.value, scalar.is_const);
    }

    /// The geometry of `array`, if its name proves it to be a bitmap however many values it has.
    pub fn proven(&self, array: &Array) -> Option<Geometry> {
        if !is_named_bits(array) {
            return None;
        }
        self.named_for(array).or_else(|| self.latest_for(array))
    }

    /// The geometry of `array`, if it is a bitmap.
    ///
    /// Names are evidence: a shared prefix, and an array called `bits`. The less of that there
    /// is, the more exactly the count must fit.
    pub fn describing(&mut self, array: &Array, value_bits: u32, count: Count) -> Option<Geometry> {
        let geometry = self
            .proven(array)
            .or_else(|| self.fitting(array, value_bits, count));
        self.macros.latest = Values::default();
        self.declared.latest = Values::default();
        if let Some(Geometry { width, height, .. }) = geometry {
            self.previous = [Some(width as i64), Some(height as i64), None, None];
        }
        geometry
    }

    fn fitting(&self, array: &Array, value_bits: u32, count: Count) -> Option<Geometry> {
        let fits = |geometry: &Geometry| {
            let needed = geometry.values(value_bits);
            count == Count::Exactly(needed) || array.inner_len == Some(needed)
        };
        // Twice the values would be pixels of more than one bit.
        let one_bit = |geometry: &Geometry| count.seen() / 2 < geometry.values(value_bits);
        match (self.named_for(array), self.latest_for(array)) {
            (Some(named), _) => Some(named).filter(|named| one_bit(named) || fits(named)),
            (None, Some(latest)) => Some(latest).filter(fits),
            (None, None) => Geometry::new(self.previous)
                .filter(|previous| is_named_bits(array) && fits(previous)),
        }
    }

    fn named_for(&self, array: &Array) -> Option<Geometry> {
        let prefix = prefix(array).to_ascii_lowercase();
        let values_in = |sizes: &SizeTable| sizes.named.get(&prefix).copied().unwrap_or_default();
        combined(values_in(&self.macros), values_in(&self.declared))
    }

    /// A constant counts only for an array that shares its prefix or is named `bits`.
    fn latest_for(&self, array: &Array) -> Option<Geometry> {
        let declared = match is_named_bits(array) {
            true => self.declared.latest,
            false => self.declared.latest_sharing_prefix(array),
        };
        combined(self.macros.latest, declared)
    }
}

fn combined(macros: Values, declared: Values) -> Option<Geometry> {
    Geometry::new(std::array::from_fn(|which| {
        macros[which].or(declared[which])
    }))
}
