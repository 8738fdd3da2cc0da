//! Windows icons and cursors: a directory, then for each image a PNG, or a DIB of twice the height
//! whose colour rows are followed by a mask.
//!
//! Of a directory entry, only the offset and the hotspot are trusted. Its sizes only confirm
//! a reading.

use super::masked::Mask;
use super::order::{Take, rank};
use crate::codec::bytes::{le16, le32};
use crate::codec::packed;
use crate::codec::reader::{Found, Image, MAX_IMAGES, Probe, Rank, header_cut_short};
use crate::codec::stored::StoredRows;
use crate::error::{Error, Result};
use crate::formats::bmp::dib::Dib;
use crate::formats::bmp::direct::Alpha;
use crate::formats::bmp::header::Compression;
use crate::formats::bmp::placement::Placement;
use crate::formats::bmp::{picture, report};
use crate::formats::png::read::{self as png, Profile};
use crate::image::{Description, Pixels, Point, Value};
use crate::source::Source;

const HEADER_LEN: usize = 6;
const ENTRY_LEN: usize = 16;
const CURSOR: u8 = 2;

/// An `ICONDIRENTRY`.
struct DirectoryEntry<'a>(&'a [u8; ENTRY_LEN]);

impl DirectoryEntry<'_> {
    fn offset(&self) -> u64 {
        le32(self.0, 12).into()
    }

    fn stated_end(&self) -> u64 {
        self.offset() + u64::from(le32(self.0, 8))
    }

    /// A side of 0 is 256.
    fn stated_size(&self) -> [u32; 2] {
        [self.0[0], self.0[1]].map(|side| u32::from(side.wrapping_sub(1)) + 1)
    }

    fn describe(&self, id_type: u8, description: &mut Description) {
        let (kind, names) = match id_type {
            CURSOR => ("cursor", ["wXHotspot", "wYHotspot"]),
            _ => ("icon", ["wPlanes", "wBitCount"]),
        };
        let words @ [x, y] = [4, 6].map(|at| le16(self.0, at));
        let fields = [
            ("idType", Value::named(id_type, kind)),
            ("bWidth", u32::from(self.0[0]).into()),
            ("bHeight", u32::from(self.0[1]).into()),
            ("bColorCount", u32::from(self.0[2]).into()),
            (names[0], words[0].into()),
            (names[1], words[1].into()),
            ("dwBytesInRes", le32(self.0, 8).into()),
            ("dwImageOffset", le32(self.0, 12).into()),
        ];
        description.fields.splice(..0, fields);
        if id_type == CURSOR && x < description.raster.width && y < description.raster.height {
            description.hotspot = Some(Point {
                x: x as i32,
                y: y as i32,
            });
        }
    }
}

pub(in crate::formats) fn probe(probe: &Probe) -> Result<Found> {
    let mut found = Found::new(probe);
    images(probe, &mut |image, rank| found.push_ranked(image, rank))?;
    Ok(found)
}

/// Whether this may be the start of a file whose first image lies further on.
pub(in crate::formats) fn may_start(start: &Probe) -> bool {
    let [0, 0, 1 | CURSOR, 0, low, high, entries @ ..] = &start.head[..] else {
        return false;
    };
    let directory_end = HEADER_LEN + usize::from(u16::from_le_bytes([*low, *high])) * ENTRY_LEN;
    let first = entries.first_chunk().map(DirectoryEntry);
    first.is_some_and(|first| (directory_end as u64..packed::LONGEST).contains(&first.offset()))
}

/// Gives nothing unless the file is an icon or a cursor.
pub(in crate::formats) fn images(probe: &Probe, take: Take) -> Result<()> {
    let &[0, 0, id_type @ (1 | CURSOR), 0, low, high, ..] = &probe.head[..] else {
        return Ok(());
    };
    let count = usize::from(u16::from_le_bytes([low, high]));
    let directory = probe.read_vec(HEADER_LEN as u64, count.min(MAX_IMAGES + 1) * ENTRY_LEN)?;
    let entries: Vec<_> = directory.as_chunks().0.iter().map(DirectoryEntry).collect();
    let directory_end = (HEADER_LEN + count * ENTRY_LEN) as u64;
    let Some(first) = entries
        .first()
        .filter(|first| first.offset() >= directory_end)
    else {
        return Ok(());
    };
    // So few bytes prove little, so the first image must be there, or the name must say the same.
    let is_named = probe.has_extension("ico") || probe.has_extension("cur");
    if !(Content::at(probe, first.offset())?.is_some()
        || is_named && first.stated_end() > probe.len())
    {
        return Ok(());
    }
    if probe.len() < directory_end {
        let needed = count * ENTRY_LEN;
        let found = directory.len();
        take(
            Err(header_cut_short(
                "directory",
                HEADER_LEN as u64,
                needed,
                found,
            )),
            Rank::default(),
        );
        return Ok(());
    }
    let mut offsets: Vec<_> = entries.iter().map(DirectoryEntry::offset).collect();
    offsets.sort_unstable();
    for entry in &entries {
        let next = offsets.get(offsets.partition_point(|&offset| offset <= entry.offset()));
        // The end of the file may be where it was cut, unless the directory agrees.
        let end = next
            .copied()
            .or(Some(probe.len()).filter(|&len| len == entry.stated_end()));
        let mut image = image(probe, entry.offset(), Some(entry.stated_size()), end);
        if let Ok(image) = &mut image {
            entry.describe(id_type, &mut image.description);
        }
        let rank = rank(&image, entry.stated_size().map(u64::from).iter().product());
        take(image, rank);
    }
    Ok(())
}

enum Content {
    Png,
    Dib(Dib),
}

impl Content {
    fn at(probe: &Probe, offset: u64) -> Result<Option<Self>> {
        let bytes = probe.read_vec(offset, Dib::LONGEST)?;
        Ok(match bytes.starts_with(png::SIGNATURE) {
            true => Some(Self::Png),
            false => Dib::bare(&bytes, offset).map(Self::Dib),
        })
    }
}

/// The image at `offset`, of which a directory may have stated the size, and whose bytes may be known
/// to stop at `end`.
pub(in crate::formats) fn image(
    probe: &Probe,
    offset: u64,
    stated: Option<[u32; 2]>,
    end: Option<u64>,
) -> Result<Image> {
    match Content::at(probe, offset)? {
        Some(Content::Png) => {
            let mut image = png::image(probe, offset, Profile::Skip)?;
            image.description.format = "ico";
            Ok(image)
        }
        Some(Content::Dib(dib)) => masked_bitmap(probe, stated, dib, end),
        None if offset >= probe.len() => Err(Error::Damaged(format!(
            "the file is cut short: expected an image at offset {offset}, found only {} bytes",
            probe.len()
        ))),
        None => Err(Error::Damaged(format!(
            "expected a bitmap header or a PNG at offset {offset}, in a file of {} bytes",
            probe.len()
        ))),
    }
}

/// Whether `biHeight` leaves out the rows of the mask. The directory must give the same height, and
/// the image must have exactly the length for it.
fn height_is_single([width, height]: [u32; 2], dib: &Dib, end: Option<u64>) -> bool {
    let colour_end = Placement::as_stated(dib).rows.after(height).offset;
    let mask_end = StoredRows::padded(colour_end, width, 1, 4)
        .after(height)
        .offset;
    // At one bit, rows without a mask are as long as half of them with one.
    let lacks_mask = end == Some(colour_end) && dib.info.depth() > 1;
    (dib.info.width(), dib.info.height()) == (width.into(), height.into())
        && (end == Some(mask_end) || lacks_mask)
}

fn masked_bitmap(
    probe: &Probe,
    stated: Option<[u32; 2]>,
    mut dib: Dib,
    end: Option<u64>,
) -> Result<Image> {
    let compression = dib.check(probe)?;
    let is_single = stated.is_some_and(|size| height_is_single(size, &dib, end));
    let height = if is_single {
        dib.info.height()
    } else {
        dib.info.height() / 2
    };
    let raster = probe.raster(dib.info.width(), height, Pixels::Rgb)?;
    let width = raster.width;
    let height = raster.height;
    let mut description = Description::new("ico", dib.info.depth(), raster);
    report::describe_info(&dib.info, &mut description);
    if is_single {
        description.note("biHeight is that of the picture, and not twice that");
    }
    dib.info.assume_alpha();
    let placement = Placement::as_stated(&dib);
    let mut image = picture::pixels(probe, &dib.info, &placement, description)?;
    let rows = placement.rows;
    let offset = match compression {
        Compression::None | Compression::Masks => rows.after(height).offset,
        _ => rows.offset + u64::from(dib.info.size_image()),
    };
    let padded = StoredRows::padded(offset, width, 1, 4);
    let packed = StoredRows::packed(offset, width, 1);
    let needed_end = padded.after(height).offset;
    let filler_len = ffmpeg_filler_len(width, height);
    let mut shortage = None;
    let and = match end {
        Some(end) if end == offset => {
            image.description.note("there is no mask");
            return Ok(image);
        }
        Some(end) if end < needed_end && end == packed.after(height).offset => {
            image
                .description
                .note("the rows of the mask are not padded");
            packed
        }
        Some(end) if end < needed_end && end == offset + filler_len => {
            image
                .description
                .note("the mask is a short filler, as FFmpeg writes it, and is not used");
            return Ok(image);
        }
        Some(end) if end < needed_end => {
            let needed = needed_end - dib.offset;
            let lack = if end < offset {
                &mut image.damage
            } else {
                &mut shortage
            };
            lack.get_or_insert(format!(
                "the image at offset {} is cut short: it needs {needed} bytes, found {}",
                dib.offset,
                end - dib.offset
            ));
            padded
        }
        _ => padded,
    };
    let alpha = Alpha::new(rows, &image.description.raster, dib.info.masks()[3].into());
    let full_colour = (rows.depth >= 24
        && matches!(compression, Compression::None | Compression::Masks))
    .then_some(rows);
    Ok(Mask {
        alpha,
        full_colour,
        shortage,
        ..Mask::new(and)
    }
    .apply(probe, image))
}

/// FFmpeg writes so many zeros in place of a mask.
fn ffmpeg_filler_len(width: u32, height: u32) -> u64 {
    u64::from(height) * u64::from(width + 7) / 8
}
