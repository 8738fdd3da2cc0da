//! "Portable executables": the programs of 32-bit and 64-bit Windows. Their resources are the leaves
//! of a tree of type, name and language.

use std::io;

use super::listing::{Listing, Name, System};
use crate::codec::bytes::{le16, le32};
use crate::codec::region::Span;
use crate::source::Source;

const OPTIONAL_HEADER: usize = 24;
const PE32_PLUS: u32 = 0x20b;
const SECTION_LEN: usize = 40;
/// As many as Windows loads.
const MOST_SECTIONS: usize = 96;
/// With this bit, an entry's name is where a text is, and its target is another directory.
const INDIRECT: u32 = 1 << 31;

/// `header` starts at `offset`.
pub(super) fn list(file: &dyn Source, offset: u64, header: &[u8]) -> io::Result<Option<Listing>> {
    let Some(header) = header.first_chunk::<160>() else {
        return Ok(None);
    };
    // Win32s has no magic number there.
    let is_wide = le16(header, OPTIONAL_HEADER) == PE32_PLUS;
    let directories = OPTIONAL_HEADER + if is_wide { 112 } else { 96 };
    let address = le32(header, directories + 2 * 8);
    if le32(header, directories - 4) < 3 || address == 0 {
        return Ok(None);
    }
    let table = offset + OPTIONAL_HEADER as u64 + u64::from(le16(header, 20));
    let sections = Sections(file.read_vec(
        table,
        SECTION_LEN * MOST_SECTIONS.min(le16(header, 6) as usize),
    )?);
    let Some(root) = sections.offset_of(address) else {
        return Ok(None);
    };
    let mut tree = Tree {
        file,
        root,
        listing: Listing::new(if is_wide { "PE32+" } else { "PE32" }, System::Windows),
    };
    for (type_number, names) in tree.entries(INDIRECT)? {
        let names = if tree.listing.wants(type_number).is_some() {
            tree.entries(names)?
        } else {
            continue;
        };
        for (name, languages) in names {
            let languages = if tree.listing.wants(type_number).is_some() {
                tree.entries(languages)?
            } else {
                break;
            };
            let name = tree.name(name)?;
            for (language, leaf) in languages {
                let Some(kind) = tree.listing.wants(type_number) else {
                    break;
                };
                let leaf = file.read_vec(root + u64::from(leaf), 8)?;
                // A packed program has addresses that are nowhere in its file.
                let place = leaf
                    .first_chunk::<8>()
                    .and_then(|leaf| Some((sections.offset_of(le32(leaf, 0))?, le32(leaf, 4))));
                let (offset, len) = place.unwrap_or_default();
                tree.listing.add(
                    kind,
                    name.clone(),
                    Some(language),
                    Span::new(file, offset, len.into()),
                );
            }
        }
    }
    Ok(Some(tree.listing))
}

struct Sections(Vec<u8>);

impl Sections {
    /// This goes by their sizes in the file, since early linkers leave those in memory 0.
    fn offset_of(&self, address: u32) -> Option<u64> {
        self.0.chunks_exact(SECTION_LEN).find_map(|section| {
            let within = address
                .checked_sub(le32(section, 12))
                .filter(|&within| within < le32(section, 16))?;
            Some(u64::from(le32(section, 20)) + u64::from(within))
        })
    }
}

struct Tree<'a> {
    file: &'a dyn Source,
    /// Where in the file it starts.
    root: u64,
    listing: Listing,
}

impl Tree<'_> {
    /// The name and the target of each entry in the directory that `target` leads to, if it does.
    fn entries(&mut self, target: u32) -> io::Result<Vec<(u32, u32)>> {
        let Some(offset) = target
            .checked_sub(INDIRECT)
            .map(|place| self.root + u64::from(place))
        else {
            return Ok(Vec::new());
        };
        let header = self.file.read_vec(offset, 16)?;
        let len = header
            .first_chunk::<16>()
            .map(|header| 8 * (le16(header, 12) + le16(header, 14)) as usize);
        let entries = self.file.read_vec(offset + 16, len.unwrap_or(0))?;
        if len != Some(entries.len()) {
            self.listing.note_cut(self.file.len());
        }
        Ok(entries
            .chunks_exact(8)
            .map(|entry| (le32(entry, 0), le32(entry, 4)))
            .collect())
    }

    fn name(&self, name: u32) -> io::Result<Name> {
        let Some(place) = name.checked_sub(INDIRECT) else {
            return Ok(Name::Number(name));
        };
        let counted = self
            .file
            .read_vec(self.root + u64::from(place), 2 + 2 * Name::LONGEST)?;
        let (len, text) = counted.split_at_checked(2).unwrap_or((&[0, 0], &[]));
        Ok(Name::of_utf16(
            &text[..text.len().min(2 * le16(len, 0) as usize)],
        ))
    }
}
