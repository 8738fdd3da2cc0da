//! The `bitmapfs` command: its arguments, its five commands, and starting and stopping the daemon.

mod args;
mod batch;
mod check;
mod convert;
mod face;
mod hash;
mod info;
mod inputs;
mod manual;
#[cfg(feature = "fuse")]
mod mount;
mod panics;
mod paths;
mod progress;
mod report;
mod signals;
mod skipped;
mod table;
mod walk;

use std::process::ExitCode;

use self::args::{Cli, Command};
use self::report::{is_broken_pipe, say};

/// Runs the command with the process's arguments.
pub fn main() -> ExitCode {
    run().unwrap_or_else(|error| {
        if !is_broken_pipe(&error) {
            say(format_args!("{error:#}"));
        }
        ExitCode::FAILURE
    })
}

fn run() -> anyhow::Result<ExitCode> {
    #[cfg(feature = "fuse")]
    if let Some(mount_point) = mount::watchdog::assignment() {
        return mount::watchdog::run(&mount_point);
    }
    let cli = Cli::from_command_line();
    match cli.command {
        #[cfg(feature = "fuse")]
        None => mount::run(&cli.mount),
        #[cfg(not(feature = "fuse"))]
        None => args::usage_error(None, "this build cannot mount; give a command"),
        Some(Command::Convert(args)) => convert::run(&args),
        Some(Command::Info(args)) => info::run(&args),
        Some(Command::Check(args)) => check::run(&args),
        Some(Command::Face(args)) => face::run(&args),
        Some(Command::Manual { directory }) => manual::write(&directory),
    }
}
