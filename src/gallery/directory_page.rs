//! The page of a directory.

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;

use askama::Template;
use indicatif::{HumanBytes, HumanCount};

use super::directory_tile::{DirectoryTile, count_of};
use super::directory_tree::DirectoryTree;
use super::frame::{PageFrame, counted, name_of};
use super::link::{Href, LinkBase, text};
use super::pager::Pager;
use super::paging::Paging;
use super::settings::Gallery;
use super::tile::{ImageInfo, Tile};
use super::words::Words;
use crate::formats::Format;
use crate::survey::{FormatsOff, GalleryDirectory, RichDirectory, Total};

/// How many of the directories further down get a tile.
const MOST_RICHEST: usize = 24;

/// What a page says of one name.
pub(crate) enum PageItem<'a> {
    /// The image that stands for a file.
    Picture(Box<ImageInfo>),
    /// The path of a directory, and what is known of all below it. For a symlink that is the path
    /// of its target, since the links of the page there lead from that place.
    Directory(PathBuf, Option<&'a Total>),
    /// Any other file, its size, and its format if that is off.
    File(u64, Option<Format>),
    /// A name with nothing to link to, and why.
    Unreachable(&'static str),
}

/// How much a directory has, on all its pages.
#[derive(Clone, Copy)]
pub(crate) enum EntryCounts<'a> {
    /// As far as its names tell.
    Names { folders: usize, files: usize },
    Surveyed {
        folders: usize,
        own_pictures: u64,
        total: &'a Total,
    },
    /// The same, where some of its own files are unknown.
    PartlySurveyed {
        folders: usize,
        own_pictures: u64,
        total: &'a Total,
    },
}

#[derive(Template)]
#[template(path = "directory_page.html", whitespace = "minimize")]
pub(crate) struct DirectoryPage {
    frame: PageFrame,
    folders: Vec<DirectoryTile>,
    tiles: Vec<Tile>,
    files: Vec<OtherFile>,
    /// The directories further down that have most to show.
    richest: Vec<DirectoryTile>,
    tree: Option<DirectoryTree>,
    hint: Option<FormatsHint>,
}

/// What another `--formats` would show.
struct FormatsHint {
    group: &'static str,
    /// As in "12 more pictures (pcx, tga)".
    gain: String,
}

impl FormatsHint {
    fn new(off: &FormatsOff) -> Option<Self> {
        let names = Vec::from_iter(off.names.iter().copied()).join(", ");
        Some(Self {
            group: off.group?.name(),
            gain: format!("{} ({names})", counted(off.files, "more picture")),
        })
    }
}

struct OtherFile {
    name: String,
    href: Option<Href>,
    detail: String,
}

impl DirectoryPage {
    /// `gallery_dir` comes with all directories above it.
    pub fn new<'a>(
        gallery: Gallery,
        gallery_dir: &Arc<GalleryDirectory>,
        paging: Paging,
        counts: EntryCounts,
        items: impl Iterator<Item = (OsString, PageItem<'a>)>,
    ) -> Self {
        let link_base = gallery.link_base(gallery_dir.path.clone());
        let mut frame = PageFrame::new(
            gallery,
            &link_base,
            gallery_dir.parent.as_ref(),
            name_of(gallery, &gallery_dir.path),
        );
        frame.pager = Pager::of_directory(paging, &gallery_dir.taken);
        if gallery_dir.parent.is_none() {
            frame = frame.with_search(&link_base, gallery_dir);
        }
        let mut page = Self {
            frame,
            folders: Vec::new(),
            tiles: Vec::new(),
            files: Vec::new(),
            richest: Vec::new(),
            tree: None,
            hint: None,
        };
        let mut damaged = 0;
        let mut formats_off = FormatsOff::default();
        for (name, item) in items {
            let other = |href, detail| OtherFile {
                name: text(&name),
                href,
                detail,
            };
            match item {
                PageItem::Picture(info) => {
                    damaged += usize::from(info.summary.is_err());
                    let tile = Tile::of_file(gallery, &link_base, text(&name), &info);
                    page.tiles.push(tile);
                }
                PageItem::Directory(path, total) => page.folders.push(DirectoryTile::new(
                    gallery,
                    &link_base,
                    name.into(),
                    &path,
                    total,
                )),
                PageItem::File(size, format) => {
                    let size = HumanBytes(size).to_string();
                    page.files.push(other(Some(Href::new(&name)), size));
                    if let Some(format) = format {
                        formats_off.add(format);
                    }
                }
                PageItem::Unreachable(why) => page.files.push(other(None, why.into())),
            }
        }
        page.frame.summary = page.summary(counts, damaged);
        match counts {
            EntryCounts::Surveyed { total, .. } | EntryCounts::PartlySurveyed { total, .. } => {
                page.hint = FormatsHint::new(&total.formats_off);
                if paging.number == 1 {
                    page.add_directories_below(gallery, &link_base, total);
                }
            }
            EntryCounts::Names { .. } => page.hint = FormatsHint::new(&formats_off),
        }
        page
    }

    fn summary(&self, counts: EntryCounts, damaged: usize) -> String {
        let some = |count: usize, noun| (count > 0).then(|| counted(count as u64, noun));
        let phrases = match counts {
            EntryCounts::Surveyed {
                folders,
                own_pictures,
                total,
            } if folders > 0 => vec![
                Some(count_of(total) + " in all"),
                some(folders, "folder"),
                (own_pictures > 0).then(|| format!("{} here", HumanCount(own_pictures))),
            ],
            EntryCounts::Surveyed { own_pictures, .. } => {
                vec![some(own_pictures as usize, "picture")]
            }
            EntryCounts::PartlySurveyed {
                folders,
                own_pictures,
                total,
            } if folders > 0 => vec![
                Some(count_of(total) + " in all"),
                some(folders, "folder"),
                (own_pictures > 0).then(|| format!("at least {} here", HumanCount(own_pictures))),
            ],
            EntryCounts::PartlySurveyed { total, .. } => vec![Some(count_of(total))],
            EntryCounts::Names { folders, files } if self.frame.pager.is_some() => {
                vec![some(folders, "folder"), some(files, "file")]
            }
            EntryCounts::Names { .. } => vec![
                some(self.folders.len(), "folder"),
                some(self.tiles.len() - damaged, "picture"),
                (damaged > 0).then(|| format!("{damaged} unreadable")),
                some(self.files.len(), "other file"),
            ],
        };
        let phrases = Vec::from_iter(phrases.into_iter().flatten());
        if phrases.is_empty() {
            "Nothing here".into()
        } else {
            phrases.join(" · ")
        }
    }

    /// Adds the richest directories and the tree, less what the tiles already lead to.
    fn add_directories_below(&mut self, gallery: Gallery, link_base: &LinkBase, total: &Total) {
        let has_tile = |href: &Href| self.folders.iter().any(|tile| tile.link.href == *href);
        let is_further_down = |rich: &Arc<RichDirectory>| {
            let path = &rich.gallery_dir.path;
            let page = link_base.href(&gallery.first_page(&rich.gallery_dir));
            path.parent()
                .is_some_and(|above| above != link_base.directory)
                && *path != link_base.directory
                && !has_tile(&page)
        };
        let richest = total.richest.choose(MOST_RICHEST, is_further_down);
        let tile = |rich: &Arc<_>| DirectoryTile::of_rich(gallery, link_base, rich, &self.folders);
        self.richest = richest.into_iter().map(tile).collect();

        let tree = DirectoryTree::new(gallery, link_base, total);
        if !tree.links().all(|link| has_tile(&link.href)) {
            self.tree = Some(tree);
        }
    }
}
