//! What colour the planes of a pixel stand for.

use std::io;
use std::ops::Range;
use std::sync::OnceLock;

use super::header::{COLOUR_LEN, FULL_COLOUR, HEADER_LEN, Header, NORMAL};
use super::storage::Storage;
use crate::codec::budget::Input;
use crate::codec::bytes::ByteOrder;
use crate::codec::reader::DecodeBand;
use crate::image::{BLACK, Band, Colour, Description, Palette, Pixels, bits, colour_of_332};
use crate::source::Source;

/// A map for more planes than this would take more memory than a decoder may keep.
const MOST_MAPPED_PLANES: u32 = 16;

/// The colour map in a file.
#[derive(Clone, Copy)]
struct Map {
    order: ByteOrder,
    entries: usize,
}

impl Map {
    /// Up to `count` entries, as far as the file has them.
    fn read(self, source: &dyn Source, count: usize) -> io::Result<Vec<Colour>> {
        let bytes = source.read_vec(HEADER_LEN as u64, count.min(self.entries) * COLOUR_LEN)?;
        // The cast saturates, and makes 0 of a NaN.
        let level = |bytes: [u8; 4]| (f32::from_bits(self.order.u32(bytes)) * 255.0).round() as u8;
        Ok(bytes
            .as_chunks::<4>()
            .0
            .as_chunks::<3>()
            .0
            .iter()
            .map(|floats| floats.map(level))
            .collect())
    }
}

enum Colouring {
    /// The planes are an index of the raster's palette.
    Index,
    /// Blue, green and red have this many planes each, from the lowest plane up.
    Direct(u32),
    /// The planes index a map of more than 256 colours, which is read on first use.
    DeepMap(Map, OnceLock<Vec<Colour>>),
    /// The top eight planes are a grey.
    Grey,
}

/// Decodes all planes together.
pub(super) struct ColourDecoder {
    storage: Storage,
    colouring: Colouring,
}

impl ColourDecoder {
    /// Chooses the colouring, and says in `description` what it gives and assumes.
    pub fn new(
        source: &dyn Source,
        header: &Header,
        storage: Storage,
        description: &mut Description,
    ) -> io::Result<Self> {
        let declared = usize::try_from(header.cmap_size).unwrap_or(0);
        let map = Map {
            order: header.order,
            entries: declared.min((storage.offset as usize - HEADER_LEN) / COLOUR_LEN),
        };
        if map.entries < declared {
            description.note(format!(
                "only {} of {declared} colour map entries fit before bm_loc",
                map.entries
            ));
        }
        let planes = storage.planes;
        let full_colour = header.cmap_mode == FULL_COLOUR;
        let (colouring, pixels) = match planes {
            ..=8 => {
                let palette = match map.read(source, 1 << planes)? {
                    colours if !colours.is_empty() => Palette::new(colours),
                    _ => default_palette(planes, header.cmap_mode, description),
                };
                (
                    Colouring::Index,
                    Pixels::Indexed {
                        bits: planes.next_power_of_two(),
                        palette,
                    },
                )
            }
            24 => {
                if map.entries > 0 && map.read(source, 256)? != *Palette::grey_ramp(8) {
                    description
                        .note("the colour map is not a ramp, and is not applied at 24 planes");
                }
                (Colouring::Direct(8), Pixels::Rgb)
            }
            12 if full_colour => {
                description
                    .note("12 planes in full colour mode are assumed to be 4-4-4 with blue lowest");
                (Colouring::Direct(4), Pixels::Rgb)
            }
            ..=MOST_MAPPED_PLANES if map.entries >= 1 << planes => {
                (Colouring::DeepMap(map, OnceLock::new()), Pixels::Rgb)
            }
            _ => {
                description.note(format!(
                    "no colour map is applied to the {planes} planes; the top 8 show as grey"
                ));
                description.narrowed = true;
                (
                    Colouring::Grey,
                    Pixels::Indexed {
                        bits: 8,
                        palette: Palette::grey_ramp(8),
                    },
                )
            }
        };
        description.raster.pixels = pixels;
        Ok(Self { storage, colouring })
    }

    /// The number that planes `low..` make for each pixel of `rows`. They are 9 to 16 planes, and
    /// `low` starts a bank.
    fn read_wide(
        &self,
        source: &Input,
        low: u32,
        rows: Range<u32>,
    ) -> io::Result<impl Iterator<Item = u16> + use<>> {
        let lower = self.storage.read(source, low..low + 8, rows.clone())?;
        let upper = self
            .storage
            .read(source, low + 8..self.storage.planes, rows)?;
        Ok(lower
            .into_iter()
            .zip(upper)
            .map(|(lower, upper)| u16::from_le_bytes([lower, upper])))
    }
}

fn default_palette(planes: u32, cmap_mode: i32, description: &mut Description) -> Palette {
    let (palette, which) = match cmap_mode {
        NORMAL => (
            Palette::new(default_map().take(1 << planes).collect()),
            "Starbase's default is used",
        ),
        FULL_COLOUR => (
            Palette::from_fn(planes, colour_of_332),
            "3-3-2 with red on top is assumed",
        ),
        _ => (
            Palette::grey_ramp(planes),
            "a grey ramp from black is assumed",
        ),
    };
    description.note(format!("there is no colour map; {which}"));
    palette
}

/// The 256 colours that Starbase starts with: the corners of the colour cube, ten greys, the rest
/// of the cube, and black.
fn default_map() -> impl Iterator<Item = Colour> {
    const CORNERS: [u32; 8] = [
        0x000000, 0xffffff, 0xff0000, 0xffff00, 0x00ff00, 0x00ffff, 0x0000ff, 0xff00ff,
    ];
    let level = |step: u32, steps: u32| ((step * 255 + steps / 2) / steps) as u8;
    let corners = CORNERS.map(|rgb| [16, 8, 0].map(|shift| (rgb >> shift) as u8));
    let greys = (1..=10).map(move |tenths| [level(tenths, 10); 3]);
    let cube = (0..5 * 7 * 7).rev().map(move |i| {
        let blue = i / 49;
        let red = i / 7 % 7;
        let green = i % 7;
        [level(red, 6), level(green, 6), level(blue, 4)]
    });
    let inner = cube.filter(move |colour| !corners.contains(colour));
    corners.into_iter().chain(greys).chain(inner).chain([BLACK])
}

impl DecodeBand for ColourDecoder {
    fn decode(&self, source: &Input, band: &mut Band) -> io::Result<()> {
        let storage = &self.storage;
        let rows = band.rows();
        let planes = self.storage.planes;
        match &self.colouring {
            Colouring::Index => {
                let indices = storage.read(source, 0..planes, rows)?;
                let bits = band.bits();
                for (row, indices) in band
                    .rows_mut()
                    .zip(indices.chunks_exact(storage.width as usize))
                {
                    bits::pack(indices, bits, row);
                }
            }
            &Colouring::Direct(each) => {
                let channel = |which: u32| {
                    storage.read(source, which * each..(which + 1) * each, rows.clone())
                };
                let blue = channel(0)?;
                let green = channel(1)?;
                let red = channel(2)?;
                let scale = bits::widen(1, each);
                for (out, ((r, g), b)) in band
                    .bytes_mut()
                    .as_chunks_mut()
                    .0
                    .iter_mut()
                    .zip(red.iter().zip(&green).zip(&blue))
                {
                    *out = [r * scale, g * scale, b * scale];
                }
            }
            Colouring::DeepMap(map, colours) => {
                if colours.get().is_none() {
                    let _ = colours.set(map.read(source, 1 << planes)?);
                }
                let colours = colours.wait();
                for (out, index) in band
                    .bytes_mut()
                    .as_chunks_mut()
                    .0
                    .iter_mut()
                    .zip(self.read_wide(source, 0, rows)?)
                {
                    *out = colours.get(usize::from(index)).copied().unwrap_or_default();
                }
            }
            Colouring::Grey => {
                let low = (planes - 9) / 8 * 8;
                for (out, value) in band
                    .bytes_mut()
                    .iter_mut()
                    .zip(self.read_wide(source, low, rows)?)
                {
                    *out = (value >> (planes - low - 8)) as u8;
                }
            }
        }
        storage.lose_missing(source, planes - 1, band);
        Ok(())
    }

    fn table_bytes(&self) -> usize {
        match self.colouring {
            Colouring::DeepMap(..) => size_of::<Colour>() << self.storage.planes,
            _ => 0,
        }
    }
}
