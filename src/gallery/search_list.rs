//! The list of all images that the search of a published site looks through.
//!
//! It is a script, since a page from `file://` may load nothing else. Its one line is an array in
//! JSON, with a section for each directory. `templates/search.js` reads the same forms.

use std::collections::HashMap;
use std::path::Path;

use serde_json::{Value, json};

use super::figure::zoom_in_tile;
use super::link::{Href, text};
use super::settings::Gallery;
use super::tile::ImageInfo;
use crate::survey::GalleryDirectory;

pub(super) const START: &str = "const DIRECTORIES = [";

/// An image of a site, with the hash of its pixels if they can be read.
pub(crate) struct ListedImage {
    pub info: ImageInfo,
    pub hash: Option<String>,
}

/// The images in one directory.
#[derive(Clone)]
struct Section {
    /// The directory, as the search shows it.
    label: String,
    /// What goes before the links of its rows.
    base: String,
    rows: Vec<Row>,
}

#[derive(Clone)]
struct Row {
    name: String,
    /// The image's number in its file, from 1.
    number: u64,
    page: String,
    format: String,
    /// `None` if the image cannot be shown.
    picture: Option<RowPicture>,
}

#[derive(Clone)]
struct RowPicture {
    width: u64,
    height: u64,
    hash: Option<String>,
    /// The link to what stands for the image among others.
    small: String,
    is_wrapped: bool,
    /// The width and the height that its tile enlarges or stretches it to, if it does.
    enlarged: Option<[u64; 2]>,
    /// What the image is called inside its file.
    own_name: Option<String>,
}

#[derive(Default)]
pub(crate) struct SearchList(Vec<Section>);

impl SearchList {
    /// The list of an earlier run. One that is not as it was written is empty.
    pub fn parse(script: &str) -> Self {
        let sections = || -> Option<Vec<Section>> {
            let array = format!("[{}", script.strip_prefix(START)?);
            let sections: Vec<Value> = serde_json::from_str(&array).ok()?;
            sections.iter().map(Section::from_json).collect()
        };
        Self(sections().unwrap_or_default())
    }

    /// Adds the images in one directory.
    pub fn add<'a>(
        &mut self,
        gallery: Gallery,
        gallery_dir: &GalleryDirectory,
        images: impl Iterator<Item = &'a ListedImage>,
    ) {
        let rows = Vec::from_iter(images.map(|image| Row::new(gallery, image)));
        if !rows.is_empty() {
            self.0.push(Section {
                label: text(&gallery_dir.path),
                base: base_of(&gallery_dir.path),
                rows,
            });
        }
    }

    /// Adds what `earlier` has in `directory` and below it.
    pub fn keep(&mut self, earlier: &Self, directory: &Path) {
        let base = base_of(directory);
        self.0.extend(
            earlier
                .0
                .iter()
                .filter(|section| section.base.starts_with(&base))
                .cloned(),
        );
    }

    pub fn script(&self) -> String {
        let sections = Vec::from_iter(self.0.iter().map(|section| section.to_json().to_string()));
        format!("{START}{}]\n", sections.join(","))
    }

    pub fn hashes(&self) -> Hashes {
        let mut hashes = HashMap::new();
        for Section { base, rows, .. } in &self.0 {
            for row in rows {
                let hash = row
                    .picture
                    .as_ref()
                    .and_then(|picture| picture.hash.clone());
                hashes.insert(format!("{base}{}", row.page), hash);
            }
        }
        Hashes(hashes)
    }
}

fn base_of(directory: &Path) -> String {
    Href::new(directory.join("")).to_string()
}

impl Section {
    fn to_json(&self) -> Value {
        json!([
            self.label,
            self.base,
            Vec::from_iter(self.rows.iter().map(Row::to_json))
        ])
    }

    fn from_json(value: &Value) -> Option<Self> {
        let [label, base, rows] = value.as_array()?.as_slice() else {
            return None;
        };
        Some(Self {
            label: label.as_str()?.into(),
            base: base.as_str()?.into(),
            rows: rows
                .as_array()?
                .iter()
                .map(Row::from_json)
                .collect::<Option<_>>()?,
        })
    }
}

impl Row {
    fn new(gallery: Gallery, ListedImage { info, hash }: &ListedImage) -> Self {
        let link_base = gallery.link_base(info.gallery_dir.path.clone());
        let files = info.files(gallery);
        let summary = info.summary.as_ref().ok();
        let picture = summary.map(|summary| {
            let shown = files.small(info.image, summary.into());
            let zoom = zoom_in_tile(shown.size);
            let zoomed = [shown.size.width, shown.size.height].map(|side| u64::from(side * zoom));
            RowPicture {
                width: summary.size.width.into(),
                height: summary.size.height.into(),
                hash: hash.clone(),
                small: link_base.href(&shown.path).to_string(),
                is_wrapped: shown.is_wrapped(),
                enlarged: (zoom > 1 || shown.is_stretched).then_some(zoomed),
                own_name: summary.name.clone(),
            }
        });
        Self {
            name: text(&info.name),
            number: info.image as u64 + 1,
            page: link_base.href(&files.page(info.image, 1)).to_string(),
            format: summary
                .map_or(info.format.name(), |summary| summary.format)
                .into(),
            picture,
        }
    }

    fn to_json(&self) -> Value {
        let Self {
            name,
            number,
            page,
            format,
            picture,
        } = self;
        let Some(RowPicture {
            width,
            height,
            hash,
            small,
            is_wrapped,
            enlarged,
            own_name,
        }) = picture
        else {
            return json!([name, number, page, format]);
        };
        json!([
            name,
            number,
            page,
            format,
            width,
            height,
            hash,
            small,
            u8::from(*is_wrapped),
            enlarged,
            own_name
        ])
    }

    fn from_json(value: &Value) -> Option<Self> {
        let [name, number, page, format, rest @ ..] = value.as_array()?.as_slice() else {
            return None;
        };
        let picture = match rest {
            [] => None,
            // Release 0.3.0 wrote no size for the tile, and no name.
            [width, height, hash, small, is_wrapped, later @ ..] => Some(RowPicture {
                width: width.as_u64()?,
                height: height.as_u64()?,
                hash: hash.as_str().map(String::from),
                small: small.as_str()?.into(),
                is_wrapped: is_wrapped.as_u64()? != 0,
                enlarged: later
                    .first()
                    .and_then(|size| serde_json::from_value(size.clone()).ok()),
                own_name: later.get(1).and_then(Value::as_str).map(String::from),
            }),
            _ => return None,
        };
        Some(Self {
            name: name.as_str()?.into(),
            number: number.as_u64()?,
            page: page.as_str()?.into(),
            format: format.as_str()?.into(),
            picture,
        })
    }
}

/// The images in a list by the links to their pages, each with its hash if it has one.
pub(crate) struct Hashes(HashMap<String, Option<String>>);

impl Hashes {
    /// Whether the list has the image whose page has this path.
    pub fn has(&self, page: &Path) -> bool {
        self.0.contains_key(&Href::new(page).to_string())
    }

    pub fn get(&self, page: &Path) -> Option<&str> {
        self.0.get(&Href::new(page).to_string())?.as_deref()
    }
}
