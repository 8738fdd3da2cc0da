//! The directory pages of a site, from the pictures that have been published.
//!
//! A page shows only what all who may read it may read in the source, and so do its counts, its
//! covers and the search. A directory with nothing in it that they may read gets a closed page.

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::Context;

use super::context::Site;
use super::directories::SiteDirectory;
use crate::cli::convert::outputs::{NewPermissions, OutputName};
use crate::cli::report::shown;
use crate::gallery::names::GalleryName;
use crate::gallery::{
    DirectoryPage, EntryCounts, Gallery, ImageInfo, ListedImage, PageItem, Paging, SearchList,
};
use crate::source::{Permission, Readers, Stat};
use crate::survey::Total;

/// A file whose pages the site has.
pub(super) struct PublishedFile {
    pub directory: Arc<SiteDirectory>,
    /// There is at least one.
    pub images: Vec<ListedImage>,
    /// Its size in bytes.
    pub len: u64,
    pub readers: Readers,
    pub page_writing: PageWriting,
    /// Digests of the links that the pages of its first and its last image have, if those are known.
    pub steps: Vec<u64>,
    /// Whether it could not be published now, and has what an earlier run wrote.
    pub is_unread: bool,
}

/// How the pages of a file are written again.
#[derive(Clone, Copy)]
pub(super) struct PageWriting {
    pub permissions: NewPermissions,
    /// Whether the file had none before this run.
    pub is_new: bool,
}

impl PublishedFile {
    pub fn first(&self) -> &ImageInfo {
        &self.images[0].info
    }

    /// The image that stands for it.
    fn cover(&self) -> &ImageInfo {
        let cover = &self.images[self.first().cover_of_file].info;
        match cover.summary {
            Ok(_) => cover,
            Err(_) => self.first(),
        }
    }
}

/// The directories with pictures in or below them, by their paths in the tree.
pub(super) struct SitePages {
    directories: BTreeMap<PathBuf, PageContents>,
    /// How many files have been taken.
    file_count: u64,
    /// Whether a file or a directory has what an earlier run wrote, since it could not be read.
    pub has_unread_parts: bool,
}

/// What one directory has. After [`SitePages::sum_up`] that is only what its page shows.
struct PageContents {
    directory: Arc<SiteDirectory>,
    subdirectories: BTreeMap<OsString, Subdirectory>,
    /// In order.
    files: Vec<PublishedFile>,
    /// Who may read its page.
    readers: Readers,
    total: Total,
}

enum Subdirectory {
    Read,
    /// It could not be read, and keeps the pages of an earlier run.
    Unread {
        readers: Readers,
        total: Total,
    },
}

impl SitePages {
    pub fn new(root: &Arc<SiteDirectory>) -> Self {
        let mut pages = Self {
            directories: BTreeMap::new(),
            file_count: 0,
            has_unread_parts: false,
        };
        pages.contents(root);
        pages
    }

    pub fn is_empty(&self) -> bool {
        self.file_count == 0 && !self.has_unread_parts
    }

    /// Takes the directory `name` in `parent`, whose `source` could not be read.
    pub fn add_unread(&mut self, parent: &Arc<SiteDirectory>, name: &OsStr, source: &Path) {
        let readers = match Stat::of_path(source) {
            Ok(stat) => Readers::of(source, &stat, Permission::ListAndSearch),
            // Nothing says that it has been closed since the search listed it.
            Err(_) => Readers::Everyone,
        };
        self.has_unread_parts = true;
        let unread = Subdirectory::Unread {
            readers,
            total: Total::unknown(None),
        };
        self.contents(parent)
            .subdirectories
            .insert(name.into(), unread);
    }

    fn contents(&mut self, directory: &Arc<SiteDirectory>) -> &mut PageContents {
        let path = &directory.gallery_dir.path;
        if !self.directories.contains_key(path)
            && let (Some(parent), Some(name)) = (&directory.parent, path.file_name())
        {
            self.contents(parent)
                .subdirectories
                .insert(name.into(), Subdirectory::Read);
        }
        self.directories
            .entry(path.clone())
            .or_insert_with(|| PageContents {
                directory: Arc::clone(directory),
                subdirectories: BTreeMap::new(),
                files: Vec::new(),
                readers: directory.readers,
                total: Total::default(),
            })
    }

    /// The files of each directory. Before [`SitePages::sum_up`] the closed ones are among them.
    pub fn files(&self) -> Vec<&[PublishedFile]> {
        let directories = self.directories.values();
        directories.map(|contents| &*contents.files).collect()
    }

    /// Decides what each page shows, and adds up its total, once all files have been taken.
    pub fn sum_up(&mut self) {
        let mut summed = BTreeMap::new();
        // A directory comes after those above it.
        while let Some((path, mut contents)) = self.directories.pop_last() {
            contents.leave_out_closed(&path, &summed);
            contents.total = contents.add_up(&path, &summed);
            summed.insert(path, contents);
        }
        self.directories = summed;
    }

    pub fn directories(&self) -> Vec<&Path> {
        self.directories.keys().map(PathBuf::as_path).collect()
    }

    pub fn readers_of_root(&self) -> Readers {
        self.directories[Path::new("")].readers
    }

    /// How many files no page leads to from the root.
    pub fn left_out(&self) -> u64 {
        self.file_count - self.directories[Path::new("")].total.pictures
    }

    /// Writes the pages of one directory, and removes any further ones that it used to have.
    pub fn write(&self, site: &Site, path: &Path) -> anyhow::Result<()> {
        let contents = &self.directories[path];
        let SiteDirectory {
            gallery_dir,
            output,
            ..
        } = &*contents.directory;
        let name_of = |number| OsString::from(GalleryName::Page(number).name(&gallery_dir.taken));
        let pagings = Paging::all(contents.subdirectories.len() + contents.files.len());
        let last = pagings.len();
        for paging in pagings {
            let name = name_of(paging.number);
            let target = OutputName::derived(output, &name);
            let html = self.render(site.gallery, path, paging);
            site.outputs
                .write_page(
                    target,
                    &html,
                    NewPermissions::of_file(None, contents.readers),
                )
                .with_context(|| format!("cannot write {}", shown(&target.path())))?;
        }
        for name in (last + 1..).map(name_of) {
            let target = OutputName::derived(output, &name);
            let was_there = site
                .outputs
                .remove_page(target)
                .with_context(|| format!("cannot remove {}", shown(&target.path())))?;
            if !was_there {
                break;
            }
        }
        Ok(())
    }

    fn render(&self, gallery: Gallery, path: &Path, paging: Paging) -> String {
        let PageContents {
            directory,
            subdirectories,
            files,
            total,
            ..
        } = &self.directories[path];
        let range = paging.range();
        let folders = subdirectories
            .iter()
            .skip(range.start)
            .map(|(name, subdirectory)| {
                let path = path.join(name);
                let total = subdirectory.total(&path, &self.directories);
                (name.clone(), PageItem::Directory(path, Some(total)))
            });
        let pictures = files
            .iter()
            .skip(range.start.saturating_sub(subdirectories.len()));
        let pictures = pictures.map(|file| {
            (
                file.first().name.clone(),
                PageItem::Picture(Box::new(file.cover().clone())),
            )
        });
        let counts = EntryCounts::Surveyed {
            folders: subdirectories.len(),
            own_pictures: files.len() as u64,
            total,
        };
        let items = folders.chain(pictures).take(range.len());
        DirectoryPage::new(gallery, &directory.gallery_dir, paging, counts, items).to_string()
    }

    /// All that the pages lead to from the root. What could not be read is taken from `earlier`.
    pub fn search_list(&self, gallery: Gallery, earlier: &SearchList) -> SearchList {
        let mut list = SearchList::default();
        self.add_to_list(&mut list, gallery, earlier, Path::new(""));
        list
    }

    fn add_to_list(
        &self,
        list: &mut SearchList,
        gallery: Gallery,
        earlier: &SearchList,
        path: &Path,
    ) {
        let contents = &self.directories[path];
        let images = contents.files.iter().flat_map(|file| &file.images);
        list.add(gallery, &contents.directory.gallery_dir, images);
        for (name, subdirectory) in &contents.subdirectories {
            match subdirectory {
                Subdirectory::Read => self.add_to_list(list, gallery, earlier, &path.join(name)),
                Subdirectory::Unread { readers, .. } if readers.includes(contents.readers) => {
                    list.keep(earlier, &path.join(name));
                }
                Subdirectory::Unread { .. } => {}
            }
        }
    }
}

impl Extend<PublishedFile> for SitePages {
    /// Takes the next files in the order of their paths.
    fn extend<I: IntoIterator<Item = PublishedFile>>(&mut self, files: I) {
        for file in files {
            self.file_count += 1;
            self.has_unread_parts |= file.is_unread;
            self.contents(&Arc::clone(&file.directory)).files.push(file);
        }
    }
}

impl PageContents {
    /// `below` has the directories in it.
    fn leave_out_closed(&mut self, path: &Path, below: &BTreeMap<PathBuf, PageContents>) {
        // The page gives only the name of an unread directory, which anyone who lists this one sees.
        let readers_of = |name: &OsStr, subdirectory: &Subdirectory| match subdirectory {
            Subdirectory::Read => below[&path.join(name)].readers,
            Subdirectory::Unread { .. } => Readers::Everyone,
        };
        let of_files = self.files.iter().map(|file| file.readers);
        let of_subdirectories = self
            .subdirectories
            .iter()
            .map(|(name, subdirectory)| readers_of(name, subdirectory));
        let of_entries = Vec::from_iter(of_files.chain(of_subdirectories));
        if !of_entries.iter().any(|entry| entry.includes(self.readers)) {
            self.readers = of_entries.into_iter().fold(self.readers, Readers::and);
        }
        let readers = self.readers;
        self.files.retain(|file| file.readers.includes(readers));
        self.subdirectories
            .retain(|name, subdirectory| readers_of(name, subdirectory).includes(readers));
    }

    fn add_up(&self, path: &Path, below: &BTreeMap<PathBuf, PageContents>) -> Total {
        let gallery_dir = &self.directory.gallery_dir;
        let cover_of = |file: &PublishedFile| file.cover().as_cover(file.len);
        let covers = Vec::from_iter(self.files.iter().map(cover_of));
        let names = self.files.iter().map(|file| &*file.first().name);
        let mut total = Total::of(gallery_dir, names.zip(covers.iter().map(Option::as_ref)));
        for (name, subdirectory) in &self.subdirectories {
            match subdirectory {
                Subdirectory::Read => total.add(&below[&path.join(name)].total),
                Subdirectory::Unread { .. } => {
                    total.add(&Total::unknown(Some(Arc::clone(gallery_dir))))
                }
            }
        }
        total
    }
}

impl Subdirectory {
    fn total<'a>(&'a self, path: &Path, all: &'a BTreeMap<PathBuf, PageContents>) -> &'a Total {
        match self {
            Self::Read => &all[path].total,
            Self::Unread { total, .. } => total,
        }
    }
}
