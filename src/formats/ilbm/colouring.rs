//! What colours the planes of a row stand for.

use super::chunks::{BitMapHeader, Form};
use crate::codec::colour_table::opaque;
use crate::codec::planes;
use crate::image::{BLACK, Colour, Description, Palette, Pixels, bits};

const HOLD_AND_MODIFY: u32 = 0x800;
const EXTRA_HALF_BRITE: u32 = 0x80;

pub(super) struct Colouring {
    header: BitMapHeader,
    mode: Mode,
    /// Whether there is a byte a pixel, instead of planes.
    is_chunky: bool,
    /// Whether the mask plane is alpha.
    is_masked: bool,
}

enum Mode {
    Indexed(Vec<Colour>),
    /// Each pixel is one of these, or the pixel before it with one component changed.
    Ham(Vec<Colour>),
    /// Eight planes each of red, green, blue and perhaps alpha.
    Direct,
}

impl Colouring {
    /// Says in `description` what the pixels become.
    pub fn new(form: &Form, header: BitMapHeader, description: &mut Description) -> Self {
        let count = header.planes;
        let has_mask = header.has_mask_plane() && !form.is_chunky;
        let is_masked = has_mask && form.handle.is_some() && count < 32;
        match (has_mask, is_masked) {
            (true, true) => description.note("the mask plane of a brush is assumed to be alpha"),
            (true, false) => {
                description.note("the mask plane is taken for a stencil, and is not applied")
            }
            _ => {}
        }
        let mode = if count > 8 {
            Mode::Direct
        } else {
            Mode::new(form, header, description)
        };
        description.raster.pixels = match &mode {
            _ if is_masked || count == 32 => Pixels::Rgba,
            Mode::Direct | Mode::Ham(_) => Pixels::Rgb,
            Mode::Indexed(colours) => {
                let mut entries = Vec::from_iter(colours.iter().copied().map(opaque));
                if let Some(entry) = header
                    .transparent_index()
                    .and_then(|index| entries.get_mut(index))
                {
                    entry[3] = 0;
                }
                let bits = if form.is_chunky {
                    8
                } else {
                    planes::index_bits(count)
                };
                Pixels::Indexed {
                    bits,
                    palette: Palette::with_alpha(entries),
                }
            }
        };
        Self {
            header,
            mode,
            is_chunky: form.is_chunky,
            is_masked,
        }
    }

    pub fn convert(&self, stored: &[u8], row: &mut [u8]) {
        let width = self.header.width as usize;
        let count = self.header.planes as usize;
        let plane_len = self.header.plane_len();
        let values = |first: usize, count: usize| {
            planes::to_bytes(
                stored.chunks_exact(plane_len).skip(first).take(count),
                width,
            )
        };
        let pixel_len = if self.is_masked { 4 } else { 3 };
        match &self.mode {
            _ if self.is_chunky => row.copy_from_slice(&stored[..width]),
            Mode::Indexed(_) if !self.is_masked => {
                planes::to_indices(stored, count as u32, plane_len, width, row)
            }
            Mode::Indexed(colours) => {
                let pixels = row.chunks_exact_mut(pixel_len).zip(values(0, count));
                pixels.for_each(|(pixel, index)| {
                    pixel[..3].copy_from_slice(&colours[usize::from(index)])
                });
            }
            Mode::Ham(colours) => {
                let value_bits = if count > 6 { 6 } else { 4 };
                let mut colour = colours[0];
                for (pixel, code) in row.chunks_exact_mut(pixel_len).zip(values(0, count)) {
                    let value = code & ((1 << value_bits) - 1);
                    match code >> value_bits {
                        0 => colour = colours[usize::from(value)],
                        change => {
                            colour[[2, 0, 1][usize::from(change) - 1]] =
                                bits::widen(value.into(), value_bits)
                        }
                    }
                    pixel[..3].copy_from_slice(&colour);
                }
            }
            Mode::Direct => {
                let channels =
                    Vec::from_iter((0..row.len() / width).map(|channel| values(8 * channel, 8)));
                planes::interleave(&Vec::from_iter(channels.iter().map(Vec::as_slice)), row);
            }
        }
        if self.is_masked {
            row.chunks_exact_mut(4)
                .zip(values(count, 1))
                .for_each(|(pixel, shows)| pixel[3] = 255 * shows);
        }
    }
}

impl Mode {
    /// For up to eight planes.
    fn new(form: &Form, header: BitMapHeader, description: &mut Description) -> Self {
        let mut colours = form.colour_map.as_chunks::<3>().0.to_vec();
        if !header.has_full_colours && colours.as_flattened().iter().all(|sample| sample & 15 == 0)
        {
            colours
                .as_flattened_mut()
                .iter_mut()
                .for_each(|sample| *sample |= *sample >> 4);
        }
        let mode = match (form.mode, header.planes, colours.len()) {
            _ if form.is_chunky => 0,
            (Some(mode), ..) => mode,
            (None, 6, 16) => HOLD_AND_MODIFY,
            (None, 6, 32) => EXTRA_HALF_BRITE,
            (None, ..) => 0,
        };
        if form.mode.is_none() && mode != 0 {
            description
                .note("there is no CAMG chunk; the mode is assumed from the number of colours");
        }
        let is_ham = mode & HOLD_AND_MODIFY != 0 && header.planes >= 5;
        let is_half_brite = !is_ham && mode & EXTRA_HALF_BRITE != 0 && header.planes == 6;
        let index_bits = match header.planes {
            7.. if is_ham => 6,
            _ if is_ham => 4,
            _ if is_half_brite => 5,
            planes => planes,
        };
        if colours.is_empty() {
            description.note("there is no CMAP chunk; a grey ramp from black is assumed");
            colours = Palette::grey_ramp(index_bits).to_vec();
        } else if colours.len() < 1 << index_bits {
            description.note(format!(
                "the palette ends at index {}; any index past it is black",
                colours.len() - 1
            ));
        }
        colours.resize(1 << index_bits, BLACK);
        if is_ham {
            description.field("mode", "HAM");
            return Self::Ham(colours);
        }
        if is_half_brite {
            description.field("mode", "EHB");
            colours.extend(
                colours
                    .clone()
                    .iter()
                    .map(|colour| colour.map(|sample| sample >> 1)),
            );
        }
        Self::Indexed(colours)
    }
}
