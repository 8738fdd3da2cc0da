//! The picture in a compressed file.
//!
//! Most hold something else, and may be huge. So only the start is unpacked until a reader takes that
//! for a picture, or says that it may be one.

use super::search::{Match, Search};
use crate::codec::packed::{self, Inner, Stop};
use crate::codec::reader::{HEAD_LEN, Image, Probe};
use crate::error::{Error, Result};
use crate::formats::readers::Format;
use crate::formats::wrappers::Wrapper;

pub(super) fn find(
    probe: &Probe,
    search: Search,
    format: Format,
    wrapper: Wrapper,
) -> Result<Option<Match>> {
    let Some(search) = search.inside(probe, format, wrapper.renaming) else {
        return Ok(None);
    };
    match look_inside(probe, search, format, wrapper) {
        Err(error) => Match::of(probe, format, Err(error)),
        matched => matched,
    }
}

fn look_inside(
    probe: &Probe,
    search: Search,
    format: Format,
    Wrapper { unpack, renaming }: Wrapper,
) -> Result<Option<Match>> {
    let name = renaming.apply(probe.name);
    let mut inner = Inner::unpack(probe, unpack, HEAD_LEN as u64)?;
    if let Stop::AtLimit = inner.stop {
        let start = probe.nested(&inner.bytes, &name)?;
        let Some(longest) = search.longest_picture_after(&start)? else {
            return Ok(None);
        };
        drop(start);
        inner = Inner::unpack(probe, unpack, longest + 1)?;
        if matches!(inner.stop, Stop::AtLimit) && longest < packed::LONGEST {
            return Ok(None);
        }
    }
    let Some(mut matched) = search.try_readers(&probe.nested(&inner.bytes, &name)?)? else {
        return Ok(None);
    };
    matched.packed = Some(inner.packed());
    let damage = match &inner.stop {
        Stop::AtEnd => None,
        Stop::Damage(damage) => Some(format!(
            "its {} wrapper is damaged: {damage}",
            format.name()
        )),
        Stop::AtLimit => {
            matched.found = Err(packed::too_long());
            None
        }
    };
    if let Ok(found) = &mut matched.found {
        found.adjust(|image| wrapped(image, format, damage.as_deref()));
    }
    Ok(Some(matched))
}

/// Makes an image of the inner file one of the wrapper. Damage to that is the cause of any other.
fn wrapped(image: Result<Image>, wrapper: Format, damage: Option<&str>) -> Result<Image> {
    let mut image = match (image, damage) {
        (Err(Error::Damaged(_)), Some(damage)) => return Err(Error::Damaged(damage.into())),
        (image, _) => image?,
    };
    let fields = &mut image.description.fields;
    fields.insert(0, ("wrapper", wrapper.name().into()));
    image.damage = damage.map(String::from).or(image.damage);
    Ok(image)
}
