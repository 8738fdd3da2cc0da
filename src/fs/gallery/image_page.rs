//! The gallery's page in the folder of an image.

use std::sync::Arc;
use std::time::Duration;

use super::directories;
use super::directory_names::{DirectoryNames, NamesCache};
use super::neighbours::NeighbourSearch;
use super::page_items::Describer;
use crate::fs::failure::Result;
use crate::fs::folder::Folder;
use crate::fs::namespace::Namespace;
use crate::gallery::{ImageInfo, ImagePage, Neighbours, Paging, Steps};
use crate::source::{OpenDir, Stat};

/// The page with this `number`, if there is one, and the attributes that it inherits.
pub(super) fn page(
    namespace: Namespace,
    names: &NamesCache,
    folder: &Folder,
    number: usize,
) -> Result<Option<(String, Stat)>> {
    let gallery = namespace.gallery();
    let place = &folder.id.place;
    let dir = namespace.catalog.tree.open_dir(&place.dir)?;
    let gallery_dir = directories::for_pictures(&dir, directories::above(namespace, &place.dir)?);
    let info = ImageInfo::new(gallery, &gallery_dir, &folder.picture);
    let Some(paging) = Paging::new(number, ImagePage::tiles_of(&info)) else {
        return Ok(None);
    };
    let other = |image| {
        let picture = namespace.picture(place, &folder.stat.version, None, image)?;
        Ok(ImageInfo::new(gallery, &gallery_dir, &picture))
    };
    let others = paging.range().map(other).collect::<Result<Vec<_>>>()?;
    let mut stat = folder.stat;
    stat.version.mode &= 0o666;
    let steps = steps(namespace, names, &dir, &info, &mut stat)?;
    let page = ImagePage::new(gallery, &info, &folder.picture, steps, paging, &others);
    Ok(Some((page.to_string(), stat)))
}

/// Also sets the time of the `page`, which changes with its neighbours.
fn steps(
    namespace: Namespace,
    names: &NamesCache,
    dir: &OpenDir,
    info: &ImageInfo,
    page: &mut Stat,
) -> Result<Steps> {
    let gallery = namespace.gallery();
    let of_dir = dir.describe()?;
    let mut names_if_needed: Option<Arc<DirectoryNames>> = None;
    if (info.is_first() || info.is_last()) && may_be_listed_by_all(dir, &of_dir) {
        // The picture itself can be shown even so.
        names_if_needed = names.get(namespace, dir, &of_dir, None).ok();
    }
    let Some(names) = names_if_needed else {
        return Ok(Steps::new(gallery, info, &Neighbours::default()));
    };
    let describer = Describer::new(namespace, dir, &info.gallery_dir, page.access());
    let mut search = NeighbourSearch::new(namespace, describer, names.files());
    let before = info.is_first().then(|| search.before(&info.name)).flatten();
    let after = info.is_last().then(|| search.after(&info.name)).flatten();

    let changed = of_dir.version.mtime.min(of_dir.version.ctime);
    let latest = page.version.mtime.max(changed);
    // A browser must fetch the page again if it has a stopgap.
    let lag = Duration::from_secs(search.is_partial.into());
    page.version.mtime = latest.checked_sub(lag).unwrap_or(latest);
    let neighbours = Neighbours {
        before: before.as_ref(),
        after: after.as_ref(),
        is_partial: search.is_partial,
    };
    Ok(Steps::new(gallery, info, &neighbours))
}

/// Whoever may only search a directory must not learn its other names.
fn may_be_listed_by_all(dir: &OpenDir, stat: &Stat) -> bool {
    let mode = stat.version.mode;
    let only_searching = (mode & 0o111) << 2 & !mode;
    only_searching == 0 || !dir.visitors.include_others()
}
