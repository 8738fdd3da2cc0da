//! Pages of HTML, made from headers alone: a [`DirectoryPage`], an [`ImagePage`] and a [`SearchPage`].
//!
//! A page has only relative links and needs nothing from outside, so it works from `file://` and
//! behind any static server. Only the search has a script. The templates escape all text, and a link
//! is made only of percent-encoded names. The HTML, the CSS and the script are in `templates/`.

#![forbid(unsafe_code)]

mod directory_page;
mod directory_tile;
mod directory_tree;
mod figure;
mod frame;
mod image_page;
mod link;
pub(crate) mod names;
mod pager;
mod paging;
mod picture_paths;
pub(crate) mod runnable;
mod search;
mod search_list;
mod settings;
mod signature;
mod steps;
mod tile;
mod words;

pub(crate) use directory_page::{DirectoryPage, EntryCounts, PageItem};
pub(crate) use image_page::ImagePage;
pub(crate) use link::OptionName;
pub(crate) use paging::{ITEMS_A_PAGE, Paging};
pub(crate) use picture_paths::{PicturePaths, Shape, UNNAMED_ORIGINAL};
pub(crate) use search::SearchPage;
pub(crate) use search_list::{
    Hashes, ListEnds, ListGaps, ListedImage, SearchList, rows_of_file, section_of_rows,
};
pub(crate) use settings::{Gallery, Hosting, title_of};
pub(crate) use signature::{SIGNATURE_LEN, has_signature};
pub(crate) use steps::{Neighbours, Steps};
pub(crate) use tile::ImageInfo;
