//! The gallery's pages as files.
//!
//! A page is made when it is looked up, and other contents get another inode, so its size is exact.

use std::ffi::OsStr;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::Arc;
use std::time::Instant;

use rustix::io::Errno;

use super::entry::Entry;
use super::failure::{Failure, Result};
use super::namespace::Namespace;
use super::node::{Node, PageId, PageOwner};
use super::portrait;
use super::sheet::Outline;
use crate::cache::{Cache, Oversize, Weigh};
use crate::gallery::names::Own;
use crate::source::{Dir, DirEntry, Stat, Version};
use crate::survey::Goal;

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
    /// Without these, opening every page of a directory would list it once for each.
    names: Cache<NamesKey, Arc<Vec<DirEntry>>>,
    started: Instant,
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
        let Some(page @ Own::Page(number)) = Own::called(name) else { return Ok(None) };
        let reserved = match &owner {
            PageOwner::Directory(dir) => {
                let dir = namespace.catalog.tree.open_dir(dir)?;
                Own::reserved(&[page], |name| dir.has_entry(name))
            }
            PageOwner::Folder(..) => Default::default(),
        };
        if *name != *page.name(&reserved) {
            return Ok(None);
        }
        let Some((html, mut stat)) = self.make(namespace, &owner, number)? else { return Ok(None) };
        (stat.version.size, stat.version.ctime) = (html.len() as u64, stat.version.mtime);
        let id = Arc::new(PageId { owner, number, digest: digest(&html) });
        self.html.get_or_compute(&id, || Ok::<_, Failure>(Arc::new(html.into_bytes())))?;
        Ok(Some(Entry::plain(name, Node::Page(id, stat), stat)))
    }

    /// The bytes of a page that has been found. It is stale if they can no longer be made.
    pub fn html(&self, namespace: Namespace, id: &Arc<PageId>) -> Result<Arc<Vec<u8>>> {
        self.html.get_or_compute(id, || match self.make(namespace, &id.owner, id.number)? {
            Some((html, _)) if digest(&html) == id.digest => Ok(Arc::new(html.into_bytes())),
            _ => Err(Errno::STALE.into()),
        })
    }

    /// A page's text, and the attributes that it takes after.
    fn make(
        &self,
        namespace: Namespace,
        owner: &PageOwner,
        number: usize,
    ) -> Result<Option<(String, Stat)>> {
        let dir = match owner {
            PageOwner::Directory(dir) => dir,
            PageOwner::Folder(place, granted, image) => {
                return portrait::page(
                    namespace,
                    &namespace.folder(place, (*granted, None), *image)?,
                    number,
                );
            }
        };
        let (open, stat) =
            (namespace.catalog.tree.open_dir(dir)?, namespace.catalog.tree.stat_dir(dir)?);
        if let Some(contents) = namespace.contents(&open, Goal::AllPictures) {
            return Outline::surveyed(&contents).page(namespace, (&open, stat), number);
        }
        let period =
            self.started.elapsed().as_nanos() / namespace.config.page_ttl().as_nanos().max(1);
        let entries =
            self.names.get_or_compute(&(Arc::clone(dir), stat.version, period), || {
                open.entries().map(Arc::new)
            })?;
        Outline::unsurveyed(namespace, &entries).page(namespace, (&open, stat), number)
    }
}

fn digest(html: &str) -> u64 {
    BuildHasherDefault::<DefaultHasher>::new().hash_one(html)
}
