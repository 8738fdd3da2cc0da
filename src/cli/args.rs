//! The command line. The man page and the completions are generated from it.

use std::ffi::OsString;
use std::num::NonZero;
use std::path::PathBuf;
use std::time::Duration;

use clap::error::ErrorKind;
use clap::{Args, CommandFactory, Parser, Subcommand, ValueHint};

use super::mount_options::MountOptions;
use super::values;
use crate::formats::ViewKind;
use crate::options::{Background, Dither, Fit, Formats, Options, Plan9Palette, PngCompression};
use crate::source::Jobs;
use crate::view::Selection;

/// Mount a directory of legacy bitmaps and see each as a folder of conversions.
///
/// BMP, XBM, Plan 9, HP Starbase and RFC 797 files are recognised by content. Each appears as a
/// read-only folder that holds the picture in every one of those formats and as PNG, with
/// header.txt and the original. Other files are passed through. Unmount with `fusermount3 -u
/// MOUNTPOINT`, or by sending SIGINT or SIGTERM.
///
/// The exit status is 0 for success, 1 for a failure and 2 for wrong usage.
#[derive(Parser)]
#[command(name = "bitmapfs", version, max_term_width = 100)]
#[command(
    args_conflicts_with_subcommands = true,
    subcommand_negates_reqs = true,
    args_override_self = true
)]
#[command(arg_required_else_help = true, disable_help_subcommand = true)]
pub(super) struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub mount: MountArgs,
}

impl Cli {
    /// Parses the process's arguments, or exits with a message.
    pub fn from_command_line() -> Self {
        let mut arguments: Vec<OsString> = std::env::args_os().collect();
        let cli = Self::parse_from(&arguments);
        if cli.mount.option_lists.is_empty() {
            return cli;
        }
        // Our own options within `-o` are parsed again as the flags that they stand for.
        let (mount_options, flags) = MountOptions::parse(&cli.mount.option_lists, &Self::command())
            .unwrap_or_else(|message| usage_error(&message));
        arguments.splice(1..1, flags.into_iter().map(OsString::from));
        let mut cli = Self::parse_from(arguments);
        cli.mount.mount_options = mount_options;
        cli
    }
}

/// Exits as for any other wrong usage.
pub(super) fn usage_error(message: &str) -> ! {
    Cli::command().error(ErrorKind::InvalidValue, message).exit()
}

#[derive(Subcommand)]
pub(super) enum Command {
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
pub(super) struct MountArgs {
    /// The directory to show
    #[arg(required = true, value_hint = ValueHint::DirPath)]
    pub source: Option<PathBuf>,
    /// Where to show it; created if missing
    #[arg(required = true, value_hint = ValueHint::DirPath)]
    pub mountpoint: Option<PathBuf>,
    /// Stay in the foreground and log to standard error
    #[arg(short, long)]
    pub foreground: bool,
    /// Mount options, separated by commas
    ///
    /// Any long option as NAME=VALUE; allow_other, allow_root, auto_unmount, uid=N, gid=N,
    /// fsname=NAME, noexec, nosymfollow; and those that only mount(8) and systemd act on, such as nofail and
    /// x-systemd.*.
    #[arg(short = 'o', value_name = "OPTIONS")]
    option_lists: Vec<String>,
    #[arg(skip)]
    pub mount_options: MountOptions,
    /// The memory for decoded pixels, in bytes or with K, M or G
    #[arg(long, value_name = "SIZE", default_value = "256M", value_parser = values::size)]
    pub cache_size: usize,
    /// The views to show, separated by commas: default, any that --flat takes, and pbm for Starbase planes
    #[arg(long, value_name = "LIST", default_value = "default")]
    pub views: Selection,
    /// Show each bitmap as one file, NAME.VIEW, instead of a folder
    #[arg(long, value_name = "VIEW", value_parser = values::view_kind())]
    pub flat: Option<ViewKind>,
    /// Give each directory an index.html that shows its pictures
    #[arg(long)]
    pub gallery: bool,
    /// How soon a change in the source shows
    #[arg(long, value_name = "SECONDS", default_value = "1", value_parser = values::seconds)]
    pub ttl: Duration,
    /// How hard PNG views are deflated; fast and best encode a PNG at its first stat
    #[arg(long, value_name = "LEVEL", default_value = "none")]
    #[arg(value_parser = values::png_compression())]
    pub png_compression: PngCompression,
    #[command(flatten)]
    pub conversion: ConversionArgs,
}

#[derive(Args)]
pub(super) struct ConvertArgs {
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
pub(super) struct InfoArgs {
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
pub(super) struct CheckArgs {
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
pub(super) struct FaceArgs {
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

#[derive(Args)]
pub(super) struct BatchArgs {
    /// How many files to work on at once [default: one a core, and up to 64 on slow storage]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZero<u16>>,
}

impl BatchArgs {
    pub fn jobs(&self) -> Jobs {
        self.jobs.map_or_else(Jobs::parallel, |count| Jobs::exactly(count.into()))
    }
}

#[derive(Args)]
pub(super) struct ConversionArgs {
    /// Scale converted views down to fit this size, keeping the aspect
    #[arg(long, value_name = "WxH")]
    fit: Option<Fit>,
    /// What alpha is laid on in views that have none: #rrggbb or an X11 name
    #[arg(long, value_name = "COLOUR", default_value = "white")]
    background: Background,
    /// What happens to colours that a view cannot hold
    #[arg(long, value_name = "METHOD", default_value = "ordered", value_parser = values::dither())]
    dither: Dither,
    /// Convert damaged files too, leaving white what cannot be read
    #[arg(long)]
    salvage: bool,
    #[command(flatten)]
    reading: ReadingArgs,
}

impl ConversionArgs {
    pub fn options(&self, png_compression: PngCompression) -> Options {
        Options {
            fit: self.fit,
            background: self.background,
            dither: self.dither,
            salvage: self.salvage,
            png_compression,
            ..self.reading.options()
        }
    }
}

#[derive(Args)]
pub(super) struct ReadingArgs {
    /// The colours of Plan 9 files at ldepth 3; auto takes rgb332 for *.3 and *.3c
    #[arg(long, value_name = "PALETTE", default_value = "auto")]
    #[arg(value_parser = values::plan9_palette())]
    plan9_palette: Plan9Palette,
    /// Refuse images with more pixels than this
    #[arg(long, value_name = "N", default_value_t = Options::default().max_pixels)]
    max_pixels: u64,
    /// Which files count as bitmaps in a mount or a tree: formats, or the groups default, legacy and all
    #[arg(long, value_name = "LIST", default_value = "default")]
    formats: Formats,
}

impl ReadingArgs {
    pub fn options(&self) -> Options {
        Options {
            plan9_palette: self.plan9_palette,
            max_pixels: self.max_pixels,
            formats: self.formats,
            ..Options::default()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_definitions_are_consistent() {
        Cli::command().debug_assert();
    }
}
