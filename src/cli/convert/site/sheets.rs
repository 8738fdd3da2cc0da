//! The contact sheets of a site, from the pictures that have been published.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::gallery::names::Own;
use crate::gallery::{Census, Exhibit, Gallery, Item, Paging, Sheet};
use crate::survey::{Likeness, Spot, Total};

type Images = Vec<(Exhibit, Option<String>)>;

pub(super) struct Sheets(BTreeMap<PathBuf, Directory>);

struct Directory {
    spot: Arc<Spot>,
    subdirectories: BTreeSet<OsString>,
    /// In order, with their hashes.
    images: Images,
    /// Where each file's images start among them.
    files: Vec<usize>,
    total: Total,
}

impl Directory {
    fn new(spot: &Arc<Spot>) -> Self {
        let (subdirectories, images, files, total) = Default::default();
        Self { spot: Arc::clone(spot), subdirectories, images, files, total }
    }

    fn first_images(&self) -> impl Iterator<Item = &Exhibit> {
        self.files.iter().map(|&index| &self.images[index].0)
    }
}

impl Sheets {
    pub fn new(root: &Arc<Spot>) -> Self {
        Self(BTreeMap::from([(PathBuf::new(), Directory::new(root))]))
    }

    /// Takes the images of the next file.
    pub fn add(&mut self, images: Images) {
        let Some(spot) = images.first().map(|(first, _)| Arc::clone(&first.spot)) else { return };
        let directory = self.directory(&spot);
        directory.files.push(directory.images.len());
        directory.images.extend(images);
    }

    fn directory(&mut self, spot: &Arc<Spot>) -> &mut Directory {
        if let (false, Some(parent), Some(name)) =
            (self.0.contains_key(&spot.path), &spot.parent, spot.path.file_name())
        {
            self.directory(parent).subdirectories.insert(name.into());
        }
        self.0.entry(spot.path.clone()).or_insert_with(|| Directory::new(spot))
    }

    /// Adds up the totals, once all files have been taken.
    pub fn sum_up(&mut self) {
        // A directory comes after those above it.
        for path in Vec::from_iter(self.0.keys().rev().cloned()) {
            let directory = &self.0[&path];
            let likeness = |first: &Exhibit| {
                Some(Likeness { format: first.format, size: first.summary.as_ref().ok()?.size })
            };
            let mut total = Total::of(
                &directory.spot,
                directory.first_images().map(|first| (&*first.name, likeness(first))),
            );
            directory
                .subdirectories
                .iter()
                .for_each(|name| total.add(&self.0[&path.join(name)].total));
            self.0.entry(path).and_modify(|directory| directory.total = total);
        }
    }

    pub fn pages(&self) -> Vec<(&Path, Paging)> {
        let pages = self.0.iter().flat_map(|(path, directory)| {
            Paging::all(directory.subdirectories.len() + directory.files.len())
                .map(move |paging| (&**path, paging))
        });
        pages.collect()
    }

    /// The path of a page, and its text.
    pub fn render(&self, gallery: Gallery, (path, paging): (&Path, Paging)) -> (PathBuf, String) {
        let directory @ Directory { spot, subdirectories, files, total, .. } = &self.0[path];
        let range = paging.range();
        let folders = subdirectories.iter().skip(range.start).map(|name| {
            let path = path.join(name);
            let total = &self.0[&path].total;
            (name.clone(), Item::Directory(path, Some(total)))
        });
        let pictures =
            directory.first_images().skip(range.start.saturating_sub(subdirectories.len()));
        let pictures =
            pictures.map(|first| (first.name.clone(), Item::Picture(Box::new(first.clone()))));
        let census = Census::Surveyed {
            folders: subdirectories.len(),
            own_pictures: files.len() as u64,
            total,
        };
        let sheet =
            Sheet::new(gallery, (spot, paging), census, folders.chain(pictures).take(range.len()));
        (path.join(Own::Page(paging.number).name(&spot.reserved)), sheet.to_string())
    }

    /// Each directory that has images, with those.
    pub fn images(&self) -> impl Iterator<Item = (&Spot, &[(Exhibit, Option<String>)])> {
        self.0
            .values()
            .filter(|directory| !directory.images.is_empty())
            .map(|directory| (&*directory.spot, &*directory.images))
    }
}
