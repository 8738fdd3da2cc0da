//! A page, and the HTML for it.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use askama::Template;
use indicatif::HumanBytes;

use super::card::Card;
use super::link::{Href, Link};
use super::paging::{INDEX, Paging};
use super::room::Manner;
use crate::escape::Escaped;

/// What the source directory itself is called. Its own name is not in the tree, and would differ
/// between servers.
const ROOT_NAME: &str = "Archive";

/// What a page says of one name.
pub(crate) enum Item {
    Picture(Box<Card>),
    /// A directory, and the way to it. For a symlink that is the way to its target, since the links
    /// of the page there lead from that place.
    Directory(OsString, Href),
    /// Any other file, and its size.
    File(OsString, u64),
    /// A name with nothing to link to, and why.
    Unreachable(OsString, &'static str),
}

#[derive(Template)]
#[template(path = "page.html", whitespace = "minimize")]
pub(crate) struct Page {
    title: String,
    /// The directories above, from the top down.
    trail: Vec<Link>,
    paging: Paging,
    directories: Vec<Link>,
    cards: Vec<Card>,
    files: Vec<OtherFile>,
}

struct OtherFile {
    name: String,
    href: Option<Href>,
    detail: String,
}

impl Page {
    /// An empty page for what is at `path` in the source. It lies `extra_levels` deeper than that.
    pub fn new(path: &Path, extra_levels: usize, paging: Paging) -> Self {
        let mut names: Vec<_> = [OsStr::new(ROOT_NAME)].into_iter().chain(path).collect();
        let title = Escaped::path(names.pop().unwrap_or_default()).to_string();
        let levels = (1..=names.len()).rev().map(|levels| levels + extra_levels);
        let trail = names
            .iter()
            .zip(levels)
            .map(|(name, levels)| Link::new(name, Href::up(levels).join(INDEX)));
        let (directories, cards, files) = Default::default();
        Self { title, trail: trail.collect(), paging, directories, cards, files }
    }

    pub fn push(&mut self, item: Item) {
        let here = Href::default();
        let mut other = |name: &OsStr, href, detail| {
            self.files.push(OtherFile { name: Escaped::path(name).to_string(), href, detail })
        };
        match item {
            Item::Picture(card) => self.cards.push(*card),
            Item::Directory(name, way) => self.directories.push(Link::new(&name, way.join(INDEX))),
            Item::File(name, size) => {
                other(&name, Some(here.join(&name)), HumanBytes(size).to_string())
            }
            Item::Unreachable(name, why) => other(&name, None, why.into()),
        }
    }

    pub fn html(&self) -> Vec<u8> {
        self.to_string().into_bytes()
    }

    /// How many there are of each kind of thing on the page.
    fn census(&self) -> String {
        let damaged = self.cards.iter().filter(|card| card.picture.is_err()).count();
        let counts = [
            (self.directories.len(), "folder", "folders"),
            (self.cards.len() - damaged, "picture", "pictures"),
            (damaged, "unreadable", "unreadable"),
            (self.files.len(), "other file", "other files"),
        ];
        let present = counts.into_iter().filter(|&(count, ..)| count > 0);
        let phrases = present
            .map(|(count, one, many)| format!("{count} {}", if count == 1 { one } else { many }));
        Some(Vec::from_iter(phrases).join(" · "))
            .filter(|census| !census.is_empty())
            .unwrap_or("Nothing here".into())
    }
}
