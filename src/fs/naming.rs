//! Which names a directory of the mount has, and what each stands for.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::sync::Arc;

use rustix::io::Errno;

use super::Filesystem;
use super::failure::{Failure, Result};
use super::inodes::{Node, Slot};
use super::pinned::Pinned;
use super::stat::{Kind, Stat};
use super::tree::{Dir, OpenDir, Place};
use crate::escape::Escaped;
use crate::formats::ViewKind;
use crate::view::{Document, Member, names};

/// A name in the mount, and the source entry behind it.
pub(super) struct Entry {
    pub name: OsString,
    pub node: Node,
    pub slot: Slot,
    pub stat: Stat,
}

impl Filesystem {
    /// What the source entry called `name` appears as.
    pub(super) fn entry_for(&self, dir: &OpenDir, name: &OsStr) -> Result<Option<Entry>> {
        let Some(stat) = dir.stat(name)? else { return Ok(None) };
        let place = dir.place(name);
        let itself =
            |node| Ok(Some(Entry { name: name.to_owned(), node, slot: Slot::ITSELF, stat }));
        let document = match stat.kind {
            Kind::Directory => {
                return itself(Node::Directory(Arc::new(Dir {
                    path: place.path(),
                    id: stat.version.id,
                })));
            }
            Kind::Symlink => None,
            Kind::File => self.recognise(&place, &stat),
        };
        match (document, self.config.flat) {
            (Some(_), None) => itself(Node::Folder(place)),
            (Some(document), Some(kind)) => {
                let (member, flat_name) = (Member::View(kind), names::flat(name, kind));
                let source = Pinned::new(&self.tree, &place, &stat.version);
                let converts = document.view(0, member, &source, &self.store).is_ok()
                    && dir.stat(&flat_name)?.is_none();
                let node = Node::File(place.clone(), stat);
                if converts {
                    Ok(Some(Entry {
                        name: flat_name,
                        node,
                        slot: Slot { image: 0, member: Some(member) },
                        stat,
                    }))
                } else {
                    itself(node)
                }
            }
            (None, _) => itself(Node::File(place, stat)),
        }
    }

    /// A file that cannot be read just now counts as a plain one, which then fails when it is read.
    fn recognise(&self, place: &Place, stat: &Stat) -> Option<Arc<Document>> {
        self.document(&Pinned::new(&self.tree, place, &stat.version)).unwrap_or_else(|error| {
            if let Some(cause) = Failure::from(error).report {
                log::warn!("{}: shown as a plain file: {cause}", Escaped::path(&place.path()));
            }
            None
        })
    }

    /// What `name` stands for in a directory of the source.
    pub(super) fn find_in_directory(&self, dir: &OpenDir, name: &OsStr) -> Result<Option<Entry>> {
        let mut entry = self.entry_for(dir, name)?;
        if let (None, Some(kind)) = (&entry, self.config.flat)
            && let Some(source) = flat_source(dir, name, kind)?
        {
            entry = self.entry_for(dir, &source)?;
        }
        Ok(entry.filter(|entry| entry.name == name))
    }

    /// The entries in the folder of one image of the bitmap that is at `place` now.
    pub(super) fn folder_entries(&self, place: &Place, image: usize) -> Result<Vec<Entry>> {
        let (stat, document) = self.current_bitmap(place, image)?;
        let members = document.members(image).into_iter();
        let files = members.map(|member| Entry {
            name: document.member_name(image, member),
            node: Node::File(place.clone(), stat),
            slot: Slot { image, member: Some(member) },
            stat,
        });
        let further = if image == 0 { 1..document.image_count() } else { 0..0 };
        let folders = further.map(|image| Entry {
            name: format!("image-{}", image + 1).into(),
            node: Node::Folder(place.clone()),
            slot: Slot { image, member: None },
            stat,
        });
        Ok(files.chain(folders).collect())
    }

    /// The bitmap that is at `place` now. Its folder is stale if that has no such image.
    pub(super) fn current_bitmap(
        &self,
        place: &Place,
        image: usize,
    ) -> Result<(Stat, Arc<Document>)> {
        let stat = self.tree.open_dir(&place.dir)?.stat(&place.name)?;
        let stat = stat.filter(|stat| stat.kind == Kind::File).ok_or(Errno::STALE)?;
        let document = self.document(&Pinned::new(&self.tree, place, &stat.version))?;
        Ok((stat, document.filter(|document| image < document.image_count()).ok_or(Errno::STALE)?))
    }
}

/// The source whose flat name `name` would be.
fn flat_source(dir: &OpenDir, name: &OsStr, kind: ViewKind) -> Result<Option<OsString>> {
    let Some(start) =
        name.as_bytes().strip_suffix(format!(".{kind}").as_bytes()).map(OsStr::from_bytes)
    else {
        return Ok(None);
    };
    if names::may_be_shortened(name) && dir.stat(start)?.is_none() {
        return Ok(dir.names()?.into_iter().find(|source| names::flat(source, kind) == name));
    }
    Ok(Some(start.to_owned()))
}
