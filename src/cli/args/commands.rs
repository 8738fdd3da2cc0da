//! The arguments of the commands that need no mount.

use std::path::PathBuf;

use clap::{Args, Subcommand, ValueHint};

use super::common::{BatchArgs, ConversionArgs, ReadingArgs};
use super::values;
use crate::formats::ViewKind;
use crate::options::PngCompression;

#[derive(Subcommand)]
pub(in crate::cli) enum Command {
    /// Convert a bitmap, or every bitmap in a tree
    Convert(ConvertArgs),
    /// Print what header.txt holds
    Info(InfoArgs),
    /// Decode everything and list what is damaged
    Check(CheckArgs),
    /// Print the path of the face file for a mail address
    Face(FaceArgs),
    /// Write the man pages and shell completions, for packagers
    #[command(name = "generate-manual", hide = true)]
    Manual { directory: PathBuf },
}

#[derive(Args)]
pub(in crate::cli) struct ConvertArgs {
    /// A bitmap, a directory, or - for standard input
    #[arg(value_name = "IN")]
    pub input: PathBuf,
    /// A file, a directory, or - for standard output
    #[arg(value_name = "OUT")]
    pub output: PathBuf,
    /// The view to write [default: OUT's extension, or png in a directory]
    #[arg(long, value_name = "VIEW", value_parser = values::view_kind())]
    pub to: Option<ViewKind>,
    /// Replace files that exist
    #[arg(long)]
    pub force: bool,
    /// Write only what is missing or older than its source
    #[arg(long)]
    pub update: bool,
    /// Write a file's further images too, as NAME.image-2.VIEW and so on
    #[arg(long)]
    pub all_images: bool,
    #[command(flatten)]
    pub batch: BatchArgs,
    /// How hard PNG files are deflated
    #[arg(long, value_name = "LEVEL", default_value = "fast")]
    #[arg(value_parser = values::png_compression())]
    pub png_compression: PngCompression,
    #[command(flatten)]
    pub conversion: ConversionArgs,
}

#[derive(Args)]
pub(in crate::cli) struct InfoArgs {
    /// Bitmaps, or - for standard input
    #[arg(value_name = "FILE", required = true)]
    pub files: Vec<PathBuf>,
    /// Print a JSON array, with an object for each file
    #[arg(long)]
    pub json: bool,
    /// Describe a damaged file too
    #[arg(long)]
    pub salvage: bool,
    #[command(flatten)]
    pub reading: ReadingArgs,
}

#[derive(Args)]
pub(in crate::cli) struct CheckArgs {
    /// Bitmaps, or directories to search for them
    #[arg(value_name = "PATH", required = true)]
    pub paths: Vec<PathBuf>,
    /// Print a JSON array, with an object for each fault
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub batch: BatchArgs,
    #[command(flatten)]
    pub reading: ReadingArgs,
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
    /// Fall back on the face of the user "unknown"
    #[arg(long)]
    pub or_unknown: bool,
}
