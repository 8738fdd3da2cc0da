//! Converting the files that the user has named.

use std::ffi::OsStr;

use anyhow::anyhow;

use super::job::Job;
use super::outputs::{Naming, NewPermissions, OutputName};
use super::plan::{Plan, Route};
use super::tally::{Report, Tally};
use crate::cli::inputs::InputFile;
use crate::cli::panics;
use crate::cli::report::{fault, shown};
use crate::source::overlap;

pub(super) fn convert(job: &Job, plan: &Plan, tally: &mut Tally) {
    if plan.files.is_empty() {
        return;
    }
    let directory = job.outputs.top(
        plan.directory,
        Naming::ByUser,
        None,
        NewPermissions::ANY_DIRECTORY,
    );
    let convert_one = |route: &Route| {
        let input = InputFile::named(route.input, job.options)?;
        let directory = match &directory {
            Ok(directory) => directory,
            Err(error) => {
                return Ok(Report::failure(anyhow!(
                    "{}: {error}",
                    shown(&route.output)
                )));
            }
        };
        let name = route.output.file_name().unwrap_or(OsStr::new(".."));
        let is_taken = |name: &OsStr| plan.taken.contains(&plan.directory.join(name));
        Ok(job.convert(
            &input,
            OutputName {
                directory,
                name,
                naming: route.naming,
            },
            is_taken,
        ))
    };
    let reports = overlap(&plan.files, job.jobs, |route| {
        let report = panics::as_error(|| convert_one(route));
        report.unwrap_or_else(|error| Report::failure(anyhow!(fault(route.input, 0, &error))))
    });
    for report in reports {
        tally.add(report);
    }
}
