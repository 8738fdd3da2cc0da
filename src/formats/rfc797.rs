//! RFC 797 bitmap files: a ten-byte header, then rows at one bit a pixel.
//!
//! There is no magic number, so a file must prove itself by its exact length, or by its name.
//! The raster is the picture as displayed, with pixels and lines repeated by the increments.

use std::io;

use crate::codec::budget::Input;
use crate::codec::layout::{Layout, Target};
use crate::codec::packed;
use crate::codec::reader::{
    DecodeBand, Decoder, Found, Image, Probe, header_cut_short, note_surplus,
};
use crate::codec::stored::{StoredRows, cut_short, lose_missing};
use crate::error::Result;
use crate::image::{Band, Description, Pixels, bits};
use crate::source::Source;

const HEADER_LEN: usize = 10;

#[derive(Clone, Copy)]
struct Header {
    width: u32,
    length: u32,
    increments: [u8; 2],
}

impl Header {
    fn parse(bytes: &[u8]) -> Option<Self> {
        let &[w0, w1, w2, w3, l0, l1, l2, l3, x, y] = bytes.first_chunk()?;
        let width = u32::from_be_bytes([w0, w1, w2, w3]);
        let length = u32::from_be_bytes([l0, l1, l2, l3]);
        Some(Self {
            width,
            length,
            increments: [x, y],
        })
    }

    fn to_bytes(self) -> Vec<u8> {
        [
            &self.width.to_be_bytes()[..],
            &self.length.to_be_bytes(),
            &self.increments,
        ]
        .concat()
    }

    fn rows(&self) -> StoredRows {
        StoredRows::packed(HEADER_LEN as u64, self.width, 1)
    }

    fn data_len(&self) -> u64 {
        self.rows().len(self.length)
    }

    fn proves_itself(&self, file_len: u64) -> bool {
        self.data_len() > 0
            && file_len == HEADER_LEN as u64 + self.data_len()
            && self
                .increments
                .iter()
                .all(|increment| (1..=8).contains(increment))
    }
}

pub(super) fn may_start(start: &Probe) -> bool {
    Header::parse(&start.head).is_some_and(|header| {
        let len = HEADER_LEN as u64 + header.data_len();
        len <= packed::LONGEST && header.proves_itself(len)
    })
}

pub(super) fn probe(probe: &Probe) -> Result<Found> {
    let named = probe.has_extension("rfc797") && probe.len() > 0;
    Ok(match Header::parse(&probe.head) {
        Some(header) if named || header.proves_itself(probe.len()) => {
            Found::one(image(probe, header))
        }
        None if named => Found::one(Err(header_cut_short(
            "header",
            0,
            HEADER_LEN,
            probe.len() as usize,
        ))),
        _ => Found::none(),
    })
}

fn image(probe: &Probe, header: Header) -> Result<Image> {
    let increments @ [across, down] = header.increments.map(|increment| increment.max(1));
    let shown = |stored: u32, increment: u8| u64::from(stored) * u64::from(increment);
    let raster = probe.raster(
        shown(header.width, across),
        shown(header.length, down),
        Pixels::ink(),
    )?;
    let mut description = Description {
        increments,
        ..Description::new("rfc797", 1, raster)
    };
    description.field("stored-width", header.width);
    description.field("length", header.length);
    description.field("x-increment", u32::from(header.increments[0]));
    description.field("y-increment", u32::from(header.increments[1]));
    if increments != header.increments {
        description.note("an increment of 0 counts as 1");
    }
    note_surplus(
        probe,
        HEADER_LEN as u64 + header.data_len(),
        &mut description,
    );
    let damage = probe.shortage(&description, HEADER_LEN as u64, header.data_len());
    let decoder: Box<dyn DecodeBand> = match increments {
        [1, 1] => Box::new(header.rows()),
        _ => Box::new(Repeated(Header {
            increments,
            ..header
        })),
    };
    Ok(Image {
        damage,
        ..Image::new(description, Decoder::Random(decoder))
    })
}

/// Decodes a file whose pixels or lines are repeated.
struct Repeated(Header);

impl DecodeBand for Repeated {
    fn decode(&self, source: &Input, band: &mut Band) -> io::Result<()> {
        let rows = self.0.rows();
        let [across, down] = self.0.increments.map(u32::from);
        let first = band.rows().start / down;
        let stored = rows.read(source, first..band.rows().end.div_ceil(down))?;
        let mut narrow = vec![0; self.0.width as usize];
        let mut wide = vec![0; band.width() as usize];
        for (y, row) in band.rows().zip(band.rows_mut()) {
            bits::unpack(
                &stored[(y / down - first) as usize * rows.stride..],
                1,
                &mut narrow,
            );
            for (run, &pixel) in wide.chunks_exact_mut(across as usize).zip(&narrow) {
                run.fill(pixel);
            }
            bits::pack(&wide, 1, row);
        }
        let (line, x) = rows.end_of_data(source);
        // Each repeat of the line that is cut loses its end, and the lines after it are lost whole.
        let cut = line.saturating_mul(down);
        let after = line.saturating_add(1).saturating_mul(down);
        for row in cut.max(band.rows().start)..after.min(band.rows().end) {
            band.lose(row..row + 1, x * across, cut_short(source));
        }
        lose_missing(source, band, (after, 0));
        Ok(())
    }
}

pub(super) fn layout(target: &Target) -> Result<Layout> {
    let raster = target.raster();
    let increments = target.description.increments;
    let [across, down] = increments.map(u32::from);
    let header = Header {
        width: raster.width / across,
        length: raster.height / down,
        increments,
    };
    if increments == [1, 1] {
        return Ok(Layout::rows(header.to_bytes(), raster));
    }
    let mut wide = vec![0; raster.width as usize];
    Ok(Layout::even(
        header.to_bytes(),
        header.length,
        header.rows().stride,
        move |line, rows, out| {
            bits::unpack(rows.row(line * down)?, 1, &mut wide);
            let narrow: Vec<u8> = wide.iter().copied().step_by(across as usize).collect();
            bits::pack(&narrow, 1, out);
            Ok(())
        },
    ))
}
