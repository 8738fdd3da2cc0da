//! The gallery's pages for a directory. Where others have access, they leave out whatever some of
//! their readers could not read.

use std::ffi::{OsStr, OsString};
use std::sync::Arc;

use super::entry::Entry;
use super::failure::Result;
use super::namespace::Namespace;
use super::spots;
use crate::formats::ViewKind;
use crate::gallery::names::{INDEX, Own};
use crate::gallery::{Census, Exhibit, Item, Paging, Sheet};
use crate::source::{DirEntry, Jobs, Kind, LinkResolver, OpenDir, Place, Stat, overlap};
use crate::survey::{Contents, Reserved, Spot};

/// What all pages of a directory have between them.
pub(super) struct Outline<'a> {
    entries: &'a [DirEntry],
    contents: Option<&'a Contents>,
    reserved: Reserved,
    has_pages: bool,
}

impl<'a> Outline<'a> {
    pub fn surveyed(contents: &'a Contents) -> Self {
        Self {
            entries: &contents.public,
            contents: Some(contents),
            reserved: contents.reserved.clone(),
            has_pages: true,
        }
    }

    /// A directory's own index stands for it, unless that is not listed.
    pub fn unsurveyed(namespace: Namespace, entries: &'a [DirEntry]) -> Self {
        let reserved = Reserved::among(entries.iter().map(|entry| &entry.name));
        let has_pages = namespace.settings().pictures_only || !reserved.has(INDEX);
        Self { entries, contents: None, reserved, has_pages }
    }

    pub fn page_names(&self) -> Vec<OsString> {
        let pages = Paging::all(self.entries.len()).filter(|_| self.has_pages);
        pages.map(|paging| Own::Page(paging.number).name(&self.reserved).into()).collect()
    }

    /// The page with this `number`, if there is one, and its attributes. `stat` is the directory's.
    pub fn page(
        &self,
        namespace: Namespace,
        (dir, mut stat): (&OpenDir, Stat),
        number: usize,
    ) -> Result<Option<(String, Stat)>> {
        let Some(paging) = Paging::new(number, self.entries.len()).filter(|_| self.has_pages)
        else {
            return Ok(None);
        };
        // It is for those who may both list the directory and reach what is in it.
        let readers = stat.version.mode & stat.version.mode << 2 & 0o444;
        (stat.kind, stat.version.mode) = (Kind::File, readers | stat.version.mode & 0o222);
        let parent = spots::above(namespace, &dir.dir)?;
        let spot =
            Arc::new(Spot { path: dir.dir.path.clone(), reserved: self.reserved.clone(), parent });

        let is_folder = |entry: &&DirEntry| {
            entry.kind == Some(Kind::Directory)
                || self.contents.is_some_and(|contents| contents.below.contains_key(&entry.name))
        };
        let (folders, files): (Vec<_>, Vec<_>) = self.entries.iter().partition(is_folder);
        let on_page = Vec::from_iter(
            folders.iter().chain(&files).skip(paging.range().start).take(paging.range().len()),
        );
        let describer =
            Describer { namespace, dir, spot: &spot, contents: self.contents, page: stat };
        let described = overlap(&on_page, Jobs::SERIAL, |entry| describer.item(entry));

        // A web server tells clients by this time whether the page has changed. A file that is dated
        // in the future must not hold it still.
        let times = described
            .iter()
            .flatten()
            .filter_map(|(.., stat)| *stat)
            .map(|stat| stat.version.mtime.min(stat.version.ctime));
        let below = self.contents.and_then(|contents| contents.total.changed);
        stat.version.mtime = times.chain(below).fold(stat.version.mtime, Ord::max);
        let census = match self.contents {
            Some(Contents { own_pictures, total, .. }) => {
                Census::Surveyed { folders: folders.len(), own_pictures: *own_pictures, total }
            }
            None => Census::Names { folders: folders.len(), files: files.len() },
        };
        let items = described.into_iter().flatten().map(|(name, item, _)| (name, item));
        Ok(Some((
            Sheet::new(namespace.gallery(), (&spot, paging), census, items).to_string(),
            stat,
        )))
    }
}

/// Turns the entries of a directory into the items of one of its pages.
struct Describer<'a> {
    namespace: Namespace<'a>,
    dir: &'a OpenDir,
    spot: &'a Arc<Spot>,
    contents: Option<&'a Contents>,
    /// The page's own attributes, which say who can read it.
    page: Stat,
}

/// What a page calls an entry and says of it, and the file that this describes.
type Described<'a> = (OsString, Item<'a>, Option<Stat>);

impl<'a> Describer<'a> {
    fn item(&self, entry: &DirEntry) -> Option<Described<'a>> {
        let name = &entry.name;
        if self.dir.is_mount_point(entry) {
            return Some((name.clone(), self.directory(name, self.dir.place(name)), None));
        }
        self.describe(name)
            .unwrap_or_else(|_| Some((name.clone(), Item::Unreachable("cannot be read"), None)))
    }

    fn directory(&self, name: &OsStr, place: Place) -> Item<'a> {
        Item::Directory(place.path(), self.contents.and_then(|contents| contents.below.get(name)))
    }

    fn describe(&self, source: &OsStr) -> Result<Option<Described<'a>>> {
        let Some(entry) = self.namespace.appearance(self.dir, source)?.foremost() else {
            return Ok(None);
        };
        let (name, is_link) = (entry.name.clone(), entry.stat.kind == Kind::Symlink);
        let place = self.dir.place(source);
        let target = if is_link { self.follow(place)? } else { Some((place, entry)) };
        let Some((place, entry)) = target.filter(|(_, entry)| self.may_show(&entry.stat)) else {
            return Ok(is_link.then_some((name, Item::Unreachable("symlink"), None)));
        };
        Ok(Some(match &entry.picture {
            Some(first) => {
                let spot = match place.dir == self.dir.dir {
                    true => Arc::clone(self.spot),
                    false => spots::for_pictures(
                        &self.namespace.catalog.tree.open_dir(&place.dir)?,
                        None,
                    ),
                };
                let is_png = entry.is_view && self.namespace.settings().flat == Some(ViewKind::PNG);
                let listed_png = is_png.then(|| entry.name.clone());
                let exhibit =
                    Exhibit { listed_png, ..Exhibit::new(self.namespace.gallery(), &spot, first) };
                (source.into(), Item::Picture(Box::new(exhibit)), Some(entry.stat))
            }
            None if entry.stat.kind == Kind::Directory => {
                (name, self.directory(source, place), None)
            }
            None => (name, Item::File(entry.stat.version.size), Some(entry.stat)),
        }))
    }

    /// Where a chain of symlinks ends, if that is in the source.
    fn follow(&self, link: Place) -> Result<Option<(Place, Entry)>> {
        let tree = &self.namespace.catalog.tree;
        let Some(end) = LinkResolver::new(tree, &self.dir.visitors).follow_chain(link)? else {
            return Ok(None);
        };
        let entry = self.namespace.appearance(&tree.open_dir(&end.dir)?, &end.name)?.foremost();
        Ok(entry.map(|entry| (end, entry)))
    }

    fn may_show(&self, entry: &Stat) -> bool {
        entry.access().upholds(self.page.access())
            || self.dir.visitors.are_all_let_in_by(entry.access())
    }
}
