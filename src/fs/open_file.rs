//! An open file. It holds all that its reads need, so it outlives its source's name.

use std::sync::Arc;

use log::Level;
use rustix::io::Errno;

use super::attr::{Attr, Effort};
use super::failure::Result;
use super::inodes::InodeRef;
use super::namespace::Namespace;
use super::services::Services;
use crate::source::{LazyFile, Place, Source, SourceFile, Stat, Tree, Version};
use crate::view::{Member, Picture, Retained, Store, Style};

/// Up to this many bytes, converting a file costs less than the request to read it.
const SMALL_FILE: u64 = 16 << 10;

pub(super) enum OpenFile {
    /// Bytes that were made when it was opened.
    Made(Arc<dyn Source + Send>),
    OpenSource(Box<OpenSource>),
}

/// A source file, or one of the files in its folders.
pub(super) struct OpenSource {
    place: Place,
    version: Version,
    /// `None` if descriptors have run short. Each read then opens the source by its name.
    file: Option<Arc<SourceFile>>,
    /// `None` if the source's bytes are passed through.
    view: Option<OpenView>,
}

struct OpenView {
    picture: Arc<Picture>,
    member: Member,
    style: Style,
    _retained: Vec<Retained>,
}

impl OpenView {
    fn new(picture: Arc<Picture>, member: Member, style: Style, store: &Store) -> Result<Self> {
        let retained = picture.view(member, &style, &Vec::new(), store)?.retain();
        Ok(Self {
            picture,
            member,
            style,
            _retained: retained,
        })
    }
}

impl OpenFile {
    /// Opens the `inode` of the version that `stat` describes. If that is small, and this is its
    /// first open, `preload` gets the whole content.
    pub fn of_source(
        namespace: Namespace,
        inode: &InodeRef,
        place: &Place,
        stat: &Stat,
        may_keep_descriptor: impl FnOnce() -> bool,
        preload: impl FnOnce(&[u8]),
    ) -> Result<Self> {
        let services = namespace.services;
        let version = stat.version;
        let file = open_version(&namespace.catalog.tree, inode, place, &version)?;
        let view = match inode.slot.member {
            None | Some(Member::Original) => None,
            Some(member) => {
                let picture = namespace.picture(place, &version, Some(&file), inode.slot.image)?;
                Some(OpenView::new(
                    picture,
                    member,
                    namespace.settings().style,
                    &services.store,
                )?)
            }
        };
        let picture = view.as_ref().map(|view| &view.picture);
        let size = Attr::of(inode, stat, picture, Effort::Exact, namespace)?.size;
        inode.note_size(size);
        let file = may_keep_descriptor().then_some(file);
        let open = Self::OpenSource(Box::new(OpenSource {
            place: place.clone(),
            version,
            file,
            view,
        }));
        inode.on_first_open(|| {
            if size > 0 && size.max(version.size) <= SMALL_FILE {
                let mut content = vec![0; size as usize];
                // If this fails so will the read, which is the place to say so.
                let read = open.read(services, inode, 0, &mut content);
                if read.is_ok() {
                    preload(&content);
                }
            }
        });
        Ok(open)
    }

    /// Fills `buf` from `offset`, and returns how many bytes that took. Salvaged damage is logged.
    pub fn read(
        &self,
        services: &Services,
        inode: &InodeRef,
        offset: u64,
        buf: &mut [u8],
    ) -> Result<usize> {
        let backed = match self {
            Self::Made(bytes) => return Ok(bytes.read_at(offset, buf)?),
            Self::OpenSource(backed) => backed,
        };
        let by_name = LazyFile::new(&services.catalog.tree, &backed.place, &backed.version);
        let source = backed
            .file
            .as_deref()
            .map_or(&by_name as &dyn Source, |file| file);
        let Some(OpenView {
            picture,
            member,
            style,
            ..
        }) = &backed.view
        else {
            return Ok(source.read_at(offset, buf)?);
        };
        let len = picture
            .view(*member, style, source, &services.store)?
            .read_at(offset, buf)?;
        if let Some(damage) = picture.salvaged() {
            let path = inode.node().path(None);
            let cause = format!("{damage} (salvaged)");
            services
                .faults
                .report(Level::Warn, inode.file_key(None), &path, &cause);
        }
        Ok(len)
    }
}

/// Takes the version that was held open for this inode's lookup, or else opens it by its name.
fn open_version(
    tree: &Tree,
    inode: &InodeRef,
    place: &Place,
    version: &Version,
) -> Result<Arc<SourceFile>> {
    let held = if inode.is_uncached() {
        tree.held_version(place, version)?
    } else {
        None
    };
    let file = match held {
        Some(file) => file,
        None => Arc::new(tree.open_current(place, version)?.keep()),
    };
    if file.is_stale() {
        Err(Errno::STALE.into())
    } else {
        Ok(file)
    }
}
