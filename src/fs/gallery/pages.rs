//! The gallery's pages as files.
//!
//! A page is made when it is looked up, and other contents get another inode, so its size is exact.

use std::ffi::OsStr;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::Arc;
use std::time::Instant;

use rustix::io::Errno;

use super::directory_pages::DirectoryPages;
use super::image_page;
use crate::cache::{Cache, Oversize, Weigh};
use crate::fs::deadlines::{Deadlines, PAUSE};
use crate::fs::entry::Entry;
use crate::fs::failure::{Failure, Result};
use crate::fs::namespace::Namespace;
use crate::fs::node::{Node, PageId, PageOwner};
use crate::gallery::names::GalleryName;
use crate::source::{Dir, DirEntry, OpenDir, Stat, Version, Visitors};
use crate::survey::{Goal, PictureListing};

/// For pages between their lookup and their open, and for what the pages of a directory share.
const BUDGET: usize = 8 << 20;

impl Weigh for Vec<u8> {
    fn weight(&self) -> usize {
        self.capacity()
    }
}

impl Weigh for Vec<DirEntry> {
    fn weight(&self) -> usize {
        self.iter()
            .map(|entry| size_of::<DirEntry>() + entry.name.len())
            .sum()
    }
}

/// A version of a directory, and a period of time in which its names are taken once.
type NamesKey = (Arc<Dir>, Version, u128);

/// What the survey said of a directory, and when.
#[derive(Clone)]
struct Surveyed {
    picture_listing: Arc<PictureListing>,
    answered: Instant,
}

impl Weigh for Surveyed {
    fn weight(&self) -> usize {
        self.picture_listing.weight()
    }
}

pub(in crate::fs) struct Pages {
    html: Cache<Arc<PageId>, Arc<Vec<u8>>>,
    /// Without these, opening every page of a directory would list it once for each.
    names: Cache<NamesKey, Arc<Vec<DirEntry>>>,
    /// The same for `--pictures-only`.
    surveyed: Cache<(Arc<Dir>, Visitors), Surveyed>,
    started: Instant,
}

impl Pages {
    pub fn new() -> Self {
        Self {
            html: Cache::new(BUDGET, Oversize::Keep(1)),
            names: Cache::new(BUDGET, Oversize::Keep(1)),
            surveyed: Cache::new(BUDGET, Oversize::Keep(1)),
            started: Instant::now(),
        }
    }

    /// The page that `owner` has under `name`, if any.
    pub fn find(
        &self,
        namespace: Namespace,
        owner: PageOwner,
        name: &OsStr,
    ) -> Result<Option<Entry>> {
        let Some(page @ GalleryName::Page(number)) = GalleryName::called(name) else {
            return Ok(None);
        };
        let taken = match &owner {
            PageOwner::Directory(dir) => {
                let dir = namespace.catalog.tree.open_dir(dir)?;
                GalleryName::taken(&[page], |name| dir.has_entry(name))
            }
            PageOwner::Folder(..) => Default::default(),
        };
        if *name != *page.name(&taken) {
            return Ok(None);
        }
        let Some((html, mut stat)) = self.make(namespace, &owner, number)? else {
            return Ok(None);
        };
        stat.version.size = html.len() as u64;
        stat.version.ctime = stat.version.mtime;
        let id = Arc::new(PageId {
            owner,
            number,
            digest: digest(&html),
        });
        self.html
            .get_or_compute(&id, || Ok::<_, Failure>(Arc::new(html.into_bytes())))?;
        Ok(Some(Entry::plain(name, Node::Page(id, stat), stat)))
    }

    /// The bytes of a page that has been found. It is stale if they can no longer be made.
    pub fn html(&self, namespace: Namespace, id: &Arc<PageId>) -> Result<Arc<Vec<u8>>> {
        self.html
            .get_or_compute(id, || match self.make(namespace, &id.owner, id.number)? {
                Some((html, _)) if digest(&html) == id.digest => Ok(Arc::new(html.into_bytes())),
                _ => Err(Errno::STALE.into()),
            })
    }

    /// A page's text, and the attributes that it inherits.
    fn make(
        &self,
        namespace: Namespace,
        owner: &PageOwner,
        number: usize,
    ) -> Result<Option<(String, Stat)>> {
        match owner {
            PageOwner::Directory(dir) if namespace.settings().pictures_only => {
                let began = Instant::now();
                let page = self.page_of_pictures(namespace, dir, number);
                namespace.services.waits.note(&dir.path, began);
                page
            }
            PageOwner::Directory(dir) => self.page_of_all(namespace, dir, number),
            PageOwner::Folder(id, image) => {
                let folder = namespace.folder(id, *image)?;
                image_page::page(namespace, &folder, number)
            }
        }
    }

    fn page_of_all(
        &self,
        namespace: Namespace,
        dir: &Arc<Dir>,
        number: usize,
    ) -> Result<Option<(String, Stat)>> {
        let open = namespace.catalog.tree.open_dir(dir)?;
        let stat = open.describe()?;
        let period =
            self.started.elapsed().as_nanos() / namespace.config.page_ttl().as_nanos().max(1);
        let key = (Arc::clone(dir), stat.version, period);
        let entries = self
            .names
            .get_or_compute(&key, || open.entries().map(Arc::new))?;
        DirectoryPages::unsurveyed(&entries).page(namespace, &open, stat, number, None)
    }

    fn page_of_pictures(
        &self,
        namespace: Namespace,
        dir: &Arc<Dir>,
        number: usize,
    ) -> Result<Option<(String, Stat)>> {
        let deadlines = namespace.services.waits.deadlines(&dir.path);
        let open = namespace.catalog.tree.open_dir(dir)?;
        let stat = open.describe()?;
        let picture_listing = self.picture_listing(namespace, &open, deadlines)?;
        let deadline = Some(deadlines.for_entries());
        DirectoryPages::surveyed(&picture_listing).page(namespace, &open, stat, number, deadline)
    }

    /// The survey is not asked again while its last answer holds, nor at once after a long wait.
    fn picture_listing(
        &self,
        namespace: Namespace,
        dir: &OpenDir,
        deadlines: Deadlines,
    ) -> Result<Arc<PictureListing>> {
        let survey = &namespace.services.survey;
        let key = (Arc::clone(&dir.dir), dir.visitors.clone());
        if let Some(Surveyed {
            picture_listing,
            answered,
        }) = self.surveyed.get(&key)
            && (survey.still_holds(&picture_listing)
                || deadlines.is_used_up && answered.elapsed() < PAUSE)
        {
            return Ok(picture_listing);
        }
        let picture_listing =
            Arc::new(survey.picture_listing(dir, Goal::AllPictures, deadlines.for_survey)?);
        let surveyed = Surveyed {
            picture_listing: Arc::clone(&picture_listing),
            answered: Instant::now(),
        };
        self.surveyed.insert(key, surveyed);
        Ok(picture_listing)
    }
}

fn digest(html: &str) -> u64 {
    BuildHasherDefault::<DefaultHasher>::new().hash_one(html)
}
