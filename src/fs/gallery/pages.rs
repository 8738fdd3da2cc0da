//! The gallery's pages as files.
//!
//! A page is made when it is looked up, and other contents get another inode, so its size is exact.

use std::ffi::OsStr;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::Arc;
use std::time::Instant;

use rustix::io::Errno;

use super::directory_names::NamesCache;
use super::directory_pages::{DirectoryPages, page_of};
use super::reuse::Reusable;
use super::search::Searches;
use super::{directories, image_page};
use crate::cache::{Cache, Oversize, Weigh};
use crate::fs::deadlines::{Deadlines, PAUSE};
use crate::fs::entry::Entry;
use crate::fs::failure::{Failure, Result};
use crate::fs::namespace::Namespace;
use crate::fs::node::{Node, PageId, PageOwner};
use crate::gallery::names::GalleryName;
use crate::gallery::{Paging, SearchPage};
use crate::source::{Dir, OpenDir, Source, Stat, Visitors};
use crate::survey::{Goal, PictureListing};

/// For pages between their lookup and their open, and for what the pages of a directory share.
const BUDGET: usize = 8 << 20;

impl Weigh for Vec<u8> {
    fn weight(&self) -> usize {
        self.capacity()
    }
}

/// What the survey said of a directory, and when.
struct Surveyed {
    picture_listing: PictureListing,
    answered: Instant,
}

impl Weigh for Surveyed {
    fn weight(&self) -> usize {
        self.picture_listing.weight()
    }
}

pub(in crate::fs) struct Pages {
    html: Cache<Arc<PageId>, Arc<Vec<u8>>>,
    names: NamesCache,
    /// The same for `--pictures-only`.
    surveyed: Cache<(Arc<Dir>, Visitors), Arc<Reusable<Surveyed>>>,
    searches: Searches,
}

impl Pages {
    pub fn new() -> Self {
        Self {
            html: Cache::new(BUDGET, Oversize::Keep(1)),
            names: NamesCache::new(),
            surveyed: Cache::new(BUDGET, Oversize::Keep(1)),
            searches: Searches::new(),
        }
    }

    /// The page that `owner` has under `name`, if any. The search's list counts as one.
    pub fn find(
        &self,
        namespace: Namespace,
        owner: PageOwner,
        name: &OsStr,
    ) -> Result<Option<Entry>> {
        let Some(page) = page_called(namespace, &owner, name)? else {
            return Ok(None);
        };
        if let (GalleryName::SearchData, PageOwner::Directory(root)) = (page, &owner) {
            return self.find_list(namespace, root, name).map(Some);
        }
        let Some((html, stat)) = self.make(namespace, &owner, page)? else {
            return Ok(None);
        };
        let id = Arc::new(PageId {
            owner,
            name: page,
            digest: digest(&html),
        });
        let len = html.len() as u64;
        self.html
            .get_or_compute(&id, || Ok::<_, Failure>(Arc::new(html.into_bytes())))?;
        Ok(Some(entry(name, id, stat, len)))
    }

    /// The bytes of a page that has been found. It is stale if they can no longer be made.
    pub fn content(
        &self,
        namespace: Namespace,
        id: &Arc<PageId>,
    ) -> Result<Arc<dyn Source + Send>> {
        if id.name == GalleryName::SearchData {
            return Ok(self.searches.file(id.digest).ok_or(Errno::STALE)?);
        }
        let make_again = || match self.make(namespace, &id.owner, id.name)? {
            Some((html, _)) if digest(&html) == id.digest => Ok(Arc::new(html.into_bytes())),
            _ => Err(Failure::from(Errno::STALE)),
        };
        Ok(self.html.get_or_compute(id, make_again)?)
    }

    fn find_list(&self, namespace: Namespace, root: &Arc<Dir>, name: &OsStr) -> Result<Entry> {
        let open = namespace.catalog.tree.open_dir(root)?;
        let mut stat = page_of(open.describe()?);
        let list = self.searches.look_up(namespace, &open)?;
        stat.version.mtime = list.changed;
        let id = PageId {
            owner: PageOwner::Directory(Arc::clone(root)),
            name: GalleryName::SearchData,
            digest: list.digest,
        };
        Ok(entry(name, Arc::new(id), stat, list.len()))
    }

    /// A page's text, and the attributes that it inherits.
    fn make(
        &self,
        namespace: Namespace,
        owner: &PageOwner,
        name: GalleryName,
    ) -> Result<Option<(String, Stat)>> {
        let number = match (name, owner) {
            (GalleryName::Page(number), _) => number,
            (GalleryName::SearchPage, PageOwner::Directory(root)) => {
                return search_page(namespace, root).map(Some);
            }
            _ => return Ok(None),
        };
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
                image_page::page(namespace, &self.names, &folder, number)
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
        let names = self.names.get(namespace, &open, &stat, Some(number))?;
        DirectoryPages::unsurveyed(&names).page(namespace, &open, stat, number, None)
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
        let surveyed = self.surveyed(namespace, &open, &stat, number, deadlines)?;
        let deadline = Some(deadlines.for_entries());
        DirectoryPages::surveyed(&surveyed.picture_listing)
            .page(namespace, &open, stat, number, deadline)
    }

    /// For the page with this `number`. The survey is not asked again while its last answer holds or
    /// is being reused, nor at once after a long wait.
    fn surveyed(
        &self,
        namespace: Namespace,
        dir: &OpenDir,
        stat: &Stat,
        number: usize,
        deadlines: Deadlines,
    ) -> Result<Arc<Surveyed>> {
        let survey = &namespace.services.survey;
        let key = (Arc::clone(&dir.dir), dir.visitors.clone());
        if let Some(kept) = self.surveyed.get(&key) {
            let Surveyed {
                picture_listing,
                answered,
            } = &*kept.value;
            // Files are looked at again for each page, but covers that have since been closed are not.
            let has_covers = Paging::new(number, picture_listing.public.len())
                .is_some_and(|paging| paging.range().start < picture_listing.below.len());
            let is_reused = picture_listing.version() == stat.version
                && !(has_covers && dir.visitors.include_others())
                && kept.lend_to(number, picture_listing.public.len());
            let follows_wait = deadlines.is_used_up && answered.elapsed() < PAUSE;
            if is_reused || follows_wait || survey.still_holds(picture_listing) {
                return Ok(Arc::clone(&kept.value));
            }
        }
        let surveyed = Reusable::new(Surveyed {
            picture_listing: survey.picture_listing(
                dir,
                Goal::AllPictures,
                deadlines.for_survey,
            )?,
            answered: Instant::now(),
        });
        self.surveyed.insert(key, Arc::clone(&surveyed));
        Ok(Arc::clone(&surveyed.value))
    }
}

/// Which of the pages that `owner` may have is called `name`.
fn page_called(
    namespace: Namespace,
    owner: &PageOwner,
    name: &OsStr,
) -> Result<Option<GalleryName>> {
    let is_root = matches!(owner, PageOwner::Directory(dir) if dir.parent().is_none());
    let page = match (GalleryName::called(name), GalleryName::of_search(name)) {
        (Some(page @ GalleryName::Page(_)), _) => page,
        (_, Some(page)) if is_root => page,
        _ => return Ok(None),
    };
    let taken = match owner {
        PageOwner::Directory(dir) => {
            let dir = namespace.catalog.tree.open_dir(dir)?;
            GalleryName::taken(&[page], |name| dir.has_entry(name))
        }
        PageOwner::Folder(..) => Default::default(),
    };
    Ok((*name == *page.name(&taken)).then_some(page))
}

fn search_page(namespace: Namespace, root: &Arc<Dir>) -> Result<(String, Stat)> {
    let open = namespace.catalog.tree.open_dir(root)?;
    let page = SearchPage::new(namespace.gallery(), &directories::for_pictures(&open, None));
    Ok((page.to_string(), page_of(open.describe()?)))
}

/// Of a page of `len` bytes, which inherits the attributes in `stat`.
fn entry(name: &OsStr, id: Arc<PageId>, mut stat: Stat, len: u64) -> Entry {
    stat.version.size = len;
    stat.version.ctime = stat.version.mtime;
    Entry::plain(name, Node::Page(id, stat), stat)
}

fn digest(html: &str) -> u64 {
    BuildHasherDefault::<DefaultHasher>::new().hash_one(html)
}
