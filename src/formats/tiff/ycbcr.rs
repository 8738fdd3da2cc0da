//! YCbCr without JPEG: the blocks that it is stored in, and its colours.

use super::directory::{Directory, Tag};
use crate::codec::reader::unsupported;
use crate::error::{Error, Result};
use crate::image::Description;

/// The pixels of a block. It holds a Y for each, row by row, and then one Cb and one Cr for all.
#[derive(Clone, Copy)]
pub(super) struct Subsampling {
    pub across: u32,
    pub down: u32,
}

impl Subsampling {
    pub const NONE: Self = Self { across: 1, down: 1 };

    pub fn of(directory: &Directory, description: &mut Description) -> Result<Self> {
        let (across, down) = match directory.numbers(Tag::YCbCrSubSampling, 2)?[..] {
            [] => (2, 2),
            [across @ (1 | 2 | 4), down @ (1 | 2 | 4)] => (across, down),
            ref factors => {
                let what = format_args!("YCbCrSubSampling {factors:?}");
                return Err(unsupported(what, "two factors of 1, 2 or 4"));
            }
        };
        description.field("YCbCrSubSampling", format!("{across} {down}"));
        Ok(Self { across, down })
    }

    pub fn is_none(self) -> bool {
        self.across == 1 && self.down == 1
    }

    fn block_len(self) -> usize {
        (self.across * self.down) as usize + 2
    }

    /// The bytes in a row of blocks that covers `width` pixels.
    pub fn row_len(self, width: u32) -> usize {
        width.div_ceil(self.across) as usize * self.block_len()
    }

    /// Fills `row` with the three samples of each pixel that `blocks` have in their row `y`.
    pub fn spread(self, blocks: &[u8], y: u32, row: &mut [u8]) {
        let across = self.across as usize;
        let groups = row.as_chunks_mut::<3>().0.chunks_mut(across);
        for (pixels, block) in groups.zip(blocks.chunks_exact(self.block_len())) {
            let (lumas, chroma) = block.split_at(block.len() - 2);
            for (pixel, &luma) in pixels.iter_mut().zip(&lumas[y as usize * across..]) {
                *pixel = [luma, chroma[0], chroma[1]];
            }
        }
    }
}

/// How samples become RGB. It takes only the four basic operations, whose results are the same on
/// every processor.
pub(super) struct YCbCr {
    /// For each sample, the value that stands for 0, and what each step above that is worth.
    blacks: [f64; 3],
    steps: [f64; 3],
    /// The shares of red, green and blue in Y.
    shares: [f64; 3],
}

impl YCbCr {
    const USUAL_SHARES: [f64; 3] = [0.299, 0.587, 0.114];
    /// A black and a white for each sample.
    const USUAL_REFERENCES: [f64; 6] = [0.0, 255.0, 128.0, 255.0, 128.0, 255.0];
    /// What each white stands for.
    const RANGES: [f64; 3] = [255.0, 127.0, 127.0];

    pub fn of(directory: &Directory, description: &mut Description) -> Result<Self> {
        let shares = directory.fractions(Tag::YCbCrCoefficients)?;
        let references = directory.fractions(Tag::ReferenceBlackWhite)?;
        if let Some(shares) = &shares {
            description.field("YCbCrCoefficients", listed(shares));
        }
        if let Some(references) = &references {
            description.field("ReferenceBlackWhite", listed(references));
        }
        let shares = shares.unwrap_or(Self::USUAL_SHARES);
        let references = references.unwrap_or(Self::USUAL_REFERENCES);
        let blacks = [0, 1, 2].map(|sample| references[2 * sample]);
        let spans = [0, 1, 2].map(|sample| references[2 * sample + 1] - blacks[sample]);
        if spans.contains(&0.0) {
            return Err(Error::Damaged(format!(
                "ReferenceBlackWhite {} gives a sample the same black and white",
                listed(&references)
            )));
        }
        if shares[1] == 0.0 {
            return Err(Error::Damaged(format!(
                "YCbCrCoefficients {} give green no share",
                listed(&shares)
            )));
        }
        Ok(Self {
            blacks,
            steps: [0, 1, 2].map(|sample| Self::RANGES[sample] / spans[sample]),
            shares,
        })
    }

    /// Both rows have three samples a pixel.
    pub fn to_rgb(&self, samples: &[u8], row: &mut [u8]) {
        let [red_share, green_share, blue_share] = self.shares;
        let pixels = row.as_chunks_mut::<3>().0.iter_mut();
        for (pixel, samples) in pixels.zip(samples.as_chunks::<3>().0) {
            let value =
                |which: usize| (f64::from(samples[which]) - self.blacks[which]) * self.steps[which];
            let luma = value(0);
            let blue = luma + value(1) * (2.0 - 2.0 * blue_share);
            let red = luma + value(2) * (2.0 - 2.0 * red_share);
            let green = (luma - red_share * red - blue_share * blue) / green_share;
            // The cast clamps.
            *pixel = [red, green, blue].map(|level| (level + 0.5) as u8);
        }
    }
}

fn listed(values: &[f64]) -> String {
    let shown = |value: &f64| ((value * 1e4).round() / 1e4).to_string();
    Vec::from_iter(values.iter().map(shown)).join(" ")
}
