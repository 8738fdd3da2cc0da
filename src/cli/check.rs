//! `bitmapfs check`: decode everything and list what is damaged.

use std::path::Path;
use std::process::ExitCode;

use serde_json::json;

use super::args::CheckArgs;
use super::batch::TreeFile;
use super::inputs::InputFile;
use super::paths::for_each_picture;
use super::report::{cause, exit_code, fault, print, say};
use super::table::{JsonArray, path_string};
use crate::error::{Error, Result};

/// Each image of a file that cannot be read, and why.
type Faults = Vec<(usize, Error)>;

pub(super) fn run(args: &CheckArgs) -> anyhow::Result<ExitCode> {
    let mut checked = 0;
    let mut bad = 0;
    let mut array = JsonArray::default();
    let list = |path: &Path, outcome: Result<Faults>| {
        let has_images = outcome.is_ok();
        let faults = outcome.unwrap_or_else(|error| vec![(0, error)]);
        checked += 1;
        bad += usize::from(!faults.is_empty());
        faults.into_iter().try_for_each(|(image, error)| {
            print(&match args.json {
                true => {
                    let image = has_images.then_some(image + 1);
                    let file = path_string(path);
                    array.next(&json!({ "file": file, "image": image, "error": cause(&error) }))
                }
                false => fault(path, image, &error) + "\n",
            })
        })
    };
    let options = &args.settings.style.options;
    let found = |found: &TreeFile| found.read(faults);
    let skipped = for_each_picture(&args.paths, options, args.jobs.get(), faults, found, list)?;
    if args.json {
        print(array.end())?;
    }
    say(format_args!(
        "{checked} checked, {bad} bad{}",
        skipped.hint()
    ));
    Ok(exit_code(bad == 0))
}

fn faults(input: &InputFile) -> Faults {
    let images = 0..input.bitmap.image_count();
    images
        .filter_map(|image| Some((image, input.bitmap.check(image).err()?)))
        .collect()
}
