//! Contact sheets: HTML pages made from headers alone.
//!
//! A page has only relative links, and needs no script and nothing from outside, so it works from
//! `file://` and behind any static server. The template escapes all text, and a link is made only
//! of percent-encoded names. The HTML and the CSS are in `templates/`.

#![forbid(unsafe_code)]

mod card;
mod link;
mod page;
mod paging;
mod room;

pub(crate) use card::Card;
pub(crate) use link::Href;
pub(crate) use page::{Item, Page};
pub(crate) use paging::{INDEX, Paging};
