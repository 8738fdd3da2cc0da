//! Linking the pages of the pictures in a directory to one another.
//!
//! A picture's page is written before its neighbours are known, with the links that it had. Once all
//! are published, the links that are wrong are replaced in the text. That needs no source, so it also
//! reaches the pages of a picture that cannot be read or has left the archive.

use std::collections::{HashMap, HashSet};
use std::hash::BuildHasher;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::Context;
use foldhash::quality::FixedState;

use super::context::Site;
use super::directories::SiteDirectory;
use super::directory_pages::{PageWriting, PublishedFile};
use crate::cli::convert::outputs::{NewPermissions, OutputName, read_page};
use crate::cli::report::shown;
use crate::gallery::{ImageInfo, Neighbours, Steps};
use crate::source::{Jobs, Permission, Readers, Stat, overlap};

/// `page` with the links of the earlier page at `target`, if there is one.
pub(super) fn with_earlier_steps(mut page: String, target: OutputName) -> String {
    if target.directory.is_new() {
        return page;
    }
    let earlier = read_page(&target.path()).unwrap_or_default();
    if let (Some(ours), Some(theirs)) = (Steps::place_in(&page), Steps::place_in(&earlier)) {
        page.replace_range(ours, &earlier[theirs]);
    }
    page
}

/// Stands for the links in `text`, so that a page whose links are right need not be read again.
pub(super) fn digest_of_steps(text: &str) -> u64 {
    let steps = Steps::place_in(text).map(|place| &text[place]);
    FixedState::default().hash_one(steps)
}

/// Each of `directories` has some files, in order. Gives what has failed.
pub(super) fn link_all(
    site: &Site,
    directories: &[&[PublishedFile]],
    jobs: Jobs,
) -> Vec<anyhow::Error> {
    let places = directories
        .iter()
        .flat_map(|&files| (0..files.len()).map(move |index| (files, index)));
    let link = |&(files, index): &(&[PublishedFile], usize)| link_file(site, files, index);
    let linked = overlap(&Vec::from_iter(places), jobs, link);
    let earlier = site.earlier.list.pages();
    let unlinked = directories
        .iter()
        .map(|files| unlink_departed(site, files, &earlier));
    linked
        .into_iter()
        .chain(unlinked)
        .filter_map(Result::err)
        .collect()
}

fn link_file(site: &Site, files: &[PublishedFile], index: usize) -> anyhow::Result<()> {
    let file = &files[index];
    // A page names only what all who may read it may read.
    let is_open = |other: &&PublishedFile| other.readers.includes(file.readers);
    let neighbours = Neighbours {
        before: files[..index]
            .iter()
            .rfind(is_open)
            .map(PublishedFile::first),
        after: files[index + 1..]
            .iter()
            .find(is_open)
            .map(PublishedFile::first),
        is_partial: false,
    };
    for (place, info) in outer_images(file).enumerate() {
        let page = info.files(site.gallery).page(info.image, 1);
        let steps = Steps::new(site.gallery, info, &neighbours);
        if file.steps.get(place) != Some(&digest_of_steps(&steps.to_string())) {
            set_steps(site, &file.directory, &page, &steps, file.page_writing)?;
        }
    }
    Ok(())
}

/// The first image and the last, whose pages lead to other files.
fn outer_images(file: &PublishedFile) -> impl Iterator<Item = &ImageInfo> {
    let infos = file.images.iter().map(|image| &image.info);
    infos.filter(|info| info.is_first() || info.is_last())
}

/// Takes the links off the pages of the pictures that have left the directory of `files`. They would
/// go on naming a neighbour after that had been closed.
fn unlink_departed(
    site: &Site,
    files: &[PublishedFile],
    earlier: &HashMap<PathBuf, Vec<PathBuf>>,
) -> anyhow::Result<()> {
    let Some(PublishedFile { directory, .. }) = files.first() else {
        return Ok(());
    };
    let Some(earlier) = earlier.get(&directory.gallery_dir.path) else {
        return Ok(());
    };
    let images = files.iter().flat_map(|file| &file.images);
    let present: HashSet<PathBuf> = images
        .map(|image| image.info.files(site.gallery).page(image.info.image, 1))
        .collect();
    for page in earlier.iter().filter(|page| !present.contains(*page)) {
        let path = site.output().join(page);
        if let Ok(stat) = Stat::of_entry(&path) {
            let readers = Readers::of(&path, &stat, Permission::Read);
            let writing = PageWriting {
                permissions: NewPermissions::of_file(Some(&stat), readers),
                is_new: false,
            };
            set_steps(site, directory, page, &Steps::default(), writing)?;
        }
    }
    Ok(())
}

/// `page` is from the root of the site, and lies below `directory`.
fn set_steps(
    site: &Site,
    directory: &SiteDirectory,
    page: &Path,
    steps: &Steps,
    writing: PageWriting,
) -> anyhow::Result<()> {
    let path = site.output().join(page);
    let mut text = read_page(&path).unwrap_or_default();
    let steps = steps.to_string();
    let Some(place) = Steps::place_in(&text).filter(|place| text[place.clone()] != steps) else {
        return Ok(());
    };
    text.replace_range(place, &steps);
    let write = || -> anyhow::Result<()> {
        let below = page.strip_prefix(&directory.gallery_dir.path)?;
        let mut folder = Arc::clone(&directory.output);
        for name in below.parent().into_iter().flatten() {
            folder = site
                .outputs
                .child(&folder, name, NewPermissions::ANY_DIRECTORY)?;
        }
        let target = OutputName::derived(&folder, page.file_name().unwrap_or_default());
        match writing.is_new {
            true => site
                .outputs
                .redo_new_page(target, &text, writing.permissions)?,
            false => site
                .outputs
                .write_page(target, &text, writing.permissions)?,
        };
        Ok(())
    };
    write().with_context(|| format!("cannot write {}", shown(&path)))
}
