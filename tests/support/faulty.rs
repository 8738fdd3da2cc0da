//! Mounting `tests/faultyfs`, and giving it faults.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use rustix::process::Signal;

use super::mount::Scratch;
use super::process::{BITMAPFS, Running, eventually};

/// Cargo builds examples for `cargo test`, but not for one test program.
static PROGRAM: LazyLock<PathBuf> = LazyLock::new(|| {
    let mut cargo = Command::new(env!("CARGO"));
    cargo
        .args(["build", "--quiet", "--example", "faultyfs"])
        .current_dir(env!("CARGO_MANIFEST_DIR"));
    cargo.args((!cfg!(debug_assertions)).then_some("--release"));
    assert!(cargo.status().unwrap().success());
    Path::new(BITMAPFS).with_file_name("examples/faultyfs")
});

/// Killing its daemon, as dropping this does, fails whatever hangs on it.
pub struct Faulty {
    daemon: Running,
    control: tempfile::TempDir,
}

impl Faulty {
    /// Shows the directory `backing` at `point`.
    pub fn mount(scratch: &Scratch, backing: &str, point: &str) -> Self {
        fs::create_dir_all(scratch.path(backing)).unwrap();
        let control = tempfile::tempdir().unwrap();
        let mut command = Command::new(&*PROGRAM);
        command
            .arg(scratch.path(backing))
            .arg(control.path())
            .arg(point);
        Self {
            daemon: scratch.start_other(&mut command, point),
            control,
        }
    }

    /// Moves what `src` holds to `backing`, and shows that at `src`.
    pub fn under_source(scratch: &Scratch) -> Self {
        fs::rename(scratch.path("src"), scratch.path("backing")).unwrap();
        Self::mount(scratch, "backing", "src")
    }

    /// Replaces its faults. `tests/faultyfs/faults.rs` has their form.
    pub fn set(&self, faults: &str) {
        fs::write(self.control.path().join("new"), faults).unwrap();
        fs::rename(
            self.control.path().join("new"),
            self.control.path().join("faults"),
        )
        .unwrap();
    }

    /// How many requests hang in it.
    pub fn hung(&self) -> usize {
        self.control
            .path()
            .join("hung")
            .read_dir()
            .map_or(0, Iterator::count)
    }

    #[track_caller]
    pub fn wait_until_hung(&self, count: usize) {
        eventually(&format!("{count} requests hang"), || self.hung() >= count);
    }

    /// Leaves its mount dead.
    pub fn kill(mut self) {
        self.daemon.signal(Signal::KILL);
        self.daemon.exit_code();
    }
}
