//! `bitmapfs check`: decode everything and list what is damaged.

use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use parking_lot::Mutex;
use serde_json::json;

use super::args::CheckArgs;
use super::batch::{Batch, Outcome, Skipped};
use super::inputs::{Input, is_directory};
use super::report::{cause, exit_code, fault, say};
use crate::error::Error;
use crate::source::overlap;

/// Each image of a file that cannot be read, and why.
type Faults = Vec<(usize, Error)>;

pub(super) fn run(args: &CheckArgs) -> anyhow::Result<ExitCode> {
    let (options, jobs) = (args.settings.style.options, args.jobs.get());
    let skipped = Mutex::new(Skipped::default());
    // Named files are checked side by side. A directory has all the jobs to itself.
    let named = overlap(&args.paths, jobs, |path| {
        (!is_directory(path)).then(|| Input::named(path, &options).map(|input| faults(&input)))
    });
    let check_tree = |root: &Path| -> io::Result<Vec<Outcome<Faults>>> {
        Batch::new(root, &options, jobs, &skipped)?.run(|_| false, |found| found.read(faults))
    };
    let mut out = io::stdout().lock();
    let (mut checked, mut bad, mut objects) = (0, 0, Vec::new());
    for (path, named) in args.paths.iter().zip(named) {
        let outcomes = match named {
            Some(outcome) => vec![(path.clone(), outcome)],
            None => {
                check_tree(path).unwrap_or_else(|error| vec![(path.clone(), Err(error.into()))])
            }
        };
        for (path, outcome) in outcomes {
            let has_images = outcome.is_ok();
            let faults = outcome.unwrap_or_else(|error| vec![(0, error)]);
            checked += 1;
            bad += usize::from(!faults.is_empty());
            for (image, error) in faults {
                if args.json {
                    let image = has_images.then_some(image + 1);
                    objects.push(json!({ "file": path.to_string_lossy(), "image": image, "error": cause(&error) }));
                } else {
                    writeln!(out, "{}", fault(&path, image, &error))?;
                }
            }
        }
    }
    if args.json {
        writeln!(out, "{:#}", json!(objects))?;
    }
    say(format_args!("{checked} checked, {bad} bad{}", skipped.lock().hint()));
    Ok(exit_code(bad == 0))
}

fn faults(input: &Input) -> Faults {
    let images = 0..input.bitmap.image_count();
    images.filter_map(|image| Some((image, input.bitmap.check(image).err()?))).collect()
}
