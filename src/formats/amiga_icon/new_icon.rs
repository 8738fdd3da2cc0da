//! NewIcons, which hide in the tool types at seven bits a character.

use super::indexed::Indexed;
use crate::codec::reader::{Image, Probe};
use crate::error::{Error, Result};

/// An image of the largest size takes fewer characters than this.
const LONGEST: usize = 128 << 10;

/// The lines of one image.
pub(super) struct NewIcon {
    prefix: &'static [u8; 4],
    /// Each ends with a NUL.
    text: Vec<u8>,
}

impl NewIcon {
    pub fn new(prefix: &'static [u8; 4]) -> Self {
        Self {
            prefix,
            text: Vec::new(),
        }
    }

    pub fn take(&mut self, tool_type: &[u8]) {
        if let Some(line) = tool_type.strip_prefix(self.prefix)
            && self.text.len() < LONGEST
        {
            self.text
                .extend(line.iter().take_while(|&&byte| byte != 0).chain(&[0]));
        }
    }

    /// Gives `None` if no line has started an image.
    pub fn image(&self, probe: &Probe) -> Option<Result<Image>> {
        let &[
            mode @ (b'B' | b'C'),
            width @ 33..=255,
            height @ 33..=255,
            high @ 33..=255,
            low @ 33..=255,
            ref rest @ ..,
        ] = &self.text[..]
        else {
            return None;
        };
        let [width, height, high, low] =
            [width, height, high, low].map(|digit| u32::from(digit - 33));
        let count = (high << 6) + low;
        let mut lines = rest.split_inclusive(|&byte| byte == 0);
        let mut samples = Vec::new();
        while samples.len() < 3 * count as usize {
            let Some(line) = lines.next() else {
                return Some(Err(Error::Damaged(format!(
                    "the NewIcon is cut short: expected {count} colours, found {}",
                    samples.len() / 3
                ))));
            };
            read_line(line, 8, 3 * count as usize, &mut samples);
        }
        let samples = Vec::from_iter(samples.into_iter().map(|sample| sample as u8));
        let depth = count.max(2).next_power_of_two().ilog2();
        let indexed = Indexed {
            kind: "NewIcon",
            size: [width, height],
            depth,
            colours: samples.as_chunks().0,
            transparent: (mode == b'B').then_some(0),
        };
        Some(indexed.image(
            probe,
            lines.flatten().copied().collect(),
            move |text, wanted| {
                let mut indices = Vec::with_capacity(wanted);
                text.split(|&byte| byte == 0)
                    .for_each(|line| read_line(line, depth, wanted, &mut indices));
                indices
            },
        ))
    }
}

/// Adds the values of `bits` bits in a line, until there are `wanted`. Bits left over are dropped.
fn read_line(line: &[u8], bits: u32, wanted: usize, values: &mut Vec<u16>) {
    let groups = line.iter().flat_map(|&character| match character {
        0x20..=0x6f => std::iter::repeat_n(character - 0x20, 1),
        0xa1..=0xd0 => std::iter::repeat_n(character - 0x51, 1),
        _ => std::iter::repeat_n(0, character.saturating_sub(0xd0).into()),
    });
    let mut held = 0u32;
    let mut count = 0;
    for group in groups {
        held = held << 7 | u32::from(group);
        count += 7;
        while count >= bits && values.len() < wanted {
            count -= bits;
            values.push((held >> count & ((1 << bits) - 1)) as u16);
        }
        if values.len() == wanted {
            return;
        }
    }
}
