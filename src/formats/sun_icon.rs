//! Sun icons: a comment that gives the size, then words in hexadecimal, bare or in a C array.
//!
//! The size comes from the comment, never from the lines.

use std::io;
use std::ops::Range;

use memchr::memmem;

use crate::codec::ctext::{
    BitOrder, Declarations, Element, Lexer, Needle, Scope, Statement, Step, Text, Token, Values,
    strip_suffix, walk,
};
use crate::codec::reader::{Decoder, Found, Image, Probe};
use crate::error::{Error, Result};
use crate::image::{Description, Palette, Pixels};
use crate::source::Source;

const KEYWORD: &str = "Format_version";

/// More than an array's declaration and a version string have, and few enough to give up on other
/// text at once.
const MOST_TOKENS: usize = 48;

/// Fields have the names that the comment gives them.
#[derive(Clone, Copy)]
struct Header {
    format_version: u32,
    width: u32,
    height: u32,
    depth: u32,
    valid_bits_per_item: u32,
}

impl Header {
    fn parse(text: &Text, place: Range<u64>) -> io::Result<Option<Self>> {
        let comment = text.read_vec(place.start, (place.end - place.start) as usize)?;
        Ok(may_be_in(&comment)
            .then(|| number(&comment, KEYWORD))
            .flatten()
            .and_then(|format_version| {
                Some(Self {
                    format_version,
                    width: number(&comment, "Width")?,
                    height: number(&comment, "Height")?,
                    depth: number(&comment, "Depth").unwrap_or(1),
                    valid_bits_per_item: number(&comment, "Valid_bits_per_item").unwrap_or(16),
                })
            }))
    }

    fn check(self) -> Result<()> {
        let (name, found, expected) = match self {
            Self {
                format_version: 0 | 2..,
                ..
            } => (KEYWORD, self.format_version, "1"),
            Self {
                depth: 0 | 2..=7 | 9..,
                ..
            } => ("Depth", self.depth, "1 or 8"),
            Self {
                valid_bits_per_item: 8 | 16 | 32,
                ..
            } => return Ok(()),
            _ => (
                "Valid_bits_per_item",
                self.valid_bits_per_item,
                "8, 16 or 32",
            ),
        };
        Err(Error::Unsupported(format!(
            "{name}={found} is not supported; expected {expected}"
        )))
    }
}

/// The first number that `comment` gives as `key=number`.
fn number(comment: &[u8], key: &str) -> Option<u32> {
    let is_blank = |byte: &&u8| byte.is_ascii_whitespace() || !byte.is_ascii();
    memmem::find_iter(comment, key).find_map(|at| {
        let mut rest = comment[at + key.len()..].iter().skip_while(is_blank);
        rest.next().filter(|&&byte| byte == b'=')?;
        let digits = rest
            .skip_while(is_blank)
            .take_while(|byte| byte.is_ascii_digit());
        digits
            .map(|&digit| char::from(digit))
            .collect::<String>()
            .parse()
            .ok()
    })
}

/// Whether `text` has the keyword of a Sun icon, and so is no other table of words.
pub(super) fn is_announced(text: &Text) -> io::Result<bool> {
    Ok(may_be_in(&text.start(u64::MAX)?))
}

pub(super) fn may_be_in(text: &[u8]) -> bool {
    static ANNOUNCEMENT: Needle = Needle::new(KEYWORD);
    ANNOUNCEMENT.is_in(text)
}

pub(super) fn probe(probe: &Probe) -> Result<Found> {
    find(probe, Scope::Picture)
}

pub(super) fn search(probe: &Probe) -> Result<Found> {
    find(probe, Scope::Program)
}

fn find(probe: &Probe, scope: Scope) -> Result<Found> {
    let text = Text::searchable(probe);
    // Searching what is in memory anyway is quicker than making tokens of it.
    if probe.in_memory().is_some() && !is_announced(&text)? {
        return Ok(Found::none());
    }
    // The last header that has had no words yet, and how many tokens there were at the last icon.
    let mut header = None;
    let mut tokens_before = 0;
    let start = text.first_of_interest(probe, may_be_in)?;
    walk(
        probe,
        Declarations::with_data(&text, start),
        scope,
        |statement, declarations, found| {
            if declarations.tokens - tokens_before > MOST_TOKENS {
                if scope.has_failed(found) {
                    return Ok(Step::Done);
                }
                header = None;
                tokens_before = declarations.tokens;
            }
            match statement {
                Statement::Comment(place) => {
                    if let Some(new) = Header::parse(&text, place)? {
                        header = Some(new);
                        tokens_before = declarations.tokens;
                    }
                }
                Statement::Number(start) => {
                    let Some(header) = header.take() else {
                        return Ok(Step::Declaration);
                    };
                    let words = Words::pass(&text, &mut declarations.lexer, header, start)?;
                    found.push(image(probe, &text, header, &words));
                    if words.end.is_none() {
                        return Ok(Step::Done);
                    }
                }
                Statement::Array(array) if array.element == Element::String => {
                    declarations.skip(&array)?
                }
                // An icon that was converted to XBM may have kept its comment.
                Statement::Array(array) if is_xbm_name(&text, &array.name)? => {
                    header = None;
                    return Ok(if scope.has_failed(found) {
                        Step::Done
                    } else {
                        declarations.skip(&array).map(|()| Step::Declaration)?
                    });
                }
                _ => {}
            }
            Ok(Step::Preamble)
        },
    )
}

/// Whether `word` ends in `_bits`, and the start of `text` has a width to go with it.
fn is_xbm_name(text: &Text, word: &[u8]) -> io::Result<bool> {
    let Some(prefix) = strip_suffix(word, "_bits") else {
        return Ok(false);
    };
    Ok(memmem::find(&text.read_vec(0, 4096)?, &[prefix, b"_width"].concat()).is_some())
}

/// Where the words of an icon are.
struct Words {
    start: u64,
    /// Where they end and how many they are, unless the part that is searched ends first.
    end: Option<(u64, u64)>,
}

impl Words {
    /// Passes over words, of which `lexer` has just taken the first.
    fn pass(text: &Text, lexer: &mut Lexer, header: Header, start: u64) -> io::Result<Self> {
        let mut count = 1;
        // At the usual five characters or more for 16 bits, they fill all that is searched.
        let bits = u64::from(header.width) * u64::from(header.height);
        if !text.is_whole() && bits / 16 * 5 > text.len() {
            return Ok(Self { start, end: None });
        }
        loop {
            let before = lexer.cursor.offset();
            match lexer.token_or_comment()? {
                Token::Word if lexer.constant().is_some() => count += 1,
                Token::Mark(b',') => {}
                Token::Comment if Header::parse(text, lexer.comment())?.is_none() => {}
                Token::End if !text.is_whole() => return Ok(Self { start, end: None }),
                _ => {
                    let end = lexer.cursor.offset();
                    lexer.cursor.seek(before);
                    return Ok(Self {
                        start,
                        end: Some((end, count)),
                    });
                }
            }
        }
    }
}

fn image(probe: &Probe, text: &Text, header: Header, words: &Words) -> Result<Image> {
    header.check()?;
    let Header {
        width,
        height,
        depth,
        valid_bits_per_item: value_bits,
        ..
    } = header;
    let pixels = match depth {
        1 => Pixels::ink(),
        _ => Pixels::Indexed {
            bits: 8,
            palette: Palette::grey_ramp(8),
        },
    };
    let raster = probe.raster(width.into(), height.into(), pixels)?;
    let mut description = Description::new("sun-icon", depth, raster);
    description.field(KEYWORD, header.format_version);
    description.field("Valid_bits_per_item", value_bits);
    if depth == 8 {
        description.note("there is no colour map; a grey ramp from black is assumed");
    }
    let count = u64::from((width * depth).div_ceil(value_bits)) * u64::from(height);
    let shortage = match words.end {
        Some((end, stored)) if stored < count => {
            let offset = text.encoding.file_offset(end);
            Some(format!(
                "needs {count} values, found {stored} before offset {offset}"
            ))
        }
        Some((_, stored)) if stored > count => {
            description.note(format!(
                "the icon has {stored} values; the first {count} are used"
            ));
            None
        }
        Some(_) => None,
        None => text.shortage(words.start, count, "values", 2),
    };
    text.note(&mut description);
    let damage = shortage.map(|needs| format!("the icon is cut short: {width}x{height} {needs}"));
    let encoding = text.encoding;
    let end = words.end.map(|(end, _)| end);
    let values = Values {
        encoding,
        value_bits,
        order: BitOrder::HighFirst,
        count,
        end,
    };
    Ok(Image {
        damage,
        ..Image::new(description, Decoder::stream(words.start, values))
    })
}
