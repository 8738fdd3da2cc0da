//! The directories of a site, and which of the gallery's names the source takes in each.

use std::io;
use std::path::PathBuf;
use std::sync::Arc;

use foldhash::HashMap;
use parking_lot::Mutex;

use crate::codec::reader::Extent;
use crate::options::Options;
use crate::source::{Dir, DirEntry, Kind, Tree};
use crate::survey::{Reserved, Spot};
use crate::view::Document;

pub(super) struct Spots<'a> {
    tree: &'a Tree,
    options: &'a Options,
    root: Arc<Spot>,
    known: Mutex<HashMap<PathBuf, Arc<Spot>>>,
}

impl<'a> Spots<'a> {
    pub fn new(tree: &'a Tree, options: &'a Options) -> io::Result<Self> {
        let reserved = reserved(tree, options, &Arc::new(tree.root_dir()?.0))?;
        let root = Arc::new(Spot { path: PathBuf::new(), reserved, parent: None });
        Ok(Self { tree, options, root, known: Mutex::default() })
    }

    pub fn root(&self) -> Arc<Spot> {
        Arc::clone(&self.root)
    }

    pub fn of(&self, dir: &Arc<Dir>) -> io::Result<Arc<Spot>> {
        if let Some(spot) = self.known.lock().get(&dir.path) {
            return Ok(Arc::clone(spot));
        }
        let Some(parent) = dir.parent() else { return Ok(self.root()) };
        let parent = Some(self.of(&Arc::new(parent))?);
        let spot = Spot {
            path: dir.path.clone(),
            reserved: reserved(self.tree, self.options, dir)?,
            parent,
        };
        Ok(Arc::clone(self.known.lock().entry(dir.path.clone()).or_insert(Arc::new(spot))))
    }
}

/// Only directories and pictures are published, so the `index.html` of an old site is not in the way.
fn reserved(tree: &Tree, options: &Options, dir: &Arc<Dir>) -> io::Result<Reserved> {
    let open = tree.open_dir(dir)?;
    let is_published = |DirEntry { name, .. }: &DirEntry| {
        let is_picture =
            |file| matches!(Document::of_file(&file, name, options, Extent::First), Ok(Some(_)));
        Reserved::could_have(name)
            && (open.open(name).is_ok_and(is_picture)
                || matches!(open.stat(name), Ok(Some(stat)) if stat.kind == Kind::Directory))
    };
    Ok(Reserved::among(open.entries()?.into_iter().filter(is_published).map(|entry| entry.name)))
}
