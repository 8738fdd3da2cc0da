//! The links among the pages of one list.

use askama::Template;

use super::link::Href;
use super::names::GalleryName;
use super::paging::Paging;
use crate::survey::TakenNames;

/// So many pages on either side of this one have links. Of the others, every tenth nearby does, and
/// every hundredth, and so on. So any page is a few clicks away, and no page grows with their number.
const NEAR: usize = 4;

#[derive(Template)]
#[template(path = "pages.html", whitespace = "suppress")]
pub(super) struct Pager {
    /// The first is 1.
    pub number: usize,
    pub last: usize,
    /// By their numbers, in order.
    pages: Vec<(usize, Href)>,
    /// Whether it has the links to the previous and the next, which on an image's page lead to images.
    has_steps: bool,
}

impl Pager {
    /// Gives `None` if there is only one page.
    pub fn of_directory(paging: Paging, taken: &TakenNames) -> Option<Self> {
        let number = paging.number;
        let last = paging.last();
        let is_linked = |&page: &usize| {
            let mut strides = (0..=page.ilog10()).map(|power| 10usize.pow(power));
            let is_near = |stride| page % stride == 0 && page.abs_diff(number) <= NEAR * stride;
            page == 1 || page == last || strides.any(is_near)
        };
        let link = |page| (page, Href::new(GalleryName::Page(page).name(taken)));
        (last > 1).then(|| Self {
            number,
            last,
            pages: (1..=last).filter(is_linked).map(link).collect(),
            has_steps: true,
        })
    }

    pub fn of_images(paging: Paging) -> Option<Self> {
        let pager = Self::of_directory(paging, &TakenNames::default())?;
        Some(Self {
            has_steps: false,
            ..pager
        })
    }

    /// The link to the page that is so far from this one, if there is to be one.
    fn step(&self, distance: isize) -> Option<&Href> {
        let wanted = self.number.checked_add_signed(distance)?;
        let (_, href) = self.pages.iter().find(|(page, _)| *page == wanted)?;
        self.has_steps.then_some(href)
    }

    /// Whether the page before `page` has no link.
    fn follows_gap(&self, page: &usize) -> bool {
        *page > 1 && self.pages.iter().all(|(linked, _)| linked + 1 != *page)
    }
}
