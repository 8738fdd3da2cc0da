//! The folder of one image of one version of a bitmap. With `--split` it has one view of each image.

use std::ffi::{OsStr, OsString};
use std::ops::Range;
use std::sync::Arc;

use super::entry::Entry;
use super::node::{FolderId, Node, Slot};
use crate::formats::ViewKind;
use crate::source::Stat;
use crate::view::{Member, Picture, Style, names};

pub(super) struct Folder {
    pub id: FolderId,
    pub stat: Stat,
    pub picture: Arc<Picture>,
    pub style: Style,
    /// The view that it has of each image, instead of all views of one.
    pub split: Option<ViewKind>,
}

impl Folder {
    /// What it lists, in order of their codes, and the sizes that are known by now.
    pub fn slots(&self) -> Vec<(Slot, Option<u64>)> {
        if let Some(kind) = self.split {
            let images = 0..self.picture.images_in_file();
            return images.map(|image| (numbered(image, kind), None)).collect();
        }
        let files = self
            .picture
            .listing(&self.style)
            .into_iter()
            .map(|(member, size)| (self.slot_of(member), size));
        let mut slots: Vec<_> = files
            .chain(
                self.further_images()
                    .map(|image| (Slot::folder(image), None)),
            )
            .collect();
        slots.sort_unstable_by_key(|(slot, _)| slot.code());
        slots
    }

    /// What `name` stands for. `unlisted` are views that can be found even if they are not listed.
    pub fn find(&self, name: &OsStr, unlisted: &[ViewKind]) -> Option<Entry> {
        if let Some(kind) = self.split {
            return self.find_split(name, kind).map(|slot| self.entry(slot));
        }
        let further =
            names::image_named(name).filter(|image| self.further_images().contains(image));
        let mut members = self.picture.members(&self.style);
        members.extend(unlisted.iter().copied().map(Member::View));
        let files = members.into_iter().map(|member| self.slot_of(member));
        let mut slots = further.map(Slot::folder).into_iter().chain(files);
        let slot = slots.find(|&slot| self.name_of(slot) == name);
        slot.or_else(|| self.find_for_file_managers(name))
            .map(|slot| self.entry(slot))
    }

    /// The original is not listed, so that `cp *` takes only the views.
    fn find_split(&self, name: &OsStr, kind: ViewKind) -> Option<Slot> {
        let slot = match names::image_numbered(name, kind) {
            Some(image) if image < self.picture.images_in_file() => numbered(image, kind),
            _ => self.slot_of(Member::Original),
        };
        if self.name_of(slot) == name {
            Some(slot)
        } else {
            self.find_for_file_managers(name)
        }
    }

    /// The unlisted names by which a file manager shows the picture on its folder.
    fn find_for_file_managers(&self, name: &OsStr) -> Option<Slot> {
        let member = [Member::FolderIcon, Member::FolderSettings]
            .into_iter()
            .find(|&member| self.picture.member_name(member) == name)?;
        self.picture
            .has_view(ViewKind::THUMB, &self.style.options)
            .then(|| self.slot_of(member))
    }

    pub fn entry(&self, slot: Slot) -> Entry {
        let node = match slot.member {
            Some(_) => Node::File(self.id.place.clone(), self.stat),
            None => Node::Folder(self.id.clone()),
        };
        let is_of_picture = slot.member.is_some() && slot.image == self.picture.index();
        let picture = is_of_picture.then(|| Arc::clone(&self.picture));
        Entry {
            slot,
            picture,
            ..Entry::plain(self.name_of(slot), node, self.stat)
        }
    }

    fn slot_of(&self, member: Member) -> Slot {
        Slot {
            image: self.picture.index(),
            member: Some(member),
        }
    }

    fn name_of(&self, slot: Slot) -> OsString {
        match slot.member {
            Some(Member::Numbered(kind)) => self.picture.numbered_name(slot.image, kind),
            Some(member) => self.picture.member_name(member),
            None => names::of_image(slot.image).into(),
        }
    }

    /// The images that have folders in this one.
    fn further_images(&self) -> Range<usize> {
        if self.picture.index() == 0 {
            1..self.picture.images_in_file()
        } else {
            0..0
        }
    }
}

fn numbered(image: usize, kind: ViewKind) -> Slot {
    Slot {
        image,
        member: Some(Member::Numbered(kind)),
    }
}
