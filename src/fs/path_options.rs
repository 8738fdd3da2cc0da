//! The options that hold for a part of the mount.
//!
//! They are the mount's own, unless the path has a name such as `@fit=64x64,invert` in it. That is an
//! unlisted directory which stands for the one that it is in. The kernel lets a directory have only
//! one path, so each spelling of some options, in each place, has inodes of its own.

use std::ffi::{OsStr, OsString};
use std::hash::{Hash, Hasher};
use std::os::unix::ffi::OsStrExt;
use std::path::{Component, Path, PathBuf};

use crate::formats::ViewKind;
use crate::gallery::OptionName;
use crate::settings::{self, Settings};

/// A path may have so many names with options.
const MOST_OPTION_NAMES: usize = 8;

/// The unlisted file that lists the options.
pub(super) const HELP_NAME: &str = "@help";

/// What follows the `@` in a name that starts with one.
pub(super) fn list_in(name: &OsStr) -> Option<&OsStr> {
    name.as_bytes().strip_prefix(b"@").map(OsStr::from_bytes)
}

pub(super) struct PathOptions {
    pub settings: Settings,
    /// The names with options in the path, in order.
    pub option_names: Vec<OptionName>,
}

impl PathOptions {
    pub fn of_mount(mut settings: Settings) -> Self {
        // In `--views`, `pbm` has always meant only the planes of a Starbase file.
        settings.style.views = settings.style.views.without(ViewKind::PBM);
        Self {
            settings,
            option_names: Vec::new(),
        }
    }

    /// The options that `@list` stands for in a directory that is so deep in the plain mount, or
    /// why it stands for none.
    pub fn with(&self, list: &OsStr, depth: usize) -> Result<Self, String> {
        if self.option_names.len() == MOST_OPTION_NAMES {
            return Err(format!(
                "a path may have only {MOST_OPTION_NAMES} names with options"
            ));
        }
        let text = list.to_str().ok_or("options must be UTF-8")?;
        let settings = settings::in_path(&self.settings, text)?;
        let mut option_names = self.option_names.clone();
        option_names.push(OptionName {
            name: format!("@{text}").into(),
            depth,
        });
        Ok(Self {
            settings,
            option_names,
        })
    }

    /// The target for a symlink in `dir` of the source. One that leads above the place where some
    /// options start has one more level to climb, and takes them up again at its end.
    pub fn retarget(&self, dir: &Path, target: OsString) -> OsString {
        if self.option_names.is_empty() || !Path::new(&target).is_relative() {
            return target;
        }
        let mut depth = dir.iter().count() as isize;
        // The names with options that the link has not climbed out of.
        let mut inside = &self.option_names[..];
        let mut has_left_source = false;
        let mut path = PathBuf::new();
        for component in Path::new(&target).components() {
            match component {
                Component::ParentDir => {
                    while let [outer @ .., innermost] = inside
                        && innermost.depth as isize == depth
                    {
                        path.push(Component::ParentDir);
                        inside = outer;
                    }
                    depth -= 1;
                    has_left_source |= depth < 0;
                }
                Component::CurDir => {}
                _ => depth += 1,
            }
            path.push(component);
        }
        let left = &self.option_names[inside.len()..];
        if left.is_empty() {
            target
        } else if has_left_source {
            path.into()
        } else {
            with_options(path, left).into()
        }
    }
}

/// `path` with `options` before its last name, or at its end if that is `..`.
fn with_options(mut path: PathBuf, options: &[OptionName]) -> PathBuf {
    let last = path.file_name().map(OsStr::to_owned);
    if last.is_some() {
        path.pop();
    }
    path.extend(options.iter().map(|option| &option.name));
    path.extend(last);
    path
}

impl PartialEq for PathOptions {
    fn eq(&self, other: &Self) -> bool {
        self.option_names == other.option_names
    }
}

impl Eq for PathOptions {}

impl Hash for PathOptions {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.option_names.hash(state);
    }
}
