//! The options through which a part of the mount is seen.
//!
//! They are the mount's own, unless the path has a name such as `@fit=64x64,invert` in it. That is an
//! unlisted directory which stands for the one that it is in. The kernel lets a directory have only
//! one path, so each spelling of some options, in each place, is a lens with inodes of its own.

use std::ffi::{OsStr, OsString};
use std::hash::{Hash, Hasher};
use std::path::{Component, Path, PathBuf};

use crate::settings::{self, Settings};

/// A path may have so many names with options.
const MOST_STEPS: usize = 8;

pub(super) struct Lens {
    pub settings: Settings,
    /// Each name with options in the path, and how many names of other kinds come before it.
    pub steps: Vec<(usize, OsString)>,
}

impl Lens {
    pub fn of_mount(settings: Settings) -> Self {
        Self { settings, steps: Vec::new() }
    }

    /// The lens that `name` stands for in a directory that is so deep in the plain mount.
    pub fn through(&self, name: &OsStr, depth: usize) -> Option<Self> {
        let list = name.to_str()?.strip_prefix('@').filter(|_| self.steps.len() < MOST_STEPS)?;
        let steps = self.steps.iter().cloned().chain([(depth, name.to_owned())]).collect();
        Some(Self { settings: settings::in_path(&self.settings, list)?, steps })
    }

    /// The target for a symlink in `dir` of the source. One that leads above the place where some
    /// options start has one more level to climb, and takes them up again at its end.
    pub fn retarget(&self, dir: &Path, target: OsString) -> OsString {
        if self.steps.is_empty() || !Path::new(&target).is_relative() {
            return target;
        }
        let mut depth = dir.iter().count() as isize;
        let mut active = self.steps.len();
        let mut way = PathBuf::new();
        let mut has_left_source = false;
        for component in Path::new(&target).components() {
            if component == Component::ParentDir {
                while active > 0 && self.steps[active - 1].0 as isize == depth {
                    way.push(component);
                    active -= 1;
                }
                depth -= 1;
                has_left_source |= depth < 0;
            } else if component != Component::CurDir {
                depth += 1;
            }
            way.push(component);
        }
        if active == self.steps.len() {
            return target;
        }
        if !has_left_source {
            let last = way.file_name().map(OsStr::to_owned).inspect(|_| _ = way.pop());
            way.extend(self.steps[active..].iter().map(|(_, name)| name).chain(&last));
        }
        way.into()
    }
}

impl PartialEq for Lens {
    fn eq(&self, other: &Self) -> bool {
        self.steps == other.steps
    }
}

impl Eq for Lens {}

impl Hash for Lens {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.steps.hash(state);
    }
}
