//! Reading directories.
//!
//! A source directory's names are taken when a listing starts or is rewound, and a position is a
//! place among those names. So seeks are stable whatever happens to the source meanwhile, and the
//! whole takes linear time. What each name stands for is looked at only as it is reached, many at a
//! time if the storage is slow.
//!
//! Each page of the gallery is listed just after the entries that it shows. `ls -l` then has it made
//! while their headers are still in memory, however large the directory is.

use std::ffi::{OsStr, OsString};
use std::ops::Range;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::attr::Attr;
use super::deadlines::Deadlines;
use super::entry::Entry;
use super::failure::Result;
use super::folder::Folder;
use super::gallery::{DirectoryPages, page_names};
use super::inodes::Ino;
use super::items::{ListingItem, ListingItems, SelectedEntries};
use super::namespace::Namespace;
use super::node::Slot;
use super::shared_listings::{LatestNames, ListingNames, SharedListings};
use crate::gallery::ITEMS_A_PAGE;
use crate::source::{Audience, Deadline, Dir, Kind, OpenDir};
use crate::survey::Goal;

/// The positions that `.` and `..` take.
pub(super) const DOTS: u64 = 2;
/// The positions that a name of the source takes: one for itself, one for `NAME.VIEW`, and one
/// for a page that follows it.
const SPAN: u64 = 3;
/// The position after a folder's last entry. Every listing ends by asking for it, and that needs
/// no look at the source.
pub(super) const END_OF_FOLDER: u64 = i32::MAX as u64;
/// At least this many files are probed together, however few the kernel asks for.
const PROBED_TOGETHER: usize = 256;

/// One entry of a listing, as the kernel gets it.
pub(crate) struct Listed<'a> {
    pub name: &'a OsStr,
    pub ino: Ino,
    pub kind: Kind,
    /// If there are attributes, taking the entry counts as a lookup.
    pub attr: Option<Attr>,
    /// The position to carry on from.
    pub next: u64,
}

/// An open source directory. It has no listing until it is first read.
#[derive(Default)]
pub(super) struct OpenListing(Option<Listing>);

struct Listing {
    selected: Arc<SelectedEntries>,
    pages: Arc<[OsString]>,
    /// Lets the next listing of the directory share these.
    _latest: Arc<LatestNames>,
    /// How many of the entries have been probed.
    probed: usize,
    waiting: Waiting,
}

/// How long a listing waits for the source to describe its entries.
#[derive(Clone, Copy)]
enum Waiting {
    /// As long as it takes, since only this directory is asked. Every name and kind is then exact.
    Unlimited,
    /// So long, over all its requests to come.
    Limited(Duration),
    /// No longer: the rest is listed by name.
    Over,
}

impl OpenListing {
    /// Up to `room` items from `position` on, each with the position after it. There are none only
    /// at the end.
    pub fn items(
        &mut self,
        namespace: Namespace,
        shared: &SharedListings,
        dir: &Arc<Dir>,
        position: u64,
        room: usize,
    ) -> Result<Vec<(ListingItem, u64)>> {
        let began = Instant::now();
        let mut request = ListingRequest {
            namespace,
            dir,
            open: None,
        };
        let listing = match &mut self.0 {
            Some(listing) if position > 0 => listing,
            slot => slot.insert(Listing::start(&mut request, shared)?),
        };
        let mut items = listing.entry_items(&mut request, position, room)?;
        if items.is_empty() {
            items.extend(listing.last_page(position));
        }
        if namespace.settings().pictures_only {
            namespace.services.waits.note(&dir.path, began);
        }
        Ok(items)
    }
}

/// One request for a part of a listing. It opens the directory only if it has to.
struct ListingRequest<'a> {
    namespace: Namespace<'a>,
    dir: &'a Arc<Dir>,
    open: Option<OpenDir>,
}

impl ListingRequest<'_> {
    fn open_dir(&mut self) -> Result<&OpenDir> {
        let open = match self.open.take() {
            Some(open) => open,
            None => self.namespace.catalog.tree.open_dir(self.dir)?,
        };
        Ok(self.open.insert(open))
    }
}

impl Listing {
    fn start(request: &mut ListingRequest, shared: &SharedListings) -> Result<Self> {
        let namespace = request.namespace;
        let waits = &namespace.services.waits;
        let has_deadlines = namespace.settings().pictures_only;
        let deadlines = has_deadlines.then(|| waits.fresh_deadlines(&request.dir.path));
        let dir = request.open_dir()?;
        let latest = shared.of(dir, namespace.path_options);
        let ListingNames {
            selected,
            pages,
            examined,
        } = latest.renew(|| match deadlines {
            Some(deadlines) => Self::of_pictures(namespace, dir, deadlines),
            None => Self::of_all(namespace, dir),
        })?;
        let waiting = match deadlines {
            Some(deadlines) => Waiting::Limited(deadlines.for_entries_after(examined).remaining()),
            None => Waiting::Unlimited,
        };
        Ok(Self {
            selected,
            pages,
            _latest: latest,
            probed: 0,
            waiting,
        })
    }

    fn of_all(namespace: Namespace, dir: &OpenDir) -> Result<ListingNames> {
        let version = dir.version()?;
        let entries = dir.entries()?;
        let has_pages = namespace.settings().gallery;
        let pages = if has_pages {
            page_names(&entries)
        } else {
            Vec::new()
        };
        namespace.services.look_ahead.notice(
            namespace.catalog,
            namespace.probe_options(),
            dir,
            &entries,
        );
        Ok(ListingNames {
            selected: Arc::new(SelectedEntries::All(entries, version)),
            pages: pages.into(),
            examined: 0,
        })
    }

    fn of_pictures(
        namespace: Namespace,
        dir: &OpenDir,
        deadlines: Deadlines,
    ) -> Result<ListingNames> {
        let has_pages = namespace.settings().gallery;
        // The number of pages depends on who can read what, which only a count tells.
        let is_counted = has_pages && namespace.config.audience == Audience::Others;
        let goal = if is_counted {
            Goal::AllPictures
        } else {
            Goal::AnyPicture
        };
        let mut picture_listing =
            namespace
                .services
                .survey
                .picture_listing(dir, goal, deadlines.for_survey)?;
        let pages = if has_pages {
            DirectoryPages::surveyed(&picture_listing).page_names()
        } else {
            Vec::new()
        };
        let examined = picture_listing.examined;
        picture_listing.keep_only_entries();
        let selected = Arc::new(SelectedEntries::PicturesOnly(Box::new(picture_listing)));
        selected.read_pending(namespace, dir);
        Ok(ListingNames {
            selected,
            pages: pages.into(),
            examined,
        })
    }

    fn entry_items(
        &mut self,
        request: &mut ListingRequest,
        position: u64,
        room: usize,
    ) -> Result<Vec<(ListingItem, u64)>> {
        let len = self.selected.entries().len();
        let mut start = (position.saturating_sub(DOTS) / SPAN).min(len as u64) as usize;
        let mut items = Vec::new();
        while items.is_empty() && start < len {
            let count = if start + room > self.probed {
                room.max(PROBED_TOGETHER)
            } else {
                room
            };
            let end = len.min(start + count);
            let described = self.describe(request, start..end)?;
            let all = described
                .into_iter()
                .zip(start..)
                .flat_map(|(two, at)| positioned(two, self.page_after(at), at));
            items.extend(all.filter(|&(_, next)| next > position).take(room));
            start = end;
            self.probed = self.probed.max(end);
        }
        Ok(items)
    }

    fn describe(
        &mut self,
        request: &mut ListingRequest,
        range: Range<usize>,
    ) -> Result<Vec<ListingItems>> {
        let namespace = request.namespace;
        let selected = &self.selected;
        let entries = &selected.entries()[range];
        match self.waiting {
            Waiting::Unlimited => Ok(selected.describe(namespace, request.open_dir()?, entries)),
            Waiting::Limited(left) => {
                namespace.services.interest.renew();
                let mut deadline = Deadline::after(left);
                let dir = request.open_dir()?;
                let items = selected.describe_by(namespace, dir, entries, &mut deadline);
                self.waiting = Waiting::Limited(deadline.remaining());
                if deadline.has_passed() {
                    self.waiting = Waiting::Over;
                    selected.learn_names(namespace, dir);
                }
                Ok(items)
            }
            Waiting::Over => {
                let by_name = |entry| selected.items_without_asking(namespace, entry);
                Ok(entries.iter().map(by_name).collect())
            }
        }
    }

    /// The page whose last entry is at `index`, unless that is the last page.
    fn page_after(&self, index: usize) -> Option<ListingItem> {
        let (_, full_pages) = self.pages.split_last()?;
        let name = full_pages.get(index / ITEMS_A_PAGE)?;
        let ends_page = (index + 1).is_multiple_of(ITEMS_A_PAGE);
        ends_page.then(|| ListingItem::Name(name.clone(), Kind::File))
    }

    /// It comes after all entries.
    fn last_page(&self, position: u64) -> Option<(ListingItem, u64)> {
        let name = self.pages.last()?;
        let next = position_after(self.selected.entries().len());
        (next > position).then(|| (ListingItem::Name(name.clone(), Kind::File), next))
    }
}

/// The items of the entry at `index` and the `page` that follows it, each with the position after it.
fn positioned(
    [first, second]: ListingItems,
    page: Option<ListingItem>,
    index: usize,
) -> impl Iterator<Item = (ListingItem, u64)> {
    let after_page = position_after(index);
    let after_second = after_page - u64::from(page.is_some());
    let after_first = after_second - u64::from(second.is_some());
    let items = [
        (first, after_first),
        (second, after_second),
        (page, after_page),
    ];
    items
        .into_iter()
        .filter_map(|(item, next)| Some((item?, next)))
}

fn position_after(index: usize) -> u64 {
    DOTS + SPAN * (index as u64 + 1)
}

/// Up to `room` items of a folder from `position` on. A position there is a slot, which means the
/// same in every version.
pub(super) fn folder_items(folder: &Folder, position: u64, room: usize) -> Vec<(ListingItem, u64)> {
    let slots = folder.slots();
    let after = |slot: Slot| {
        if slots.last().is_some_and(|(last, _)| *last == slot) {
            END_OF_FOLDER
        } else {
            DOTS + slot.code()
        }
    };
    let remaining = slots
        .iter()
        .copied()
        .filter(|&(slot, _)| after(slot) > position)
        .take(room);
    remaining
        .map(|(slot, size)| {
            (
                ListingItem::Entry(Box::new(Entry {
                    size,
                    ..folder.entry(slot)
                })),
                after(slot),
            )
        })
        .collect()
}
