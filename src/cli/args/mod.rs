//! The command line. The man page and the completions are generated from it.

mod commands;
mod common;
#[cfg(feature = "fuse")]
mod mount;
#[cfg(feature = "fuse")]
mod mount_options;
mod values;

use clap::error::ErrorKind;
use clap::{CommandFactory, Parser};

pub(super) use self::commands::{CheckArgs, Command, ConvertArgs, FaceArgs, InfoArgs};
#[cfg(feature = "fuse")]
pub(super) use self::mount::MountArgs;

/// Mount a directory of legacy bitmaps and see each as a folder of conversions.
///
/// BMP, XBM, Plan 9, HP Starbase and RFC 797 files are recognised by content, and so are Sun icons.
/// Each appears as a read-only folder that holds the picture in those five formats and as PNG, with
/// header.txt and the original. Other files are passed through, unless --formats adds theirs.
/// Unmount with `fusermount3 -u MOUNTPOINT`, or by sending SIGINT or SIGTERM.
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
    #[cfg(feature = "fuse")]
    #[command(flatten)]
    pub mount: MountArgs,
}

impl Cli {
    /// Parses the process's arguments, or exits with a message.
    pub fn from_command_line() -> Self {
        let cli = Self::parse();
        #[cfg(feature = "fuse")]
        if !cli.mount.option_lists.is_empty() {
            return Self::with_option_lists(&cli.mount.option_lists);
        }
        cli
    }

    /// Parses the arguments again, with our own options within `-o` as the flags they stand for.
    #[cfg(feature = "fuse")]
    fn with_option_lists(lists: &[String]) -> Self {
        let (mount_options, flags) = mount_options::MountOptions::parse(lists, &Self::command())
            .unwrap_or_else(|message| usage_error(&message));
        let mut arguments = Vec::from_iter(std::env::args_os());
        arguments.splice(1..1, flags.into_iter().map(Into::into));
        let mut cli = Self::parse_from(arguments);
        cli.mount.mount_options = mount_options;
        cli
    }
}

/// Exits as for any other wrong usage.
pub(super) fn usage_error(message: &str) -> ! {
    Cli::command().error(ErrorKind::InvalidValue, message).exit()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_definitions_are_consistent() {
        Cli::command().debug_assert();
    }
}
