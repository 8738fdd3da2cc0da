//! The `bitmapfs` command: its arguments, its five commands, and starting and stopping the daemon.

mod args;
mod check;
mod convert;
mod face;
mod info;
mod inputs;
mod logging;
mod manual;
mod mount;
mod output;
mod values;

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use self::args::{Cli, Command};
use crate::error::Error;
use crate::escape::Escaped;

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

/// Whether the reader of our output has gone, as `head` does. That needs no message.
fn is_broken_pipe(error: &anyhow::Error) -> bool {
    error.chain().any(|cause| {
        let io = match cause.downcast_ref() {
            Some(Error::Io(error)) => Some(&**error),
            _ => cause.downcast_ref::<io::Error>(),
        };
        io.is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
    })
}

/// Prints a line on standard error. If that fails there is nowhere to say so.
fn say(message: impl Display) {
    let _ = io::stderr().write_all(format!("bitmapfs: {message}\n").as_bytes());
}

/// A path as it appears in a message.
fn shown(path: &Path) -> String {
    Escaped::path(path).to_string()
}

fn exit_code(success: bool) -> ExitCode {
    if success { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
