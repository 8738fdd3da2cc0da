//! Windows and OS/2 bitmaps: `BM` files, `BA` arrays of them, and DIBs without a file header.
//!
//! `bfSize` and `biSizeImage` are often wrong and are not relied on. `bfOffBits` is.

mod direct;
mod embedded;
mod header;
mod huffman;
mod report;
mod rle;
mod write;

pub(super) use write::layout;

use self::header::{BI_JPEG, Compression, FILE_HEADER_LEN, FileHeader, InfoHeader, le32};
use super::reader::{Decoder, Found, Image, MAX_IMAGES, Probe, Resume, RowOrder, header_cut_short};
use super::stored::StoredRows;
use crate::error::{Error, Result};
use crate::escape::Escaped;
use crate::image::{Description, Palette, Pixels};
use crate::source::Source;

const ARRAY_HEADER_LEN: usize = 14;

pub(super) fn probe(probe: &Probe) -> Result<Found> {
    if probe.head.starts_with(b"BA") {
        return array(probe);
    }
    let bitmap = match Bitmap::parse(&probe.head, 0) {
        Some(bitmap) => Some(bitmap),
        None => Bitmap::headerless(probe),
    };
    Ok(bitmap.into_iter().map(|bitmap| bitmap.image(probe)).collect())
}

/// Follows the chain of an OS/2 bitmap array.
fn array(probe: &Probe) -> Result<Found> {
    let mut found = Found::new();
    let mut offset = 0;
    while found.len() <= MAX_IMAGES {
        let bytes = probe.read_vec(offset, ARRAY_HEADER_LEN + Bitmap::LONGEST)?;
        let entry = bytes.get(ARRAY_HEADER_LEN..).filter(|_| bytes.starts_with(b"BA"));
        let Some(entry) = entry else {
            let message = format!(
                "expected the bitmap array's next header at offset {offset}, in a file of {} bytes",
                probe.len()
            );
            found.extend((offset > 0).then_some(Err(Error::Damaged(message))));
            break;
        };
        match Bitmap::parse(entry, offset + ARRAY_HEADER_LEN as u64) {
            Some(bitmap) => found.push(bitmap.image(probe)),
            None if offset == 0 => break,
            None => found.push(Err(Error::Unsupported(format!(
                "the array entry at offset {offset}, of type \"{}\", is not a whole bitmap header \
                 of type \"BM\"",
                Escaped(entry.get(..2).unwrap_or(entry))
            )))),
        }
        match u64::from(le32(&bytes, 6)) {
            0 => break,
            next if next > offset => offset = next,
            next => {
                let message = format!(
                    "the bitmap array loops: the header at offset {offset} leads back to offset \
                     {next}"
                );
                found.push(Err(Error::Damaged(message)));
                break;
            }
        }
    }
    Ok(found)
}

/// The headers of one bitmap.
struct Bitmap {
    file: Option<FileHeader>,
    info: InfoHeader,
    /// Where the info header starts.
    offset: u64,
    /// The bytes between the header with its masks and the palette.
    gap: u64,
}

impl Bitmap {
    const LONGEST: usize = FILE_HEADER_LEN + InfoHeader::LONGEST;

    /// Parses plausible headers from `bytes`, which start at `offset` in the file.
    fn parse(bytes: &[u8], offset: u64) -> Option<Self> {
        let file = FileHeader::parse(bytes)?;
        let info = InfoHeader::parse(&bytes[FILE_HEADER_LEN..])?;
        Some(Self { file: Some(file), info, offset: offset + FILE_HEADER_LEN as u64, gap: 0 })
    }

    /// Without a magic number, a DIB must be named as one or be as long as its header implies.
    fn headerless(probe: &Probe) -> Option<Self> {
        /// Memory from the clipboard is often rounded up to a page.
        const SLACK: u64 = 4096;
        let mut bitmap =
            Self { file: None, info: InfoHeader::parse(&probe.head)?, offset: 0, gap: 0 };
        let info = &bitmap.info;
        let data_len = match info.compression().ok()? {
            Compression::None | Compression::Masks => {
                (info.stride() as u64).checked_mul(info.height())?
            }
            _ => info.size_image().into(),
        };
        let surplus = probe.len().checked_sub(bitmap.default_data_offset().checked_add(data_len)?);
        // Some writers put the three masks after a header that already has them.
        let masks = &info.bytes[40..52];
        if info.masks().is_some()
            && surplus >= Some(12)
            && probe.head.get(info.len_with_masks()..).is_some_and(|rest| rest.starts_with(masks))
        {
            bitmap.gap = 12;
        }
        let proven = data_len > 0
            && surplus.is_some_and(|surplus| surplus < SLACK + u64::from(info.profile().1));
        (proven || probe.has_extension("dib")).then_some(bitmap)
    }

    fn palette_offset(&self) -> u64 {
        self.offset + self.info.len_with_masks() as u64 + self.gap
    }

    /// Where the pixels are if they follow the palette directly.
    fn default_data_offset(&self) -> u64 {
        self.palette_offset() + self.info.colours() * self.info.colour_len() as u64
    }

    fn data_offset(&self, notes: &mut Vec<String>) -> Result<u64> {
        let headers_end = self.palette_offset();
        match self.file.as_ref().map(|file| u64::from(file.off_bits)) {
            Some(offset) if offset >= headers_end => return Ok(offset),
            Some(0) => {
                notes.push("bfOffBits is 0; the pixels are taken to follow the palette".into())
            }
            Some(offset) => {
                return Err(Error::Damaged(format!(
                    "bfOffBits is {offset}, within the headers; expected at least {headers_end}"
                )));
            }
            None => notes
                .push("there is no file header; the pixels are taken to follow the palette".into()),
        }
        Ok(self.default_data_offset())
    }

    /// The palette, as far as the depth can index it and it lies before the pixels.
    fn palette(&self, probe: &Probe, data_offset: u64, notes: &mut Vec<String>) -> Result<Palette> {
        let (offset, colour_len, depth) =
            (self.palette_offset(), self.info.colour_len(), self.info.depth());
        let declared = self.info.colours().min(1 << depth);
        let count = declared.min((data_offset - offset) / colour_len as u64);
        if count == 0 {
            notes.push("there is no palette before the pixels; a grey ramp is assumed".into());
            return Ok(Palette::grey_ramp(depth));
        }
        if count < declared {
            notes.push(format!("only {count} of {declared} palette entries fit before the pixels"));
        }
        let needed = count as usize * colour_len;
        let bytes = probe.read_vec(offset, needed)?;
        if bytes.len() < needed {
            return Err(header_cut_short("palette", offset, needed, bytes.len()));
        }
        Ok(Palette::new(
            bytes.chunks_exact(colour_len).map(|bgr| [bgr[2], bgr[1], bgr[0]]).collect(),
        ))
    }

    fn image(mut self, probe: &Probe) -> Result<Image> {
        if self.info.compression_number() == BI_JPEG {
            let start = probe.read_vec(self.data_offset(&mut Vec::new())?, 4)?;
            self.info.holds_jpeg = matches!(start[..], [0xff, 0xd8, 0xff, 0xc0..=0xfe]);
        }
        let info = &self.info;
        let present = probe.available(self.offset, info.len_with_masks());
        if present < info.len_with_masks() {
            return Err(header_cut_short("header", self.offset, info.len_with_masks(), present));
        }
        let compression = info.compression()?;
        let mut raster = probe.raster(info.width(), info.height(), Pixels::Rgb)?;
        let (depth, mut notes) = (info.depth(), Vec::new());
        let offset = self.data_offset(&mut notes)?;
        if let Compression::Embedded(codec) = compression {
            let mut image = codec.image(probe, offset, raster, depth)?;
            image.description.notes.append(&mut notes);
            report::describe(&self, probe, &mut image.description)?;
            return Ok(image);
        }
        if depth <= 8 {
            raster.pixels =
                Pixels::Indexed { bits: depth, palette: self.palette(probe, offset, &mut notes)? };
        }
        let mut description = Description { notes, ..Description::new("bmp", depth, raster) };
        let height = description.raster.height;
        let rows = StoredRows { offset, stride: info.stride(), depth, lead: 0 };
        let (decoder, needed) = match compression {
            Compression::Rle => (
                Decoder::Stream {
                    start: Resume::at(offset),
                    decoder: Box::new(rle::Rle { height }),
                },
                None,
            ),
            Compression::Huffman => (
                Decoder::Stream {
                    start: Resume::at(offset * 8),
                    decoder: Box::new(huffman::Huffman),
                },
                None,
            ),
            _ if depth <= 8 => (Decoder::Random(Box::new(rows)), Some(rows.len(height))),
            _ => (direct::decoder(rows, info.masks(), &mut description)?, Some(rows.len(height))),
        };
        let damage = match needed {
            Some(needed) => probe.shortage(&description, offset, needed),
            None => (probe.len() <= offset).then(|| {
                format!(
                    "pixel data is cut short: it should start at offset {offset}, in a file of {} \
                     bytes",
                    probe.len()
                )
            }),
        };
        report::describe(&self, probe, &mut description)?;
        if let Some(needed) = needed {
            report::note_sizes(&self, probe, offset, needed, &mut description);
        }
        let order = if info.is_top_down() { RowOrder::TopDown } else { RowOrder::BottomUp };
        Ok(Image { order, damage, ..Image::new(description, decoder) })
    }
}
