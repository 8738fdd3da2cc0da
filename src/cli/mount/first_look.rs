//! A short look at the source, to tell someone at a terminal that `--formats` would show more.
//!
//! The look runs on another thread and is left behind at its deadline, so storage that is slow or
//! hangs holds up nothing. Directories take turns, since an archive's first is often unlike the rest.

use std::collections::VecDeque;
use std::ffi::{OsStr, OsString};
use std::io;
use std::path::Path;
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use crate::error::Result;
use crate::formats::Format;
use crate::options::Options;
use crate::source::{Dir, Jobs, Kind, OpenDir, Source, Tree, in_background, overlap};
use crate::survey::{FileKind, FormatsOff};
use crate::view::names;

/// This leaves time to spare within a third of a second.
const LONGEST: Duration = Duration::from_millis(250);
/// How many files of one directory are looked at before the next has its turn.
const TURN: usize = 16;

/// The files in formats that are off, as far as they are found in time.
pub(super) fn find_unread(source: &Path, options: Options) -> FormatsOff {
    let deadline = Instant::now() + LONGEST;
    let (sender, receiver) = mpsc::channel();
    let source = source.to_owned();
    // If this fails there is only no hint.
    in_background(move || _ = look(&source, &options, deadline, &sender));
    let mut found = FormatsOff::default();
    while let Some(left) = deadline.checked_duration_since(Instant::now())
        && let Ok(format) = receiver.recv_timeout(left)
    {
        found.add(format);
    }
    found
}

enum Turn {
    /// Listing a directory.
    List(Arc<Dir>),
    /// Looking at some of these files in it.
    Files(Arc<Dir>, Vec<OsString>),
}

fn look(
    source: &Path,
    options: &Options,
    deadline: Instant,
    found: &mpsc::Sender<Format>,
) -> io::Result<()> {
    let tree = Tree::fixed(source)?;
    let mut turns = VecDeque::from([Turn::List(Arc::new(tree.root_dir()?.0))]);
    while Instant::now() < deadline
        && let Some(turn) = turns.pop_front()
    {
        match turn {
            Turn::List(dir) => _ = list(&tree, dir, &mut turns),
            Turn::Files(dir, mut names) => {
                let Ok(open) = tree.open_dir(&dir) else {
                    continue;
                };
                let some = names.split_off(names.len().saturating_sub(TURN));
                overlap(&some, Jobs::parallel(), |name| {
                    if let Ok(FileKind::FormatOff(format)) = kind_of(&open, name, options) {
                        let _ = found.send(format);
                    }
                });
                if !names.is_empty() {
                    turns.push_back(Turn::Files(dir, names));
                }
            }
        }
    }
    Ok(())
}

/// Gives the files of `dir` the next turn, and its directories the last ones.
fn list(tree: &Tree, dir: Arc<Dir>, turns: &mut VecDeque<Turn>) -> io::Result<()> {
    let open = tree.open_dir(&dir)?;
    let mut files = Vec::new();
    for entry in open.entries()? {
        let may_be_directory = matches!(entry.kind, None | Some(Kind::Directory));
        // Another filesystem may hang, or be mounted by the look.
        if may_be_directory
            && !open.is_mount_point(&entry)
            && let Ok(Some(stat)) = open.stat(&entry.name)
            && stat.kind == Kind::Directory
        {
            turns.push_back(Turn::List(Arc::new(dir.child(&entry.name, &stat))));
        } else if matches!(entry.kind, None | Some(Kind::File)) {
            files.push(entry.name);
        }
    }
    // In this order any few of them are a fair sample.
    files.sort_by_cached_key(|name| names::checksum(name));
    turns.push_front(Turn::Files(dir, files));
    Ok(())
}

fn kind_of(dir: &OpenDir, name: &OsStr, options: &Options) -> Result<FileKind> {
    let probe = |source: &dyn Source| FileKind::of(source, name, options);
    dir.open(name)?.examine(probe, FileKind::is_no_bitmap)
}
