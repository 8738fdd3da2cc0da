//! The sum of a directory and all below it. It does not depend on the order of its parts.

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::SystemTime;

use super::gallery_directory::GalleryDirectory;
use crate::formats::Format;
use crate::image::Size;
use crate::options::Options;
use crate::view::Picture;

const MOST_COVERS: usize = 4;
const MOST_PLACES: usize = 1000;

/// As much of a sound picture as it takes to show it.
#[derive(Clone, Copy)]
pub(crate) struct FormatAndSize {
    pub format: Format,
    pub size: Size,
}

impl FormatAndSize {
    pub fn of(picture: &Picture, options: &Options) -> Option<Self> {
        Some(Self {
            format: picture.format(),
            size: picture.summary(options).ok()?.size,
        })
    }
}

/// A picture that stands for a directory above it.
#[derive(Clone)]
pub(crate) struct Cover {
    pub gallery_dir: Arc<GalleryDirectory>,
    pub name: OsString,
    pub format_and_size: FormatAndSize,
}

#[derive(Clone, Default)]
pub(crate) struct Total {
    /// Whether there is a picture, or might be. That may be one which is not counted.
    pub may_have_pictures: bool,
    pub pictures: u64,
    /// Whether a part could not be counted.
    pub is_partial: bool,
    /// The nearest pictures.
    pub covers: Vec<Cover>,
    /// The nearest directories that have pictures of their own, by depth and path, and how many.
    pub places: BTreeMap<(usize, PathBuf), (Arc<GalleryDirectory>, u64)>,
    /// The deepest directory that has all of it in or below it.
    pub common: Option<Arc<GalleryDirectory>>,
    /// When the latest of its directories changed.
    pub changed: Option<SystemTime>,
}

impl Total {
    /// Of the pictures in one directory, which come in order.
    pub fn of<'a>(
        gallery_dir: &Arc<GalleryDirectory>,
        pictures: impl Iterator<Item = (&'a OsStr, Option<FormatAndSize>)>,
    ) -> Self {
        let mut total = Self::default();
        for (name, format_and_size) in pictures {
            total.pictures += 1;
            if let Some(format_and_size) = format_and_size
                && total.covers.len() < MOST_COVERS
            {
                total.covers.push(Cover {
                    gallery_dir: Arc::clone(gallery_dir),
                    name: name.into(),
                    format_and_size,
                });
            }
        }
        if total.pictures > 0 {
            total.places.insert(
                (gallery_dir.depth(), gallery_dir.path.clone()),
                (Arc::clone(gallery_dir), total.pictures),
            );
            total.may_have_pictures = true;
            total.common = Some(Arc::clone(gallery_dir));
        }
        total
    }

    /// Of something that may have pictures, and is listed in `parent`.
    pub fn unknown(parent: Option<Arc<GalleryDirectory>>) -> Self {
        Self {
            may_have_pictures: true,
            is_partial: true,
            common: parent,
            ..Self::default()
        }
    }

    pub fn add(&mut self, other: &Self) {
        self.may_have_pictures |= other.may_have_pictures;
        self.is_partial |= other.is_partial;
        self.pictures += other.pictures;
        self.changed = self.changed.max(other.changed);
        if !other.covers.is_empty() {
            self.covers.extend_from_slice(&other.covers);
            self.covers.sort_by(|a, b| {
                (a.gallery_dir.depth(), &a.gallery_dir.path)
                    .cmp(&(b.gallery_dir.depth(), &b.gallery_dir.path))
            });
            self.covers.truncate(MOST_COVERS);
        }
        self.places.extend(other.places.clone());
        while self.places.len() > MOST_PLACES {
            self.places.pop_last();
        }
        self.common = match (&self.common, &other.common) {
            (Some(ours), Some(theirs)) => ours
                .ancestors()
                .find(|gallery_dir| theirs.path.starts_with(&gallery_dir.path))
                .cloned(),
            (ours, theirs) => ours.as_ref().or(theirs.as_ref()).cloned(),
        };
    }
}
