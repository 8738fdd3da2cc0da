//! The faults, which are read afresh for each request from the file `faults`. Each line is
//! `ACTION REQUESTS PART [NUMBER]`, and applies to those requests for paths that contain `PART`.
//!
//! | Action | Effect |
//! |---|---|
//! | `delay` | Waits for `NUMBER` milliseconds |
//! | `hang` | Waits until the line is gone. Meanwhile there is a file for it in `hung/` |
//! | `fail` | Fails with the error `NUMBER` |
//! | `renumber` | With `getattr`: gives another inode number each time |

use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{fs, io, thread};

pub struct Faults(pub PathBuf);

impl Faults {
    /// The number of the line for `action` that applies, if any does.
    pub fn find(&self, action: &str, request: &str, path: &Path) -> Option<u64> {
        let lines = fs::read_to_string(self.0.join("faults")).ok()?;
        lines.lines().find_map(|line| {
            let mut words = line.split_whitespace();
            let applies = words.next()? == action
                && words.next()?.split(',').any(|named| named == request)
                && format!("/{}", path.display()).contains(words.next()?);
            applies.then(|| words.next().map_or(0, |number| number.parse().unwrap()))
        })
    }

    pub fn suffer(&self, request: &str, path: &Path) -> io::Result<()> {
        if let Some(milliseconds) = self.find("delay", request, path) {
            thread::sleep(Duration::from_millis(milliseconds));
        }
        if self.find("hang", request, path).is_some() {
            fs::create_dir_all(self.0.join("hung"))?;
            let _sign = tempfile::NamedTempFile::new_in(self.0.join("hung"))?;
            while self.find("hang", request, path).is_some() {
                thread::sleep(Duration::from_millis(100));
            }
        }
        let errno = self.find("fail", request, path);
        errno.map_or(Ok(()), |errno| {
            Err(io::Error::from_raw_os_error(errno as i32))
        })
    }
}
