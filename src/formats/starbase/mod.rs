//! HP Starbase bitmap files: pixel-major in banks, plane-major, or a single plane.
//!
//! `bm_loc` says where the pixels are. `eod_loc` and `disp_en` are reported, and no file is
//! refused for them.

mod colours;
mod header;
mod storage;
mod write;

pub(super) use write::{gamut, layout};

use self::colours::ColourDecoder;
use self::header::{FULL_COLOUR, HEADER_LEN, Header, PIXEL_MAJOR, PLANE_MAJOR};
use self::storage::{OnePlane, Slab, Storage};
use crate::codec::bytes::ByteOrder;
use crate::codec::reader::{
    Decoder, Found, Image, Plane, Probe, header_cut_short, note_short_palette,
};
use crate::error::{Error, Result};
use crate::image::{Description, Pixels, Point};
use crate::source::Source;

pub(super) fn probe(probe: &Probe) -> Result<Found> {
    Ok(Header::parse(&probe.head)
        .map(|header| image(probe, &header))
        .into())
}

fn image(probe: &Probe, header: &Header) -> Result<Image> {
    check(probe, header)?;
    // The source's number for the plane, if only one is stored.
    let single = u32::try_from(header.bm_mode).ok();
    let planes = if single.is_some() {
        1
    } else {
        header.depth as u32
    };
    let raster = probe.raster(header.xlen as u64, header.ylen as u64, Pixels::ink())?;
    let storage = Storage {
        offset: header.bm_loc as u64,
        width: raster.width,
        height: raster.height,
        planes,
        slab: Slab::Bank,
    };
    let origin = Point {
        x: header.xstart,
        y: header.ystart,
    };
    let mut description = Description {
        origin,
        ..Description::new("starbase", planes, raster)
    };
    header.describe(&mut description);
    if header.order == ByteOrder::Little {
        description.note("the header is plausible only as little-endian, and is read that way");
    }
    if single.is_some() && header.depth != 1 {
        description.note(format!(
            "the depth field is {}, but a single-plane file stores one plane",
            header.depth
        ));
    }
    let storage = Storage {
        slab: slab(probe, header, storage, &mut description),
        ..storage
    };
    let user_data = probe.len().saturating_sub(storage.offset + storage.len());
    if user_data > 0 {
        description.note(format!("{user_data} bytes of user data follow the image"));
    }

    let one_plane = |plane| Decoder::Random(Box::new(OnePlane { storage, plane }));
    let decoder = match single {
        Some(_) => one_plane(0),
        None => Decoder::Random(Box::new(ColourDecoder::new(
            probe,
            header,
            storage,
            &mut description,
        )?)),
    };
    let planes = (0..planes)
        .map(|plane| Plane {
            number: single.unwrap_or(plane),
            decoder: one_plane(plane),
        })
        .collect();
    note_short_palette(&mut description);
    let damage = probe.shortage(&description, storage.offset, storage.len());
    Ok(Image {
        planes,
        damage,
        ..Image::new(description, decoder)
    })
}

fn check(
    probe: &Probe,
    &Header {
        rev,
        bm_loc,
        bm_mode,
        depth,
        ..
    }: &Header,
) -> Result<()> {
    if probe.head.len() < HEADER_LEN {
        Err(header_cut_short("header", 0, HEADER_LEN, probe.head.len()))
    } else if rev != 1 {
        Err(Error::Unsupported(format!(
            "revision {rev} is not supported; expected 1"
        )))
    } else if bm_mode < PLANE_MAJOR {
        Err(Error::Unsupported(format!(
            "bm_mode {bm_mode} is not supported; expected -2, -1 or a plane's number"
        )))
    } else if bm_mode < 0 && !(1..=32).contains(&depth) {
        Err(Error::Unsupported(format!(
            "a depth of {depth} planes is not supported; expected 1 to 32"
        )))
    } else if bm_loc < HEADER_LEN as i32 {
        Err(Error::Damaged(format!(
            "bm_loc is {bm_loc}, within the header; expected at least {HEADER_LEN}"
        )))
    } else {
        Ok(())
    }
}

/// Works out how the planes are stored.
fn slab(probe: &Probe, header: &Header, storage: Storage, description: &mut Description) -> Slab {
    // A file that has been cut is told from a packed one by where it says that its data ends.
    let file_holds = |slab| {
        let end = storage.offset + Storage { slab, ..storage }.len();
        end <= probe.len() || u64::try_from(header.eod_loc) == Ok(end - 1)
    };
    let (slab, assumption) = match (header.bm_mode, header.pixel_align) {
        (PIXEL_MAJOR, _)
            if (storage.planes, header.cmap_mode, header.num_banks) == (12, FULL_COLOUR, 3) =>
        {
            (
                Slab::NibbleBank,
                "each of the three banks is assumed to have one nibble in use",
            )
        }
        (PIXEL_MAJOR, 1) if storage.planes == 1 && !file_holds(Slab::Bank) => (
            Slab::PackedPlane,
            "pixel-major with pixel_align 1 is assumed to be packed",
        ),
        (PIXEL_MAJOR, _) => return Slab::Bank,
        (_, 8) if file_holds(Slab::BytePlane) => (
            Slab::BytePlane,
            "pixel_align is 8; planes are assumed to have a byte a pixel",
        ),
        (_, 8) => (
            Slab::PackedPlane,
            "pixel_align is 8, but the file is too short for that; planes are assumed to be packed",
        ),
        _ => return Slab::PackedPlane,
    };
    description.note(assumption);
    slab
}
