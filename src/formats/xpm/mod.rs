//! X pixmaps: XPM3 and its forerunner in C, XPM2 as plain lines, and XPM1 with its definitions.
//!
//! The `/* XPM */` comment is often missing or late. A file is a pixmap when its first declaration
//! is an array that starts with a line of values and a colour, and it defines no function. After
//! that comment, stray text may come before the array, as it may for libXpm.

mod header;
mod lines;
mod picture;
mod pixels;

use self::header::{Colours, Values};
use self::lines::{Lines, Syntax};
use self::picture::Pixmap;
use crate::codec::ctext::{
    Array, Declarations, Element, Needle, Scope, Statement, Step, Text, has_long_comment,
    strip_suffix, walk,
};
use crate::codec::reader::{Found, Image, Probe};
use crate::error::{Error, Result};
use crate::source::Source;

pub(super) fn probe(probe: &Probe) -> Result<Found> {
    let text = Text::searchable(probe);
    if !(*text.start(1)? == *b"!" && first_line_names_version_2(&text)?) {
        return find(probe, Scope::Picture);
    }
    Ok(from_lines(probe, 0, Syntax::Plain, b"")?
        .map(|(image, _)| image)
        .into())
}

pub(super) fn search(probe: &Probe) -> Result<Found> {
    find(probe, Scope::Program)
}

/// Whether this may be the start of a file whose size comes only after a long comment.
pub(super) fn may_start(start: &Probe) -> bool {
    start.head.starts_with(b"/* XPM */") || has_long_comment(start)
}

/// Whether `text` has a string that starts with four numbers, or a word of version 1.
pub(super) fn may_be_in(text: &[u8]) -> bool {
    let starts_values = |at: usize| {
        let rest = &text[at + 1..];
        let string = rest[..memchr::memchr(b'"', rest).unwrap_or(rest.len())].trim_ascii_start();
        let words = string
            .split(u8::is_ascii_whitespace)
            .filter(|word| !word.is_empty());
        string.first().is_some_and(u8::is_ascii_digit)
            && words.take(4).all(|word| word[0].is_ascii_digit())
    };
    memchr::memchr_iter(b'"', text).any(starts_values) || has_version_1(text)
}

fn has_version_1(text: &[u8]) -> bool {
    static DEFINITIONS: [Needle; 2] = [Needle::new("_per_pixel"), Needle::new("_PER_PIXEL")];
    DEFINITIONS.iter().any(|definition| definition.is_in(text))
}

fn first_line_names_version_2(text: &Text) -> Result<bool> {
    Ok(text
        .start("/* XPM2 C */".len() as u64)?
        .windows(4)
        .any(|word| word == b"XPM2"))
}

/// Whether the text starts with `/* XPM */`.
fn is_announced(text: &Text) -> Result<bool> {
    Ok(text
        .start(32)?
        .iter()
        .filter(|byte| !byte.is_ascii_whitespace())
        .take(7)
        .eq(b"/*XPM*/"))
}

fn find(probe: &Probe, scope: Scope) -> Result<Found> {
    let text = Text::searchable(probe);
    let is_announced = is_announced(&text)?;
    let mut version_1 = Version1::default();
    // The array before, and where it ends.
    let mut previous: Option<(Array, u64)> = None;
    let start = text.first_of_interest(probe, has_version_1)?;
    let mut found = walk(
        probe,
        Declarations::new(&text, start),
        scope,
        |statement, declarations, found| {
            match statement {
                Statement::Define(name, value) => {
                    version_1.define(&name, value);
                    return Ok(Step::Preamble);
                }
                Statement::Array(array) => {
                    if array.element == Element::String && !is_copy(&text, &array, &previous)? {
                        match from_lines(probe, array.start, Syntax::C, name_of(&array))? {
                            // Most files end here, and their rows need not be read.
                            Some((image, Rest::Nothing)) => {
                                found.push(image);
                                return Ok(Step::Done);
                            }
                            Some((image, Rest::Unknown)) => found.push(image),
                            None => found.extend(version_1.take(probe, &array)),
                        }
                    }
                    if scope.has_failed(found) && !version_1.is_begun() {
                        return Ok(Step::Done);
                    }
                    declarations.skip(&array)?;
                    previous = Some((array, declarations.lexer.cursor.offset()));
                }
                _ if is_announced => return Ok(Step::Preamble),
                _ => {}
            }
            Ok(if version_1.is_begun() {
                Step::Preamble
            } else {
                Step::Declaration
            })
        },
    )?;
    if version_1.colours.is_some() {
        let cause = "the pixmap is cut short: expected an array of pixels after its colours";
        found.push(Err(Error::Damaged(cause.into())));
    } else if found.is_empty() && is_announced && ends_in_array(&text)? {
        let cause = "the pixmap is cut short: expected a line of values and a colour";
        found.push(Err(Error::Damaged(cause.into())));
    }
    Ok(found)
}

/// Whether the file opens a brace and closes none.
fn ends_in_array(text: &Text) -> Result<bool> {
    let all = text.start(u64::MAX)?;
    Ok(text.is_whole() && all.contains(&b'{') && !all.contains(&b'}'))
}

/// Whether `array` repeats the one before it to the letter, as after a merge that went wrong.
fn is_copy(text: &Text, array: &Array, previous: &Option<(Array, u64)>) -> Result<bool> {
    let Some((previous, end)) = previous else {
        return Ok(false);
    };
    let body = |start| text.read_vec(start, (end - previous.start) as usize);
    Ok(array.name == previous.name && body(array.start)? == body(previous.start)?)
}

fn name_of(array: &Array) -> &[u8] {
    array.name.strip_prefix(b"*").unwrap_or(&array.name)
}

/// What the part of a file that is searched has after a pixmap.
enum Rest {
    Nothing,
    Unknown,
}

/// The pixmap of version 2 or 3 whose lines start at `start`, if they are one.
fn from_lines(
    probe: &Probe,
    start: u64,
    syntax: Syntax,
    name: &[u8],
) -> Result<Option<(Result<Image>, Rest)>> {
    let whole = Text::whole(probe);
    let searched = Text::searchable(probe);
    let mut lines = Lines::new(&whole, start, syntax);
    let Some(values) = Pixmap::take_values(&mut lines)? else {
        return Ok(None);
    };
    let version = if first_line_names_version_2(&whole)? {
        2
    } else {
        3
    };
    let pixmap = Pixmap {
        version,
        name,
        values,
    };
    let image = pixmap.description(probe).and_then(|description| {
        let colours = Colours::read(probe, &mut lines, values)?;
        pixmap.image(&searched, &mut lines, description, colours)
    });
    let is_last = image.is_ok() && pixmap.fills(&searched, lines.offset());
    Ok(Some((
        image,
        if is_last {
            Rest::Nothing
        } else {
            Rest::Unknown
        },
    )))
}

/// What has been seen of a pixmap of version 1.
#[derive(Default)]
struct Version1 {
    values: Values,
    /// Where the array of colours starts.
    colours: Option<u64>,
}

impl Version1 {
    fn define(&mut self, name: &[u8], value: i64) {
        let Values {
            width,
            height,
            ncolors,
            chars_per_pixel,
            ..
        } = &mut self.values;
        let fields = [
            ("width", width),
            ("height", height),
            ("ncolors", ncolors),
            ("chars_per_pixel", chars_per_pixel),
        ];
        for (suffix, field) in fields {
            if strip_suffix(name, suffix).is_some() {
                *field = u32::try_from(value).unwrap_or(0);
            }
        }
    }

    /// Whether all its values have been defined.
    fn is_begun(&self) -> bool {
        self.values.plausible().is_some()
    }

    /// Takes an array of strings, and gives the image if that completes one.
    fn take(&mut self, probe: &Probe, array: &Array) -> Option<Result<Image>> {
        let values = self.values.plausible()?;
        if strip_suffix(&array.name, "colors").is_some() {
            self.colours = Some(array.start);
        }
        let name = strip_suffix(name_of(array), "pixels")?;
        let text = Text::whole(probe);
        let colours_start = self.colours.take()?;
        let pixmap = Pixmap {
            version: 1,
            name,
            values,
        };
        Some(pixmap.description(probe).and_then(|description| {
            let colours = Colours::read_pairs(
                probe,
                &mut Lines::new(&text, colours_start, Syntax::C),
                values,
            )?;
            let mut rows = Lines::new(&text, array.start, Syntax::C);
            pixmap.image(&Text::searchable(probe), &mut rows, description, colours)
        }))
    }
}
