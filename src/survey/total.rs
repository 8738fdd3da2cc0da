//! The sum of a directory and all below it. It does not depend on the order of its parts.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::SystemTime;

use super::covers::{Cover, CoverImage, RichDirectory};
use super::formats_off::FormatsOff;
use super::gallery_directory::GalleryDirectory;
use super::shortlist::Shortlist;

const MOST_PLACES: usize = 1000;

#[derive(Clone, Default)]
pub(crate) struct Total {
    /// Whether there is a picture, or might be. That may be one which is not counted.
    pub may_have_pictures: bool,
    pub pictures: u64,
    /// Whether a part could not be counted.
    pub is_partial: bool,
    pub covers: Shortlist<Cover>,
    pub richest: Shortlist<Arc<RichDirectory>>,
    pub formats_off: FormatsOff,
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
        pictures: impl Iterator<Item = (&'a OsStr, Option<&'a CoverImage>)>,
    ) -> Self {
        let mut total = Self::default();
        let mut first = None;
        for (name, image) in pictures {
            first.get_or_insert(name);
            total.pictures += 1;
            if let Some(image) = image {
                let cover = Cover::new(gallery_dir, name.into(), image.clone());
                total.covers.add(cover);
            }
        }
        if let Some(first) = first
            && let Some(rich) =
                RichDirectory::new(gallery_dir, first, total.pictures, &total.covers)
        {
            total.richest.add(Arc::new(rich));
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
        self.covers.join(&other.covers);
        self.richest.join(&other.richest);
        self.formats_off.join(&other.formats_off);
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
