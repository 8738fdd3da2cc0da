//! A filesystem with faults on demand, for the tests and the benchmark.
//!
//! `faultyfs BACKING CONTROL MOUNTPOINT` shows a directory as a plain network filesystem would: it
//! caches nothing, and has no `statfs`, hard links, nameless files or flags for `rename`. The
//! directory `CONTROL` holds [its faults](faults).

mod faults;
mod passthrough;

use std::path::PathBuf;

fn main() -> std::io::Result<()> {
    let arguments: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let [backing, control, point] = arguments.try_into().expect("BACKING CONTROL MOUNTPOINT");
    let mut config = fuser::Config::default();
    // A request that hangs keeps its thread.
    config.n_threads = Some(600);
    let fs = passthrough::Passthrough::new(backing, faults::Faults(control));
    fuser::Session::new(fs, point, &config)?.run()
}
