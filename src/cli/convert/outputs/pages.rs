//! The pages of a site. They are told from other people's files by their content, which survives a
//! copy and which every release has given them.

use std::io::{self, Write};
use std::path::Path;

use super::draft::Draft;
use super::mark;
use super::occupant::Occupant;
use super::permissions::{NewPermissions, Umask};
use super::target::OutputName;
use crate::gallery;
use crate::source::{Source, SourceFile};

/// Whether the file at `path` is a page that bitmapfs wrote.
pub(in crate::cli::convert) fn is_own_page(path: &Path) -> bool {
    let start = SourceFile::open(path).and_then(|file| file.read_vec(0, gallery::SIGNATURE_LEN));
    match start {
        Ok(start) if start.is_empty() => mark::is_on_page(path),
        Ok(start) => gallery::has_signature(&start),
        Err(_) => false,
    }
}

/// The text of a page of an earlier run, if there is one.
pub(in crate::cli::convert) fn read_page(path: &Path) -> Option<String> {
    let bytes = SourceFile::open(path).ok()?.read_vec(0, usize::MAX).ok()?;
    String::from_utf8(bytes).ok()
}

pub(super) fn holds(occupant: &Occupant, text: &str) -> bool {
    let Occupant::File(old) = occupant else {
        return false;
    };
    old.stat.version.size == text.len() as u64 && read_page(&old.path).as_deref() == Some(text)
}

/// Says whether the page has got its name, as [`Occupant::give_way_to`] does.
pub(super) fn write(
    target: OutputName,
    occupant: &Occupant,
    text: &str,
    access: NewPermissions,
    umask: Umask,
) -> io::Result<bool> {
    let path = occupant.path(target);
    let draft = Draft::new(&path, access, occupant.stat(), umask)?;
    draft.file().write_all(text.as_bytes())?;
    mark::write_for_page(draft.file());
    occupant.give_way_to(draft)
}
