//! The arguments of the commands that need no mount.

use std::num::NonZero;
use std::path::PathBuf;

use clap::{Args, Subcommand, ValueHint};

use super::settings::{CHECK, CONVERT, INFO, SettingArgs};
use super::values;
use crate::formats::ViewKind;
use crate::source::Jobs;

#[derive(Subcommand)]
pub(in crate::cli) enum Command {
    /// Convert pictures, or every picture in a directory tree
    Convert(ConvertArgs),
    /// Describe pictures, or list every picture in a directory tree
    Info(InfoArgs),
    /// Decode pictures and list those that are damaged
    Check(CheckArgs),
    /// Print the path of the Plan 9 face for a mail address
    Face(FaceArgs),
    /// Write the man pages and shell completions, for packagers
    #[command(name = "generate-manual", hide = true)]
    Manual { directory: PathBuf },
}

#[derive(Args)]
pub(in crate::cli) struct JobsArg {
    /// How many files to work on at once [default: one a core, and up to 64 on slow storage]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZero<u16>>,
}

impl JobsArg {
    pub fn get(&self) -> Jobs {
        self.jobs
            .map_or_else(Jobs::parallel, |count| Jobs::exactly(count.into()))
    }
}

#[derive(Args)]
pub(in crate::cli) struct ConvertArgs {
    /// Pictures, directories, or - for standard input
    #[arg(value_name = "IN", required = true)]
    pub inputs: Vec<PathBuf>,
    /// A file, a directory, or - for standard output
    #[arg(value_name = "OUT")]
    pub output: PathBuf,
    /// The format to write [default: OUT's extension, or png in a directory]
    #[arg(long, value_name = "VIEW", value_parser = values::view_kind())]
    pub to: Option<ViewKind>,
    /// Replace files that exist
    #[arg(long)]
    pub force: bool,
    /// Write only the files that are missing or out of date
    #[arg(long)]
    pub update: bool,
    /// Write every image of a file that has several, as NAME.image-2.png and so on
    #[arg(long)]
    pub all_images: bool,
    #[command(flatten)]
    pub jobs: JobsArg,
    #[command(flatten)]
    pub settings: SettingArgs<CONVERT>,
}

#[derive(Args)]
pub(in crate::cli) struct InfoArgs {
    /// Pictures, or - for standard input; with --csv or --json also directories to search
    #[arg(value_name = "PATH", required = true)]
    pub paths: Vec<PathBuf>,
    /// Print a table for a spreadsheet, with a row for each image
    #[arg(long, group = "inventory")]
    pub csv: bool,
    /// Print a JSON array, with an object for each named file and for each image in a directory
    #[arg(long, group = "inventory")]
    pub json: bool,
    /// Add a hash of the pixels, which is the same for duplicates; this decodes every image
    #[arg(long, requires = "inventory")]
    pub hash: bool,
    #[command(flatten)]
    pub jobs: JobsArg,
    #[command(flatten)]
    pub settings: SettingArgs<INFO>,
}

#[derive(Args)]
pub(in crate::cli) struct CheckArgs {
    /// Pictures, or directories to search for them
    #[arg(value_name = "PATH", required = true)]
    pub paths: Vec<PathBuf>,
    /// Print a JSON array, with an object for each fault
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub jobs: JobsArg,
    #[command(flatten)]
    pub settings: SettingArgs<CHECK>,
}

#[derive(Args)]
pub(in crate::cli) struct FaceArgs {
    /// The directory that holds .machinelist and folders such as 48x48x1
    #[arg(value_name = "FACEDIR", value_hint = ValueHint::DirPath)]
    pub directory: PathBuf,
    /// Whose face to find
    #[arg(value_name = "USER@MACHINE", value_parser = values::address)]
    pub address: (String, String),
    /// The most bits a pixel to accept [default: any]
    #[arg(long, value_name = "N")]
    pub depth: Option<u32>,
    /// Use the face of the user "unknown" if there is no other
    #[arg(long)]
    pub or_unknown: bool,
}
