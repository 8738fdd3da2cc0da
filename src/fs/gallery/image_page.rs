//! The gallery's page in the folder of an image.

use super::directories;
use crate::fs::failure::Result;
use crate::fs::folder::Folder;
use crate::fs::namespace::Namespace;
use crate::gallery::{ImageInfo, ImagePage, Paging};
use crate::source::Stat;

/// The page with this `number`, if there is one, and the attributes that it inherits.
pub(super) fn page(
    namespace: Namespace,
    folder: &Folder,
    number: usize,
) -> Result<Option<(String, Stat)>> {
    let gallery = namespace.gallery();
    let dir = &folder.id.place.dir;
    let gallery_dir = directories::for_pictures(
        &namespace.catalog.tree.open_dir(dir)?,
        directories::above(namespace, dir)?,
    );
    let info = ImageInfo::new(gallery, &gallery_dir, &folder.picture);
    let Some(paging) = Paging::new(number, ImagePage::tiles_of(&info)) else {
        return Ok(None);
    };
    let other = |image| {
        let picture = namespace.picture(&folder.id.place, &folder.stat.version, None, image)?;
        Ok(ImageInfo::new(gallery, &gallery_dir, &picture))
    };
    let others = paging.range().map(other).collect::<Result<Vec<_>>>()?;
    let mut stat = folder.stat;
    stat.version.mode &= 0o666;
    Ok(Some((
        ImagePage::new(gallery, &info, &folder.picture, paging, &others).to_string(),
        stat,
    )))
}
