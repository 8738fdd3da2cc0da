//! `bitmapfs convert TREE OUT --gallery`: a web site of a tree's pictures.
//!
//! Each picture's files are written as the walk meets it. The pages of the directories and the search
//! follow at the end, so they show what was in fact written. What cannot be read keeps what it has.

mod context;
mod directories;
mod directory_pages;
mod earlier;
mod folders;
mod leftovers;
mod pictures;
mod steps;

use std::ffi::OsStr;
use std::ops::ControlFlow;
use std::path::PathBuf;

use anyhow::{Context, anyhow, bail, ensure};

use self::context::Site;
use self::directories::Directories;
use self::directory_pages::SitePages;
use self::earlier::{EarlierRun, options_note};
use self::pictures::Published;
use super::job::Job;
use super::outputs::{Existing, NewPermissions, OutputName, is_own_page};
use super::plan::Route;
use super::tally::{Report, Tally};
use crate::cli::batch::{Batch, TreeFile};
use crate::cli::report::{fault, say, shown};
use crate::error::Result;
use crate::gallery::names::{GalleryName, INDEX};
use crate::gallery::{Gallery, Hosting, SearchPage, title_of};
use crate::options::Options;
use crate::settings::Settings;
use crate::source::{Jobs, Readers, Stat, overlap};

pub(super) fn publish(
    job: &Job,
    settings: &Settings,
    route: &Route,
    tally: &mut Tally,
) -> anyhow::Result<()> {
    let Route { input, output, .. } = route;
    let title = settings.title.clone().unwrap_or_else(|| title_of(input));
    let gallery = Gallery {
        title: &title,
        style: &settings.style,
        hosting: Hosting::Site,
    };
    let reading = Options {
        formats: job.options.formats.with_web(),
        ..*job.options
    };
    let batch = match Batch::new(input, &reading, job.jobs, job.skipped) {
        Ok(batch) => batch,
        Err(error) => {
            close_with_source(job, route, tally);
            return Err(anyhow!(error).context(shown(input)));
        }
    };
    let directories = match Directories::new(job.outputs, route, &batch.tree, job.options) {
        Ok(directories) => directories,
        Err(error) => {
            close_with_source(job, route, tally);
            return Err(error);
        }
    };

    let root = &directories.root;
    ensure!(
        !root.output.is_among_sources(),
        "{}: a gallery cannot be written over its own source; name another directory",
        shown(output)
    );
    let [index, search_page, search_list] = [
        GalleryName::Page(1),
        GalleryName::SearchPage,
        GalleryName::SearchData,
    ]
    .map(|gallery_name| gallery_name.name(&root.gallery_dir.taken));
    for name in [&index, &search_page, &search_list] {
        let target = OutputName::derived(&root.output, name.as_ref());
        job.outputs
            .check_page(target)
            .with_context(|| shown(&target.path()))?;
    }
    job.outputs
        .make(&root.output)
        .with_context(|| shown(output))?;
    batch.leave_out(Stat::of_path(output).with_context(|| shown(output))?);

    let earlier = EarlierRun::read(
        &output.join(search_list),
        &output.join(search_page),
        &reading,
    );
    let site = Site {
        outputs: job.outputs,
        gallery,
        reading: &reading,
        input,
        directories,
        earlier,
    };
    let failed_before = tally.failed;
    let pages = write_pictures(&site, &batch, tally)?;
    if pages.is_empty() && tally.failed == failed_before {
        let outcome = if site.directories.root.output.is_new() {
            "not made"
        } else {
            "left as it is"
        };
        bail!(
            "{}: it has no pictures, so {} is {outcome}",
            shown(input),
            shown(output)
        );
    }
    let mut failures = Vec::new();
    if !pages.is_empty() {
        failures.extend(steps::link_all(&site, &pages.files(), job.jobs));
        failures.extend(write_pages(&site, pages, job.jobs));
    }
    let root = &site.directories.root;
    failures.extend(leftovers::make_safe(
        job.outputs,
        &root.output,
        input,
        root.readers,
        job.jobs,
    ));
    for failure in failures {
        tally.add(Report::failure(failure));
    }
    Ok(())
}

/// Closes an earlier site as far as its source is closed, when that cannot be read at all.
fn close_with_source(job: &Job, route: &Route, tally: &mut Tally) {
    let Route {
        input,
        output,
        naming,
    } = route;
    if job.outputs.existing() == Existing::Refuse || !is_own_page(&output.join(INDEX)) {
        return;
    }
    if let Ok(access) = directories::access_of(input, Readers::Everyone)
        && access.readers() != Readers::Everyone
        && let Ok(site) = job.outputs.top(output, *naming, Some(input), access)
    {
        for failure in leftovers::make_safe(job.outputs, &site, input, access.readers(), job.jobs) {
            tally.add(Report::failure(failure));
        }
    }
}

fn write_pictures(site: &Site, batch: &Batch, tally: &mut Tally) -> anyhow::Result<SitePages> {
    let mut pages = SitePages::new(&site.directories.root);
    let mut unread = Vec::new();
    let collect = |path: PathBuf, outcome: Result<Published>| {
        match outcome {
            Ok(Published { file, report }) => {
                pages.extend(file);
                tally.add(report);
            }
            Err(error) => {
                tally.add(Report::failure(anyhow!(fault(&path, 0, &error))));
                unread.push(path);
            }
        }
        ControlFlow::Continue(())
    };
    let publish = |found: &TreeFile| pictures::publish(site, found);
    batch
        .run(publish, collect)
        .with_context(|| shown(site.input))?;

    for path in unread
        .iter()
        .filter_map(|path| path.strip_prefix(site.input).ok())
    {
        let (Some(above), Some(name)) = (path.parent(), path.file_name()) else {
            continue;
        };
        if is_own_page(&site.output().join(path).join(INDEX))
            && let Ok(parent) = site.directories.at(above)
        {
            pages.add_unread(&parent, name, &site.input.join(path));
        }
    }
    Ok(pages)
}

/// Writes the pages of the directories and the search. Gives what has failed.
fn write_pages(site: &Site, mut pages: SitePages, jobs: Jobs) -> Vec<anyhow::Error> {
    pages.sum_up();
    let written = overlap(&pages.directories(), jobs, |path| pages.write(site, path));
    let mut failures = Vec::from_iter(written.into_iter().filter_map(Result::err));

    let root = &site.directories.root;
    let list = pages.search_list(site.gallery, &site.earlier.list).script();
    let mut page = SearchPage::new(site.gallery, &root.gallery_dir).to_string();
    if site.earlier.had_same_options || !pages.has_unread_parts {
        page += &options_note(site.reading);
    }
    let access = NewPermissions::of_file(None, pages.readers_of_root());
    for (gallery_name, text) in [
        (GalleryName::SearchData, list),
        (GalleryName::SearchPage, page),
    ] {
        let name = gallery_name.name(&root.gallery_dir.taken);
        let target = OutputName::derived(&root.output, OsStr::new(&name));
        if let Err(error) = site.outputs.write_page(target, &text, access) {
            failures.push(error.context(format!("cannot write {}", shown(&target.path()))));
            // The page records the options with which the list's hashes were made.
            break;
        }
    }
    match pages.left_out() {
        0 => {}
        1 => say("1 picture is closed to some who may read the site, so its pages leave it out"),
        count => say(format_args!(
            "{count} pictures are closed to some who may read the site, so its pages leave them out"
        )),
    }
    failures
}
