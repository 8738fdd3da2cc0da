//! Starting in the background.
//!
//! The command starts itself again as the daemon, which needs no `fork` in a threaded program. The
//! daemon shares our standard error until its mount answers, so it reports its own failures.

use std::env;
use std::fs::File;
use std::io::{self, Read, Write};
use std::process::{Command, ExitCode, Stdio};

use anyhow::{Context, bail};

use super::logging;

/// Set in the daemon's environment.
const ROLE: &str = "_BITMAPFS_DAEMON";
/// What the daemon writes to its standard output once the mount answers.
const READY: &[u8] = b"ready";

pub(super) fn is_daemon() -> bool {
    env::var_os(ROLE).is_some()
}

/// Starts the daemon, and waits until it is ready or has failed.
pub(super) fn start() -> anyhow::Result<ExitCode> {
    let spawn = || {
        Command::new(env::current_exe()?)
            .args(env::args_os().skip(1))
            .env(ROLE, "1")
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .spawn()
    };
    let mut daemon = spawn().context("cannot start the daemon")?;
    let mut answer = [0; READY.len()];
    if daemon
        .stdout
        .take()
        .is_some_and(|mut pipe| pipe.read_exact(&mut answer).is_ok())
        && answer == READY
    {
        return Ok(ExitCode::SUCCESS);
    }
    match daemon.wait()? {
        status if status.code() == Some(1) => Ok(ExitCode::FAILURE),
        status => bail!("the daemon ended before the mount answered: {status}"),
    }
}

/// In the daemon: leaves the terminal and lets the command return.
pub(super) fn detach() -> io::Result<()> {
    rustix::process::setsid()?;
    let null = File::options().write(true).open("/dev/null")?;
    logging::switch_to_syslog();
    rustix::stdio::dup2_stderr(&null)?;
    let mut stdout = io::stdout();
    stdout.write_all(READY).and_then(|()| stdout.flush())?;
    Ok(rustix::stdio::dup2_stdout(&null)?)
}
