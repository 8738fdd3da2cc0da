//! The directories of a site: where each is written, who may read it, and which of the gallery's
//! names the source takes in it.

use std::ffi::OsStr;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::Context;
use foldhash::HashMap;
use parking_lot::Mutex;

use crate::cli::convert::outputs::{NewPermissions, OutputDirectory, OutputName, Outputs};
use crate::cli::convert::plan::Route;
use crate::cli::report::shown;
use crate::codec::reader::Extent;
use crate::options::Options;
use crate::source::{Dir, DirEntry, Kind, Permission, Readers, Stat, Tree};
use crate::survey::{GalleryDirectory, TakenNames, counts_as_picture};
use crate::view::Document;

/// One directory of the source, and its place in the site.
pub(super) struct SiteDirectory {
    pub gallery_dir: Arc<GalleryDirectory>,
    pub parent: Option<Arc<SiteDirectory>>,
    pub output: Arc<OutputDirectory>,
    /// Who may list it in the source, and each directory above it.
    pub readers: Readers,
}

pub(super) struct Directories<'a> {
    outputs: &'a Outputs<'a>,
    input: &'a Path,
    tree: &'a Tree,
    options: &'a Options,
    pub root: Arc<SiteDirectory>,
    known: Mutex<HashMap<PathBuf, Arc<SiteDirectory>>>,
}

impl<'a> Directories<'a> {
    pub fn new(
        outputs: &'a Outputs<'a>,
        route: &'a Route,
        tree: &'a Tree,
        options: &'a Options,
    ) -> anyhow::Result<Self> {
        let Route {
            input,
            output,
            naming,
        } = route;
        let examine = || -> io::Result<_> {
            let taken = taken(tree, options, &Arc::new(tree.root_dir()?.0))?;
            Ok((taken, access_of(input, Readers::Everyone)?))
        };
        let (taken, access) = examine().with_context(|| shown(input))?;
        let root = SiteDirectory {
            gallery_dir: Arc::new(GalleryDirectory {
                path: PathBuf::new(),
                taken,
                parent: None,
            }),
            parent: None,
            output: outputs
                .top(output, *naming, Some(input), access)
                .with_context(|| shown(output))?,
            readers: access.readers(),
        };
        Ok(Self {
            outputs,
            input,
            tree,
            options,
            root: Arc::new(root),
            known: Mutex::default(),
        })
    }

    pub fn of(&self, dir: &Arc<Dir>) -> anyhow::Result<Arc<SiteDirectory>> {
        if let Some(directory) = self.known(&dir.path) {
            return Ok(directory);
        }
        let (Some(above), Some(name)) = (dir.parent(), dir.path.file_name()) else {
            return Ok(Arc::clone(&self.root));
        };
        let parent = self.of(&Arc::new(above))?;
        let access = access_of(&self.input.join(&dir.path), parent.readers)?;
        // The source may have had a picture of this name.
        let cleared = self
            .outputs
            .make_way(OutputName::derived(&parent.output, name));
        let output = cleared.and_then(|()| self.outputs.child(&parent.output, name, access));
        let output = output.with_context(|| {
            format!(
                "cannot write in {}",
                shown(&parent.output.path().join(name))
            )
        })?;
        let gallery_dir = GalleryDirectory {
            path: dir.path.clone(),
            taken: taken(self.tree, self.options, dir)?,
            parent: Some(Arc::clone(&parent.gallery_dir)),
        };
        let directory = SiteDirectory {
            gallery_dir: Arc::new(gallery_dir),
            parent: Some(parent),
            output,
            readers: access.readers(),
        };
        let mut known = self.known.lock();
        Ok(Arc::clone(
            known.entry(dir.path.clone()).or_insert(Arc::new(directory)),
        ))
    }

    fn known(&self, path: &Path) -> Option<Arc<SiteDirectory>> {
        self.known.lock().get(path).cloned()
    }

    /// The directory with this path in the tree.
    pub fn at(&self, path: &Path) -> anyhow::Result<Arc<SiteDirectory>> {
        let mut dir = self.tree.root_dir()?.0;
        for name in path {
            dir = dir.child(
                name,
                &Stat::of_entry(&self.input.join(&dir.path).join(name))?,
            );
        }
        self.of(&Arc::new(dir))
    }
}

/// For a `directory` of the source, in one that only `above` may read.
pub(super) fn access_of(directory: &Path, above: Readers) -> io::Result<NewPermissions> {
    let stat = Stat::of_path(directory)?;
    let readers = above.and(Readers::of(directory, &stat, Permission::ListAndSearch));
    Ok(NewPermissions::of_directory(&stat, readers))
}

/// Only directories and pictures are published, so the `index.html` of an old site is not in the way.
fn taken(tree: &Tree, options: &Options, dir: &Arc<Dir>) -> io::Result<TakenNames> {
    let open = tree.open_dir(dir)?;
    let reading = Options {
        formats: options.formats.with_web(),
        ..*options
    };
    let is_picture = |name: &OsStr| {
        let Ok(file) = open.open(name) else {
            return false;
        };
        let document = Document::of_file(&file, name, &reading, Extent::First);
        matches!(document, Ok(Some(document)) if counts_as_picture(document.first(), options))
    };
    let is_directory =
        |name: &OsStr| matches!(open.stat(name), Ok(Some(stat)) if stat.kind == Kind::Directory);
    let is_published = |DirEntry { name, .. }: &DirEntry| {
        TakenNames::could_have(name) && (is_picture(name) || is_directory(name))
    };
    Ok(TakenNames::among(
        open.entries()?
            .into_iter()
            .filter(is_published)
            .map(|entry| entry.name),
    ))
}
