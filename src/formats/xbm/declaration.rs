//! Finding the declarations of arrays that could be bitmaps.

use std::io;

use super::definitions::Definitions;
use crate::formats::ctext::{Lexer, Token};

/// An initialised array of bytes or shorts.
pub(super) struct Array {
    name: Vec<u8>,
    pub value_bits: u32,
    /// The position in the text just after its opening brace.
    pub start: u64,
}

impl Array {
    /// Whether the name ends in `bits`, as the format asks.
    pub fn is_named_bits(&self) -> bool {
        strip_suffix(&self.name, "bits").is_some()
    }

    /// The part of the name that the definitions should share.
    pub fn prefix(&self) -> &[u8] {
        strip_suffix(&self.name, "bits").unwrap_or(&self.name)
    }
}

/// `name` less `suffix`, in any letter case, and less one underscore before that.
pub(super) fn strip_suffix<'a>(name: &'a [u8], suffix: &str) -> Option<&'a [u8]> {
    let (prefix, end) = name.split_at(name.len().checked_sub(suffix.len())?);
    end.eq_ignore_ascii_case(suffix.as_bytes()).then(|| prefix.strip_suffix(b"_").unwrap_or(prefix))
}

pub(super) enum Statement {
    Array(Array),
    /// Some other text, of which at least one token has been consumed.
    Other,
    End,
}

/// A declaration, as far as it has been read.
#[derive(Default)]
struct Partial {
    /// The words before the brackets.
    words: Vec<Vec<u8>>,
    tokens: usize,
    /// How many brackets and parentheses are open. They hold a length or an attribute.
    nesting: u32,
    sized: bool,
    pointer: bool,
    assigned: bool,
}

/// Reads up to the opening brace of the next array, handing `#define` lines to `definitions`.
pub(super) fn next_statement(
    lexer: &mut Lexer,
    definitions: &mut Definitions,
) -> io::Result<Statement> {
    /// More than any real declaration has, and few enough to give up on prose at once.
    const MOST_TOKENS: usize = 48;
    let mut so_far = Partial::default();
    while so_far.tokens < MOST_TOKENS {
        match lexer.token()? {
            Token::End => return Ok(Statement::End),
            Token::Mark(b'#') => {
                definitions.read_directive(lexer)?;
                continue;
            }
            Token::Mark(b';') if so_far.tokens == 0 => continue,
            // Old headers start with these two, and they declare nothing that matters.
            Token::Mark(b'{') if so_far.words == [&b"extern"[..], b"\"C\""] => {
                so_far = Partial::default();
                continue;
            }
            Token::Word if so_far.assigned && is_version_stamp(lexer.word()) => {
                so_far = Partial::default();
                continue;
            }
            Token::Mark(b'{') if so_far.assigned && so_far.sized && !so_far.pointer => {
                return Ok(declared(&so_far.words, lexer.cursor.offset()));
            }
            Token::Mark(mark @ (b'(' | b'[')) => {
                so_far.sized |= mark == b'[';
                so_far.nesting += 1;
            }
            Token::Mark(b')' | b']') if so_far.nesting > 0 => so_far.nesting -= 1,
            _ if so_far.nesting > 0 => {}
            _ if so_far.assigned => break,
            Token::Mark(b'*') => so_far.pointer = true,
            Token::Mark(b'=') => so_far.assigned = true,
            Token::Word if so_far.sized => {}
            Token::Word => so_far.words.push(lexer.word().to_vec()),
            _ => break,
        }
        so_far.tokens += 1;
    }
    Ok(Statement::Other)
}

/// Whether a literal is a string for RCS or SCCS.
fn is_version_stamp(literal: &[u8]) -> bool {
    literal.starts_with(b"\"$") || literal.starts_with(b"\"@(#)")
}

/// Makes sense of the words before an array's brackets.
fn declared(words: &[Vec<u8>], start: u64) -> Statement {
    let is_attribute = |word: &[u8]| word.ends_with(b"PROGMEM") || word == b"__attribute__";
    let mut backwards = words.iter().rev().filter(|word| !is_attribute(word));
    let name = backwards.next();
    match (name, backwards.find_map(|word| type_bits(word))) {
        (Some(name), Some(value_bits)) => {
            Statement::Array(Array { name: name.clone(), value_bits, start })
        }
        _ => Statement::Other,
    }
}

fn type_bits(word: &[u8]) -> Option<u32> {
    let word = word.to_ascii_lowercase();
    let word = word.strip_suffix(b"_t").unwrap_or(&word);
    let ends_with_any =
        |endings: &[&str]| endings.iter().any(|ending| word.ends_with(ending.as_bytes()));
    if ends_with_any(&["char", "int8", "byte", "u8"]) && word != b"wchar" {
        Some(8)
    } else {
        ends_with_any(&["short", "int16", "u16"]).then_some(16)
    }
}

/// How many values an array has.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Count {
    Exactly(u64),
    /// Its end has not been seen.
    AtLeast(u64),
}

/// Passes over an array's values and counts them by their commas.
pub(super) fn count_values(lexer: &mut Lexer) -> io::Result<Count> {
    let (mut commas, mut open_value) = (0, false);
    loop {
        // Plain values need no tokens, which keeps a listing fast.
        let window = lexer.cursor.window(1)?;
        let special = |byte: &u8| matches!(byte, b'}' | b'/' | b'\'' | b'#' | b'"');
        let plain = &window[..window.iter().position(special).unwrap_or(window.len())];
        commas += memchr::memchr_iter(b',', plain).count() as u64;
        open_value = plain.trim_ascii_end().last().map_or(open_value, |&last| last != b',');
        let len = plain.len();
        lexer.cursor.advance(len);
        match lexer.token()? {
            Token::Mark(b'}') => return Ok(Count::Exactly(commas + u64::from(open_value))),
            Token::Mark(b',') => (commas, open_value) = (commas + 1, false),
            Token::Mark(b'#') => lexer.skip_line()?,
            Token::End => return Ok(Count::AtLeast(commas)),
            _ => open_value = true,
        }
    }
}
