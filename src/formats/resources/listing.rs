//! What a container says of its pictures.

use std::sync::Arc;

use crate::codec::reader::MAX_IMAGES;
use crate::codec::region::Region;
use crate::escape::Escaped;
use crate::image::Value;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum System {
    Windows,
    Os2,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Cursor,
    Bitmap,
    /// In OS/2 this may be a pointer too.
    Icon,
    /// The names of the images that make up one icon.
    IconGroup,
}

impl System {
    /// What a type of resource holds, if it has to do with pictures.
    pub fn kind(self, number: u32) -> Option<Kind> {
        match (self, number) {
            (Self::Windows, 1) => Some(Kind::Cursor),
            (_, 2) => Some(Kind::Bitmap),
            (Self::Windows, 3) | (Self::Os2, 1) => Some(Kind::Icon),
            (Self::Windows, 14) => Some(Kind::IconGroup),
            _ => None,
        }
    }

    pub fn type_name(self, kind: Kind) -> Value {
        match (self, kind) {
            (_, Kind::Cursor) => Value::named(1, "cursor"),
            (_, Kind::Bitmap) => Value::named(2, "bitmap"),
            (Self::Os2, _) => Value::named(1, "icon or pointer"),
            (Self::Windows, _) => Value::named(3, "icon"),
        }
    }
}

#[derive(Clone)]
pub(super) enum Name {
    Number(u32),
    /// Already escaped.
    Text(String),
}

impl Name {
    pub const LONGEST: usize = 255;

    pub fn of_bytes(bytes: &[u8]) -> Self {
        Self::Text(Escaped(bytes).to_string())
    }

    pub fn of_utf16(bytes: &[u8]) -> Self {
        let units = Vec::from_iter(bytes.as_chunks().0.iter().copied().map(u16::from_le_bytes));
        Self::of_bytes(String::from_utf16_lossy(&units).as_bytes())
    }

    pub fn number(&self) -> Option<u32> {
        let Self::Number(number) = self else {
            return None;
        };
        Some(*number)
    }

    pub fn value(&self) -> Value {
        match self {
            Self::Number(number) => (*number).into(),
            Self::Text(text) => text.as_str().into(),
        }
    }
}

pub(super) struct Resource {
    pub kind: Kind,
    pub name: Name,
    pub language: Option<u32>,
    pub region: Arc<dyn Region>,
}

pub(super) struct Listing {
    pub container: &'static str,
    pub system: System,
    /// The pictures, and the first group of icons.
    pub resources: Vec<Resource>,
    has_group: bool,
    /// Why there may have been more.
    pub damage: Option<String>,
}

impl Listing {
    pub fn new(container: &'static str, system: System) -> Self {
        Self {
            container,
            system,
            resources: Vec::new(),
            has_group: false,
            damage: None,
        }
    }

    /// What a resource of this type is, if it is to be added. Past the limit of images none is.
    pub fn wants(&self, type_number: u32) -> Option<Kind> {
        if self.resources.len() > MAX_IMAGES + 1 {
            return None;
        }
        let kind = self.system.kind(type_number)?;
        (kind != Kind::IconGroup || !self.has_group).then_some(kind)
    }

    pub fn add(
        &mut self,
        kind: Kind,
        name: Name,
        language: Option<u32>,
        region: impl Region + 'static,
    ) {
        self.has_group |= kind == Kind::IconGroup;
        self.resources.push(Resource {
            kind,
            name,
            language,
            region: Arc::new(region),
        });
    }

    pub fn pictures(&self) -> impl Iterator<Item = &Resource> {
        self.resources
            .iter()
            .filter(|resource| resource.kind != Kind::IconGroup)
    }

    pub fn note_cut(&mut self, offset: u64) {
        self.damage.get_or_insert_with(|| {
            format!("the table of resources is cut short at offset {offset}")
        });
    }
}
