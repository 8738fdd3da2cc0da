//! `bitmapfs convert`: files or whole trees, through the same views as the mount.

mod blank;
mod files;
mod job;
mod outputs;
mod plan;
mod site;
mod tally;
mod tree;

use std::process::ExitCode;

use parking_lot::Mutex;

use self::job::{Images, Job};
use self::outputs::{Existing, Outputs, Sources};
use self::plan::Plan;
use self::tally::{Report, Tally};
use super::args::ConvertArgs;
use super::report::{exit_code, say};

pub(super) fn run(args: &ConvertArgs) -> anyhow::Result<ExitCode> {
    let plan = Plan::new(args);
    let existing = match (args.update, args.force) {
        (true, _) => Existing::ReplaceOutdated,
        (false, true) => Existing::Replace,
        (false, false) => Existing::Refuse,
    };
    let outputs = Outputs::new(
        existing,
        Sources::new(plan.input_files.clone(), &plan.input_trees),
    );
    let images = match (args.settings.split, args.all_images) {
        (true, _) => Images::Split,
        (false, true) => Images::Beside,
        (false, false) => Images::First,
    };
    let skipped = Mutex::default();
    let job = Job {
        outputs: &outputs,
        kind: plan.kind,
        images,
        options: &args.settings.style.options,
        jobs: args.jobs.get(),
        skipped: &skipped,
    };

    let mut tally = Tally::default();
    files::convert(&job, &plan, &mut tally);
    for clash in plan.clashes {
        tally.add(Report::failure(clash));
    }
    for route in &plan.trees {
        let converted = match args.settings.gallery {
            true => site::publish(&job, &args.settings, route, &mut tally),
            false => tree::convert(&job, route, &mut tally),
        };
        if let Err(error) = converted {
            tally.add(Report::failure(error));
        }
    }

    tally.tell();
    let Tally {
        converted,
        current,
        failed,
        ..
    } = tally;
    if failed > 0 {
        outputs.remove_unused_directories();
    }
    if !plan.trees.is_empty() {
        let current = if args.update {
            format!("{current} up to date, ")
        } else {
            String::new()
        };
        let skipped = skipped.lock();
        say(format_args!(
            "{converted} converted, {current}{failed} failed, {} skipped as not bitmaps{}",
            skipped.count,
            skipped.hint()
        ));
    }
    Ok(exit_code(failed == 0))
}
