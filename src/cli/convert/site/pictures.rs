//! Publishing one file: its original, and for each image a PNG, a thumbnail and a page.

use std::path::Path;

use anyhow::anyhow;

use super::context::Site;
use super::directories::SiteDirectory;
use super::directory_pages::{PageWriting, PublishedFile};
use super::folders::Folders;
use super::steps::{digest_of_steps, with_earlier_steps};
use crate::bitmap::Bitmap;
use crate::cli::batch::TreeFile;
use crate::cli::convert::outputs::{
    Done, Evidence, NewPermissions, OutputRequest, Ownership, Product, WriteFault, is_own_page,
};
use crate::cli::convert::tally::Report;
use crate::cli::hash;
use crate::cli::inputs::InputFile;
use crate::cli::report::{cause, fault, shown};
use crate::error::{Error, Result};
use crate::formats::ViewKind;
use crate::gallery::names::{GalleryName, INDEX};
use crate::gallery::{
    ImageInfo, ImagePage, ListedImage, Neighbours, Paging, PicturePaths, Shape, Steps,
    UNNAMED_ORIGINAL,
};
use crate::image::Fit;
use crate::options::Options;
use crate::source::{Permission, Readers, SourceFile};
use crate::survey::counts_as_picture;

pub(super) struct Published {
    /// `None` if the site has no pages of it.
    pub file: Option<PublishedFile>,
    pub report: Report,
}

/// Fails only for a file that is no picture.
pub(super) fn publish(site: &Site, tree_file: &TreeFile) -> Result<Published> {
    let mut published = match tree_file
        .read(|input| publish_input(site, tree_file, input))
        .flatten()
    {
        Ok(published) => published,
        Err(Error::NotABitmap) => return Err(Error::NotABitmap),
        Err(error) => {
            let report = Report::failure(anyhow!(fault(&tree_file.path(), 0, &error)));
            Published { file: None, report }
        }
    };
    if published.file.is_none() {
        published.file = as_published_before(site, tree_file);
    }
    Ok(published)
}

fn publish_input(site: &Site, tree_file: &TreeFile, input: &InputFile) -> Result<Published> {
    if !counts_as_picture(input.bitmap.picture(0)?, &site.gallery.style.options) {
        return Err(Error::NotABitmap);
    }
    let directory = match site.directories.of(&tree_file.dir.dir) {
        Ok(directory) => directory,
        Err(error) => {
            let report = Report::failure(error.context(shown(&input.path)));
            return Ok(Published { file: None, report });
        }
    };
    let readers = directory.readers.and(input.readers());
    let infos = image_infos(site, &directory, &input.bitmap)?;
    let first = infos[0].clone();
    let files = first.files(site.gallery);
    let mut folders = Folders::new(site.outputs, &directory, files, readers);
    let was_listed = site.earlier.had_same_options && site.earlier.hashes.has(&files.page(0, 1));
    let is_new = !folders.has_earlier_page();
    let mut writer = Writer {
        site,
        input,
        files,
        readers,
        evidence: if was_listed {
            Evidence::Times
        } else {
            Evidence::Content
        },
        ownership: if is_new {
            Ownership::Foreign
        } else {
            Ownership::Own
        },
        folders,
        report: Report::default(),
        steps: Vec::new(),
    };
    let outcome = writer.write_all(infos);
    let mut report = writer.report;
    let steps = writer.steps;
    report.note_salvage(input);
    let file = match outcome {
        Ok(images) => Some(PublishedFile {
            directory,
            images,
            len: input.stat.map_or(0, |stat| stat.version.size),
            readers,
            page_writing: PageWriting {
                permissions: NewPermissions::of_file(input.stat.as_ref(), readers),
                is_new,
            },
            steps,
            is_unread: false,
        }),
        Err(WriteFault::Reading(error)) => return Err(error),
        Err(WriteFault::Writing(error)) => {
            report.failures.push(error.context(shown(&input.path)));
            None
        }
    };
    Ok(Published { file, report })
}

fn image_infos(site: &Site, directory: &SiteDirectory, bitmap: &Bitmap) -> Result<Vec<ImageInfo>> {
    let info = |image| {
        Ok(ImageInfo::new(
            site.gallery,
            &directory.gallery_dir,
            bitmap.picture(image)?,
        ))
    };
    (0..bitmap.image_count()).map(info).collect()
}

/// Describes a file that cannot be published now by the copy that the site has of it, so that it
/// stays on the pages that it was on.
fn as_published_before(site: &Site, tree_file: &TreeFile) -> Option<PublishedFile> {
    let directory = site.directories.of(&tree_file.dir.dir).ok()?;
    let beside = directory.output.path();
    let shared = |gallery_name: GalleryName| {
        beside
            .join(gallery_name.name(&directory.gallery_dir.taken))
            .join(tree_file.name)
    };
    let copies = [
        shared(GalleryName::Originals),
        beside.join(tree_file.name),
        beside.join(tree_file.name).join(UNNAMED_ORIGINAL),
        shared(GalleryName::Folders).join(UNNAMED_ORIGINAL),
    ];
    let copy = copies.iter().find_map(|path| SourceFile::open(path).ok())?;
    let len = copy.stat().version.size;
    let bitmap = Bitmap::from_file(tree_file.name, copy, site.reading).ok()?;
    let mut images = Vec::new();
    for mut info in image_infos(site, &directory, &bitmap).ok()? {
        let page = info.files(site.gallery).page(info.image, 1);
        if !site.earlier.hashes.has(&page) {
            return None;
        }
        let hash = site.earlier.hashes.get(&page).map(String::from);
        if hash.is_none() && info.summary.is_ok() {
            info.summary = Err("its pixels cannot be read".into());
        }
        images.push(ListedImage { info, hash });
    }
    let readers = match tree_file.stat() {
        Ok(Some(stat)) => Readers::of(&tree_file.path(), &stat, Permission::Read),
        // The list shows that it was open to all who read its directory.
        _ => Readers::Everyone,
    };
    let readers = directory.readers.and(readers);
    Some(PublishedFile {
        directory,
        images,
        len,
        readers,
        page_writing: PageWriting {
            permissions: NewPermissions::of_file(None, readers),
            is_new: false,
        },
        steps: Vec::new(),
        is_unread: true,
    })
}

/// Writes the files of one source.
struct Writer<'a> {
    site: &'a Site<'a>,
    input: &'a InputFile,
    files: PicturePaths<'a>,
    readers: Readers,
    /// For the files that it has without a mark.
    evidence: Evidence,
    ownership: Ownership<'a>,
    folders: Folders<'a>,
    report: Report,
    /// As in [`PublishedFile`].
    steps: Vec<u64>,
}

impl<'a> Writer<'a> {
    /// An image that turns out to be damaged has that noted in its info.
    fn write_all(&mut self, mut infos: Vec<ImageInfo>) -> Result<Vec<ListedImage>, WriteFault> {
        let Self { site, files, .. } = *self;
        let is_earlier_copy = |path: &Path| is_copy_passed_through(site, files, path);
        let copy = self.request(0, Product::Original);
        let shared_copy = OutputRequest {
            ownership: Ownership::OwnIf(&is_earlier_copy),
            ..copy
        };
        let first_page = files.page(0, 1);
        self.folders
            .check_page()
            .map_err(|error| self.cannot_write(&first_page, error))?;
        self.folders.leave_former_places(&copy, &shared_copy)?;

        let original = files.original();
        let has_own_name = original == files.gallery_dir.path.join(files.name);
        let done = self.write(&original, if has_own_name { &shared_copy } else { &copy })?;
        if done != Done::Kept {
            self.evidence = Evidence::Content;
        }
        let has_same_pixels =
            done == Done::Kept && site.earlier.has_hashes_of(&site.output().join(original));

        let mut hashes = Vec::new();
        for info in &mut infos {
            hashes.push(self.write_image(info, has_same_pixels)?);
        }
        for info in &infos {
            self.write_pages(info, &infos)?;
        }
        if self.report.written > 0 || !site.earlier.had_same_options {
            self.folders.remove_unused(&copy)?;
        }
        let images = infos.into_iter().zip(hashes);
        Ok(images
            .map(|(info, hash)| ListedImage { info, hash })
            .collect())
    }

    /// Gives the image's hash, unless it is damaged.
    fn write_image(
        &mut self,
        info: &mut ImageInfo,
        has_same_pixels: bool,
    ) -> Result<Option<String>, WriteFault> {
        let image = info.image;
        let hashed = self
            .write_views(image)
            .and_then(|()| self.hash(image, has_same_pixels));
        match hashed {
            Err(WriteFault::Reading(error)) if !matches!(error, Error::Io(_)) => {
                let message = fault(&self.input.path, image, &error);
                match self.files.is_passed_through() {
                    true => self.report.warnings.push(message),
                    false => self.report.failures.push(anyhow!(message)),
                }
                info.summary = Err(cause(&error));
                Ok(None)
            }
            hashed => hashed.map(Some),
        }
    }

    fn write_views(&mut self, image: usize) -> Result<(), WriteFault> {
        let bitmap = &self.input.bitmap;
        let options = bitmap.options();
        let picture = bitmap.picture(image).map_err(WriteFault::Reading)?;
        let summary = picture.summary(options).map_err(WriteFault::Reading)?;
        if !self.files.shows_original() {
            let png = self.request(image, Product::View(ViewKind::PNG, options));
            self.write(&self.files.view(image, ViewKind::PNG), &png)?;
        }
        if let Some(thumbnail) = self.files.thumbnail(image, Shape::from(&summary)) {
            // The `thumb` view itself is never compressed.
            let small = Options {
                fit: Some(Fit::new(thumbnail.size.width, thumbnail.size.height)),
                square_pixels: options.square_pixels || thumbnail.is_stretched,
                ..*options
            };
            let mut request = self.request(image, Product::View(ViewKind::PNG, &small));
            if thumbnail.is_stretched {
                // Release 0.3.0 did not stretch it, and its times do not tell.
                request.evidence = Evidence::Content;
            }
            self.write(&thumbnail.path, &request)?;
        }
        Ok(())
    }

    fn hash(&self, image: usize, has_same_pixels: bool) -> Result<String, WriteFault> {
        match self.site.earlier.hashes.get(&self.files.page(image, 1)) {
            Some(hash) if has_same_pixels => Ok(hash.into()),
            _ => hash::of_pixels(&self.input.bitmap, image).map_err(WriteFault::Reading),
        }
    }

    fn write_pages(&mut self, info: &ImageInfo, all: &[ImageInfo]) -> Result<(), WriteFault> {
        let Site {
            gallery, outputs, ..
        } = *self.site;
        let picture = self
            .input
            .bitmap
            .picture(info.image)
            .map_err(WriteFault::Reading)?;
        let access = NewPermissions::of_file(self.input.stat.as_ref(), self.readers);
        for paging in Paging::all(ImagePage::tiles_of(info)) {
            let steps = Steps::new(gallery, info, &Neighbours::default());
            let page = ImagePage::new(gallery, info, picture, steps, paging, &all[paging.range()]);
            let path = self.files.page(info.image, paging.number);
            let leads_to_other_files = paging.number == 1 && (info.is_first() || info.is_last());
            let written = self.folders.write(&path, |target| {
                let mut text = page.to_string();
                if leads_to_other_files {
                    text = with_earlier_steps(text, target);
                    self.steps.push(digest_of_steps(&text));
                }
                outputs.write_page(target, &text, access)
            });
            let done = written.map_err(|error| self.cannot_write(&path, error))?;
            self.report.note_done(self.input, done);
        }
        Ok(())
    }

    fn request<'b>(&self, image: usize, product: Product<'b>) -> OutputRequest<'b>
    where
        'a: 'b,
    {
        OutputRequest {
            input: self.input,
            image,
            product,
            readers: self.readers,
            evidence: self.evidence,
            ownership: self.ownership,
        }
    }

    fn write(&mut self, path: &Path, request: &OutputRequest) -> Result<Done, WriteFault> {
        let outputs = self.site.outputs;
        match self
            .folders
            .write(path, |target| outputs.write(target, request))
        {
            Ok(done) => {
                self.report.note_done(self.input, done);
                Ok(done)
            }
            Err(WriteFault::Writing(error)) => Err(self.cannot_write(path, error)),
            Err(reading) => Err(reading),
        }
    }

    fn cannot_write(&self, path: &Path, error: anyhow::Error) -> WriteFault {
        let path = self.site.output().join(path);
        WriteFault::Writing(error.context(format!("cannot write {}", shown(&path))))
    }
}

/// Whether the file at `path`, which has the source's name, is the copy that an earlier run passed
/// through: it has a page, and the pixels that the search has for that page.
fn is_copy_passed_through(site: &Site, files: PicturePaths, path: &Path) -> bool {
    let folders = files
        .gallery_dir
        .path
        .join(GalleryName::Folders.name(&files.gallery_dir.taken));
    let page = folders.join(files.name).join(INDEX);
    let has_pixels = |hash: &str| {
        let hashed = Bitmap::open(path, site.reading).and_then(|copy| hash::of_pixels(&copy, 0));
        hashed.is_ok_and(|hashed| hashed == hash)
    };
    is_own_page(&site.output().join(&page)) && site.earlier.hashes.get(&page).is_none_or(has_pixels)
}
