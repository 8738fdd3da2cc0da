//! `bitmapfs convert TREE OUT --gallery`: a web site of a tree's pictures.
//!
//! Each picture's files are written as the walk meets it. The contact sheets and the search follow
//! at the end, so they show what was in fact written.

mod pictures;
mod sheets;
mod spots;

use std::fs;
use std::io::Write;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use anyhow::{Context, anyhow, ensure};

use self::pictures::Published;
use self::sheets::Sheets;
use self::spots::Spots;
use super::job::{Existing, Report, refuse};
use super::output::Draft;
use super::tally::Tally;
use super::tree::Trees;
use crate::cli::batch::{Batch, Found};
use crate::cli::report::{fault, shown};
use crate::error::Error;
use crate::gallery::names::Own;
use crate::gallery::{Gallery, Hashes, Medium, Search, title_of};
use crate::options::Options;
use crate::settings::Settings;
use crate::source::{Source, SourceFile, Stat, overlap};

struct Site<'a> {
    trees: &'a Trees<'a>,
    gallery: Gallery<'a>,
    input: &'a Path,
    output: &'a Path,
    /// The hashes that the run before has listed, and its list.
    earlier: Option<(Hashes, Stat)>,
}

pub(super) fn publish(
    trees: &Trees,
    settings: &Settings,
    (input, output): (&Path, &Path),
    tally: &mut Tally,
) -> anyhow::Result<()> {
    let title = settings.title.clone().unwrap_or_else(|| title_of(input));
    let gallery = Gallery { title: &title, style: &settings.style, medium: Medium::Site };
    let with_web = Options { formats: trees.options.formats.with_web(), ..*trees.options };
    let batch =
        Batch::new(input, &with_web, trees.jobs, trees.skipped).with_context(|| shown(input))?;
    trees.directories.mirror(input, output, Path::new("")).with_context(|| shown(output))?;
    let output_stat = Stat::of_path(output).with_context(|| shown(output))?;
    ensure!(
        !Stat::of_path(input).is_ok_and(|input| input.is_same_file(&output_stat)),
        "{}: a gallery cannot be written over its own source; name another directory",
        shown(output)
    );
    let batch = batch.without(output_stat);
    let spots = Spots::new(&batch.tree, &with_web).with_context(|| shown(input))?;
    let root = spots.root();
    let [index, page, data] = [Own::Page(1), Own::SearchPage, Own::SearchData]
        .map(|own| PathBuf::from(own.name(&root.reserved)));
    ensure!(
        trees.job.existing != Existing::Refuse || !output.join(&index).exists(),
        "{}: it exists (--update brings a gallery up to date, and --force writes all of it again)",
        shown(&output.join(&index))
    );
    let site = Site { trees, gallery, input, output, earlier: earlier_hashes(&output.join(&data)) };

    let mut sheets = Sheets::new(&root);
    let collect = |path: PathBuf, outcome: Result<Published, Error>| {
        tally.add(match outcome {
            Ok(Published { images, report }) => {
                sheets.add(images);
                report
            }
            Err(error) => Report::failure(anyhow!(fault(&path, 0, &error))),
        });
        ControlFlow::Continue(())
    };
    batch
        .run(|found: &Found| found.read(|input| site.publish(&spots, found, input))?, collect)
        .with_context(|| shown(input))?;

    sheets.sum_up();
    let written = overlap(&sheets.pages(), trees.jobs, |&page| {
        let (path, html) = sheets.render(gallery, page);
        site.write_text(&path, &html, None)
    });
    written.into_iter().filter_map(Result::err).for_each(|error| tally.add(Report::failure(error)));
    site.write_text(&data, &Search::data(gallery, sheets.images()), None)?;
    site.write_text(&page, &Search::new(gallery, &root).to_string(), None).map(drop)
}

fn earlier_hashes(list: &Path) -> Option<(Hashes, Stat)> {
    let file = SourceFile::open(list).ok()?;
    let text = String::from_utf8(file.read_vec(0, usize::MAX).ok()?).ok()?;
    Some((Hashes::parse(&text), *file.stat()))
}

impl Site<'_> {
    /// Makes `text` the content of `path` in the site, and says whether it had to be written.
    fn write_text(&self, path: &Path, text: &str, source: Option<&Stat>) -> anyhow::Result<bool> {
        let path = self.output.join(path);
        let write = || {
            let old = Stat::of_path(&path).ok();
            let is_same = |old: Stat| {
                old.version.size == text.len() as u64
                    && fs::read(&path).is_ok_and(|old| old == text.as_bytes())
            };
            match (self.trees.job.existing, old) {
                (Existing::Refuse, Some(_)) => refuse()?,
                (Existing::ReplaceOlder, Some(old)) if is_same(old) => return Ok(false),
                _ => {}
            }
            let draft = Draft::new(&path, source, old.as_ref())?;
            draft.file().write_all(text.as_bytes())?;
            draft.publish(old.is_some())?;
            anyhow::Ok(true)
        };
        write().with_context(|| format!("cannot write {}", shown(&path)))
    }
}
