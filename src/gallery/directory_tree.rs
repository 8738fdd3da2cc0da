//! The directories with pictures below a page, as a tree behind a fold.

use std::collections::BTreeMap;
use std::path::Path;

use askama::Template;
use indicatif::HumanCount;

use super::link::{Link, LinkBase};
use super::settings::Gallery;
use crate::survey::{GalleryDirectory, Total};

#[derive(Template)]
#[template(path = "directory_tree.html", whitespace = "suppress")]
pub(super) struct DirectoryTree {
    heading: String,
    /// Each comes before those below it.
    rows: Vec<Row>,
}

struct Row {
    link: Link,
    /// How many pictures it has of its own, if any.
    count: Option<HumanCount>,
    /// Whether the next row is below it.
    opens_list: bool,
    /// How many lists end after it.
    closed_lists: usize,
}

struct Branch<'a> {
    gallery_dir: &'a GalleryDirectory,
    pictures: u64,
    subdirectories: usize,
}

impl DirectoryTree {
    pub fn new(gallery: Gallery, link_base: &LinkBase, total: &Total) -> Self {
        let top = &*link_base.directory;
        let mut rows: Vec<Row> = Vec::new();
        // The latest row, and those that it is below.
        let mut open: Vec<&Path> = Vec::new();
        for (path, branch) in branches(top, total) {
            // A chain of directories with nothing else in them is one row.
            if branch.pictures == 0 && branch.subdirectories == 1 {
                continue;
            }
            let above = open.partition_point(|above| path.starts_with(above));
            if let Some(before) = rows.last_mut() {
                before.opens_list = above == open.len();
                before.closed_lists = (open.len() - above).saturating_sub(1);
            }
            open.truncate(above);
            let label = path.strip_prefix(open.last().unwrap_or(&top));
            let page = gallery.first_page(branch.gallery_dir);
            rows.push(Row {
                link: link_base.link(label.unwrap_or(path), &page),
                count: (branch.pictures > 0).then_some(HumanCount(branch.pictures)),
                opens_list: false,
                closed_lists: 0,
            });
            open.push(path);
        }
        if let Some(last) = rows.last_mut() {
            last.closed_lists = open.len() - 1;
        }
        let count = rows.iter().filter(|row| row.count.is_some()).count();
        Self {
            heading: heading(total, count),
            rows,
        }
    }

    pub fn links(&self) -> impl Iterator<Item = &Link> {
        self.rows.iter().map(|row| &row.link)
    }
}

/// The directories below `top` that have pictures, and those on the way to them.
fn branches<'a>(top: &Path, total: &'a Total) -> BTreeMap<&'a Path, Branch<'a>> {
    let mut branches = BTreeMap::new();
    for (place, pictures) in total.places.values() {
        let mut pictures = *pictures;
        let mut subdirectories = 0;
        for gallery_dir in place.ancestors().take_while(|dir| dir.path != top) {
            let is_new = !branches.contains_key(&*gallery_dir.path);
            let branch = branches.entry(&*gallery_dir.path).or_insert(Branch {
                gallery_dir,
                pictures: 0,
                subdirectories: 0,
            });
            branch.pictures += pictures;
            branch.subdirectories += subdirectories;
            if !is_new {
                break;
            }
            pictures = 0;
            subdirectories = 1;
        }
    }
    branches
}

fn heading(total: &Total, folders: usize) -> String {
    let in_places: u64 = total.places.values().map(|(_, count)| count).sum();
    let which = if in_places < total.pictures {
        "The nearest"
    } else if total.is_partial {
        "Known"
    } else {
        "All"
    };
    format!(
        "{which} folders with pictures ({})",
        HumanCount(folders as u64)
    )
}
