//! The directories that hold one picture's files in a site, and what earlier runs have left there.

use std::ffi::{OsStr, OsString};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::directories::SiteDirectory;
use crate::cli::convert::outputs::{
    NewPermissions, OutputDirectory, OutputName, OutputRequest, Outputs, Ownership, is_own_page,
};
use crate::formats::ViewKind;
use crate::gallery::names::{GalleryName, INDEX};
use crate::gallery::{PicturePaths, UNNAMED_ORIGINAL, runnable};
use crate::source::Readers;
use crate::view::names;

/// Paths are from the root of the site, as [`PicturePaths`] gives them.
pub(super) struct Folders<'a> {
    outputs: &'a Outputs<'a>,
    directory: &'a SiteDirectory,
    files: PicturePaths<'a>,
    /// Who may read the picture.
    readers: Readers,
    known: HashMap<PathBuf, Arc<OutputDirectory>>,
    /// The files that the picture has now.
    in_use: HashSet<PathBuf>,
}

impl<'a> Folders<'a> {
    pub fn new(
        outputs: &'a Outputs<'a>,
        directory: &'a SiteDirectory,
        files: PicturePaths<'a>,
        readers: Readers,
    ) -> Self {
        Self {
            outputs,
            directory,
            files,
            readers,
            known: HashMap::default(),
            in_use: HashSet::default(),
        }
    }

    /// Gives `write` the target that has this path, and notes it as in use unless that fails.
    pub fn write<T, E: From<io::Error>>(
        &mut self,
        path: &Path,
        write: impl FnOnce(OutputName) -> Result<T, E>,
    ) -> Result<T, E> {
        let folder = self.folder(path.parent().unwrap_or(path))?;
        let written = write(OutputName::derived(
            &folder,
            path.file_name().unwrap_or_default(),
        ))?;
        self.in_use.insert(path.to_owned());
        Ok(written)
    }

    /// Whether an earlier run has given the picture a page, in its folder or in its former one.
    pub fn has_earlier_page(&mut self) -> bool {
        [self.files.folder(0), self.former_folder()]
            .iter()
            .any(|path| self.has_page(path))
    }

    /// Fails if the picture's page could not be written.
    pub fn check_page(&mut self) -> anyhow::Result<()> {
        match self.earlier_folder(&self.files.folder(0)) {
            Some(folder) => self
                .outputs
                .check_page(OutputName::derived(&folder, INDEX.as_ref())),
            None => Ok(()),
        }
    }

    fn has_page(&mut self, path: &Path) -> bool {
        self.earlier_folder(path)
            .is_some_and(|folder| is_own_page(&folder.path().join(INDEX)))
    }

    /// A file that is passed through has another folder than one in a format that is on.
    fn former_folder(&self) -> PathBuf {
        match self.files.is_passed_through() {
            true => self.files.gallery_dir.path.join(self.files.name),
            false => self.shared(GalleryName::Folders).join(self.files.name),
        }
    }

    /// Removes what the picture had in places that it has left, one of which may be in its way.
    /// `passed_through` is for a copy under the source's own name, and `original` for any other.
    pub fn leave_former_places(
        &mut self,
        original: &OutputRequest,
        passed_through: &OutputRequest,
    ) -> io::Result<()> {
        let places = [
            (self.files.gallery_dir.path.clone(), passed_through),
            (self.shared(GalleryName::Originals), original),
        ];
        for (path, request) in places {
            if path.join(self.files.name) != self.files.original()
                && let Some(folder) = self.earlier_folder(&path)
            {
                self.outputs
                    .remove(OutputName::derived(&folder, self.files.name), request)?;
            }
        }
        let former_folder = self.former_folder();
        if self.has_page(&former_folder) {
            self.sweep(&former_folder, original)?;
            // The source may have had a directory of this name, whose outputs are now in the way.
            if self.files.is_passed_through()
                && let Some(folder) = self.earlier_folder(&former_folder)
            {
                self.outputs.remove_if_own(&folder)?;
            }
        }
        Ok(())
    }

    /// Removes what the picture's folder has from earlier versions and options.
    pub fn remove_unused(&mut self, original: &OutputRequest) -> io::Result<()> {
        self.sweep(&self.files.folder(0), original)
    }

    /// Removes the outputs of one image that are not in use from the folder at `path`.
    fn sweep(&mut self, path: &Path, request: &OutputRequest) -> io::Result<()> {
        let Some(folder) = self.earlier_folder(path) else {
            return Ok(());
        };
        let mut has_files_in_use = false;
        for entry in folder.path().read_dir()? {
            let name = entry?.file_name();
            let target = OutputName::derived(&folder, &name);
            if self.in_use.contains(&path.join(&name)) {
                has_files_in_use = true;
            } else if matches!(GalleryName::called(&name), Some(GalleryName::Page(_))) {
                self.outputs.remove_page(target)?;
            } else if self.is_name_of_output(&name) {
                self.outputs.remove(target, request)?;
            } else if Path::new(&name)
                .extension()
                .is_some_and(|extension| extension == "png")
            {
                // In another format the source had another stem. Only a mark can tell.
                let if_marked = OutputRequest {
                    ownership: Ownership::Unknown,
                    ..*request
                };
                self.outputs.remove(target, &if_marked)?;
            } else if let (0, Some(image @ 1..)) = (request.image, names::image_named(&name)) {
                self.sweep(&path.join(&name), &OutputRequest { image, ..*request })?;
            }
        }
        if !has_files_in_use {
            self.outputs.remove_if_empty(&folder);
            self.known.remove(path);
        }
        Ok(())
    }

    /// Whether any release has given this name to a view or a copy of the picture.
    fn is_name_of_output(&self, name: &OsStr) -> bool {
        let source = self.files.name;
        let names_of = |kind| -> [OsString; 2] {
            let published = self
                .files
                .view(0, kind)
                .file_name()
                .unwrap_or_default()
                .into();
            [published, self.files.stem.view_name(source, kind)]
        };
        let mut views = [ViewKind::PNG, ViewKind::THUMB]
            .into_iter()
            .flat_map(names_of);
        let is_original = name == UNNAMED_ORIGINAL && runnable::may_be_run(source);
        is_original || views.any(|view| view == name)
    }

    /// A directory that all pictures beside this one share.
    fn shared(&self, gallery_name: GalleryName) -> PathBuf {
        self.files
            .gallery_dir
            .path
            .join(gallery_name.name(&self.files.gallery_dir.taken))
    }

    fn earlier_folder(&mut self, path: &Path) -> Option<Arc<OutputDirectory>> {
        if self.directory.output.is_new() {
            return None;
        }
        let folder = self.look_up(path).ok()?;
        (!folder.is_new()).then_some(folder)
    }

    fn folder(&mut self, path: &Path) -> io::Result<Arc<OutputDirectory>> {
        let folder = self.look_up(path)?;
        self.known.insert(path.to_owned(), Arc::clone(&folder));
        Ok(folder)
    }

    fn look_up(&mut self, path: &Path) -> io::Result<Arc<OutputDirectory>> {
        if let Some(folder) = self.known.get(path) {
            return Ok(Arc::clone(folder));
        }
        let (parent, name) = match (path.parent(), path.file_name()) {
            (Some(parent), Some(name)) if path != self.files.gallery_dir.path => (parent, name),
            _ => return Ok(Arc::clone(&self.directory.output)),
        };
        let is_shared = [GalleryName::Folders, GalleryName::Originals]
            .iter()
            .any(|&gallery_name| self.shared(gallery_name) == path);
        let readers = if is_shared {
            self.directory.readers
        } else {
            self.readers
        };
        let parent = self.folder(parent)?;
        self.outputs.child(
            &parent,
            name,
            NewPermissions::ANY_DIRECTORY.with_readers(readers),
        )
    }
}
