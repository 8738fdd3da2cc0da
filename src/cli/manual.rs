//! The man pages and shell completions, generated from the command line's definitions.

use std::path::Path;
use std::process::ExitCode;

use anyhow::Context;
use clap::CommandFactory;
use clap_complete::Shell;

use super::args::Cli;
use super::report::shown;

pub(super) fn write(directory: &Path) -> anyhow::Result<ExitCode> {
    let generate = || {
        std::fs::create_dir_all(directory)?;
        for shell in [Shell::Bash, Shell::Fish, Shell::Zsh] {
            clap_complete::generate_to(shell, &mut Cli::command(), "bitmapfs", directory)?;
        }
        clap_mangen::generate_to(Cli::command(), directory)
    };
    generate().with_context(|| shown(directory))?;
    Ok(ExitCode::SUCCESS)
}
