//! An open file. It holds all that its reads need, so it outlives its source's name.

use std::sync::Arc;

use super::failure::Result;
use crate::source::{LazyFile, Place, Source, SourceFile, Tree, Version};
use crate::view::{Member, Picture, Retained, Store, Style};

pub(super) enum OpenFile {
    /// Bytes that were made when it was opened.
    Made(Arc<Vec<u8>>),
    Backed(Box<Backed>),
}

/// A source file, or one of the files in its folders.
pub(super) struct Backed {
    pub place: Place,
    pub version: Version,
    /// `None` if descriptors have run short. Each read then opens the source by its name.
    pub file: Option<Arc<SourceFile>>,
    /// `None` if the source's bytes are passed through.
    pub view: Option<OpenView>,
}

pub(super) struct OpenView {
    picture: Arc<Picture>,
    member: Member,
    style: Style,
    _retained: Vec<Retained>,
}

impl OpenView {
    pub fn new(picture: Arc<Picture>, member: Member, style: Style, store: &Store) -> Self {
        let retained = picture.view(member, &style, &Vec::new(), store).map(|view| view.retain());
        Self { picture, member, style, _retained: retained.unwrap_or_default() }
    }
}

impl OpenFile {
    /// Fills `buf` from `offset`, and returns how many bytes that took.
    pub fn read(&self, tree: &Tree, store: &Store, offset: u64, buf: &mut [u8]) -> Result<usize> {
        let backed = match self {
            Self::Made(bytes) => return Ok(bytes.read_at(offset, buf)?),
            Self::Backed(backed) => backed,
        };
        let by_name = LazyFile::new(tree, &backed.place, &backed.version);
        let source = backed.file.as_deref().map_or(&by_name as &dyn Source, |file| file);
        match &backed.view {
            Some(OpenView { picture, member, style, .. }) => {
                Ok(picture.view(*member, style, source, store)?.read_at(offset, buf)?)
            }
            None => Ok(source.read_at(offset, buf)?),
        }
    }

    /// The damage that reading has met and left white so far, if any.
    pub fn salvaged(&self) -> Option<&str> {
        let Self::Backed(backed) = self else { return None };
        backed.view.as_ref()?.picture.salvaged()
    }
}
