//! The one kind of expression that a size may be: a constant, with any casts and parentheses.

use std::io;

use super::lexer::{Lexer, Token};

/// A constant, and the token that has ended it.
pub(super) struct Expression {
    pub value: i64,
    pub end: Token,
}

/// How far an expression has got before its constant.
#[derive(Clone, Copy, PartialEq, Eq)]
enum CastState {
    Start,
    AfterOpening,
    /// Among the words of a type, the last of which may be one of C's own for integers.
    InCast {
        is_integer: bool,
    },
    AfterCast {
        is_integer: bool,
    },
}

/// Reads an expression, taking its tokens by `next`. Gives `Err` with the last token that was taken
/// if it is of another kind.
pub(super) fn read<'a>(
    lexer: &mut Lexer<'a>,
    next: fn(&mut Lexer<'a>) -> io::Result<Token>,
) -> io::Result<Result<Expression, Token>> {
    let mut state = CastState::Start;
    let value = loop {
        let token = next(lexer)?;
        let constant = if token == Token::Word {
            lexer.constant()
        } else {
            None
        };
        state = match (state, token, constant) {
            (CastState::InCast { is_integer }, Token::Mark(b')'), _) => {
                CastState::AfterCast { is_integer }
            }
            (CastState::InCast { .. } | CastState::AfterOpening, Token::Word, None)
                if is_name(lexer.word()) =>
            {
                CastState::InCast {
                    is_integer: is_integer_type(lexer.word()),
                }
            }
            (CastState::InCast { .. }, ..) => return Ok(Err(token)),
            // `(MARGIN)-1` is a subtraction.
            (CastState::AfterCast { is_integer: false }, _, Some(_)) if has_sign(lexer.word()) => {
                return Ok(Err(token));
            }
            (_, _, Some(constant)) => break constant.value,
            (_, Token::Mark(b'('), _) => CastState::AfterOpening,
            _ => return Ok(Err(token)),
        };
    };
    loop {
        match next(lexer)? {
            Token::Mark(b')') => {}
            end => return Ok(Ok(Expression { value, end })),
        }
    }
}

fn is_name(word: &[u8]) -> bool {
    word.iter()
        .all(|&byte| byte.is_ascii_alphanumeric() || byte == b'_' || byte == b':')
}

fn has_sign(word: &[u8]) -> bool {
    matches!(word, [b'-' | b'+', ..])
}

fn is_integer_type(word: &[u8]) -> bool {
    matches!(
        word,
        b"char" | b"short" | b"int" | b"long" | b"signed" | b"unsigned"
    ) || word.ends_with(b"_t")
}
