//! What the commands tell the user.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::process::ExitCode;
use std::sync::LazyLock;

use super::progress::aside;
use crate::error::Error;
use crate::escape::Escaped;

/// Prints a line on standard error. If that fails there is nowhere to say so.
pub(super) fn say(message: impl Display) {
    let _ = aside(|| io::stderr().write_all(format!("bitmapfs: {message}\n").as_bytes()));
}

/// Writes to standard output at once.
pub(super) fn print(text: &str) -> io::Result<()> {
    static IS_TERMINAL: LazyLock<bool> = LazyLock::new(|| io::stdout().is_terminal());
    let write = || {
        io::stdout()
            .write_all(text.as_bytes())
            .and_then(|()| io::stdout().flush())
    };
    if *IS_TERMINAL { aside(write) } else { write() }
}

/// A path as it appears in a message.
pub(super) fn shown(path: &Path) -> String {
    Escaped::path(path).to_string()
}

/// Why a file could not be read.
pub(super) fn cause(error: &Error) -> String {
    match error {
        Error::Io(error) if error.kind() == io::ErrorKind::StaleNetworkFileHandle => {
            "it changed while it was being read".into()
        }
        error => error.to_string(),
    }
}

/// What is wrong with a file, or with one of its further images.
pub(super) fn fault(path: &Path, image: usize, error: &Error) -> String {
    about(path, image, cause(error))
}

/// A message about a file, or about one of its further images.
pub(super) fn about(path: &Path, image: usize, message: impl Display) -> String {
    match image {
        0 => format!("{}: {message}", shown(path)),
        _ => format!("{}: image {}: {message}", shown(path), image + 1),
    }
}

pub(super) fn exit_code(success: bool) -> ExitCode {
    if success {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    }
}

/// Whether the reader of our output has gone, as `head` does. That needs no message.
pub(super) fn is_broken_pipe(error: &anyhow::Error) -> bool {
    error.chain().any(|cause| {
        let io = match cause.downcast_ref() {
            Some(Error::Io(error)) => Some(&**error),
            _ => cause.downcast_ref::<io::Error>(),
        };
        io.is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
    })
}
