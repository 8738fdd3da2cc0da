//! Where each input of the command goes.

use std::collections::HashSet;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use anyhow::anyhow;

use super::outputs::{Naming, is_stream};
use crate::cli::args::{self, ConvertArgs};
use crate::cli::inputs::{is_dash, is_directory};
use crate::cli::report::shown;
use crate::formats::{Format, ViewKind};
use crate::settings::Command;
use crate::view::names;

pub(super) struct Plan<'a> {
    pub kind: ViewKind,
    /// The directory that the outputs of `files` go in.
    pub directory: &'a Path,
    pub files: Vec<Route<'a>>,
    pub trees: Vec<Route<'a>>,
    /// The inputs of those, and of the clashes.
    pub input_files: Vec<&'a Path>,
    pub input_trees: Vec<&'a Path>,
    /// The outputs of those.
    pub taken: HashSet<PathBuf>,
    /// For each input that would go where an earlier one does.
    pub clashes: Vec<anyhow::Error>,
}

/// One input, and the file or the directory that it is converted to.
pub(super) struct Route<'a> {
    pub input: &'a Path,
    pub output: PathBuf,
    pub naming: Naming,
}

impl<'a> Plan<'a> {
    /// Ends the program if the arguments make no sense together.
    pub fn new(args: &'a ConvertArgs) -> Self {
        let ConvertArgs { inputs, output, .. } = args;
        let is_lone_tree = matches!(&inputs[..], [input] if is_directory(input));
        let ends_in_slash = output.as_os_str().as_bytes().ends_with(b"/");
        let is_for_split = args.settings.split && output.extension().is_none();
        let into_directory = is_lone_tree || ends_in_slash || is_for_split || is_directory(output);
        check_usage(args, is_lone_tree, into_directory);

        let (kind, directory) = match into_directory {
            true => (args.to.unwrap_or(ViewKind::PNG), &**output),
            false => {
                let kind = args.to.unwrap_or_else(|| kind_of_file(output));
                (kind, output.parent().unwrap_or(output))
            }
        };
        let mut plan = Self {
            kind,
            directory,
            files: Vec::new(),
            trees: Vec::new(),
            input_files: Vec::new(),
            input_trees: Vec::new(),
            taken: HashSet::new(),
            clashes: Vec::new(),
        };
        for input in inputs {
            let is_tree = is_lone_tree || is_directory(input);
            let name = if into_directory && !is_lone_tree {
                input.file_name()
            } else {
                None
            };
            let (output, naming) = match name {
                Some(name) if is_tree => (output.join(name), Naming::Derived),
                Some(name) => (output.join(names::flat(name, kind)), Naming::Derived),
                None => (output.clone(), Naming::ByUser),
            };
            plan.add(
                Route {
                    input,
                    output,
                    naming,
                },
                is_tree,
            );
        }
        plan
    }

    fn add(&mut self, route: Route<'a>, is_tree: bool) {
        let inputs = if is_tree {
            &mut self.input_trees
        } else {
            &mut self.input_files
        };
        inputs.push(route.input);
        let is_free = self.taken.insert(route.output.clone());
        if !is_free {
            self.clashes.push(anyhow!(
                "{}: an earlier input is already written to {}",
                shown(route.input),
                shown(&route.output)
            ));
        } else if is_tree {
            self.trees.push(route);
        } else {
            self.files.push(route);
        }
    }
}

fn check_usage(args: &ConvertArgs, is_lone_tree: bool, into_directory: bool) {
    let ConvertArgs {
        inputs,
        output,
        all_images,
        settings,
        ..
    } = args;
    if let Err(message) = settings.check(Command::Convert) {
        usage_error(message);
    }
    if settings.gallery && !is_lone_tree {
        usage_error(
            "--gallery takes one directory of pictures, and a directory to write the site to",
        );
    }
    if inputs.len() > 1 && !into_directory {
        usage_error(&format!(
            "several inputs need a directory to go in, and '{0}' is none; '{0}/' makes it",
            shown(output)
        ));
    }
    if settings.split && !into_directory {
        usage_error(&format!(
            "--split needs a directory to write in, and '{0}' is none; '{0}/' makes it",
            shown(output)
        ));
    }
    if into_directory && inputs.iter().chain([output]).any(|path| is_dash(path)) {
        usage_error("a pipe takes one image, so the other side must be a file");
    }
    if *all_images && is_stream(output) {
        usage_error("a pipe takes one image, so --all-images needs a file or a directory");
    }
}

/// The view that the name of an output asks for.
fn kind_of_file(path: &Path) -> ViewKind {
    let thumbnail_ending = format!(".{}", ViewKind::THUMB.extension());
    if path
        .as_os_str()
        .as_bytes()
        .ends_with(thumbnail_ending.as_bytes())
    {
        return ViewKind::THUMB;
    }
    let extension = path
        .extension()
        .and_then(|extension| extension.to_str())
        .unwrap_or_default();
    let name = Format::of_extension(extension.as_bytes()).map_or(extension, |format| format.name());
    name.parse().unwrap_or_else(|_| {
        let views = Vec::from_iter(ViewKind::with_forms().map(ViewKind::name)).join(", ");
        usage_error(&format!(
            "cannot tell the view from the name '{}'; give --to VIEW, one of {views}",
            shown(path)
        ))
    })
}

fn usage_error(message: &str) -> ! {
    args::usage_error(Some("convert"), message)
}
