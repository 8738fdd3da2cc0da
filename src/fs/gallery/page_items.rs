//! What a directory's page says of each entry.

use std::ffi::{OsStr, OsString};
use std::path::Path;
use std::sync::Arc;

use super::directories;
use crate::formats::{Format, ViewKind};
use crate::fs::entry::Entry;
use crate::fs::failure::Result;
use crate::fs::namespace::{DetachedNamespace, Namespace};
use crate::gallery::{ImageInfo, PageItem};
use crate::source::{Access, Audience, DirEntry, Kind, LinkResolver, OpenDir, Stat, Unresolved};
use crate::survey::{FormatsOff, GalleryDirectory};
use crate::view::Picture;

const NOT_READ_YET: &str = "not read yet";

/// Turns the entries of a directory into the items of one of its pages.
pub(super) struct Describer {
    namespace: DetachedNamespace,
    dir: OpenDir,
    gallery_dir: Arc<GalleryDirectory>,
    /// Who can read the page.
    readers: Access,
}

pub(super) struct Described {
    /// What the page calls it.
    pub name: OsString,
    /// For a directory, the total is added later.
    pub item: PageItem<'static>,
    /// The file that the item describes.
    pub file: Option<Stat>,
}

impl Described {
    fn without_file(name: &OsStr, item: PageItem<'static>) -> Self {
        Self {
            name: name.into(),
            item,
            file: None,
        }
    }

    pub fn is_unread(&self) -> bool {
        matches!(self.item, PageItem::Unreachable(NOT_READ_YET))
    }
}

/// An entry or what it leads to, and where that is in the source.
struct Shown {
    dir: OpenDir,
    gallery_dir: Arc<GalleryDirectory>,
    name: Arc<OsStr>,
    entry: Entry,
}

impl Describer {
    pub fn new(
        namespace: Namespace,
        dir: &OpenDir,
        gallery_dir: &Arc<GalleryDirectory>,
        readers: Access,
    ) -> Self {
        Self {
            namespace: namespace.detach(),
            dir: dir.clone(),
            gallery_dir: Arc::clone(gallery_dir),
            readers,
        }
    }

    /// Of the directory.
    pub fn path(&self) -> &Path {
        &self.dir.dir.path
    }

    /// Gives `None` if the entry has gone, or is not for all who can read the page.
    pub fn item(&self, entry: &DirEntry) -> Option<Described> {
        if self.dir.is_mount_point(entry) {
            return Some(self.item_without_asking(entry));
        }
        self.describe(&entry.name).unwrap_or_else(|_| {
            Some(Described::without_file(
                &entry.name,
                PageItem::Unreachable("cannot be read"),
            ))
        })
    }

    /// Whether the source could add nothing to [`Describer::item_without_asking`].
    pub fn needs_no_look(&self, entry: &DirEntry) -> bool {
        let audience = self.namespace.get().config.audience;
        entry.kind == Some(Kind::Directory) && audience == Audience::Owner
    }

    pub fn item_without_asking(&self, entry: &DirEntry) -> Described {
        let item = match entry.kind {
            Some(Kind::Directory) => PageItem::Directory(self.path().join(&entry.name), None),
            _ => PageItem::Unreachable(NOT_READ_YET),
        };
        Described::without_file(&entry.name, item)
    }

    /// The first image of the file called `name`, if that is a picture for all who can read the page.
    pub fn first_image(&self, name: &OsStr) -> Result<Option<ImageInfo>> {
        let Some(entry) = self.entry(name)? else {
            return Ok(None);
        };
        if entry.picture.is_none() {
            return Ok(None);
        }
        let shown = self.shown(name, entry)?;
        shown.map(|shown| self.image_info(&shown, 0)).transpose()
    }

    /// The same for all its images, and for a symlink too. It also gives the file that has them.
    pub fn images(&self, name: &OsStr) -> Result<Option<(Vec<ImageInfo>, Stat)>> {
        let Some(entry) = self.entry(name)? else {
            return Ok(None);
        };
        let Some(shown) = self.shown(name, entry)? else {
            return Ok(None);
        };
        let Some(first) = &shown.entry.picture else {
            return Ok(None);
        };
        let infos = (0..first.images_in_file()).map(|image| self.image_info(&shown, image));
        Ok(Some((infos.collect::<Result<_>>()?, shown.entry.stat)))
    }

    fn entry(&self, source: &OsStr) -> Result<Option<Entry>> {
        let appearance = self.namespace.get().appearance(&self.dir, source)?;
        Ok(appearance.view_or_own())
    }

    /// The `entry` of `source` or what it leads to, if that is for all who can read the page.
    fn shown(&self, source: &OsStr, entry: Entry) -> Result<Option<Shown>> {
        let shown = match entry.stat.kind {
            Kind::Symlink => self.follow(source)?,
            _ => Some(Shown {
                dir: self.dir.clone(),
                gallery_dir: Arc::clone(&self.gallery_dir),
                name: source.into(),
                entry,
            }),
        };
        Ok(shown.filter(|shown| self.may_show(&shown.entry.stat)))
    }

    fn describe(&self, source: &OsStr) -> Result<Option<Described>> {
        let Some(entry) = self.entry(source)? else {
            return Ok(None);
        };
        let name = entry.name.clone();
        let is_link = entry.stat.kind == Kind::Symlink;
        let Some(shown) = self.shown(source, entry)? else {
            let link = || Described::without_file(&name, PageItem::Unreachable("symlink"));
            return Ok(is_link.then(link));
        };
        let stat = shown.entry.stat;
        Ok(Some(match self.cover_of(&shown)? {
            Some(info) => {
                let item = PageItem::Picture(Box::new(info));
                Described {
                    name: source.into(),
                    item,
                    file: Some(stat),
                }
            }
            None if stat.kind == Kind::Directory => {
                let path = shown.dir.place(&shown.name).path();
                Described::without_file(&name, PageItem::Directory(path, None))
            }
            None => Described {
                name,
                item: PageItem::File(stat.version.size, self.format_off(&shown)),
                file: Some(stat),
            },
        }))
    }

    /// The image that stands for a file, if that is a picture.
    fn cover_of(&self, shown: &Shown) -> Result<Option<ImageInfo>> {
        let cover = |first: &Arc<Picture>| self.image_info(shown, first.cover_of_file());
        shown.entry.picture.as_ref().map(cover).transpose()
    }

    fn image_info(&self, shown: &Shown, image: usize) -> Result<ImageInfo> {
        let Shown {
            dir, name, entry, ..
        } = shown;
        let namespace = self.namespace.get();
        let picture = match &entry.picture {
            Some(first) if image == 0 => Arc::clone(first),
            _ => namespace.picture(&dir.place(name), &entry.stat.version, None, image)?,
        };
        let is_png = entry.is_view && namespace.settings().flat == Some(ViewKind::PNG);
        let listed_png = (is_png && image == 0).then(|| entry.name.clone());
        Ok(ImageInfo {
            listed_png,
            ..ImageInfo::new(namespace.gallery(), &shown.gallery_dir, &picture)
        })
    }

    /// The format of a file that is no picture, if it has one that is off.
    fn format_off(&self, shown: &Shown) -> Option<Format> {
        let Shown {
            dir, name, entry, ..
        } = shown;
        let namespace = self.namespace.get();
        let options = &namespace.settings().style.options;
        if !FormatsOff::are_wanted(options) || entry.stat.version.size == 0 {
            return None;
        }
        let known_formats = &namespace.services.known_formats;
        known_formats.of(dir, name, &entry.stat.version, options)
    }

    /// Where a chain of symlinks ends, if that is in the source.
    fn follow(&self, link: &OsStr) -> Result<Option<Shown>> {
        let namespace = self.namespace.get();
        let target = match LinkResolver::new(&namespace.catalog.tree, &self.dir).follow_chain(link)
        {
            Ok(target) => target,
            Err(Unresolved::Nowhere | Unresolved::Closed) => return Ok(None),
            Err(Unresolved::Failed(error)) => return Err(error.into()),
        };
        let entry = namespace
            .appearance(&target.dir, &target.name)?
            .view_or_own();
        let gallery_dir = match target.dir.dir == self.dir.dir {
            true => Arc::clone(&self.gallery_dir),
            false => directories::for_pictures(&target.dir, None),
        };
        Ok(entry.map(|entry| Shown {
            gallery_dir,
            dir: target.dir,
            name: target.name,
            entry,
        }))
    }

    fn may_show(&self, entry: &Stat) -> bool {
        entry.access().upholds(self.readers) || self.dir.visitors.are_all_let_in_by(entry.access())
    }
}
