//! The bitmaps, icons and cursors in programs of Windows and OS/2, and in their resource files.
//!
//! A container only says where its pictures are, and the readers of BMP and of icons do the rest.
//! Images are numbered as it lists them. On top is the best image of its first icon.

mod listing;
mod lx;
mod ne;
mod pages;
mod pe;
mod pictures;
mod res;

use self::listing::{Kind, Listing, Resource, System};
use crate::codec::bytes::{le16, le32};
use crate::codec::reader::{Extent, Found, Probe, Rank};
use crate::codec::region::RegionReader;
use crate::error::Result;
use crate::source::Source;

/// A listing reads the headers of no more pictures than this, and else only of those for the top.
const FEW: usize = 16;

pub(super) fn probe(probe: &Probe) -> Result<Found> {
    let Some(listing) = list(probe)? else {
        return Ok(Found::none());
    };
    let pictures = Vec::from_iter(listing.pictures());
    let first_icon = first_icon(probe, &listing, &pictures)?;
    // Each of Windows' resources is one image, so they can be counted unread.
    let wants_all =
        probe.extent != Extent::First || pictures.len() <= FEW || listing.system == System::Os2;
    let mut found = Found::new(probe);
    for (index, resource) in pictures.into_iter().enumerate() {
        let member = first_icon.iter().find(|(member, _)| *member == index);
        if !found.has_room() {
            break;
        } else if wants_all || member.is_some() || (first_icon.is_empty() && index == 0) {
            pictures::read(
                probe,
                &listing,
                resource,
                member.and_then(|(_, area)| *area),
                &mut |image, rank| {
                    found.push_ranked(
                        image,
                        if member.is_some() {
                            rank
                        } else {
                            Rank::default()
                        },
                    );
                },
            )?;
        } else {
            found.pass_over();
        }
    }
    Ok(found)
}

/// Whether this may be the start of a program that has resources, or of a file of them.
pub(super) fn may_start(start: &Probe) -> bool {
    let head = &start.head[..];
    let Some(stub @ [b'M', b'Z', ..]) = head.first_chunk::<64>() else {
        return res::may_start(head);
    };
    matches!(
        head.get(le32(stub, 0x3c) as usize..),
        None | Some([b'N', b'E', ..] | [b'P', b'E', 0, 0, ..] | [b'L', b'X', 0, 0, ..])
    )
}

fn list(probe: &Probe) -> Result<Option<Listing>> {
    let Some(stub) = probe
        .head
        .first_chunk::<64>()
        .filter(|stub| stub.starts_with(b"MZ"))
    else {
        return res::list(probe);
    };
    // In a DOS program this is rubbish.
    let offset = u64::from(le32(stub, 0x3c));
    let header = probe.read_vec(offset, 256)?;
    Ok(match &header[..] {
        [b'N', b'E', ..] => ne::list(probe, offset, &header)?,
        [b'P', b'E', 0, 0, ..] => pe::list(probe, offset, &header)?,
        [b'L', b'X', 0, 0, ..] => lx::list(probe, offset, &header)?,
        _ => None,
    })
}

/// Which of `pictures` make up the first icon, each with its area if its group states one.
fn first_icon(
    probe: &Probe,
    listing: &Listing,
    pictures: &[&Resource],
) -> Result<Vec<(usize, Option<u64>)>> {
    const ENTRY_LEN: usize = 14;
    const MOST_MEMBERS: usize = 64;
    let icons = || {
        pictures
            .iter()
            .enumerate()
            .filter(|(_, resource)| resource.kind == Kind::Icon)
    };
    let mut members = Vec::new();
    if let Some(group) = listing
        .resources
        .iter()
        .find(|resource| resource.kind == Kind::IconGroup)
    {
        let bytes = RegionReader::new(&*group.region, probe.input())
            .read_vec(0, 6 + MOST_MEMBERS * ENTRY_LEN)?;
        let (header, entries) = bytes.split_at_checked(6).unwrap_or((&[0; 6], &[]));
        for entry in entries
            .chunks_exact(ENTRY_LEN)
            .take(le16(header, 4) as usize)
        {
            let named = icons().filter(|(_, icon)| icon.name.number() == Some(le16(entry, 12)));
            // A side of 0 is 256.
            let area = entry[..2]
                .iter()
                .map(|side| u64::from(side.wrapping_sub(1)) + 1)
                .product();
            members.extend(
                named
                    .min_by_key(|(_, icon)| icon.language != group.language)
                    .map(|(index, _)| (index, Some(area))),
            );
        }
    }
    if members.is_empty() {
        members.extend(icons().next().map(|(index, _)| (index, None)));
    }
    Ok(members)
}
