//! The links from an image's page to the previous and the next.
//!
//! They lead through all images of a file, and then on to the next file in its directory.

use std::ops::Range;

use askama::Template;

use super::link::Href;
use super::settings::Gallery;
use super::tile::ImageInfo;

/// How `templates/steps.html` starts and ends. No text on a page can spell these.
const START: &str = r#"<nav class="steps""#;
const END: &str = "</nav>";

/// An image of each of the files beside one.
#[derive(Default)]
pub(crate) struct Neighbours<'a> {
    pub before: Option<&'a ImageInfo>,
    pub after: Option<&'a ImageInfo>,
    /// Whether a nearer file may have been missed.
    pub is_partial: bool,
}

#[derive(Template, Default)]
#[template(path = "steps.html", whitespace = "suppress")]
pub(crate) struct Steps {
    previous: Option<Href>,
    next: Option<Href>,
    is_partial: bool,
}

impl Steps {
    pub fn new(gallery: Gallery, info: &ImageInfo, neighbours: &Neighbours) -> Self {
        let link_base = gallery.link_base(info.files(gallery).folder(info.image));
        let href = |file: &ImageInfo, image| link_base.href(&file.files(gallery).page(image, 1));
        Self {
            is_partial: neighbours.is_partial,
            previous: match info.is_first() {
                true => neighbours
                    .before
                    .map(|file| href(file, file.images_in_file - 1)),
                false => Some(href(info, info.image - 1)),
            },
            next: match info.is_last() {
                true => neighbours.after.map(|file| href(file, 0)),
                false => Some(href(info, info.image + 1)),
            },
        }
    }

    /// Where the text of an image's page has them, if it does.
    pub fn place_in(page: &str) -> Option<Range<usize>> {
        let start = page.find(START)?;
        let len = page[start..].find(END)? + END.len();
        Some(start..start + len)
    }
}
