//! C integer and character constants.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Constant {
    pub value: i64,
    /// How many digits it was written with, if in hexadecimal.
    pub hex_digits: Option<usize>,
}

impl Constant {
    /// Parses a constant with an optional sign.
    pub fn parse(text: &[u8]) -> Option<Self> {
        let (sign, text) = match text {
            [b'-', rest @ ..] => (-1, rest),
            [b'+', rest @ ..] => (1, rest),
            _ => (1, text),
        };
        let (value, hex_digits) = match text {
            [b'\'', body @ .., b'\''] => (character(body)?, None),
            _ => integer(text)?,
        };
        Some(Self {
            value: sign * value,
            hex_digits,
        })
    }

    /// The constant as a word of `bits` bits, if a signed or an unsigned one holds it.
    pub fn as_word(self, bits: u32) -> Option<u32> {
        (-(1 << (bits - 1))..1 << bits)
            .contains(&self.value)
            .then_some((self.value & ((1 << bits) - 1)) as u32)
    }
}

fn integer(text: &[u8]) -> Option<(i64, Option<usize>)> {
    let suffix_len = text
        .iter()
        .rev()
        .take(3)
        .take_while(|letter| b"uUlL".contains(letter))
        .count();
    match &text[..text.len() - suffix_len] {
        [b'0', b'x' | b'X', rest @ ..] => Some((digits(rest, 16)?, Some(rest.len()))),
        // `B0101` is Arduino's spelling.
        [b'0', b'b' | b'B', rest @ ..] | [b'B', rest @ ..] => Some((digits(rest, 2)?, None)),
        all @ [b'0', ..] => Some((digits(all, 8)?, None)),
        all => Some((digits(all, 10)?, None)),
    }
}

fn digits(text: &[u8], radix: u32) -> Option<i64> {
    let mut digits = text
        .iter()
        .filter(|&&byte| byte != b'\'')
        .map(|&byte| char::from(byte).to_digit(radix));
    let first = i64::from(digits.next()??);
    digits.try_fold(first, |value, digit| {
        value.checked_mul(radix.into())?.checked_add(digit?.into())
    })
}

fn character(body: &[u8]) -> Option<i64> {
    const ESCAPES: (&[u8], &[u8]) = (b"abefnrtv\\'\"?", b"\x07\x08\x1b\x0c\n\r\t\x0b\\'\"?");
    match body {
        [b'\\', b'x', hex @ ..] => digits(hex, 16),
        [b'\\', b'0'..=b'7', ..] => digits(&body[1..], 8),
        [b'\\', letter] => memchr::memchr(*letter, ESCAPES.0).map(|i| ESCAPES.1[i].into()),
        [byte] if *byte != b'\\' => Some((*byte).into()),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn value(text: &str) -> Option<i64> {
        Constant::parse(text.as_bytes()).map(|constant| constant.value)
    }

    #[test]
    fn every_c_spelling_of_65_is_65() {
        for text in [
            "65",
            "+65",
            "0x41",
            "0X041",
            "0101",
            "0b0100'0001",
            "65u",
            "0x41UL",
            "65ull",
            "'A'",
            r"'\x41'",
            r"'\101'",
        ] {
            assert_eq!(value(text), Some(65), "{text}");
        }
        assert_eq!(
            [r"'\n'", r"'\''", r"'\0'", "-1", "0"].map(value),
            [10, 39, 0, -1, 0].map(Some)
        );
    }

    #[test]
    fn what_is_not_a_constant_is_refused() {
        for text in [
            "",
            "0x",
            "08",
            "1.5",
            "x41",
            "u",
            "''",
            "'ab'",
            r"'\q'",
            "99999999999999999999",
        ] {
            assert_eq!(value(text), None, "{text}");
        }
    }
}
