//! Icons and cursors: plain rows of indices, and perhaps a mask of one bit in which 1 is opaque.

use std::io;
use std::ops::Range;

use super::kinds::{Icon, MaskPlace};
use crate::codec::budget::Input;
use crate::codec::bytes::be16;
use crate::codec::colour_table::MaskedTable;
use crate::codec::reader::{DecodeBand, Decoder, Image, Probe, header_cut_short};
use crate::codec::region::{RegionReader, Span};
use crate::codec::stored::StoredRows;
use crate::error::{Error, Result};
use crate::formats::mac::colours;
use crate::formats::mac::rectangle::Rectangle;
use crate::image::{Band, Colour, Description, Pixels, Point, bits};
use crate::source::{Cursor, Source};

pub(super) const FORMAT: &str = "mac-resources";
/// The bytes in each icon of a `SICN`.
pub(super) const SMALL_LEN: u64 = 32;

/// An icon of a fixed size. `family_mask` is the resource of one bit that goes with it.
pub(super) fn plain(
    probe: &Probe,
    Icon { side, depth, mask }: Icon,
    bytes: Range<u64>,
    family_mask: Option<Range<u64>>,
) -> Result<Image> {
    let mask_holder = match mask {
        MaskPlace::None => None,
        MaskPlace::Own | MaskPlace::OwnWithHotspot => Some(bytes.clone()),
        MaskPlace::Family => family_mask,
    };
    let mask_rows = mask_holder.and_then(|holder| {
        let rows = StoredRows::packed(holder.start, side, 1).after(side);
        (rows.after(side).offset <= holder.end).then_some(rows)
    });
    let stored = StoredIcon {
        width: side,
        height: side,
        rows: StoredRows::packed(bytes.start, side, depth),
        end: bytes.end,
        mask: mask_rows,
        black_always_shows: depth == 1,
    };
    let mut image = stored.into_image(probe, &colours::of_system(depth))?;
    if let Some(mask_rows) = mask_rows
        && mask == MaskPlace::OwnWithHotspot
    {
        let place = mask_rows.after(side).offset..bytes.end;
        describe_hotspot(probe, place, &mut image.description)?;
    }
    Ok(image)
}

fn describe_hotspot(
    probe: &Probe,
    bytes: Range<u64>,
    description: &mut Description,
) -> io::Result<()> {
    let Some(point) = Cursor::between(probe, bytes.start, bytes.end).array::<4>()? else {
        return Ok(());
    };
    let [y, x] = [0, 2].map(|at| i32::from(be16(&point, at) as i16));
    description.field("hotspot", format!("{x} {y}"));
    let side = 0..description.raster.width as i32;
    if side.contains(&x) && side.contains(&y) {
        description.hotspot = Some(Point { x, y });
    }
    Ok(())
}

/// A `cicn`: the headers of a pixel map, a mask and a version in one bit, and then the rows of those
/// two, a colour table and the pixels.
pub(super) fn coloured(probe: &Probe, bytes: Range<u64>) -> Result<Image> {
    const HEADER_LEN: usize = 82;
    let read = |what, offset: u64, len: usize| {
        let found = bytes.end.saturating_sub(offset).min(len as u64) as usize;
        if found < len {
            return Err(header_cut_short(what, offset, len, found));
        }
        Ok(probe.read_vec(offset, len)?)
    };
    let header = read("header", bytes.start, HEADER_LEN)?;
    let [pixmap, mask, one_bit] = [4, 54, 68].map(|at| Part::parse(&header, at));
    let depth = be16(&header, 32);
    if !matches!(depth, 1 | 2 | 4 | 8) {
        return Err(Error::Damaged(format!(
            "its depth is {depth}, expected 1, 2, 4 or 8"
        )));
    }
    let mask_offset = bytes.start + HEADER_LEN as u64;
    let table_offset = mask_offset + mask.len() + one_bit.len();
    let table_header = read("colour table", table_offset, colours::TABLE_HEADER_LEN)?;
    let table_len = colours::table_len(&table_header)?;
    let table = read("colour table", table_offset, table_len)?;

    let width = pixmap.bounds.width() as u32;
    let rows = pixmap.rows(table_offset + table_len as u64, depth);
    let rows = rows.ok_or_else(|| {
        Error::Damaged(format!(
            "its rows have {} bytes, too few for {width} pixels of depth {depth}",
            pixmap.row_bytes
        ))
    })?;
    let has_mask = mask.bounds.has_size_of(pixmap.bounds);
    let stored = StoredIcon {
        width,
        height: pixmap.bounds.height() as u32,
        rows,
        end: bytes.end,
        mask: if has_mask {
            mask.rows(mask_offset, 1)
        } else {
            None
        },
        black_always_shows: false,
    };
    stored.into_image(probe, &colours::of_table(&table, depth))
}

/// One of the three sets of rows in a `cicn`.
struct Part {
    row_bytes: usize,
    bounds: Rectangle,
}

impl Part {
    fn parse(header: &[u8], at: usize) -> Self {
        Self {
            row_bytes: (be16(header, at) & 0x3fff) as usize,
            bounds: Rectangle::parse(header, at + 2),
        }
    }

    fn len(&self) -> u64 {
        self.row_bytes as u64 * self.bounds.height()
    }

    /// Gives `None` if they are too short for the bounds.
    fn rows(&self, offset: u64, depth: u32) -> Option<StoredRows> {
        let packed = StoredRows::packed(offset, self.bounds.width() as u32, depth);
        (self.row_bytes >= packed.stride).then_some(StoredRows {
            stride: self.row_bytes,
            ..packed
        })
    }
}

struct StoredIcon {
    width: u32,
    height: u32,
    rows: StoredRows,
    /// Where the resource ends. The rows may not.
    end: u64,
    /// It is all in the file.
    mask: Option<StoredRows>,
    /// Outside the mask black inverts the screen, and an I-beam has nothing else.
    black_always_shows: bool,
}

impl StoredIcon {
    fn into_image(mut self, probe: &Probe, colours: &[Colour]) -> Result<Image> {
        let mut raster = probe.raster(self.width.into(), self.height.into(), Pixels::Rgb)?;
        let is_all_clear = self.is_all_clear(probe)?;
        if is_all_clear {
            self.mask = None;
        }
        let (pixels, table) = MaskedTable::new(colours, self.mask.is_some());
        raster.pixels = pixels;
        let mut description = Description::new(FORMAT, self.rows.depth, raster);
        if is_all_clear {
            description.note("every pixel would be transparent, so none is");
        }
        let needed = self.rows.len(self.height);
        let found = self.end.saturating_sub(self.rows.offset);
        let damage = (found < needed)
            .then(|| format!("pixel data is cut short: it needs {needed} bytes, found {found}"));
        let decoder = Decoder::random(IconDecoder { icon: self, table });
        Ok(Image {
            damage,
            ..Image::new(description, decoder)
        })
    }

    fn is_all_clear(&self, probe: &Probe) -> io::Result<bool> {
        let Some(mask) = self.mask else {
            return Ok(false);
        };
        probe.allow(2 * mask.len(self.height));
        let has_black = self.black_always_shows && self.has_set_bit(probe, self.rows)?;
        Ok(!has_black && !self.has_set_bit(probe, mask)?)
    }

    /// Of rows of one bit.
    fn has_set_bit(&self, source: &dyn Source, rows: StoredRows) -> io::Result<bool> {
        let mut cursor = Cursor::between(source, rows.offset, rows.after(self.height).offset);
        let mut row = Vec::new();
        for _ in 0..self.height {
            cursor.take(rows.stride)?.clone_into(&mut row);
            bits::fill_from(&mut row, self.width as usize, 0);
            if row.iter().any(|&byte| byte != 0) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

struct IconDecoder {
    icon: StoredIcon,
    table: MaskedTable,
}

impl DecodeBand for IconDecoder {
    fn decode(&self, file: &Input, band: &mut Band) -> io::Result<()> {
        let icon = &self.icon;
        let masks = match icon.mask {
            Some(mask) => mask.read(file, band.rows())?,
            None => Vec::new(),
        };
        let mut masks = masks.chunks(icon.mask.map_or(1, |mask| mask.stride));
        let mut indices = vec![0; icon.width as usize];
        let mut shown = vec![1; icon.width as usize];
        let resource = Span::up_to(file, icon.end);
        let resource = RegionReader::new(&resource, *file);
        icon.rows.decode(&resource, band, |stored, row| {
            bits::unpack(stored, icon.rows.depth, &mut indices);
            if let Some(mask) = masks.next() {
                bits::unpack(mask, 1, &mut shown);
            }
            if icon.black_always_shows {
                for (shown, is_black) in shown.iter_mut().zip(&indices) {
                    *shown |= is_black;
                }
            }
            self.table.fill(&indices, &shown, row);
        })
    }

    fn table_bytes(&self) -> usize {
        self.table.table_bytes()
    }
}
