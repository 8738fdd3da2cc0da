//! The command line. The man page and the completions are generated from it.

mod commands;
pub(super) mod hints;
#[cfg(feature = "fuse")]
mod mount;
#[cfg(feature = "fuse")]
mod mount_options;
mod settings;
mod values;

use std::ffi::{OsStr, OsString};

use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{CommandFactory, Parser};

pub(super) use self::commands::{CheckArgs, Command, ConvertArgs, FaceArgs, InfoArgs};
#[cfg(feature = "fuse")]
pub(super) use self::mount::MountArgs;

/// Mount a directory of old pictures and see each as a folder of conversions.
///
/// BMP, XBM, Plan 9, HP Starbase and RFC 797 files and Sun icons are recognised by their content,
/// and --formats adds many more. Each appears as a read-only folder that holds the picture in
/// several formats, with header.txt and the original. Other files appear unchanged. Unmount with
/// `fusermount3 -u MOUNTPOINT`.
///
/// To browse an archive, add `--formats any --pictures-only --gallery` and open index.html. To give
/// other programs one PNG for each picture, add `--flat png`.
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
        let arguments = Vec::from_iter(std::env::args_os());
        let cli = Self::try_parse_from(&arguments)
            .unwrap_or_else(|error| exit_with_hint(error, &arguments));
        #[cfg(feature = "fuse")]
        if !cli.mount.option_lists.is_empty() {
            return Self::with_option_lists(arguments, &cli.mount.option_lists);
        }
        cli
    }

    /// Parses the arguments again, with our own options within `-o` as the flags they stand for.
    #[cfg(feature = "fuse")]
    fn with_option_lists(mut arguments: Vec<OsString>, lists: &[String]) -> Self {
        let (mount_options, flags) = mount_options::MountOptions::parse(lists, &Self::command())
            .unwrap_or_else(|message| usage_error(None, &message));
        arguments.splice(1..1, flags.into_iter().map(Into::into));
        let mut cli = Self::parse_from(arguments);
        cli.mount.mount_options = mount_options;
        cli
    }
}

fn exit_with_hint(mut error: clap::Error, arguments: &[OsString]) -> ! {
    // The help and the version come as errors too.
    if !error.use_stderr() {
        error.exit();
    }
    let is_operand = |argument: &&OsStr| !argument.as_encoded_bytes().starts_with(b"-");
    let operands: Vec<_> = arguments
        .iter()
        .skip(1)
        .map(OsString::as_os_str)
        .take_while(is_operand)
        .collect();
    match hints::for_operands(&operands) {
        Some(hint) if error.kind() == ErrorKind::UnknownArgument => {
            error.insert(
                ContextKind::Suggested,
                ContextValue::StyledStrs(vec![hint.into()]),
            );
            error.exit()
        }
        Some(hint) => usage_error(
            None,
            &format!("expected SOURCE and MOUNTPOINT, or a command; {hint}"),
        ),
        None => error.exit(),
    }
}

/// Exits as for any other wrong usage, of a `subcommand` or else of mounting.
pub(super) fn usage_error(subcommand: Option<&str>, message: &str) -> ! {
    let mut command = Cli::command();
    command.build();
    let mut command = subcommand
        .and_then(|name| command.find_subcommand(name).cloned())
        .unwrap_or(command);
    command.error(ErrorKind::InvalidValue, message).exit()
}
