//! C source as editors save it: the part that the text formats have in common.

mod constant;
mod declarations;
mod expression;
mod hex_literals;
mod lexer;
mod needle;
mod table;
mod text;
mod values;
mod walk;

pub(crate) use declarations::{Array, Count, Declarations, Element, Scalar, Statement};
pub(crate) use declarations::{count_values, strip_suffix};
pub(crate) use lexer::{Lexer, Token};
pub(crate) use needle::Needle;
pub(crate) use table::{Table, may_start_table};
pub(crate) use text::{Encoding, SEARCH_LIMIT, Text, has_long_comment};
pub(crate) use values::{BitOrder, Values};
pub(crate) use walk::{Scope, Step, walk};
