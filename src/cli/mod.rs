//! The `bitmapfs` command: its arguments, its five commands, and starting and stopping the daemon.

mod args;
mod batch;
mod check;
mod convert;
mod face;
mod info;
mod inputs;
mod manual;
mod mount;
mod mount_options;
mod report;
mod signals;
mod values;

use std::process::ExitCode;

use self::args::{Cli, Command};
use self::report::{is_broken_pipe, say, shown};

/// Runs the command with the process's arguments.
pub fn main() -> ExitCode {
    let outcome = match mount::watchdog::assignment() {
        Some(mount_point) => mount::watchdog::run(&mount_point),
        None => run(Cli::from_command_line()),
    };
    outcome.unwrap_or_else(|error| {
        if !is_broken_pipe(&error) {
            say(format_args!("{error:#}"));
        }
        ExitCode::FAILURE
    })
}

fn run(cli: Cli) -> anyhow::Result<ExitCode> {
    match cli.command {
        None => mount::run(&cli.mount),
        Some(Command::Convert(args)) => convert::run(&args),
        Some(Command::Info(args)) => info::run(&args),
        Some(Command::Check(args)) => check::run(&args),
        Some(Command::Face(args)) => face::run(&args),
        Some(Command::Manual { directory }) => manual::write(&directory),
    }
}
