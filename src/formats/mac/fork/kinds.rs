//! The types of resource that are read.

/// An icon of a fixed size, in the system's colours.
#[derive(Clone, Copy)]
pub(super) struct Icon {
    pub side: u32,
    pub depth: u32,
    pub mask: MaskPlace,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum MaskPlace {
    None,
    /// After the pixels.
    Own,
    /// The same, and a hotspot follows.
    OwnWithHotspot,
    /// In the icon of one bit that has this size and this id.
    Family,
}

#[derive(Clone, Copy)]
pub(super) enum Shape {
    Icon(Icon),
    /// Any number of [`SMALL`].
    SmallIcons,
    ColourIcon,
    Picture,
}

pub(super) const SMALL: Icon = Icon {
    side: 16,
    depth: 1,
    mask: MaskPlace::None,
};

const fn icon(side: u32, depth: u32, mask: MaskPlace) -> Shape {
    Shape::Icon(Icon { side, depth, mask })
}

/// In the order that they are shown in.
const KINDS: [(&str, Shape); 11] = [
    ("icl8", icon(32, 8, MaskPlace::Family)),
    ("icl4", icon(32, 4, MaskPlace::Family)),
    ("ICN#", icon(32, 1, MaskPlace::Own)),
    ("ics8", icon(16, 8, MaskPlace::Family)),
    ("ics4", icon(16, 4, MaskPlace::Family)),
    ("ics#", icon(16, 1, MaskPlace::Own)),
    ("PICT", Shape::Picture),
    ("cicn", Shape::ColourIcon),
    ("ICON", icon(32, 1, MaskPlace::None)),
    ("SICN", Shape::SmallIcons),
    ("CURS", icon(16, 1, MaskPlace::OwnWithHotspot)),
];
/// So many of the first make up a family, whose members are shown together.
const FAMILY_LEN: usize = 6;

#[derive(Clone, Copy)]
pub(super) struct Kind {
    pub name: &'static str,
    pub shape: Shape,
    place: usize,
}

impl Kind {
    fn all() -> impl Iterator<Item = Self> {
        let kinds = KINDS.into_iter().enumerate();
        kinds.map(|(place, (name, shape))| Self { name, shape, place })
    }

    pub fn named(name: &[u8]) -> Option<Self> {
        Self::all().find(|kind| kind.name.as_bytes() == name)
    }

    /// What resources of any kind are sorted by.
    pub fn order(self, id: i16) -> (usize, i16, usize) {
        let group = if self.place < FAMILY_LEN {
            0
        } else {
            self.place
        };
        (group, id, self.place)
    }

    /// The kind that has the mask for this one, if another has.
    pub fn mask_holder(self) -> Option<Self> {
        let mask_place = |kind: &Self| match kind.shape {
            Shape::Icon(icon) => icon.mask,
            _ => MaskPlace::None,
        };
        if mask_place(&self) != MaskPlace::Family {
            return None;
        }
        let mut later = Self::all().skip(self.place);
        later.find(|kind| mask_place(kind) == MaskPlace::Own)
    }
}
