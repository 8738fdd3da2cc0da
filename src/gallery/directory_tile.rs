//! What a page shows of one directory among many.

use std::path::{Path, PathBuf};

use askama::Template;

use super::frame::counted;
use super::link::{Href, Link, LinkBase, text};
use super::names::INDEX;
use super::picture_paths::{PicturePaths, Shape};
use super::settings::Gallery;
use crate::image::Size;
use crate::survey::{Cover, RichDirectory, Total};

/// A tile has room for six small covers, or for a large one and two small ones.
const MOST_COVERS: usize = 6;
const MOST_WITH_A_LARGE_ONE: usize = 3;
/// A picture is large if neither side is shorter than this.
const LARGE_SIDE: u32 = 100;
/// A smaller one is enlarged by a whole number, up to this size.
const SMALL_SIDE: u32 = 56;
const MOST_ENLARGED: u32 = 3;

#[derive(Template)]
#[template(path = "directory_tile.html", whitespace = "suppress")]
pub(super) struct DirectoryTile {
    pub link: Link,
    count: Option<String>,
    /// The way to the directory, if that is further down.
    way: String,
    covers: Vec<CoverFigure>,
}

struct CoverFigure {
    src: Href,
    size: Size,
    /// How it is fitted to its room, in `templates/directory_page.css`.
    class: &'static str,
}

impl DirectoryTile {
    /// Of the directory at `path`. A chain of directories with nothing else in them is one step.
    pub fn new(
        gallery: Gallery,
        link_base: &LinkBase,
        mut label: PathBuf,
        path: &Path,
        total: Option<&Total>,
    ) -> Self {
        let mut page = path.join(INDEX);
        if let Some(end) = total.and_then(|total| total.common.as_ref()) {
            label.extend(end.path.strip_prefix(path).into_iter().flatten());
            page = gallery.first_page(end);
        }
        let covers = total.map(|total| {
            covers(
                gallery,
                link_base,
                total.covers.choose(MOST_COVERS, |_| true),
            )
        });
        Self {
            link: link_base.link(label, &page),
            count: total.map(count_of),
            way: String::new(),
            covers: covers.unwrap_or_default(),
        }
    }

    /// Of a directory anywhere below the page, with its own pictures only. It repeats none of the
    /// covers of the tiles `above` it, if it has others.
    pub fn of_rich(
        gallery: Gallery,
        link_base: &LinkBase,
        rich: &RichDirectory,
        above: &[Self],
    ) -> Self {
        let is_new = |cover: &Cover| {
            let src = CoverFigure::new(gallery, link_base, cover).src;
            let mut shown = above.iter().flat_map(|tile| &tile.covers);
            shown.all(|figure| figure.src != src)
        };
        let mut chosen = rich.covers.choose(MOST_COVERS, is_new);
        if chosen.len() < MOST_WITH_A_LARGE_ONE {
            chosen = rich.covers.choose(MOST_COVERS, |_| true);
        }
        let path = &rich.gallery_dir.path;
        let below = path.strip_prefix(&link_base.directory).unwrap_or(path);
        let name = below.file_name().unwrap_or_default();
        Self {
            link: link_base.link(name, &gallery.first_page(&rich.gallery_dir)),
            count: Some(counted(rich.pictures, "picture")),
            way: below.parent().map(text).unwrap_or_default(),
            covers: covers(gallery, link_base, chosen),
        }
    }

    /// The class that arranges its covers.
    fn layout(&self) -> &'static str {
        match self.covers.len() {
            1 => "one",
            2 => "two",
            MOST_WITH_A_LARGE_ONE => "three",
            4 => "four",
            _ => "six",
        }
    }
}

fn covers(gallery: Gallery, link_base: &LinkBase, mut chosen: Vec<&Cover>) -> Vec<CoverFigure> {
    if chosen.first().is_some_and(|best| is_large(best.image.size)) {
        chosen.truncate(MOST_WITH_A_LARGE_ONE);
    } else if chosen.len() < MOST_COVERS {
        // Five would leave a hole.
        chosen.truncate(4);
    }
    let figure = |cover| CoverFigure::new(gallery, link_base, cover);
    chosen.into_iter().map(figure).collect()
}

fn is_large(size: Size) -> bool {
    size.width.min(size.height) >= LARGE_SIDE
}

impl CoverFigure {
    fn new(gallery: Gallery, link_base: &LinkBase, cover: &Cover) -> Self {
        let image = &cover.image;
        let files = PicturePaths {
            gallery,
            gallery_dir: &cover.gallery_dir,
            name: &cover.name,
            stem: &image.stem,
            format: image.format,
        };
        let shape = Shape {
            size: image.size,
            stretch: image.stretch,
        };
        let shown = files.small(image.image.into(), shape);
        let Size { width, height } = shown.size;
        let zoom = (SMALL_SIDE / width.max(height)).clamp(1, MOST_ENLARGED);
        let class = if shown.is_wrapped() {
            "strip"
        } else if zoom > 1 {
            "sharp"
        } else if is_large(shown.size) && width != height {
            // A square picture is most often an icon, whose edges matter.
            "fill"
        } else {
            "whole"
        };
        Self {
            src: link_base.href(&shown.path),
            size: Size {
                width: width * zoom,
                height: height * zoom,
            },
            class,
        }
    }
}

pub(super) fn count_of(total: &Total) -> String {
    match (total.is_partial, total.pictures) {
        (false, count) => counted(count, "picture"),
        (true, 0) => "pictures not counted".into(),
        (true, count) => format!("at least {}", counted(count, "picture")),
    }
}
