//! The search of a published site: a page with a script, and the list of all images for it.
//!
//! The list is a script too, since a page from `file://` may load nothing else. It is one line of
//! JSON after [`PREFIX`]: the directories, each with a row for each of its images.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use askama::Template;
use serde_json::{Value, json};

use super::figure::is_strip;
use super::frame::Frame;
use super::link::{Href, text};
use super::names::Own;
use super::plan::Gallery;
use super::tile::Exhibit;
use crate::survey::Spot;

const PREFIX: &str = "const DIRECTORIES = ";

#[derive(Template)]
#[template(path = "search.html", whitespace = "minimize")]
pub(crate) struct Search {
    frame: Frame,
    data: Href,
}

impl Search {
    pub fn new(gallery: Gallery, root: &Arc<Spot>) -> Self {
        let frame =
            Frame::new(gallery, &gallery.origin(PathBuf::new()), Some(root), "Search".into());
        Self {
            frame: Frame { search: None, ..frame },
            data: Href::new(Own::SearchData.name(&root.reserved)),
        }
    }

    /// The list of the images in each directory, which have the hashes of their pixels with them.
    pub fn data<'a>(
        gallery: Gallery,
        directories: impl Iterator<Item = (&'a Spot, &'a [(Exhibit, Option<String>)])>,
    ) -> String {
        let directory = |(spot, images): (&Spot, &[(Exhibit, Option<String>)])| {
            let origin = gallery.origin(spot.path.clone());
            let row = |(exhibit, hash): &(Exhibit, Option<String>)| {
                let (files, image) = (exhibit.files(gallery), exhibit.image);
                let (name, page) =
                    (text(&exhibit.name), origin.href(&files.page(image, 1)).to_string());
                let Ok(summary) = &exhibit.summary else {
                    return json!([name, image + 1, page, exhibit.format.name()]);
                };
                let (src, shown) = files.small(image, summary.size);
                let (src, size) = (origin.href(&src).to_string(), summary.size);
                json!([
                    name,
                    image + 1,
                    page,
                    summary.format,
                    size.width,
                    size.height,
                    hash,
                    src,
                    u8::from(is_strip(shown))
                ])
            };
            json!([text(&spot.path), prefix_of(spot), Vec::from_iter(images.iter().map(row))])
                .to_string()
        };
        format!("{PREFIX}[{}]\n", Vec::from_iter(directories.map(directory)).join(","))
    }
}

/// What goes before the links of a directory's rows.
fn prefix_of(spot: &Spot) -> String {
    Href::new(spot.path.join("")).to_string()
}

/// The hashes in the list of an earlier run, by the links to their pages.
#[derive(Default)]
pub(crate) struct Hashes(HashMap<String, String>);

impl Hashes {
    /// Whatever is not as it was written is ignored.
    pub fn parse(data: &str) -> Self {
        let directories = data
            .strip_prefix(PREFIX)
            .and_then(|json| serde_json::from_str::<Vec<(String, String, Vec<Value>)>>(json).ok());
        let mut hashes = HashMap::new();
        for (_, prefix, rows) in directories.unwrap_or_default() {
            let entry = |row: &Value| {
                Some((format!("{prefix}{}", row[2].as_str()?), row[6].as_str()?.to_owned()))
            };
            hashes.extend(rows.iter().filter_map(entry));
        }
        Self(hashes)
    }

    pub fn get(&self, gallery: Gallery, exhibit: &Exhibit) -> Option<String> {
        self.0.get(&Href::new(exhibit.files(gallery).page(exhibit.image, 1)).to_string()).cloned()
    }
}
