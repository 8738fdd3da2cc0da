//! IFF pictures of the Amiga: `ILBM` with a row of each plane in turn, and `PBM ` with a byte a pixel.
//! Of an `ANIM`, the first frame is read.

mod anim;
mod aspect;
mod chunks;
mod chunky;
mod colouring;

use std::io;
use std::sync::Arc;

use self::chunks::{BitMapHeader, Form, Frames};
use self::colouring::Colouring;
use crate::codec::alpha::opaque_if_clear;
use crate::codec::iff::Chunks;
use crate::codec::reader::{Found, Image, Probe, unsupported};
use crate::codec::region::{Span, within};
use crate::codec::runs::{PackBits, rows_decoder};
use crate::codec::stored::StoredRows;
use crate::error::{Error, Result};
use crate::image::{Description, Pixels};
use crate::source::Source;

pub(super) fn probe(probe: &Probe) -> Result<Found> {
    let Some(form) = picture_form(probe)? else {
        return Ok(Found::none());
    };
    Ok(match (form.header, form.body.clone()) {
        (Some(BitMapHeader { planes: 0, .. }), _) | (None, _) => Found::none(),
        (Some(header), Some(body)) => Found::one(image(probe, &form, header, body)),
        (_, None) if form.end > probe.len() + 1 => Found::one(Err(Error::Damaged(format!(
            "the file is cut short before its BODY: it needs {} bytes, found {}",
            form.end,
            probe.len()
        )))),
        // It is a palette.
        (_, None) => Found::none(),
    })
}

fn picture_form(probe: &Probe) -> io::Result<Option<Form>> {
    match Chunks::of_form(probe, &probe.head, 0) {
        Some((kind @ (b"ILBM" | b"PBM "), chunks)) => {
            let mut form = Form::read(probe, chunks)?;
            form.is_chunky = kind == b"PBM ";
            Ok(Some(form))
        }
        Some((b"ANIM", chunks)) => anim::first_frame(probe, chunks),
        _ => Ok(None),
    }
}

fn image(
    probe: &Probe,
    form: &Form,
    header: BitMapHeader,
    body: std::ops::Range<u64>,
) -> Result<Image> {
    let mut effective = header;
    if form.is_chunky {
        effective.planes = chunky::planes(probe, form, header, &body)?;
    }
    let BitMapHeader {
        width,
        height,
        planes,
        compression,
        ..
    } = effective;
    if !(planes <= 8 || (matches!(planes, 24 | 32) && !form.is_chunky)) {
        return Err(unsupported(
            format_args!("a depth of {planes} planes"),
            "1 to 8, 24 or 32",
        ));
    }
    if compression > 1 {
        return Err(unsupported(
            format_args!("compression {compression}"),
            "0 or 1 (ByteRun1)",
        ));
    }
    let mut description = Description::new(
        "ilbm",
        planes,
        probe.raster(width.into(), height.into(), Pixels::Rgb)?,
    );
    form.describe(header, &mut description);
    description.is_part_of_more = matches!(form.frames, Some(Frames::Several));
    description.stretch = aspect::stretch(header, form.mode);
    let colouring = Colouring::new(form, effective, &mut description);
    let rows = match form.is_chunky {
        true => StoredRows::padded(body.start, width, 8, 2),
        false => StoredRows::planar(
            body.start,
            header.plane_len() * (planes + u32::from(header.has_mask_plane())) as usize,
        ),
    };
    let span = Span::up_to(probe, body.end);
    let found = body.end.min(probe.len()) - body.start;
    let damage = (compression == 0 && found < rows.len(height)).then(|| {
        format!("the BODY is cut short: {width}x{height} in {planes} planes needs {} bytes after offset {}, found {found}", rows.len(height), body.start)
    });
    let decoder = rows_decoder(
        (compression == 1).then_some(PackBits),
        rows,
        height,
        move |stored, row| colouring.convert(stored, row),
    );
    Ok(opaque_if_clear(
        probe,
        Image {
            damage,
            ..Image::new(description, within(Arc::new(span), decoder))
        },
    )?)
}
