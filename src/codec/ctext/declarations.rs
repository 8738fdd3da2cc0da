//! The declarations of a C text, as far as finding pictures in it needs them.
//!
//! This is no parser. It tells size definitions, initialised arrays and function bodies from all
//! else, in one pass and in constant memory, whether or not the text is C.

use std::io;
use std::ops::Range;

use super::expression::{self, Expression};
use super::lexer::{Lexer, Token};
use crate::source::Source;

pub(crate) enum Statement {
    /// A `#define` of a name as a constant.
    Define(Vec<u8>, i64),
    /// Not from [`Declarations::with_data`]: a declaration that gives a name a constant value.
    Scalar(Scalar),
    /// An array or other initialiser, read up to its opening brace.
    Array(Array),
    /// A function, read up to the opening brace of its body.
    Function,
    /// Only from [`Declarations::with_data`]: where a comment is.
    Comment(Range<u64>),
    /// Only from [`Declarations::with_data`]: where a number is that may start a list of them.
    Number(u64),
    /// Some other text, of which at least one token has been consumed.
    Other,
    /// The end of the text, or a NUL, which no text has.
    End,
}

pub(crate) struct Scalar {
    pub name: Vec<u8>,
    pub value: i64,
    /// Whether it is declared never to change.
    pub is_const: bool,
}

pub(crate) struct Array {
    pub name: Vec<u8>,
    pub element: Element,
    pub dimensions: u32,
    /// The product of the dimensions after the first, if they are written as numbers.
    pub inner_len: Option<u64>,
    /// The position in the text just after its opening brace.
    pub start: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Element {
    /// An integer of 8 or 16 bits.
    Integer(u32),
    String,
    Other,
}

/// How many values an array has.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Count {
    Exactly(u64),
    /// Its end has not been seen.
    AtLeast(u64),
}

impl Count {
    pub fn seen(self) -> u64 {
        let (Self::Exactly(count) | Self::AtLeast(count)) = self;
        count
    }
}

pub(crate) struct Declarations<'a> {
    pub lexer: Lexer<'a>,
    head: Head,
    last: Token,
    with_data: bool,
    after_comment: bool,
    /// How many tokens there have been, less comments, directives and values.
    pub tokens: usize,
}

impl<'a> Declarations<'a> {
    pub fn new(text: &'a dyn Source, offset: u64) -> Self {
        Self {
            lexer: Lexer::new(text, offset),
            head: Head::default(),
            last: Token::End,
            with_data: false,
            after_comment: false,
            tokens: 0,
        }
    }

    /// Also gives comments, and numbers outside declarations. The values of an array need not be
    /// passed over, and are then given as such numbers.
    pub fn with_data(text: &'a dyn Source, offset: u64) -> Self {
        Self {
            with_data: true,
            ..Self::new(text, offset)
        }
    }

    /// After an array, its values must be passed over before this is called again.
    pub fn next(&mut self) -> io::Result<Statement> {
        loop {
            if self.head.awaits_name()
                && let Some(name) = array_name(self.lexer.peek_non_blanks()?)
            {
                let len = name.len();
                self.head.push_word(name);
                self.lexer.cursor.advance(len);
            }
            let token = if self.with_data {
                self.lexer.token_or_comment()?
            } else {
                self.lexer.token()?
            };
            if token == Token::Comment {
                self.after_comment = true;
                return Ok(Statement::Comment(self.lexer.comment()));
            }
            if token == Token::Mark(b'#') {
                match self.directive()? {
                    Some(definition) => return Ok(definition),
                    None => continue,
                }
            }
            let before = std::mem::replace(&mut self.last, token);
            let after_opening =
                std::mem::take(&mut self.after_comment) || before == Token::Mark(b'{');
            self.tokens += 1;
            match token {
                Token::End | Token::Mark(0) => return Ok(Statement::End),
                Token::Word if self.with_data && self.starts_data(after_opening) => {
                    self.head = Head::default();
                    return Ok(Statement::Number(self.lexer.word_start()));
                }
                Token::Mark(b';') if self.head.tokens == 0 => {}
                Token::Mark(b';' | b'}') => {
                    self.head = Head::default();
                    return Ok(Statement::Other);
                }
                // Old headers start with these two, and they declare nothing that matters.
                Token::Mark(b'{') if self.head.name == b"\"C\"" => self.head = Head::default(),
                Token::Word if self.head.assigned && is_version_stamp(self.lexer.word()) => {
                    self.head = Head::default();
                }
                Token::Mark(b'{') => return self.open_brace(before == Token::Mark(b';')),
                Token::Mark(b'=') if !self.with_data && self.head.declares_scalar() => {
                    if let Some(scalar) = self.scalar()? {
                        return Ok(Statement::Scalar(scalar));
                    }
                    self.head.assigned = true;
                }
                _ if self.head.push(token, &self.lexer) => {}
                _ => return Ok(Statement::Other),
            }
        }
    }

    /// Reads the value after an `=`. If that is no constant, nothing is consumed.
    fn scalar(&mut self) -> io::Result<Option<Scalar>> {
        let start = self.lexer.cursor.offset();
        let Ok(Expression {
            value,
            end: end @ Token::Mark(b',' | b';'),
        }) = expression::read(&mut self.lexer, Lexer::token)?
        else {
            self.lexer.cursor.seek(start);
            return Ok(None);
        };
        let name = std::mem::take(&mut self.head.name);
        let is_const = self.head.is_const;
        self.head = match end {
            // The next name has the same type.
            Token::Mark(b',') => Head {
                tokens: 1,
                words: 1,
                ..std::mem::take(&mut self.head)
            },
            _ => Head::default(),
        };
        self.last = end;
        Ok(Some(Scalar {
            name,
            value,
            is_const,
        }))
    }

    /// A number that is not in hexadecimal must come straight after a comment or a brace.
    fn starts_data(&self, after_opening: bool) -> bool {
        let is_in_brackets = self.head.nesting > 0 && self.head.dimensions > 0;
        match self.lexer.word() {
            [b'0', b'x' | b'X', ..] => !is_in_brackets,
            _ => after_opening && !is_in_brackets && self.lexer.constant().is_some(),
        }
    }

    /// Passes over the rest of an array's values.
    pub fn skip(&mut self, array: &Array) -> io::Result<()> {
        let is_raw = array.element == Element::String && self.may_be_pixmap(array)?;
        while is_raw && self.lexer.accept(b'"')? {
            self.lexer.skip_raw_string()?;
            self.lexer.accept(b',')?;
        }
        count_values(&mut self.lexer).map(drop)
    }

    /// Whether the strings ahead may be those of a pixmap, in which a backslash escapes nothing.
    fn may_be_pixmap(&mut self, array: &Array) -> io::Result<bool> {
        let first = self.lexer.cursor.window(16)?.get(1..).unwrap_or_default();
        let has_size = first
            .trim_ascii_start()
            .first()
            .is_some_and(u8::is_ascii_digit);
        let is_named = |suffix: &&str| strip_suffix(&array.name, suffix).is_some();
        Ok(has_size || ["colors", "mono", "pixels"].iter().any(is_named))
    }

    /// Whether the rest of the text defines a function.
    pub fn has_function(mut self) -> io::Result<bool> {
        loop {
            match self.next()? {
                Statement::Array(array) => self.skip(&array)?,
                Statement::Function => return Ok(true),
                Statement::End => return Ok(false),
                _ => {}
            }
        }
    }

    fn open_brace(&mut self, after_semicolon: bool) -> io::Result<Statement> {
        let head = std::mem::take(&mut self.head);
        let start = self.lexer.cursor.offset();
        let has_strings = self.lexer.peek()? == Some(b'"');
        let in_hex = matches!(self.lexer.cursor.window(2)?, [b'0', b'x' | b'X', ..]);
        if self.with_data && !has_strings {
            // Any comment that was passed over is yet to be given.
            self.lexer.cursor.seek(start);
        }
        if !head.assigned && !has_strings {
            // In K&R's style the body follows the declarations of the parameters.
            let is_body = head.has_parameters || (head.tokens == 0 && after_semicolon);
            return Ok(if is_body {
                Statement::Function
            } else {
                Statement::Other
            });
        }
        // A star before a table of numbers is part of the name.
        let pointers = (head.pointer || head.name.starts_with(b"*")) && !in_hex;
        let element = match head.value_bits {
            _ if has_strings => Element::String,
            Some(bits) if head.dimensions > 0 && !pointers => Element::Integer(bits),
            _ => Element::Other,
        };
        let Head {
            name,
            dimensions,
            inner_len,
            ..
        } = head;
        Ok(Statement::Array(Array {
            name,
            element,
            dimensions,
            inner_len,
            start,
        }))
    }

    /// Reads a preprocessor line whose `#` has been consumed.
    fn directive(&mut self) -> io::Result<Option<Statement>> {
        let lexer = &mut self.lexer;
        match lexer.token_or_newline()? {
            Token::Word if lexer.word() == b"define" => {}
            Token::Newline => return Ok(None),
            _ => return lexer.skip_line().map(|()| None),
        }
        let name = lexer.peek_non_blanks()?.to_vec();
        lexer.cursor.advance(name.len());
        let (mut value, mut token) = match expression::read(lexer, Lexer::token_or_newline)? {
            Ok(Expression { value, end }) => (Some(value), end),
            Err(token) => (None, token),
        };
        while token == Token::Mark(b';') {
            token = lexer.token_or_newline()?;
        }
        if !matches!(token, Token::Newline | Token::End) {
            lexer.skip_line()?;
            value = None;
        }
        Ok(value.map(|value| Statement::Define(name, value)))
    }
}

/// What a declaration has said before its first brace or semicolon.
#[derive(Default)]
struct Head {
    tokens: usize,
    /// How many of them are words that could be a type or the name.
    words: usize,
    /// The last word before the brackets that is not an attribute.
    name: Vec<u8>,
    /// The size of the last type before that.
    value_bits: Option<u32>,
    dimensions: u32,
    inner_len: Option<u64>,
    /// How many brackets and parentheses are open.
    nesting: u32,
    /// Whether the outermost of them holds a dimension after the first.
    in_inner_dimension: bool,
    after_attribute: bool,
    has_parameters: bool,
    pointer: bool,
    assigned: bool,
    is_const: bool,
}

impl Head {
    /// More than any array's declaration has, and few enough to give up on prose at once.
    const MOST_TOKENS: usize = 48;

    fn awaits_name(&self) -> bool {
        (self.dimensions, self.nesting, self.assigned) == (0, 0, false) && self.has_type()
    }

    /// Whether it is a type and a name, and no more. A name alone is being assigned to.
    fn declares_scalar(&self) -> bool {
        let is_more =
            self.dimensions > 0 || self.nesting > 0 || self.has_parameters || self.pointer;
        self.words > 1 && !is_more && !self.assigned && !is_operator(&self.name)
    }

    fn has_type(&self) -> bool {
        self.value_bits.is_some() || type_bits(&self.name).is_some()
    }

    /// Returns whether this can still be the declaration of an array.
    fn push(&mut self, token: Token, lexer: &Lexer) -> bool {
        self.tokens += 1;
        let after_attribute = std::mem::take(&mut self.after_attribute);
        match token {
            Token::Mark(mark @ (b'(' | b'[')) => {
                if self.nesting == 0 {
                    self.dimensions += u32::from(mark == b'[');
                    self.in_inner_dimension = mark == b'[' && self.dimensions > 1;
                    self.has_parameters |= mark == b'(' && !after_attribute;
                    if self.in_inner_dimension && self.dimensions == 2 {
                        self.inner_len = Some(1);
                    }
                }
                self.nesting += 1;
            }
            Token::Mark(b')' | b']') if self.nesting > 0 => self.nesting -= 1,
            Token::Mark(b'*') if self.nesting > 0 => {}
            _ if self.nesting > 0 && self.in_inner_dimension => {
                let factor = if token == Token::Word {
                    lexer.constant()
                } else {
                    None
                };
                let factor = factor.and_then(|constant| u64::try_from(constant.value).ok());
                self.inner_len = self.inner_len.and_then(|len| len.checked_mul(factor?));
            }
            _ if self.nesting > 0 => {}
            _ if self.assigned => return false,
            Token::Mark(b'*') => self.pointer = true,
            Token::Mark(b'=') if self.dimensions == 0 && is_operator(&self.name) => {}
            Token::Mark(b'=') => self.assigned = true,
            Token::Word if is_attribute(lexer.word()) => self.after_attribute = true,
            Token::Word if self.dimensions > 0 => {}
            Token::Word if !self.has_type() && ends_sentence(lexer.word()) => return false,
            Token::Word => self.push_word(lexer.word()),
            _ => return false,
        }
        self.tokens < Self::MOST_TOKENS
    }

    fn push_word(&mut self, word: &[u8]) {
        // Parentheses before one of these were those of a macro.
        self.has_parameters &= !matches!(word, b"struct" | b"union" | b"enum" | b"class");
        self.value_bits = type_bits(&self.name).or(self.value_bits);
        self.is_const |= matches!(word, b"const" | b"constexpr");
        self.words += 1;
        word.clone_into(&mut self.name);
    }
}

/// The name of the array that a run of non-blanks declares, whatever characters it has.
fn array_name(run: &[u8]) -> Option<&[u8]> {
    let name = match memchr::memchr(b'[', run) {
        Some(bracket) => &run[..bracket],
        None => Some(run).filter(|run| run.ends_with(b"_bits"))?,
    };
    let count = |mark| memchr::memchr_iter(mark, name).count();
    let is_more = count(b'(') != count(b')') || count(b';') + count(b'=') > 0;
    (!name.is_empty() && !is_more).then_some(name)
}

/// Prose that introduces a picture would otherwise pass for its qualifiers.
fn ends_sentence(word: &[u8]) -> bool {
    matches!(word, [.., b'.' | b':' | b'!' | b'?'])
}

/// Whether `word` starts the name of a C++ operator, which an `=` may go on with.
fn is_operator(word: &[u8]) -> bool {
    word.windows(8).any(|part| part == b"operator")
}

fn is_attribute(word: &[u8]) -> bool {
    word.ends_with(b"PROGMEM") || word == b"__attribute__"
}

/// Whether a literal is a string for RCS or SCCS.
fn is_version_stamp(literal: &[u8]) -> bool {
    literal.starts_with(b"\"$") || literal.starts_with(b"\"@(#)")
}

fn type_bits(word: &[u8]) -> Option<u32> {
    let word = word.strip_suffix(b"_t").unwrap_or(word);
    let ends_with_any = |endings: &[&str]| {
        endings
            .iter()
            .any(|ending| strip_suffix(word, ending).is_some())
    };
    match word.last()?.to_ascii_lowercase() {
        b'r' | b'8' | b'e' => (ends_with_any(&["char", "int8", "byte", "u8"])
            && !word.eq_ignore_ascii_case(b"wchar"))
        .then_some(8),
        b't' | b'6' => ends_with_any(&["short", "int16", "u16"]).then_some(16),
        _ => None,
    }
}

/// `name` less `suffix`, in any letter case, and less one underscore before that.
pub(crate) fn strip_suffix<'a>(name: &'a [u8], suffix: &str) -> Option<&'a [u8]> {
    let (prefix, end) = name.split_at(name.len().checked_sub(suffix.len())?);
    end.eq_ignore_ascii_case(suffix.as_bytes())
        .then(|| prefix.strip_suffix(b"_").unwrap_or(prefix))
}

/// Passes over values up to the brace that closes them, and counts them by their commas.
pub(crate) fn count_values(lexer: &mut Lexer) -> io::Result<Count> {
    let mut count = 0;
    let mut open_value = false;
    let mut inner_braces = 0u64;
    loop {
        // Plain values need no tokens, which keeps a listing fast.
        let window = lexer.cursor.window(1)?;
        let special = |byte: &u8| matches!(byte, b'{' | b'}' | b'/' | b'\'' | b'#' | b'"');
        let plain = &window[..window.iter().position(special).unwrap_or(window.len())];
        count += memchr::memchr_iter(b',', plain).count() as u64;
        open_value = plain
            .trim_ascii_end()
            .last()
            .map_or(open_value, |&last| last != b',');
        let len = plain.len();
        lexer.cursor.advance(len);
        match lexer.token()? {
            Token::Mark(b'{') => inner_braces += 1,
            Token::Mark(b'}') => {
                count += u64::from(std::mem::take(&mut open_value));
                if inner_braces == 0 {
                    return Ok(Count::Exactly(count));
                }
                inner_braces -= 1;
                lexer.accept(b',')?;
            }
            Token::Mark(b',') => (count, open_value) = (count + 1, false),
            Token::Mark(b'#') => lexer.skip_line()?,
            Token::End => return Ok(Count::AtLeast(count)),
            _ => open_value = true,
        }
    }
}
