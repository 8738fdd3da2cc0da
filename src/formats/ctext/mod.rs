//! C source as editors save it: the part that the text formats have in common.

mod constant;
mod declarations;
mod lexer;
mod table;
mod text;
mod usual;
mod values;

pub(super) use declarations::{Array, Count, Declarations, Element, Scope, Statement};
pub(super) use declarations::{count_values, strip_suffix};
pub(super) use lexer::{Lexer, Token};
pub(super) use table::Table;
pub(super) use text::{Encoding, Text};
pub(super) use values::{BitOrder, Values};
