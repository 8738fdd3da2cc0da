//! Reading the pictures of one directory for a search's list.

use std::sync::{Arc, LazyLock, OnceLock};
use std::thread;
use std::time::{Duration, SystemTime};

use parking_lot::Mutex;

use super::sections::Sections;
use crate::fs::failure::Result;
use crate::fs::gallery::page_items::Describer;
use crate::fs::namespace::{DetachedNamespace, Namespace};
use crate::fs::overdue::Overdue;
use crate::gallery::{rows_of_file, section_of_rows};
use crate::semaphore::Semaphore;
use crate::source::{Access, Deadline, Dir, DirEntry, POLL, Visitors};
use crate::survey::{DirectoryContents, GalleryDirectory};
use crate::threads::Quota;

/// A section ends with the file that takes it to so many images.
const IMAGES_A_SECTION: usize = 256;
/// How long the files of a section are waited for.
const TIME_LIMIT: Duration = Duration::from_secs(10);
/// Once more files than this have not answered, the rest of their directory is not tried.
const MOST_UNANSWERED: usize = 32;
/// So many files are read at once. That is also the most threads that can be lost to files that hang.
const MOST_AT_ONCE: usize = 256;

static AT_ONCE: Quota = Quota::starting_at(0);
/// Turns at the sections that have a file of very many images, which takes a core and some megabytes.
static CROWDED: LazyLock<Semaphore> = LazyLock::new(|| Semaphore::new(2, Duration::from_secs(2)));

/// How much of a directory has been listed, from best to worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Outcome {
    Whole,
    Failed,
    Unanswered,
}

pub(super) struct RowReader<'a> {
    pub namespace: Namespace<'a>,
    /// The files that an earlier crawl has left hanging.
    pub overdue: &'a Overdue,
    pub sections: &'a Mutex<Sections>,
    pub contents: &'a DirectoryContents,
}

/// The images of one file, as the list has them.
struct FileRows {
    text: String,
    changed: SystemTime,
}

/// What the threads that read a directory's files share.
struct Shared {
    namespace: DetachedNamespace,
    dir: Arc<Dir>,
    gallery_dir: Arc<GalleryDirectory>,
    /// Who may read the list.
    visitors: Visitors,
    /// Made by the first thread, since even to open the directory may hang.
    describer: OnceLock<Describer>,
}

impl RowReader<'_> {
    /// Adds the directory's sections, for as long as they are `wanted`.
    pub fn add_all(&self, is_wanted: impl Fn() -> bool) -> Outcome {
        self.sections.lock().note_change(self.contents.changed());
        let shared = Arc::new(Shared::new(self.namespace, self.contents));
        let mut pictures = self.contents.pictures();
        let mut outcome = Outcome::Whole;
        let mut unanswered = 0;
        for number in 0.. {
            let (files, images) = next_section(&mut pictures);
            if files.is_empty() || unanswered > MOST_UNANSWERED || !is_wanted() {
                break;
            }
            let _turn = (images > 2 * IMAGES_A_SECTION).then(|| CROWDED.acquire(1));
            let mut rows = Vec::new();
            for read in self.read(&shared, &files) {
                match read {
                    Some(Ok(file)) => rows.extend(file),
                    Some(Err(_)) => outcome = outcome.max(Outcome::Failed),
                    None => {
                        outcome = Outcome::Unanswered;
                        unanswered += 1;
                    }
                }
            }
            self.add_section(number, &rows);
        }
        outcome
    }

    /// Gives `None` for each file that does not answer in time.
    fn read(
        &self,
        shared: &Arc<Shared>,
        files: &[DirEntry],
    ) -> Vec<Option<Result<Option<FileRows>>>> {
        let mut deadline = Deadline::after(TIME_LIMIT);
        let shared = Arc::clone(shared);
        let read = move |entry: &DirEntry| {
            while !deadline.has_passed() {
                if let Some(_turn) = AT_ONCE.take(MOST_AT_ONCE) {
                    return Some(shared.rows(entry));
                }
                thread::sleep(POLL);
            }
            None
        };
        let path = &self.contents.dir.path;
        let outcomes = self
            .overdue
            .describe(path, files, |_| true, &mut deadline, read);
        outcomes.into_iter().map(Option::flatten).collect()
    }

    fn add_section(&self, number: usize, files: &[FileRows]) {
        let Some(changed) = files.iter().map(|file| file.changed).max() else {
            return;
        };
        let path = &self.contents.dir.path;
        let section = section_of_rows(path, files.iter().map(|file| &*file.text));
        let mut sections = self.sections.lock();
        sections.note_change(changed);
        sections.add(path, number, &section);
    }
}

/// Its files, and how many images they have.
fn next_section<'a>(
    pictures: &mut impl Iterator<Item = (&'a DirEntry, usize)>,
) -> (Vec<DirEntry>, usize) {
    let mut files = Vec::new();
    let mut images = 0;
    while images < IMAGES_A_SECTION
        && let Some((entry, count)) = pictures.next()
    {
        files.push(entry.clone());
        images += count;
    }
    (files, images)
}

impl Shared {
    fn new(namespace: Namespace, contents: &DirectoryContents) -> Self {
        let gallery_dir = GalleryDirectory {
            path: contents.dir.path.clone(),
            taken: contents.taken().clone(),
            parent: None,
        };
        Self {
            namespace: namespace.detach(),
            dir: Arc::clone(&contents.dir),
            gallery_dir: Arc::new(gallery_dir),
            visitors: contents.visitors.clone(),
            describer: OnceLock::new(),
        }
    }

    /// Gives `None` if the entry is no longer a picture that the visitors may read.
    fn rows(&self, entry: &DirEntry) -> Result<Option<FileRows>> {
        let Some((images, stat)) = self.describer()?.images(&entry.name)? else {
            return Ok(None);
        };
        let gallery = self.namespace.get().gallery();
        Ok(Some(FileRows {
            text: rows_of_file(gallery, &self.dir.path, &entry.name, &images),
            changed: stat.version.mtime.min(stat.version.ctime),
        }))
    }

    fn describer(&self) -> Result<&Describer> {
        if let Some(describer) = self.describer.get() {
            return Ok(describer);
        }
        let namespace = self.namespace.get();
        let mut dir = namespace.catalog.tree.open_dir(&self.dir)?;
        // The list is in the root, so it has more readers than a page of this directory may.
        dir.visitors = self.visitors.clone();
        let describer = || Describer::new(namespace, &dir, &self.gallery_dir, Access::EVERYONE);
        Ok(self.describer.get_or_init(describer))
    }
}
