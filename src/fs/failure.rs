//! Why a request failed, and logging that once.

use std::ffi::OsStr;
use std::hash::BuildHasher;
use std::io;
use std::num::NonZero;
use std::path::Path;
use std::time::{Duration, Instant};

use foldhash::quality::FixedState;
use log::Level;
use lru::LruCache;
use parking_lot::Mutex;
use rustix::io::Errno;

use crate::error::Error;
use crate::escape::Escaped;

#[derive(Debug)]
pub(crate) struct Failure {
    pub errno: Errno,
    /// For the log, if the number alone does not tell the story.
    pub(super) cause: Option<String>,
}

pub(super) type Result<T, E = Failure> = std::result::Result<T, E>;

impl From<Errno> for Failure {
    fn from(errno: Errno) -> Self {
        Self { errno, cause: None }
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Error::from(error).into()
    }
}

/// Other numbers of the source's would mislead: `ENOTCONN` says that this mount is dead, and
/// `ENOENT` that a name is missing.
impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let errno = match &error {
            Error::Io(error) => Errno::from_io_error(error),
            _ => None,
        };
        match errno {
            Some(errno @ (Errno::STALE | Errno::ACCESS)) => errno.into(),
            _ => Self {
                errno: Errno::IO,
                cause: Some(error.to_string()),
            },
        }
    }
}

/// Logs one line for each fault: the kernel retries a read that fails, and all views fail alike.
pub(super) struct FaultLog {
    /// When each file last had a line.
    logged: Mutex<LruCache<u64, Instant>>,
}

impl FaultLog {
    const FILES: NonZero<usize> = NonZero::new(4096).unwrap();
    /// A fault that lasts, or comes back, gets another line after this long.
    const REPEAT_AFTER: Duration = Duration::from_secs(600);

    pub fn new() -> Self {
        Self {
            logged: Mutex::new(LruCache::sparse(Self::FILES)),
        }
    }

    /// Says why a name that looks like options is no such file, once for all directories.
    pub fn report_name(&self, name: &OsStr, cause: &str) {
        let key = FixedState::default().hash_one(name);
        self.report(Level::Warn, key, name.as_ref(), cause);
    }

    /// `file_key` is any number that tells what is at `path` from other files and versions.
    pub fn report(&self, level: Level, file_key: u64, path: &Path, cause: &str) {
        let mut logged = self.logged.lock();
        if logged
            .get(&file_key)
            .is_none_or(|when| when.elapsed() > Self::REPEAT_AFTER)
        {
            logged.put(file_key, Instant::now());
            drop(logged);
            let path = if path.as_os_str().is_empty() {
                Path::new(".")
            } else {
                path
            };
            log::log!(level, "{}: {cause}", Escaped::path(path));
        }
    }
}
