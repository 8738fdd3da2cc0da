//! Which names a directory of the mount has, and what each stands for.

use std::ffi::{OsStr, OsString};
use std::sync::Arc;

use rustix::io::Errno;

use super::catalog::{Catalog, ProbeOptions, Recognised};
use super::config::Config;
use super::entry::{Appearance, Entry};
use super::failure::{Failure, Result};
use super::folder::Folder;
use super::node::{FolderId, Node, Slot, UnlistedDirectory};
use super::path_options::PathOptions;
use super::services::Services;
use crate::formats::ViewKind;
use crate::gallery::names::GalleryName;
use crate::gallery::{Gallery, Hosting};
use crate::settings::{FlatNames, Settings};
use crate::source::{
    Audience, Kind, LinkResolver, OpenDir, Place, SourceFile, Stat, Unresolved, Version, retarget,
};
use crate::survey::counts_as_picture;
use crate::view::{Member, Picture, names};

/// The mount, as it is seen with the options of one path.
#[derive(Clone, Copy)]
pub(super) struct Namespace<'a> {
    pub services: &'a Arc<Services>,
    pub catalog: &'a Arc<Catalog>,
    pub config: &'a Config,
    pub path_options: &'a Arc<PathOptions>,
}

/// A namespace that can outlive its request, for work in the background.
pub(super) struct DetachedNamespace {
    services: Arc<Services>,
    path_options: Arc<PathOptions>,
}

impl DetachedNamespace {
    pub fn get(&self) -> Namespace<'_> {
        Namespace::new(&self.services, &self.path_options)
    }
}

impl<'a> Namespace<'a> {
    pub fn new(services: &'a Arc<Services>, path_options: &'a Arc<PathOptions>) -> Self {
        Self {
            services,
            catalog: &services.catalog,
            config: &services.config,
            path_options,
        }
    }

    pub fn detach(self) -> DetachedNamespace {
        DetachedNamespace {
            services: Arc::clone(self.services),
            path_options: Arc::clone(self.path_options),
        }
    }

    pub fn settings(self) -> &'a Settings {
        &self.path_options.settings
    }

    /// The view that follows a source's name in the names of its flat views, if any does.
    pub fn suffix(self) -> Option<ViewKind> {
        match self.settings().flat_names {
            FlatNames::Same => None,
            FlatNames::Suffix | FlatNames::Both => self.settings().flat,
        }
    }

    pub fn gallery(self) -> Gallery<'a> {
        let Settings {
            title,
            style,
            flat,
            pictures_only,
            ..
        } = self.settings();
        let hosting = Hosting::Mount {
            is_flat: flat.is_some(),
            pictures_only: *pictures_only,
            option_names: &self.path_options.option_names,
        };
        Gallery {
            title: title.as_deref().unwrap_or_default(),
            style,
            hosting,
        }
    }

    pub fn probe_options(self) -> ProbeOptions {
        ProbeOptions {
            palette: self.settings().style.options.plan9_palette,
            with_web: self.settings().gallery,
        }
    }

    /// For a gallery this also finds the pictures that are passed through.
    fn recognise(self, dir: &OpenDir, name: &OsStr) -> Result<Option<Recognised>> {
        match self.catalog.recognise(dir, name, self.probe_options()) {
            Err(failure) if self.shows_as_it_is(&failure) => {
                Ok(dir.stat(name)?.map(|stat| Recognised {
                    stat,
                    picture: None,
                }))
            }
            found => Ok(found?.map(|found| self.if_it_counts(found))),
        }
    }

    /// Whether an entry is shown unconverted in spite of this failure to read it. Among all files, one
    /// that we may not read is a plain file, which fails when it is opened. Among pictures only it is
    /// unknown, and its lookup fails: a plain file would take the place of a picture in a backup.
    fn shows_as_it_is(self, failure: &Failure) -> bool {
        failure.errno == Errno::ACCESS && !self.settings().pictures_only
    }

    /// `found`, less a picture that does not count as one.
    fn if_it_counts(self, found: Recognised) -> Recognised {
        let options = &self.settings().style.options;
        let picture = found
            .picture
            .filter(|first| counts_as_picture(first, options));
        Recognised { picture, ..found }
    }

    /// One image of a version that was a bitmap. `file` is that version, if it is open.
    pub fn picture(
        self,
        place: &Place,
        version: &Version,
        file: Option<&SourceFile>,
        index: usize,
    ) -> Result<Arc<Picture>> {
        self.catalog
            .picture(place, version, file, index, self.probe_options())
    }

    /// What the source entry called `name` appears as.
    pub fn appearance(self, dir: &OpenDir, name: &OsStr) -> Result<Appearance> {
        self.appearance_through(
            dir,
            name,
            &mut LinkResolver::within_source(&self.catalog.tree, dir),
        )
    }

    fn appearance_through(
        self,
        dir: &OpenDir,
        name: &OsStr,
        links: &mut LinkResolver,
    ) -> Result<Appearance> {
        let Some(Recognised { stat, picture }) = self.recognise(dir, name)? else {
            return Ok(Appearance::default());
        };
        let place = dir.place(name);
        let bitmap = picture
            .as_ref()
            .filter(|first| first.format().is_in(self.settings().style.options.formats));
        let node = match (stat.kind, bitmap, self.settings().flat) {
            (Kind::Directory, ..) => Node::Directory(Arc::new(dir.dir.child(name, &stat))),
            (Kind::Symlink, ..) => return self.link(dir, place, stat, links),
            (_, Some(picture), Some(kind)) => return self.flat(dir, place, stat, picture, kind),
            (_, Some(_), None) => self.folder_node(place, &stat, None),
            (_, None, _) => Node::File(place, stat),
        };
        Ok(Appearance::own(Entry {
            picture,
            ..Entry::plain(name, node, stat)
        }))
    }

    /// A bitmap in the flat layout. Where it can have no view it is passed through.
    fn flat(
        self,
        dir: &OpenDir,
        place: Place,
        stat: Stat,
        picture: &Arc<Picture>,
        kind: ViewKind,
    ) -> Result<Appearance> {
        let Settings {
            style,
            flat_names,
            split,
            ..
        } = self.settings();
        let entry = |name: &OsStr| Entry {
            picture: Some(Arc::clone(picture)),
            ..Entry::plain(name, Node::File(place.clone(), stat), stat)
        };
        let is_needless =
            *flat_names != FlatNames::Suffix && picture.is_already(kind, &style.options);
        let passed_through = || Ok(Appearance::own(entry(&place.name)));
        if *flat_names == FlatNames::Same && picture.is_part_of_more() {
            return passed_through();
        }
        if *split && picture.images_in_file() > 1 {
            return Ok(Appearance::own(Entry {
                node: self.folder_node(place.clone(), &stat, None),
                ..entry(&place.name)
            }));
        }
        let size = match picture.view_size(kind, &style.options) {
            Ok(size) if !is_needless => size,
            _ => return passed_through(),
        };
        let name = match flat_names {
            FlatNames::Same => Some(place.name.to_os_string()),
            FlatNames::Suffix | FlatNames::Both => free_flat_name(dir, &place.name, kind)?,
        };
        let Some(name) = name else {
            return passed_through();
        };
        let mut view = Entry {
            size,
            is_view: true,
            ..entry(&name)
        };
        view.slot.member = Some(Member::View(kind));
        Ok(match flat_names {
            FlatNames::Suffix => Appearance {
                own: None,
                suffixed: Some(view),
            },
            FlatNames::Same => Appearance::own(view),
            FlatNames::Both => Appearance {
                own: Some(entry(&place.name)),
                suffixed: Some(view),
            },
        })
    }

    /// Where a bitmap's view has another name, a symlink to it gets one too, and leads to the view.
    fn link(
        self,
        dir: &OpenDir,
        place: Place,
        stat: Stat,
        links: &mut LinkResolver,
    ) -> Result<Appearance> {
        let target = dir.read_link(&place.name)?;
        let entry = |name: &OsStr, target| {
            let target = self.path_options.retarget(&dir.dir.path, target);
            Entry::plain(
                name,
                Node::Symlink(place.clone(), stat, target.into()),
                stat,
            )
        };
        if let Some(kind) = self.suffix()
            && let Some(next) = self.next_in_chain(dir, &target, links)?
            && next.is_view
        {
            let to_view = |name: &OsStr| Entry {
                is_view: true,
                ..entry(name, retarget(&target, &next.name))
            };
            let suffixed = free_flat_name(dir, &place.name, kind)?.map(|name| to_view(&name));
            let own = match self.settings().flat_names {
                FlatNames::Both => Some(entry(&place.name, target.clone())),
                _ => suffixed.is_none().then(|| to_view(&place.name)),
            };
            return Ok(Appearance { own, suffixed });
        }
        Ok(Appearance::own(entry(&place.name, target)))
    }

    /// What the `target` of a link in `dir` is shown as, if that is in the mount.
    fn next_in_chain(
        self,
        dir: &OpenDir,
        target: &OsStr,
        links: &mut LinkResolver,
    ) -> Result<Option<Entry>> {
        let appearance = match links.resolve(&dir.dir, target) {
            Ok(next) => self.appearance_at(&next, links),
            Err(Unresolved::Nowhere | Unresolved::Closed) => return Ok(None),
            Err(Unresolved::Failed(error)) => Err(error.into()),
        };
        match appearance {
            Err(failure) if self.shows_as_it_is(&failure) => Ok(None),
            appearance => Ok(appearance?.view_or_own()),
        }
    }

    fn appearance_at(self, place: &Place, links: &mut LinkResolver) -> Result<Appearance> {
        self.appearance_through(&self.catalog.tree.open_dir(&place.dir)?, &place.name, links)
    }

    /// What `name` stands for in a directory of the source.
    pub fn find_in_directory(self, dir: &OpenDir, name: &OsStr) -> Result<Option<Entry>> {
        if let Some(entry) = self.appearance(dir, name)?.own {
            return Ok(Some(entry));
        }
        if let Some(source) = self.flat_source(dir, name)?
            && let Some(entry) = self
                .appearance(dir, &source)?
                .suffixed
                .filter(|entry| entry.name == name)
        {
            return Ok(Some(entry));
        }
        if !self.settings().gallery {
            return Ok(None);
        }
        let unlisted_dir = match GalleryName::called(name) {
            Some(GalleryName::Folders) => UnlistedDirectory::Folders,
            Some(GalleryName::Originals) => UnlistedDirectory::Originals,
            _ => return Ok(None),
        };
        let stat = self.catalog.tree.stat_dir(&dir.dir)?;
        Ok(Some(Entry::plain(
            name,
            Node::UnlistedDirectory(Arc::clone(&dir.dir), unlisted_dir, name.len()),
            stat,
        )))
    }

    /// What an unlisted directory of `dir` has for the picture called `name`.
    pub fn find_in_unlisted(
        self,
        dir: &OpenDir,
        unlisted_dir: UnlistedDirectory,
        name: &OsStr,
    ) -> Result<Option<Entry>> {
        let picture = self
            .recognise(dir, name)?
            .filter(|found| found.picture.is_some());
        Ok(picture.map(|Recognised { stat, .. }| match unlisted_dir {
            UnlistedDirectory::Folders => Entry::plain(
                name,
                self.folder_node(dir.place(name), &stat, Some(unlisted_dir)),
                stat,
            ),
            UnlistedDirectory::Originals => Entry {
                slot: Slot {
                    image: 0,
                    member: Some(Member::Original),
                },
                ..Entry::plain(name, Node::File(dir.place(name), stat), stat)
            },
        }))
    }

    /// The folder of one image of the bitmap that is at the place of `id` now. It is stale if there
    /// is no such image, or the file now keeps out someone who was let in.
    pub fn folder(self, id: &FolderId, image: usize) -> Result<Folder> {
        let dir = self.catalog.tree.open_dir(&id.place.dir)?;
        let (stat, first) = self.version_with_folder(&dir, id, image)?;
        let picture = if image == 0 {
            first
        } else {
            self.picture(&id.place, &stat.version, None, image)?
        };
        // The gallery finds its pictures in the folders of unlisted directories.
        let is_split = self.settings().split && id.unlisted_dir.is_none();
        Ok(Folder {
            split: if is_split { self.settings().flat } else { None },
            id: id.clone(),
            stat,
            picture,
            style: self.settings().style,
        })
    }

    /// The version of a file that the folder of `image` shows, and its first image.
    fn version_with_folder(
        self,
        dir: &OpenDir,
        FolderId { place, granted, .. }: &FolderId,
        image: usize,
    ) -> Result<(Stat, Arc<Picture>)> {
        let with_folder = |Recognised { stat, picture }| {
            let first = picture?;
            let is_open = granted.is_none_or(|granted| stat.access().upholds(granted));
            (is_open && image < first.images_in_file()).then_some((stat, first))
        };
        if let Some(version) = self.recognise(dir, &place.name)?.and_then(with_folder) {
            return Ok(version);
        }
        // The file may have been replaced while the kernel was on its way through the folder.
        for file in self.catalog.tree.recent_versions(dir, &place.name) {
            let earlier = self
                .catalog
                .recognise_open(place, &file, self.probe_options())?;
            if let Some(version) = with_folder(self.if_it_counts(earlier)) {
                return Ok(version);
            }
        }
        Err(Errno::STALE.into())
    }

    fn folder_node(
        self,
        place: Place,
        stat: &Stat,
        unlisted_dir: Option<UnlistedDirectory>,
    ) -> Node {
        let granted = (self.config.audience == Audience::Others).then(|| stat.access());
        Node::Folder(FolderId {
            place,
            granted,
            unlisted_dir,
        })
    }

    /// The source whose flat name `name` would be.
    fn flat_source(self, dir: &OpenDir, name: &OsStr) -> Result<Option<OsString>> {
        let Some(kind) = self.suffix() else {
            return Ok(None);
        };
        let Some(start) = names::flat_source(name, kind) else {
            return Ok(None);
        };
        match names::checksum_in(name, kind) {
            Some(checksum) if dir.stat(start)?.is_none() => {
                self.services.shortened.source(dir, name, checksum, kind)
            }
            _ => Ok(Some(start.to_owned())),
        }
    }
}

/// The name that the view of `source` takes, unless a real entry has it.
fn free_flat_name(dir: &OpenDir, source: &OsStr, kind: ViewKind) -> Result<Option<OsString>> {
    let name = names::flat(source, kind);
    Ok(dir.stat(&name)?.is_none().then_some(name))
}
