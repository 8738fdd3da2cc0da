//! Where a gallery has the files of one picture. Paths are from its root.

use std::ffi::OsStr;
use std::path::PathBuf;

use super::figure::ShownImage;
use super::names::GalleryName;
use super::runnable;
use super::settings::{Gallery, Hosting};
use crate::formats::{Format, ViewKind};
use crate::image::{Size, Stretch};
use crate::options::{Adjustment, Options};
use crate::survey::{GalleryDirectory, TakenNames};
use crate::view::{Stem, Summary, names};

/// What a site calls an original in its picture's folder, if its own name might be run.
pub(crate) const UNNAMED_ORIGINAL: &str = "original";

/// The size of an image as it is stored, and what gives it its true proportions.
#[derive(Clone, Copy)]
pub(crate) struct Shape {
    pub size: Size,
    pub stretch: Stretch,
}

impl From<&Summary> for Shape {
    fn from(summary: &Summary) -> Self {
        Self {
            size: summary.size,
            stretch: summary.stretch,
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct PicturePaths<'a> {
    pub gallery: Gallery<'a>,
    pub gallery_dir: &'a GalleryDirectory,
    pub name: &'a OsStr,
    pub stem: &'a Stem,
    pub format: Format,
}

impl PicturePaths<'_> {
    /// Whether its format is off, so that it is a picture only because browsers show it.
    pub fn is_passed_through(self) -> bool {
        !self.format.is_in(self.gallery.style.options.formats)
    }

    /// Whether the original itself is shown, and no PNG.
    pub fn shows_original(self) -> bool {
        let changes_nothing = |adjustment| match adjustment {
            Adjustment::Fit(_) | Adjustment::Pad | Adjustment::Depth(_) | Adjustment::Invert => {
                false
            }
            // A file that is passed through counts as a picture only if it is sound.
            Adjustment::Salvage => self.is_passed_through(),
            // In a PNG these act only where a size or a depth changes.
            Adjustment::Background(_) | Adjustment::Dither(_) | Adjustment::Threshold(_) => true,
            Adjustment::PngCompression(_) | Adjustment::Plan9Palette(_) => true,
            // No format that browsers show is ever stretched.
            Adjustment::SquarePixels => true,
        };
        let mut adjustments = self.gallery.style.options.adjustments();
        self.format.is_for_browsers() && adjustments.all(changes_nothing)
    }

    /// The folder of an image. The first is 0.
    pub fn folder(self, image: usize) -> PathBuf {
        let mut path = self.gallery_dir.path.clone();
        if self.is_passed_through()
            || matches!(self.gallery.hosting, Hosting::Mount { is_flat: true, .. })
        {
            path.push(GalleryName::Folders.name(&self.gallery_dir.taken));
        }
        path.push(self.name);
        path.extend((image > 0).then(|| names::of_image(image)));
        path
    }

    pub fn page(self, image: usize, number: usize) -> PathBuf {
        self.folder(image)
            .join(GalleryName::Page(number).name(&TakenNames::default()))
    }

    pub fn view(self, image: usize, kind: ViewKind) -> PathBuf {
        let name = self.stem.view_name(self.name, kind);
        let name = if self.gallery.is_site() {
            runnable::made_harmless(&name)
        } else {
            name
        };
        self.folder(image).join(name)
    }

    /// The source's bytes under the source's name, unless it would be unsafe to publish that name.
    pub fn original(self) -> PathBuf {
        if self.gallery.is_site() && runnable::may_be_run(self.name) {
            self.folder(0).join(UNNAMED_ORIGINAL)
        } else if self.is_passed_through() {
            self.gallery_dir.path.join(self.name)
        } else {
            self.gallery_dir
                .path
                .join(GalleryName::Originals.name(&self.gallery_dir.taken))
                .join(self.name)
        }
    }

    /// The whole of an image. What the options leave unstretched, the browser stretches.
    pub(super) fn whole(self, image: usize, shape: Shape) -> ShownImage {
        let options = &self.gallery.style.options;
        let in_view = options.stretch_of(shape.stretch);
        let is_stretched = in_view != shape.stretch;
        let size = ViewKind::PNG.size(in_view.apply(shape.size), options);
        ShownImage {
            path: match self.shows_original() {
                true => self.original(),
                false => self.view(image, ViewKind::PNG),
            },
            size: match is_stretched {
                true => shape.stretch.apply(size),
                false => size,
            },
            is_stretched,
            is_thumbnail: false,
        }
    }

    /// The thumbnail, if an image is too large to do without.
    pub fn thumbnail(self, image: usize, shape: Shape) -> Option<ShownImage> {
        let options = &self.gallery.style.options;
        let whole = self.whole(image, shape);
        let size = match whole.is_stretched {
            true => ViewKind::THUMB.size(whole.size, &Options::default()),
            false => ViewKind::THUMB.size(shape.stretch.apply(shape.size), options),
        };
        (size != whole.size && !whole.is_wrapped()).then(|| ShownImage {
            path: self.view(image, ViewKind::THUMB),
            size,
            is_stretched: whole.is_stretched,
            is_thumbnail: true,
        })
    }

    /// What stands for an image among others.
    pub(super) fn small(self, image: usize, shape: Shape) -> ShownImage {
        self.thumbnail(image, shape)
            .unwrap_or_else(|| self.whole(image, shape))
    }
}
