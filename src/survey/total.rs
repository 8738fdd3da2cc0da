//! The sum of a directory and all below it. It does not depend on the order of its parts.

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::SystemTime;

use crate::formats::Format;
use crate::image::Size;
use crate::options::Options;
use crate::view::Picture;

const MOST_COVERS: usize = 4;
const MOST_PLACES: usize = 1000;

/// As much of a sound picture as it takes to show it.
#[derive(Clone, Copy)]
pub(crate) struct Likeness {
    pub format: Format,
    pub size: Size,
}

impl Likeness {
    pub fn of(picture: &Picture, options: &Options) -> Option<Self> {
        Some(Self { format: picture.format(), size: picture.summary(options).ok()?.size })
    }
}

/// The names in a directory that a gallery might have wanted for itself.
#[derive(Clone, Default)]
pub(crate) struct Reserved(Arc<[OsString]>);

impl Reserved {
    pub fn could_have(name: &OsStr) -> bool {
        name.as_encoded_bytes().starts_with(b"index.")
    }

    pub fn among(names: impl Iterator<Item = impl AsRef<OsStr>>) -> Self {
        let wanted = names.filter(|name| Self::could_have(name.as_ref()));
        let mut names = Vec::from_iter(wanted.map(|name| name.as_ref().to_owned()));
        names.sort_unstable();
        Self(names.into())
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.binary_search_by(|taken| taken.as_os_str().cmp(name.as_ref())).is_ok()
    }

    pub(super) fn names(&self) -> &[OsString] {
        &self.0
    }
}

/// A directory, with what it takes to link to it.
pub(crate) struct Spot {
    /// In the tree.
    pub path: PathBuf,
    pub reserved: Reserved,
    /// The one above, if that is of interest.
    pub parent: Option<Arc<Spot>>,
}

impl Spot {
    /// It and those above it.
    pub fn ancestors(self: &Arc<Self>) -> impl Iterator<Item = &Arc<Self>> {
        std::iter::successors(Some(self), |spot| spot.parent.as_ref())
    }

    pub fn depth(&self) -> usize {
        self.path.iter().count()
    }
}

/// A picture that stands for a directory above it.
#[derive(Clone)]
pub(crate) struct Cover {
    pub spot: Arc<Spot>,
    pub name: OsString,
    pub likeness: Likeness,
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
    pub places: BTreeMap<(usize, PathBuf), (Arc<Spot>, u64)>,
    /// The deepest directory that has all of it in or below it.
    pub common: Option<Arc<Spot>>,
    /// When the latest of its directories changed.
    pub changed: Option<SystemTime>,
}

impl Total {
    /// Of the pictures in one directory, which come in order.
    pub fn of<'a>(
        spot: &Arc<Spot>,
        pictures: impl Iterator<Item = (&'a OsStr, Option<Likeness>)>,
    ) -> Self {
        let mut total = Self::default();
        for (name, likeness) in pictures {
            total.pictures += 1;
            if let Some(likeness) = likeness
                && total.covers.len() < MOST_COVERS
            {
                total.covers.push(Cover { spot: Arc::clone(spot), name: name.into(), likeness });
            }
        }
        if total.pictures > 0 {
            total
                .places
                .insert((spot.depth(), spot.path.clone()), (Arc::clone(spot), total.pictures));
            total.may_have_pictures = true;
            total.common = Some(Arc::clone(spot));
        }
        total
    }

    /// Of something that may have pictures, and is listed in `parent`.
    pub fn unknown(parent: Option<Arc<Spot>>) -> Self {
        Self { may_have_pictures: true, is_partial: true, common: parent, ..Self::default() }
    }

    pub fn add(&mut self, other: &Self) {
        self.may_have_pictures |= other.may_have_pictures;
        self.is_partial |= other.is_partial;
        self.pictures += other.pictures;
        self.changed = self.changed.max(other.changed);
        if !other.covers.is_empty() {
            self.covers.extend_from_slice(&other.covers);
            self.covers.sort_by(|a, b| {
                (a.spot.depth(), &a.spot.path).cmp(&(b.spot.depth(), &b.spot.path))
            });
            self.covers.truncate(MOST_COVERS);
        }
        self.places.extend(other.places.clone());
        while self.places.len() > MOST_PLACES {
            self.places.pop_last();
        }
        self.common = match (&self.common, &other.common) {
            (Some(ours), Some(theirs)) => {
                ours.ancestors().find(|spot| theirs.path.starts_with(&spot.path)).cloned()
            }
            (ours, theirs) => ours.as_ref().or(theirs.as_ref()).cloned(),
        };
    }
}
