//! Faults on demand, for the tests that run without a mount.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};

use parking_lot::{Condvar, Mutex};
use rustix::io::Errno;

/// By canonical path.
static FAULTS: Mutex<BTreeMap<PathBuf, Fault>> = Mutex::new(BTreeMap::new());
static LIFTED: Condvar = Condvar::new();

/// What happens when a file is opened, or a directory is listed or searched.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Fault {
    Fail(Errno),
    Hang,
}

/// A fault, which lasts until this is dropped.
pub(crate) struct Injected(PathBuf);

impl Fault {
    pub fn at(self, path: &Path) -> Injected {
        let path = path.canonicalize().unwrap();
        FAULTS.lock().insert(path.clone(), self);
        Injected(path)
    }
}

impl Drop for Injected {
    fn drop(&mut self) {
        FAULTS.lock().remove(&self.0);
        LIFTED.notify_all();
    }
}

pub(super) fn suffer(path: &Path) -> io::Result<()> {
    let mut faults = FAULTS.lock();
    LIFTED.wait_while(&mut faults, |faults| faults.get(path) == Some(&Fault::Hang));
    match faults.get(path) {
        Some(&Fault::Fail(errno)) => Err(errno.into()),
        _ => Ok(()),
    }
}
