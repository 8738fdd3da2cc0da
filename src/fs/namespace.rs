//! Which names a directory of the mount has, and what each stands for.

use std::ffi::{OsStr, OsString};
use std::sync::Arc;

use rustix::io::Errno;

use super::catalog::{Catalog, Recognised};
use super::config::Config;
use super::failure::Result;
use super::links::{LinkResolver, retarget};
use super::node::{FOLDERS_NAME, Node, Slot};
use super::shortened::ShortenedNames;
use crate::formats::ViewKind;
use crate::source::{Access, Audience, Kind, OpenDir, Place, Stat};
use crate::view::{Member, Picture, Store, Style, names};

/// A name in the mount, and the source entry behind it.
pub(super) struct Entry {
    pub name: OsString,
    pub node: Node,
    pub slot: Slot,
    pub stat: Stat,
    /// The image that it is made from, if that is at hand. A listing lets go of it.
    pub picture: Option<Arc<Picture>>,
    /// The size of a view, if finding the entry has told it.
    pub size: Option<u64>,
    /// Whether it is a view in a bitmap's place, or a symlink that leads to one.
    pub is_view: bool,
}

impl Entry {
    pub fn plain(name: impl Into<OsString>, node: Node, stat: Stat) -> Self {
        Self {
            name: name.into(),
            node,
            slot: Slot::ITSELF,
            stat,
            picture: None,
            size: None,
            is_view: false,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Namespace<'a> {
    pub catalog: &'a Catalog,
    pub config: &'a Config,
    pub store: &'a Store,
    pub shortened: &'a ShortenedNames,
}

impl Namespace<'_> {
    /// What the source entry called `name` appears as.
    pub fn entry_for(self, dir: &OpenDir, name: &OsStr) -> Result<Option<Entry>> {
        self.entry_through(dir, name, &mut LinkResolver::new(&self.catalog.tree, &dir.visitors))
    }

    fn entry_through(
        self,
        dir: &OpenDir,
        name: &OsStr,
        links: &mut LinkResolver,
    ) -> Result<Option<Entry>> {
        let Some(Recognised { stat, picture }) = self.catalog.recognise(dir, name)? else {
            return Ok(None);
        };
        let place = dir.place(name);
        let node = match stat.kind {
            Kind::Directory => Node::Directory(Arc::new(dir.dir.child(name, &stat))),
            Kind::Symlink => return self.link(dir, place, stat, links).map(Some),
            _ if picture.is_some() && self.config.flat.is_none() => {
                Node::Folder(place, self.access_to(&stat))
            }
            _ => Node::File(place, stat),
        };
        let (mut entry, unread) = (Entry::plain(name, node, stat), Vec::new());
        if let (Some(picture), Some(kind)) = (&picture, self.config.flat)
            && let Ok(mut view) =
                picture.view(Member::View(kind), &self.config.style, &unread, self.store)
            && let Some(name) = free_flat_name(dir, name, kind)?
        {
            (entry.name, entry.slot.member, entry.is_view) = (name, Some(Member::View(kind)), true);
            entry.size = view.size_from_header();
        }
        Ok(Some(Entry { picture, ..entry }))
    }

    /// In the flat layout, a symlink to a bitmap is renamed as the bitmap is, and leads to its view.
    fn link(
        self,
        dir: &OpenDir,
        place: Place,
        stat: Stat,
        links: &mut LinkResolver,
    ) -> Result<Entry> {
        let (mut name, mut target) = (place.name.to_os_string(), dir.read_link(&place.name)?);
        let mut is_view = false;
        if let Some(kind) = self.config.flat
            && let Some(next) = links.resolve(&dir.dir, &target)?
            && let Some(next) = self.next_in_chain(&next, links)?
            && next.is_view
        {
            name = free_flat_name(dir, &name, kind)?.unwrap_or(name);
            (target, is_view) = (retarget(&target, &next.name), true);
        }
        let node = Node::Symlink(place, stat, target.into());
        Ok(Entry { is_view, ..Entry::plain(&name, node, stat) })
    }

    fn next_in_chain(self, place: &Place, links: &mut LinkResolver) -> Result<Option<Entry>> {
        match self.entry_through(&self.catalog.tree.open_dir(&place.dir)?, &place.name, links) {
            Err(failure) if failure.errno == Errno::ACCESS => Ok(None),
            entry => entry,
        }
    }

    /// What `name` stands for in a directory of the source.
    pub fn find_in_directory(self, dir: &OpenDir, name: &OsStr) -> Result<Option<Entry>> {
        let mut entry = self.entry_for(dir, name)?;
        if let (None, Some(kind)) = (&entry, self.config.flat)
            && let Some(source) = self.flat_source(dir, name, kind)?
        {
            entry = self.entry_for(dir, &source)?;
        }
        if entry.is_none()
            && name.to_str().is_some_and(|name| name.trim_end_matches('~') == FOLDERS_NAME)
            && self.config.gallery
            && self.config.flat.is_some()
        {
            let stat = self.catalog.tree.stat_dir(&dir.dir)?;
            entry = Some(Entry::plain(name, Node::Folders(Arc::clone(&dir.dir)), stat));
        }
        Ok(entry.filter(|entry| entry.name == name))
    }

    /// The folder of the bitmap called `name`, which a flat directory does not itself have.
    pub fn find_folder(self, dir: &OpenDir, name: &OsStr) -> Result<Option<Entry>> {
        let bitmap = self.catalog.recognise(dir, name)?.filter(|found| found.picture.is_some());
        Ok(bitmap.map(|Recognised { stat, .. }| {
            Entry::plain(name, Node::Folder(dir.place(name), self.access_to(&stat)), stat)
        }))
    }

    /// The folder of one image of the bitmap that is at `place` now. It is stale if there is no
    /// such image, or the file now keeps out someone whom `granted` let in.
    pub fn folder(self, place: &Place, granted: Option<Access>, image: usize) -> Result<Folder> {
        let dir = self.catalog.tree.open_dir(&place.dir)?;
        match self.catalog.recognise(&dir, &place.name)? {
            Some(Recognised { stat, picture: Some(first) })
                if image < first.images_in_file()
                    && granted.is_none_or(|granted| stat.access().upholds(granted)) =>
            {
                let picture = match image {
                    0 => first,
                    _ => self.catalog.picture((place, &stat.version), None, image)?,
                };
                Ok(Folder {
                    place: place.clone(),
                    granted,
                    stat,
                    picture,
                    style: self.config.style,
                })
            }
            _ => Err(Errno::STALE.into()),
        }
    }

    fn access_to(self, stat: &Stat) -> Option<Access> {
        (self.config.audience == Audience::Others).then(|| stat.access())
    }

    /// The source whose flat name `name` would be.
    fn flat_source(self, dir: &OpenDir, name: &OsStr, kind: ViewKind) -> Result<Option<OsString>> {
        let Some(start) = names::flat_source(name, kind) else { return Ok(None) };
        match names::checksum_in(name, kind) {
            Some(checksum) if dir.stat(start)?.is_none() => {
                self.shortened.source(dir, (name, checksum), kind)
            }
            _ => Ok(Some(start.to_owned())),
        }
    }
}

/// The name that the view of `source` takes, unless a real entry has it.
fn free_flat_name(dir: &OpenDir, source: &OsStr, kind: ViewKind) -> Result<Option<OsString>> {
    let name = names::flat(source, kind);
    Ok(dir.stat(&name)?.is_none().then_some(name))
}

/// The folder of one image of one version of a bitmap.
pub(super) struct Folder {
    pub place: Place,
    granted: Option<Access>,
    pub stat: Stat,
    pub picture: Arc<Picture>,
    style: Style,
}

impl Folder {
    /// What it lists, in order of their codes.
    pub fn slots(&self) -> Vec<Slot> {
        let members = self.picture.members(&self.style).into_iter();
        let files =
            members.map(|member| Slot { image: self.picture.index(), member: Some(member) });
        let mut slots: Vec<_> = files.chain(self.further_images().map(Slot::folder)).collect();
        slots.sort_unstable_by_key(|slot| slot.code());
        slots
    }

    /// What `name` stands for. `unlisted` is a view that can be found even if it is not listed.
    pub fn find(&self, name: &OsStr, unlisted: Option<ViewKind>) -> Option<Entry> {
        let further = names::image_named(name);
        let folder =
            further.filter(|image| self.further_images().contains(image)).map(Slot::folder);
        let members =
            self.picture.members(&self.style).into_iter().chain(unlisted.map(Member::View));
        let files =
            members.map(|member| Slot { image: self.picture.index(), member: Some(member) });
        let slot = folder.into_iter().chain(files).find(|&slot| self.name_of(slot) == name)?;
        Some(self.entry(slot))
    }

    pub fn entry(&self, slot: Slot) -> Entry {
        let node = match slot.member {
            Some(_) => Node::File(self.place.clone(), self.stat),
            None => Node::Folder(self.place.clone(), self.granted),
        };
        let picture = slot.member.map(|_| Arc::clone(&self.picture));
        Entry { slot, picture, ..Entry::plain(self.name_of(slot), node, self.stat) }
    }

    fn name_of(&self, slot: Slot) -> OsString {
        match slot.member {
            Some(member) => self.picture.member_name(member),
            None => names::of_image(slot.image).into(),
        }
    }

    /// The images that have folders in this one.
    fn further_images(&self) -> std::ops::Range<usize> {
        if self.picture.index() == 0 { 1..self.picture.images_in_file() } else { 0..0 }
    }
}
