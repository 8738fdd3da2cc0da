//! The list of all images that the search looks through.
//!
//! It is a script, since a page from `file://` may load nothing else. Its one line is an array in
//! JSON, with a section for each directory. `templates/search.js` reads the same forms.
//! A mount may give a directory several sections, and has [other ends](ListEnds) for what it lacks.

use std::collections::{BTreeSet, HashMap};
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::figure::zoom_in_tile;
use super::link::{Href, LinkBase, path_of, text};
use super::settings::Gallery;
use super::tile::ImageInfo;
use crate::survey::GalleryDirectory;

pub(super) const START: &str = "const DIRECTORIES = [";

/// What is before and after the sections of a mount's list.
pub(crate) struct ListEnds {
    pub start: &'static str,
    pub end: String,
}

/// What a mount's list lacks.
pub(crate) struct ListGaps<'a> {
    /// How many directories were not read whole, and the first of them.
    pub count: usize,
    pub first: &'a BTreeSet<PathBuf>,
    pub is_full: bool,
}

impl ListEnds {
    /// The page loads one such list after another, so it is no constant.
    pub fn of_unfinished() -> Self {
        Self {
            start: "var SO_FAR = [",
            end: "]\n".into(),
        }
    }

    pub fn of_final(gaps: &ListGaps) -> Self {
        let mut end = String::from("]\n");
        if gaps.count > 0 || gaps.is_full {
            let label = |path: &PathBuf| format!("{}/", text(path));
            let first = Vec::from_iter(gaps.first.iter().map(label));
            let gaps = json!({ "count": gaps.count, "first": first, "isFull": gaps.is_full });
            end += &format!("const GAPS = {gaps}\n");
        }
        Self { start: START, end }
    }
}

/// The text of the rows for all `images` of the file that `directory` lists as `name`.
pub(crate) fn rows_of_file(
    gallery: Gallery,
    directory: &Path,
    name: &OsStr,
    images: &[ImageInfo],
) -> String {
    let link_base = gallery.link_base(directory.to_owned());
    let row = |info| {
        Row::new(gallery, &link_base, name, info, None)
            .to_json()
            .to_string()
    };
    Vec::from_iter(images.iter().map(row)).join(",")
}

/// The text of a section, from what [`rows_of_file`] gave for each of its files.
pub(crate) fn section_of_rows<'a>(
    directory: &Path,
    files: impl Iterator<Item = &'a str>,
) -> String {
    let label = json!(text(directory));
    let base = json!(base_of(directory));
    format!("[{label},{base},[{}]]", Vec::from_iter(files).join(","))
}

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
        let link_base = gallery.link_base(gallery_dir.path.clone());
        let row = |ListedImage { info, hash }: &ListedImage| {
            Row::new(gallery, &link_base, &info.name, info, hash.clone())
        };
        let rows = Vec::from_iter(images.map(row));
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

    /// The pages of all its images, by the directories that have them.
    pub fn pages(&self) -> HashMap<PathBuf, Vec<PathBuf>> {
        let pages_of = |Section { base, rows, .. }: &Section| {
            let directory = path_of(base);
            let pages = Vec::from_iter(rows.iter().map(|row| directory.join(path_of(&row.page))));
            (directory, pages)
        };
        self.0.iter().map(pages_of).collect()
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
    fn new(
        gallery: Gallery,
        link_base: &LinkBase,
        name: &OsStr,
        info: &ImageInfo,
        hash: Option<String>,
    ) -> Self {
        let files = info.files(gallery);
        let summary = info.summary.as_ref().ok();
        let picture = summary.map(|summary| {
            let shown = files.small(info.image, summary.into());
            let zoom = zoom_in_tile(shown.size);
            let zoomed = [shown.size.width, shown.size.height].map(|side| u64::from(side * zoom));
            RowPicture {
                width: summary.size.width.into(),
                height: summary.size.height.into(),
                hash,
                small: link_base.href(&shown.path).to_string(),
                is_wrapped: shown.is_wrapped(),
                enlarged: (zoom > 1 || shown.is_stretched).then_some(zoomed),
                own_name: summary.name.clone(),
            }
        });
        Self {
            name: text(name),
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
