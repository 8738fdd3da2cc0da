//! Publishing one file: its original, and for each image a PNG, a thumbnail and a page.

use std::path::Path;

use anyhow::anyhow;

use super::Site;
use super::spots::Spots;
use crate::cli::batch::Found;
use crate::cli::convert::freshness::Freshness;
use crate::cli::convert::job::{Done, Fault, Report};
use crate::cli::hash;
use crate::cli::inputs::Input;
use crate::cli::report::{about, cause, fault, shown};
use crate::error::{Error, Result};
use crate::formats::ViewKind;
use crate::gallery::{Exhibit, Paging, Portrait};
use crate::image::Fit;
use crate::options::Options;
use crate::survey::counts_as_picture;
use crate::view::View;

pub(super) struct Published {
    /// Each with the hash of its pixels. There are none if the file's pages could not be written.
    pub images: Vec<(Exhibit, Option<String>)>,
    pub report: Report,
}

impl Site<'_> {
    pub(super) fn publish(&self, spots: &Spots, found: &Found, input: &Input) -> Result<Published> {
        let bitmap = &input.bitmap;
        if !counts_as_picture(bitmap.picture(0)?, self.trees.options) {
            return Err(Error::NotABitmap);
        }
        let spot = spots.of(&found.dir.dir)?;
        let exhibit = |image| Ok(Exhibit::new(self.gallery, &spot, bitmap.picture(image)?));
        let mut exhibits = (0..bitmap.image_count()).map(exhibit).collect::<Result<Vec<_>>>()?;
        let mut file = File { site: self, input, report: Report::default() };
        let images = match file.write_all(&mut exhibits) {
            Ok(hashes) => exhibits.into_iter().zip(hashes).collect(),
            Err(Fault::Reading(error)) => return Err(error),
            Err(Fault::Writing(error)) => {
                file.report.failures.push(error.context(shown(&input.path)));
                Vec::new()
            }
        };
        file.report.warnings.extend(
            bitmap.salvaged().map(|damage| about(&input.path, 0, format!("{damage} (salvaged)"))),
        );
        Ok(Published { images, report: file.report })
    }
}

struct File<'a> {
    site: &'a Site<'a>,
    input: &'a Input,
    report: Report,
}

impl File<'_> {
    /// Gives the hash of each image. One that turns out to be damaged has that noted in its exhibit.
    fn write_all(&mut self, exhibits: &mut [Exhibit]) -> Result<Vec<Option<String>>, Fault> {
        let (Site { gallery, trees, input: tree, output, .. }, bitmap) =
            (self.site, &self.input.bitmap);
        trees.directories.mirror(tree, output, &exhibits[0].spot.path)?;
        let has_changed =
            self.write_view(bitmap.original(), &exhibits[0].files(*gallery).original())?;
        let mut hashes = Vec::new();
        for exhibit in &mut *exhibits {
            trees.directories.make(&output.join(exhibit.files(*gallery).folder(exhibit.image)))?;
            hashes.push(match self.write_pixels(exhibit, has_changed) {
                Err(Fault::Reading(error)) if !matches!(error, Error::Io(_)) => {
                    let message = fault(&self.input.path, exhibit.image, &error);
                    match exhibit.files(*gallery).is_passed_through() {
                        true => self.report.warnings.push(message),
                        false => self.report.failures.push(anyhow!(message)),
                    }
                    exhibit.summary = Err(cause(&error));
                    None
                }
                hash => Some(hash?),
            });
        }
        for exhibit in &*exhibits {
            let picture = bitmap.picture(exhibit.image).map_err(Fault::Reading)?;
            for paging in Paging::all(Portrait::tiles_of(exhibit)) {
                let html =
                    Portrait::new(*gallery, (exhibit, picture), paging, &exhibits[paging.range()])
                        .to_string();
                let path = exhibit.files(*gallery).page(exhibit.image, paging.number);
                self.report.written +=
                    usize::from(self.site.write_text(&path, &html, self.input.stat.as_ref())?);
            }
        }
        Ok(hashes)
    }

    /// Writes what shows an image, and gives its hash.
    fn write_pixels(&mut self, exhibit: &Exhibit, has_changed: bool) -> Result<String, Fault> {
        let (bitmap, image, files) =
            (&self.input.bitmap, exhibit.image, exhibit.files(self.site.gallery));
        let options = *bitmap.options();
        let size = bitmap
            .picture(image)
            .and_then(|picture| picture.summary(&options))
            .map_err(Fault::Reading)?
            .size;
        if !files.is_native() {
            self.write_view(bitmap.view(image, ViewKind::PNG), &files.view(image, ViewKind::PNG))?;
        }
        if let Some((path, thumb)) = files.thumbnail(image, size) {
            // The `thumb` view itself is never compressed.
            let fit = Some(Fit::new(thumb.width, thumb.height));
            self.write_view(
                bitmap.view_with(image, ViewKind::PNG, Options { fit, ..options }),
                &path,
            )?;
        }
        let is_current = |list| {
            !has_changed && Freshness::of(list, self.input.stat.as_ref()) != Freshness::Outdated
        };
        let earlier = self.site.earlier.as_ref().filter(|(_, list)| is_current(list));
        match earlier.and_then(|(hashes, _)| hashes.get(self.site.gallery, exhibit)) {
            Some(hash) => Ok(hash),
            None => hash::of_pixels(bitmap, image).map_err(Fault::Reading),
        }
    }

    /// Says whether it had to be written.
    fn write_view(&mut self, view: Result<View>, path: &Path) -> Result<bool, Fault> {
        let (trees, path) = (self.site.trees, self.site.output.join(path));
        path.parent().map_or(Ok(()), |parent| trees.directories.make(parent))?;
        let done =
            trees.job.write(self.input, view.map_err(Fault::Reading)?, &path).map_err(|fault| {
                match fault {
                    Fault::Writing(error) => {
                        Fault::Writing(error.context(format!("cannot write {}", shown(&path))))
                    }
                    reading => reading,
                }
            })?;
        self.report.written += usize::from(done != Done::Nothing);
        Ok(done != Done::Nothing)
    }
}
