//! The names of unfinished outputs, which are removed on a failure and on Ctrl-C.

use std::collections::BTreeSet;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Once};
use std::thread;

use parking_lot::{Mutex, RwLock};
use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};
use signal_hook::iterator::Signals;

use super::rename::rename_if_free;
use crate::cli::signals::is_ignored;

static NAMES: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());
/// Shared while a name is made and noted. Cleaning up takes it for good.
static MAKING: RwLock<()> = RwLock::new(());

/// A hidden name, which is removed unless it is renamed.
pub(super) struct TemporaryName {
    path: PathBuf,
    is_renamed: bool,
}

impl TemporaryName {
    /// Has `create` make a file under a new name in `directory`.
    pub fn make<T>(
        directory: &Path,
        create: impl FnMut(&Path) -> io::Result<T>,
    ) -> io::Result<(Self, T)> {
        static WATCHING: Once = Once::new();
        // Without the handler a conversion is still right, but an interrupted one leaves files.
        WATCHING.call_once(|| _ = watch_signals());
        let _making = MAKING.read();
        let made = tempfile::Builder::new()
            .prefix(".bitmapfs-")
            .make_in(directory, create)?;
        let (made, path) = made.keep()?;
        NAMES.lock().insert(path.clone());
        Ok((
            Self {
                path,
                is_renamed: false,
            },
            made,
        ))
    }

    /// Unless it `may_replace` one, a file at `path` is [`io::ErrorKind::AlreadyExists`].
    pub fn rename(mut self, path: &Path, may_replace: bool) -> io::Result<()> {
        if may_replace {
            fs::rename(&self.path, path)?;
        } else {
            rename_if_free(&self.path, path)?;
        }
        self.is_renamed = true;
        Ok(())
    }
}

impl Drop for TemporaryName {
    fn drop(&mut self) {
        if !self.is_renamed {
            let _ = fs::remove_file(&self.path);
        }
        NAMES.lock().remove(&self.path);
    }
}

/// From now on a signal that would end the process removes the names first. If that hangs, a
/// second signal ends it at once.
fn watch_signals() -> io::Result<()> {
    let stopping: Vec<_> = [SIGINT, SIGTERM, SIGHUP, SIGQUIT]
        .into_iter()
        .filter(|&signal| !is_ignored(signal))
        .collect();
    let is_stopping = Arc::new(AtomicBool::new(false));
    let mut signals = Signals::new([0; 0])?;
    let handle = signals.handle();
    thread::Builder::new().spawn(move || {
        if let Some(signal) = signals.forever().next() {
            let _making = MAKING.write();
            for name in NAMES.lock().iter() {
                let _ = fs::remove_file(name);
            }
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    })?;
    for signal in stopping {
        signal_hook::flag::register_conditional_default(signal, Arc::clone(&is_stopping))?;
        signal_hook::flag::register(signal, Arc::clone(&is_stopping))?;
        handle.add_signal(signal)?;
    }
    Ok(())
}
