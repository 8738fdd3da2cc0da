//! Reading PBM, PGM and PPM, plain and raw. Raw images may follow one another in a file.

use super::header::{self, Header, Kind};
use super::samples::{self, Plain, Raw};
use crate::codec::ctext::Text;
use crate::codec::reader::{Decoder, Found, Image, Probe, note_surplus};
use crate::codec::stored::StoredRows;
use crate::error::Result;
use crate::image::Description;
use crate::source::{Cursor, Source};

pub(in crate::formats) fn probe(probe: &Probe) -> Result<Found> {
    let text = Text::searchable(probe);
    if *text.start(1)? != *b"P" {
        return Ok(Found::none());
    }
    let mut cursor = Cursor::new(&text, 0);
    match Header::parse(&mut cursor)? {
        Some(header) if header.is_plain() => {
            // Prose can start as a header does.
            header::skip_blanks(&mut cursor)?;
            let has_sample = cursor.window(1)?.first().is_none_or(u8::is_ascii_digit);
            Ok(has_sample.then(|| plain(probe, header)).into())
        }
        Some(header) if probe.head.starts_with(&[b'P', b'0' + header.magic]) => {
            sequence(probe, header)
        }
        _ => Ok(Found::none()),
    }
}

/// Comments may go on past the start of a file.
pub(in crate::formats) fn may_start(start: &Probe) -> bool {
    let [b'P', b'1'..=b'6', rest @ ..] = &start.head[..] else {
        return false;
    };
    rest.trim_ascii_start().starts_with(b"#")
}

fn description(probe: &Probe, header: &Header) -> Result<Description> {
    let raster = probe.raster(
        header.width.into(),
        header.height.into(),
        samples::pixels(header),
    )?;
    let depth = (header.maxval.ilog2() + 1) * header.samples();
    let mut description = Description::new("pnm", depth, raster);
    description.narrowed = header.maxval > 255;
    description.field("magic", format!("P{}", header.magic));
    description.field("maxval", header.maxval);
    Ok(description)
}

fn plain(probe: &Probe, header: Header) -> Result<Image> {
    let text = Text::whole(probe);
    let Header { width, height, .. } = header;
    let mut description = description(probe, &header)?;
    text.note(&mut description);
    description.damage_after = last_sample_in_doubt(&text, header)?;
    let count = u64::from(width * header.samples()) * u64::from(height);
    let shortage = text.shortage(header.end, count, "samples", 1);
    let damage = shortage.map(|needs| format!("pixel data is cut short: {width}x{height} {needs}"));
    let decoder = Decoder::stream(
        header.end,
        Plain {
            header,
            encoding: text.encoding,
        },
    );
    Ok(Image {
        damage,
        ..Image::new(description, decoder)
    })
}

/// Says so if the text ends in a sample that another digit could have followed.
fn last_sample_in_doubt(text: &Text, header: Header) -> Result<Option<String>> {
    let tail = text.read_vec(text.len().saturating_sub(6).max(header.end), 6)?;
    let digits = tail
        .rsplit(|byte| !byte.is_ascii_digit())
        .next()
        .unwrap_or_default();
    let sample = header::number(&mut Cursor::new(&digits.to_vec(), 0), usize::MAX)?;
    let doubt = |sample| {
        format!("the file ends in the sample {sample} with no newline, and may be cut short")
    };
    Ok(sample
        .filter(|sample| (1..=header.maxval / 10).contains(sample))
        .map(doubt))
}

fn sequence(probe: &Probe, first: Header) -> Result<Found> {
    let mut found = Found::new(probe);
    let mut next = Some(first);
    while found.has_room()
        && let Some(header) = next.take()
    {
        found.push(raw(probe, header).and_then(|(mut image, end)| {
            next = what_follows(probe, end, &mut image.description)?;
            Ok(image)
        }));
    }
    Ok(found)
}

/// Gives the image and the offset at which its data ends.
fn raw(probe: &Probe, header: Header) -> Result<(Image, u64)> {
    let description = description(probe, &header)?;
    let sample_bits = match (header.kind(), header.maxval) {
        (Kind::Pbm, _) => 1,
        (_, ..=255) => 8,
        _ => 16,
    };
    let mut rows = StoredRows::packed(header.end, header.width, sample_bits * header.samples());
    // A header that was written as text on Windows ends in two bytes, of which one should count.
    if rows.after(header.height).offset + 1 == probe.len()
        && probe.read_vec(header.end - 1, 2)? == b"\r\n"
    {
        rows.offset += 1;
    }
    let decoder = match (header.kind(), header.maxval) {
        (Kind::Pbm, _) | (_, 255) => Decoder::random(rows),
        _ => Decoder::random(Raw { header, rows }),
    };
    let damage = probe.shortage(&description, rows.offset, rows.len(header.height));
    Ok((
        Image {
            damage,
            ..Image::new(description, decoder)
        },
        rows.after(header.height).offset,
    ))
}

/// Looks at the bytes after an image: gives the next image's header, or describes them.
fn what_follows(probe: &Probe, end: u64, description: &mut Description) -> Result<Option<Header>> {
    let rest = probe.read_vec(end, 4096)?;
    let blanks = rest.len() - rest.trim_ascii_start().len();
    let next = Header::parse(&mut Cursor::new(&rest, blanks as u64))?;
    let next = next.filter(|header| !header.is_plain());
    if next.is_none() {
        note_surplus(probe, end, description);
    }
    Ok(next.map(|header| Header {
        end: end + header.end,
        ..header
    }))
}
