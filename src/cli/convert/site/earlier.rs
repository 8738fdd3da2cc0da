//! Reading back the search list, the hashes and the options that the last run left in a site.

use std::path::Path;

use crate::cli::convert::outputs::read_page;
use crate::gallery::{Hashes, SearchList};
use crate::options::Options;
use crate::source::Stat;

pub(super) struct EarlierRun {
    pub list: SearchList,
    pub hashes: Hashes,
    /// The file that has the list.
    list_stat: Option<Stat>,
    /// Whether it is known to have had the options that this run has.
    pub had_same_options: bool,
}

impl EarlierRun {
    pub fn read(list_path: &Path, search_page: &Path, options: &Options) -> Self {
        let list = SearchList::parse(&read_page(list_path).unwrap_or_default());
        let note = options_note(options);
        Self {
            hashes: list.hashes(),
            list,
            list_stat: Stat::of_path(list_path).ok(),
            had_same_options: read_page(search_page).is_some_and(|page| page.ends_with(&note)),
        }
    }

    /// Whether its hashes are those of the original that the site has at `path`. A run that was
    /// interrupted leaves originals that are newer than the list.
    pub fn has_hashes_of(&self, original: &Path) -> bool {
        let (Some(list), Ok(original)) = (self.list_stat, Stat::of_path(original)) else {
            return false;
        };
        self.had_same_options && list.version.mtime >= original.version.mtime
    }
}

/// The end of the search page. It lets a site that has lost its marks, as a copy may have, notice
/// other options.
pub(super) fn options_note(options: &Options) -> String {
    let adjustments = Vec::from_iter(options.adjustments().map(|one| one.to_string()));
    format!("\n<!-- options: {} -->\n", adjustments.join(","))
}
