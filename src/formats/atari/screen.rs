//! The ST's screen: 32,000 bytes in one of three resolutions, and 16 words of palette.

use crate::codec::bytes::be16;
use crate::codec::planes;
use crate::codec::reader::{Image, Probe};
use crate::codec::runs::{PackBits, rows_decoder};
use crate::codec::stored::StoredRows;
use crate::error::Result;
use crate::image::{Description, Palette, Pixels, Stretch, Value, bits};

pub(super) const SCREEN_LEN: u64 = 32_000;
/// The name, the width, the height and the planes of each resolution.
const RESOLUTIONS: [(&str, u32, u32, u32); 3] = [
    ("low", 320, 200, 4),
    ("medium", 640, 200, 2),
    ("high", 640, 400, 1),
];

pub(super) struct Screen {
    resolution: usize,
    palette: [u32; 16],
}

impl Screen {
    /// `bytes` start with the palette.
    pub fn new(resolution: u32, bytes: &[u8]) -> Option<Self> {
        if resolution >= 3 {
            return None;
        }
        let bytes = bytes.first_chunk::<32>()?;
        Some(Self {
            resolution: resolution as usize,
            palette: std::array::from_fn(|index| be16(bytes, 2 * index)),
        })
    }

    /// Whether the palette is too much like one to be other data.
    pub fn proves_itself(&self) -> bool {
        let different =
            (0..16).filter(|&index| !self.palette[..index].contains(&self.palette[index]));
        self.palette.iter().all(|&word| word < 0x1000) && different.count() >= 8
    }

    /// Whether each component has a fourth bit, which is stored on top but is the lowest.
    fn is_ste(&self) -> bool {
        let all = self.palette.iter().fold(0, |all, word| all | word);
        all & 0x888 != 0 && all & 0xf000 == 0
    }

    fn colours(&self, planes: u32) -> Palette {
        let level = |nibble: u32| match self.is_ste() {
            true => bits::scale((nibble & 7) << 1 | nibble >> 3 & 1, 4),
            false => bits::scale(nibble & 7, 3),
        };
        match planes {
            1 if self.palette[0] % 2 == 1 => Palette::grey_ramp(1).reversed(),
            1 => Palette::grey_ramp(1),
            _ => Palette::from_fn(planes, |index| {
                [8, 4, 0].map(|shift| level(self.palette[usize::from(index)] >> shift))
            }),
        }
    }

    /// The picture at `offset`. Packed rows have their planes in turn, and plain ones a word of each.
    pub fn image(
        &self,
        probe: &Probe,
        format: &'static str,
        offset: u64,
        is_packed: bool,
    ) -> Result<Image> {
        let (name, width, height, count) = RESOLUTIONS[self.resolution];
        let pixels = Pixels::Indexed {
            bits: count,
            palette: self.colours(count),
        };
        let mut description = Description::new(
            format,
            count,
            probe.raster(width.into(), height.into(), pixels)?,
        );
        description.field("resolution", Value::named(self.resolution, name));
        description.field("pixel-aspect", if name == "medium" { "1:2" } else { "1:1" });
        if name == "medium" {
            description.stretch = Stretch::TALL;
        }
        description.field("hardware", if self.is_ste() { "STE" } else { "ST" });
        let plane_len = width as usize / 8;
        let convert = move |stored: &[u8], row: &mut [u8]| {
            let words = |plane| {
                stored
                    .as_chunks::<2>()
                    .0
                    .iter()
                    .skip(plane)
                    .step_by(count as usize)
            };
            let by_plane = if is_packed {
                stored.to_vec()
            } else {
                (0..count as usize)
                    .flat_map(words)
                    .flatten()
                    .copied()
                    .collect()
            };
            planes::to_indices(&by_plane, count, plane_len, width as usize, row);
        };
        let rows = StoredRows::planar(offset, plane_len * count as usize);
        Ok(Image::new(
            description,
            rows_decoder(is_packed.then_some(PackBits), rows, height, convert),
        ))
    }
}
