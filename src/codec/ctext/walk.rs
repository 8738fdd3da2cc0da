//! The one walk over the statements of a C text, by which Sun icons, XBM and XPM find their pictures.

use super::declarations::{Declarations, Statement};
use crate::codec::reader::{Found, Probe};
use crate::error::Result;

/// Where in a text pictures count.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Scope {
    /// Only if one is the first declaration, and no function is defined.
    Picture,
    /// Among any other declarations and functions.
    Program,
}

impl Scope {
    /// Whether the text has failed to start as a picture, if it has had a declaration by now.
    pub fn has_failed(self, found: &Found) -> bool {
        self == Self::Picture && found.is_empty()
    }
}

/// What a reader has made of a statement.
pub(crate) enum Step {
    /// Something that may come before the first picture.
    Preamble,
    /// A picture, or anything that is not allowed before one.
    Declaration,
    /// There is no more to find.
    Done,
}

/// Gives `take` each statement but the functions. It must pass over the values of any array.
pub(crate) fn walk<'a>(
    probe: &Probe,
    mut declarations: Declarations<'a>,
    scope: Scope,
    mut take: impl FnMut(Statement, &mut Declarations<'a>, &mut Found) -> Result<Step>,
) -> Result<Found> {
    let mut found = Found::new(probe);
    while found.has_room() {
        let step = match declarations.next()? {
            Statement::End => Step::Done,
            Statement::Function if scope == Scope::Picture => return Ok(Found::none()),
            Statement::Function => Step::Declaration,
            statement => take(statement, &mut declarations, &mut found)?,
        };
        match step {
            Step::Done => break,
            Step::Declaration if scope.has_failed(&found) => break,
            Step::Preamble | Step::Declaration => {}
        }
    }
    Ok(found)
}
