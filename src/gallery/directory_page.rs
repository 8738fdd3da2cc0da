//! The page of a directory.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use askama::Template;
use indicatif::{HumanBytes, HumanCount};

use super::figure::is_wrapped;
use super::frame::{PageFrame, counted, name_of};
use super::link::{Href, Link, LinkBase, text};
use super::names::INDEX;
use super::paging::Paging;
use super::picture_paths::PicturePaths;
use super::settings::Gallery;
use super::tile::{ImageInfo, Tile};
use crate::image::Size;
use crate::survey::{Cover, GalleryDirectory, Total};

/// What a page says of one name.
pub(crate) enum PageItem<'a> {
    Picture(Box<ImageInfo>),
    /// The path of a directory, and what is known of all below it. For a symlink that is the path
    /// of its target, since the links of the page there lead from that place.
    Directory(PathBuf, Option<&'a Total>),
    /// Any other file, and its size.
    File(u64),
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
    /// The directories with pictures further down, and how many each has.
    places: Vec<(Link, HumanCount)>,
    /// Whether those are only the nearest.
    has_more_places: bool,
    /// Whether there may be others, in a part that has not been counted.
    has_unknown_places: bool,
}

struct DirectoryTile {
    link: Link,
    count: Option<String>,
    /// Each with its size and its class.
    covers: Vec<(Href, Size, &'static str)>,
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
        )
        .with_pages(paging, &gallery_dir.taken);
        if gallery_dir.parent.is_none() {
            frame = frame.with_search(gallery, &link_base, gallery_dir);
        }
        let mut page = Self {
            frame,
            folders: Vec::new(),
            tiles: Vec::new(),
            files: Vec::new(),
            places: Vec::new(),
            has_more_places: false,
            has_unknown_places: false,
        };
        let mut damaged = 0;
        for (name, item) in items {
            let other = |href, detail| OtherFile {
                name: text(&name),
                href,
                detail,
            };
            match item {
                PageItem::Picture(info) => {
                    damaged += usize::from(info.summary.is_err());
                    page.tiles.push(Tile::new(
                        gallery,
                        &link_base,
                        text(&name),
                        &info,
                        info.images_in_file,
                    ));
                }
                PageItem::Directory(path, total) => page.folders.push(DirectoryTile::new(
                    gallery,
                    &link_base,
                    name.into(),
                    &path,
                    total,
                )),
                PageItem::File(size) => page
                    .files
                    .push(other(Some(Href::new(&name)), HumanBytes(size).to_string())),
                PageItem::Unreachable(why) => page.files.push(other(None, why.into())),
            }
        }
        page.frame.summary = page.summary(counts, damaged);
        if let EntryCounts::Surveyed { total, .. } | EntryCounts::PartlySurveyed { total, .. } =
            counts
            && paging.number == 1
        {
            page.add_places(gallery, &link_base, total);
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
            EntryCounts::Names { folders, files } if !self.frame.pages.is_empty() => {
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

    /// Lists every directory with pictures, unless the tiles already lead to each.
    fn add_places(&mut self, gallery: Gallery, link_base: &LinkBase, total: &Total) {
        let below = total
            .places
            .values()
            .filter(|(gallery_dir, _)| gallery_dir.path != link_base.directory);
        let mut places = Vec::from_iter(below);
        places.sort_by_key(|(gallery_dir, _)| &gallery_dir.path);
        self.places
            .extend(places.into_iter().map(|(gallery_dir, count)| {
                let label = gallery_dir
                    .path
                    .strip_prefix(&link_base.directory)
                    .unwrap_or(&gallery_dir.path);
                (
                    link_base.link(label, &gallery.first_page(gallery_dir)),
                    HumanCount(*count),
                )
            }));
        self.has_unknown_places = total.is_partial;
        self.has_more_places =
            total.places.values().map(|(_, count)| count).sum::<u64>() < total.pictures;
        if self
            .places
            .iter()
            .all(|(link, _)| self.folders.iter().any(|tile| tile.link.href == link.href))
        {
            self.places.clear();
        }
    }
}

impl DirectoryTile {
    /// A chain of directories with nothing else in them is one step.
    fn new(
        gallery: Gallery,
        link_base: &LinkBase,
        mut label: PathBuf,
        path: &Path,
        total: Option<&Total>,
    ) -> Self {
        let end = total.and_then(|total| total.common.as_ref());
        label.extend(
            end.and_then(|end| end.path.strip_prefix(path).ok())
                .into_iter()
                .flatten(),
        );
        let cover = |Cover {
                         gallery_dir,
                         name,
                         format_and_size,
                     }: &Cover| {
            let (src, size) = PicturePaths {
                gallery,
                gallery_dir,
                name,
                format: format_and_size.format,
            }
            .small(0, format_and_size.size);
            (
                link_base.href(&src),
                size,
                if is_wrapped(size) { "cut" } else { "" },
            )
        };
        Self {
            link: link_base.link(
                label,
                &end.map_or_else(|| path.join(INDEX), |end| gallery.first_page(end)),
            ),
            count: total.map(count_of),
            covers: total
                .iter()
                .flat_map(|total| &total.covers)
                .map(cover)
                .collect(),
        }
    }
}

fn count_of(total: &Total) -> String {
    match (total.is_partial, total.pictures) {
        (false, count) => counted(count, "picture"),
        (true, 0) => "pictures not counted".into(),
        (true, count) => format!("at least {}", counted(count, "picture")),
    }
}
