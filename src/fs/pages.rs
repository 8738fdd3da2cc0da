//! The gallery's pages, for directories and for the folders of bitmaps.
//!
//! A page is made when it is looked up, and other contents get another inode, so its size is exact.
//! Where others have access, it leaves out whatever some of its readers could not read.

use std::ffi::{OsStr, OsString};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::{Arc, OnceLock};
use std::time::Instant;

use rustix::io::Errno;

use super::entry::Entry;
use super::failure::{Failure, Result};
use super::folder::Folder;
use super::links::LinkResolver;
use super::namespace::Namespace;
use super::node::{FOLDERS_NAME, Node, PageId, PageOwner};
use crate::cache::{Cache, Oversize, Weigh};
use crate::formats::ViewKind;
use crate::gallery::{Card, Href, INDEX, Item, Page, Paging};
use crate::source::{Dir, DirEntry, Jobs, Kind, OpenDir, Place, Stat, Version, overlap};

/// For pages between their lookup and their open, and for the names of large directories.
const BUDGET: usize = 8 << 20;

impl Weigh for Vec<u8> {
    fn weight(&self) -> usize {
        self.capacity()
    }
}

impl Weigh for Vec<DirEntry> {
    fn weight(&self) -> usize {
        self.iter().map(|entry| size_of::<DirEntry>() + entry.name.len()).sum()
    }
}

/// A version of a directory, and a period of time in which its names are taken once.
type NamesKey = (Arc<Dir>, Version, u128);

pub(super) struct Pages {
    html: Cache<Arc<PageId>, Arc<Vec<u8>>>,
    /// Without these, opening every page of a directory would take quadratic time.
    names: Cache<NamesKey, Arc<Vec<DirEntry>>>,
    started: Instant,
}

/// A page's bytes, and the attributes that it is shown with.
struct Made {
    html: Vec<u8>,
    stat: Stat,
}

/// The pages that a directory of these entries lists. One that has its own index gets none.
pub(super) fn page_names(entries: &[DirEntry]) -> Vec<OsString> {
    let is_taken = |name: &OsStr| DirEntry::any_named(entries, name);
    let count = if is_taken(INDEX.as_ref()) { 0 } else { Paging::count(entries.len()) };
    (1..=count)
        .map(|number| Paging::name(number).into())
        .filter(|name: &OsString| !is_taken(name))
        .collect()
}

impl Pages {
    pub fn new() -> Self {
        let (html, names) =
            (Cache::new(BUDGET, Oversize::Keep(1)), Cache::new(BUDGET, Oversize::Keep(1)));
        Self { html, names, started: Instant::now() }
    }

    /// The page that `owner` has under `name`, if any.
    pub fn find(
        &self,
        namespace: Namespace,
        owner: PageOwner,
        name: &OsStr,
    ) -> Result<Option<Entry>> {
        let Some(number) = Paging::number_of(name) else { return Ok(None) };
        let Some(Made { html, stat }) = self.make(namespace, &owner, number)? else {
            return Ok(None);
        };
        let id = Arc::new(PageId { owner, number, digest: digest(&html) });
        self.html.get_or_compute(&id, || Ok::<_, Failure>(Arc::new(html)))?;
        Ok(Some(Entry::plain(name, Node::Page(id, stat), stat)))
    }

    /// The bytes of a page that has been found. It is stale if they can no longer be made.
    pub fn html(&self, namespace: Namespace, id: &Arc<PageId>) -> Result<Arc<Vec<u8>>> {
        self.html.get_or_compute(id, || match self.make(namespace, &id.owner, id.number)? {
            Some(Made { html, .. }) if digest(&html) == id.digest => Ok(Arc::new(html)),
            _ => Err(Errno::STALE.into()),
        })
    }

    fn make(&self, namespace: Namespace, owner: &PageOwner, number: usize) -> Result<Option<Made>> {
        let made = match owner {
            PageOwner::Directory(dir) => self.directory_page(namespace, dir, number)?,
            PageOwner::Folder(place, granted) => {
                folder_page(namespace, &namespace.folder(place, *granted, 0)?, number)?
            }
        };
        Ok(made.map(|(page, mut stat)| {
            let html = page.html();
            (stat.version.size, stat.version.ctime) = (html.len() as u64, stat.version.mtime);
            Made { html, stat }
        }))
    }

    fn directory_page(
        &self,
        namespace: Namespace,
        dir: &Arc<Dir>,
        number: usize,
    ) -> Result<Option<(Page, Stat)>> {
        let (open, mut stat) =
            (namespace.catalog.tree.open_dir(dir)?, namespace.catalog.tree.stat_dir(dir)?);
        let period =
            self.started.elapsed().as_nanos() / namespace.config.page_ttl().as_nanos().max(1);
        let key = (Arc::clone(dir), stat.version, period);
        let entries = self.names.get_or_compute(&key, || open.entries().map(Arc::new))?;
        let is_listed = page_names(&entries).contains(&Paging::name(number).into());
        let Some(paging) = Paging::new(number, entries.len()).filter(|_| is_listed) else {
            return Ok(None);
        };

        // It is for those who may both list the directory and reach what is in it.
        let readers = stat.version.mode & stat.version.mode << 2 & 0o444;
        (stat.kind, stat.version.mode) = (Kind::File, readers | stat.version.mode & 0o222);
        let sheet = Sheet { namespace, dir: &open, page: stat, own_folders_name: OnceLock::new() };
        let is_directory = |entry: &&DirEntry| entry.kind == Some(Kind::Directory);
        let in_order = entries
            .iter()
            .filter(is_directory)
            .chain(entries.iter().filter(|entry| !is_directory(entry)));
        let on_page: Vec<_> =
            in_order.skip(paging.range().start).take(paging.range().len()).collect();
        let mut page = Page::new(&dir.path, 0, paging);
        for (item, shown) in
            overlap(&on_page, Jobs::SERIAL, |entry| sheet.item(entry)).into_iter().flatten()
        {
            page.push(item);
            // A web server tells clients by this time whether the page has changed. A file that is
            // dated in the future must not hold it still.
            if let Some(Stat { version, .. }) = shown {
                stat.version.mtime = stat.version.mtime.max(version.mtime.min(version.ctime));
            }
        }
        Ok(Some((page, stat)))
    }
}

fn free_folders_name(dir: &OpenDir) -> OsString {
    let mut name = OsString::from(FOLDERS_NAME);
    while dir.has_entry(&name) {
        name.push("~");
    }
    name
}

fn digest(html: &[u8]) -> u64 {
    BuildHasherDefault::<DefaultHasher>::new().hash_one(html)
}

/// A page with a card for each image of a file.
fn folder_page(
    namespace: Namespace,
    folder: &Folder,
    number: usize,
) -> Result<Option<(Page, Stat)>> {
    let Some(paging) = Paging::new(number, folder.picture.images_in_file()) else {
        return Ok(None);
    };
    let mut page =
        Page::new(&folder.place.path(), usize::from(namespace.settings().flat.is_some()), paging);
    for image in paging.range() {
        let picture = namespace.picture((&folder.place, &folder.stat.version), None, image)?;
        page.push(Item::Picture(Box::new(Card::of_image(&picture, &namespace.settings().style))));
    }
    let mut stat = folder.stat;
    stat.version.mode &= 0o666;
    Ok(Some((page, stat)))
}

/// Turns the entries of a directory into the items of one of its pages.
struct Sheet<'a> {
    namespace: Namespace<'a>,
    dir: &'a OpenDir,
    /// The page's own attributes, which say who can read it.
    page: Stat,
    /// Every card of a flat page needs this, and finding it asks the source.
    own_folders_name: OnceLock<OsString>,
}

impl Sheet<'_> {
    /// What the page says of an entry, if anything, and the file that this describes.
    fn item(&self, entry: &DirEntry) -> Option<(Item, Option<Stat>)> {
        if self.dir.is_mount_point(entry) {
            return Some((
                Item::Directory(entry.name.clone(), Href::default().join(&entry.name)),
                None,
            ));
        }
        let unreadable = || Some((Item::Unreachable(entry.name.clone(), "cannot be read"), None));
        self.describe(&entry.name).unwrap_or_else(|_| unreadable())
    }

    fn describe(&self, source: &OsStr) -> Result<Option<(Item, Option<Stat>)>> {
        let Some(entry) = self.namespace.appearance(self.dir, source)?.foremost() else {
            return Ok(None);
        };
        let (name, is_link) = (entry.name.clone(), entry.stat.kind == Kind::Symlink);
        let place = self.dir.place(source);
        let target = if is_link { self.follow(place)? } else { Some((place, entry)) };
        let Some((place, entry)) = target.filter(|(_, entry)| self.may_show(&entry.stat)) else {
            return Ok(is_link.then_some((Item::Unreachable(name, "symlink"), None)));
        };
        let way = Href::between(&self.dir.dir.path, &place.dir.path);
        let item = match &entry.picture {
            Some(first) => {
                let further =
                    (1..first.images_in_file().min(1 + Card::MOST_SAMPLES)).map(|image| {
                        self.namespace.picture((&place, &entry.stat.version), None, image)
                    });
                let further = further.collect::<Result<Vec<_>>>()?;
                let flat = self.namespace.settings().flat;
                let folders = if flat.is_some() {
                    way.join(self.folders_name(&place.dir)?)
                } else {
                    way.clone()
                };
                let png =
                    (entry.is_view && flat == Some(ViewKind::PNG)).then(|| way.join(&entry.name));
                let card = Card::of_file(
                    source,
                    (first, &further),
                    &folders.join(&*place.name),
                    png,
                    &self.namespace.settings().style,
                );
                Item::Picture(Box::new(card))
            }
            None if entry.stat.kind == Kind::Directory => {
                return Ok(Some((Item::Directory(name, way.join(&entry.name)), None)));
            }
            None => Item::File(name, entry.stat.version.size),
        };
        Ok(Some((item, Some(entry.stat))))
    }

    /// The name under which a flat directory has the folders of its bitmaps.
    fn folders_name(&self, dir: &Arc<Dir>) -> Result<OsString> {
        if Arc::ptr_eq(dir, &self.dir.dir) {
            return Ok(self.own_folders_name.get_or_init(|| free_folders_name(self.dir)).clone());
        }
        Ok(free_folders_name(&self.namespace.catalog.tree.open_dir(dir)?))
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
