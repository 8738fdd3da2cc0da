//! The frame header: the picture's size, and how its components are divided into blocks.

use super::segments::OrDamage;
use crate::codec::bytes::be16;
use crate::codec::reader::unsupported;
use crate::error::Result;

/// The samples on a block's side.
pub(super) const SIDE: usize = 8;

#[derive(Clone)]
pub(super) struct Frame {
    /// Tells the coding process.
    pub marker: u8,
    pub precision: u8,
    pub width: u32,
    pub height: u32,
    pub components: Vec<Component>,
    /// The greatest sampling factors, across and down.
    pub most: [usize; 2],
}

#[derive(Clone, Copy)]
pub(super) struct Component {
    pub id: u8,
    /// Its blocks in an MCU, across and down.
    pub sampling: [usize; 2],
    pub quantization_table: u8,
    /// Its samples in the picture, across and down.
    pub size: [usize; 2],
}

impl Frame {
    /// Three markers among those of frames start tables or are reserved.
    pub fn has_marker(marker: u8) -> bool {
        matches!(marker, 0xc0..=0xcf) && !matches!(marker, 0xc4 | 0xc8 | 0xcc)
    }

    pub fn parse(marker: u8, body: &[u8]) -> OrDamage<Self> {
        let cut = "its frame header is cut short";
        let (fixed @ &[precision, .., count], rest) = body.split_first_chunk::<6>().ok_or(cut)?;
        let height = be16(fixed, 1);
        let width = be16(fixed, 3);
        let mut components = Vec::new();
        for &[id, factors, quantization_table] in
            rest.as_chunks().0.get(..count.into()).ok_or(cut)?
        {
            let sampling @ [1..=4, 1..=4] = [factors >> 4, factors & 15].map(usize::from) else {
                return Err(format!(
                    "component {id} is sampled {}x{}; expected factors from 1 to 4",
                    factors >> 4,
                    factors & 15
                ));
            };
            // A component that is alone has a block for an MCU, whatever it says.
            let sampling = if count == 1 { [1, 1] } else { sampling };
            components.push(Component {
                id,
                sampling,
                quantization_table,
                size: [0, 0],
            });
        }
        let most = [0, 1].map(|axis| {
            components
                .iter()
                .map(|c| c.sampling[axis])
                .max()
                .unwrap_or(1)
        });
        for Component { sampling, size, .. } in &mut components {
            let sides = [width, height];
            *size = [0, 1].map(|axis| (sides[axis] as usize * sampling[axis]).div_ceil(most[axis]));
        }
        Ok(Self {
            marker,
            precision,
            width,
            height,
            components,
            most,
        })
    }

    /// Names the coding process, if it is one that is read.
    pub fn process(&self) -> Result<&'static str> {
        match (self.marker, self.precision) {
            (0xc0, 8) => Ok("baseline"),
            (0xc1, 8) => Ok("extended"),
            (0xc2, 8) => Ok("progressive"),
            (0xc0..=0xc2, bits) => Err(unsupported(
                format_args!("a JPEG with {bits} bits a sample"),
                "8",
            )),
            (marker, _) => Err(unsupported(
                format_args!("a JPEG with the coding process SOF{}", marker - 0xc0),
                "baseline, extended or progressive, with Huffman codes",
            )),
        }
    }

    pub fn is_progressive(&self) -> bool {
        self.marker == 0xc2
    }

    /// The MCUs of an interleaved scan, across and down.
    pub fn mcus(&self) -> [usize; 2] {
        let sides = [self.width, self.height];
        [0, 1].map(|axis| (sides[axis] as usize).div_ceil(SIDE * self.most[axis]))
    }
}
