//! What colour the channels of a pixel stand for. Each is a byte, named by a letter of `CHAN`.

use super::header::{Header, shown};
use crate::codec::masks::unpremultiply;
use crate::error::{Error, Result};
use crate::image::{Colour, Description, Palette, Pixels};

pub(super) const MOST_CHANNELS: usize = 32;

pub(super) struct Channels {
    pub count: usize,
    /// Which channels are red, green and blue. For a grey they are all one.
    colour: [usize; 3],
    alpha: Option<usize>,
    /// 256 colours. Each of red, green and blue is looked up in its own column.
    map: Palette,
}

impl Channels {
    /// Says in `description` what the pixels become.
    pub fn new(header: &Header, map: Palette, description: &mut Description) -> Result<Self> {
        let (count, letters) = letters(header)?;
        let find = |letter: u8| letters.iter().position(|&found| found == letter);
        let colour = match (b"rgb".map(find), find(b'm')) {
            ([Some(r), Some(g), Some(b)], _) => [r, g, b],
            (_, Some(grey)) | ([Some(grey), None, None], None) => [grey; 3],
            _ if count == 1 => [0; 3],
            _ => {
                return Err(Error::Unsupported(format!(
                    "CHAN={} is not supported; expected m, or r, g and b, among its channels",
                    shown(letters)
                )));
            }
        };
        let alpha = if count > 1 { find(b'a') } else { None };
        let channels = Self {
            count,
            colour,
            alpha,
            map,
        };
        description.depth = 8 * count as u32;
        description.raster.pixels = match channels.alpha {
            Some(_) => {
                description.note("colours are assumed to be premultiplied by alpha");
                Pixels::Rgba
            }
            None if channels.is_grey() => Pixels::Indexed {
                bits: 8,
                palette: channels.map.clone(),
            },
            None => Pixels::Rgb,
        };
        Ok(channels)
    }

    fn is_grey(&self) -> bool {
        self.colour[0] == self.colour[1]
    }

    /// `stored` has all the channels of one pixel after another.
    pub fn convert(&self, stored: &[u8], row: &mut [u8]) {
        let pixels = stored.chunks_exact(self.count);
        let colour = |pixel: &[u8]| -> Colour {
            std::array::from_fn(|column| self.map[usize::from(pixel[self.colour[column]])][column])
        };
        match self.alpha {
            Some(alpha) => {
                for (out, pixel) in row.as_chunks_mut().0.iter_mut().zip(pixels) {
                    *out = unpremultiply(colour(pixel), pixel[alpha]);
                }
            }
            None if self.count == 1 => row.copy_from_slice(stored),
            None if self.is_grey() => {
                row.iter_mut()
                    .zip(pixels)
                    .for_each(|(out, pixel)| *out = pixel[self.colour[0]]);
            }
            None => {
                let row = row.as_chunks_mut().0.iter_mut();
                row.zip(pixels)
                    .for_each(|(out, pixel)| *out = colour(pixel));
            }
        }
    }
}

/// How many channels there are, and the letters of at most that many.
fn letters(header: &Header) -> Result<(usize, &[u8])> {
    let named = header.get("CHAN").filter(|letters| !letters.is_empty());
    let count = match header.get("NCHAN") {
        Some(_) => header
            .numbers("NCHAN")
            .and_then(|[count]| usize::try_from(count).ok()),
        None => Some(named.map_or(1, <[u8]>::len)),
    };
    let Some(count @ 1..=MOST_CHANNELS) = count else {
        return Err(Error::Unsupported(format!(
            "NCHAN={} is not supported; expected 1 to {MOST_CHANNELS} channels",
            shown(header.get("NCHAN").unwrap_or_default())
        )));
    };
    let letters = named.unwrap_or(if count < 3 { b"ma" } else { b"rgba" });
    Ok((count, &letters[..count.min(letters.len())]))
}
