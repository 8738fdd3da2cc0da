//! From a JPEG's components to grey or RGB.

use multiversion::multiversion;

use crate::codec::planes;

#[derive(Clone, Copy)]
pub(super) enum ColourSpace {
    Grey,
    YCbCr,
    Rgb,
    /// As Adobe stores it: 255 is no ink.
    Cmyk,
    Ycck,
    /// Up to four components that are not converted. In the first `inks` of them, 0 is white.
    AsStored {
        inks: usize,
    },
}

impl ColourSpace {
    /// The level of a component in a white pixel.
    pub fn white(self, component: usize) -> i32 {
        match (self, component) {
            (Self::YCbCr | Self::Ycck, 1 | 2) => 128,
            (Self::Ycck, 0) => 0,
            (Self::AsStored { inks }, _) if component < inks => 0,
            _ => 255,
        }
    }

    /// `components` has a row for each.
    pub fn convert(self, components: &[&[u8]], out: &mut [u8]) {
        if let Self::AsStored { .. } = self {
            return planes::interleave(components, out);
        }
        let &[first, second, third, ..] = components else {
            return out.copy_from_slice(&components[0][..out.len()]);
        };
        let out = out.as_chunks_mut::<3>().0;
        match self {
            Self::YCbCr | Self::Ycck => from_ycbcr([first, second, third], out),
            _ => {
                for (((out, &a), &b), &c) in out.iter_mut().zip(first).zip(second).zip(third) {
                    *out = [a, b, c];
                }
            }
        }
        let inversion = if let Self::Ycck = self { 0xff } else { 0 };
        for (pixel, &black) in out.iter_mut().zip(*components.get(3).unwrap_or(&&[][..])) {
            let inked = |sample: u8| (u32::from(sample ^ inversion) * u32::from(black) + 127) / 255;
            *pixel = pixel.map(|sample| inked(sample) as u8);
        }
    }
}

/// JFIF's factors, with 16 bits after the point.
#[multiversion(targets("x86_64+avx2"))]
fn from_ycbcr(components: [&[u8]; 3], out: &mut [[u8; 3]]) {
    let [lumas, blues, reds] = components;
    for (((out, &luma), &blue), &red) in out.iter_mut().zip(lumas).zip(blues).zip(reds) {
        let blue = i32::from(blue) - 128;
        let red = i32::from(red) - 128;
        let sample =
            |chroma: i32| (i32::from(luma) + ((chroma + (1 << 15)) >> 16)).clamp(0, 255) as u8;
        *out = [
            sample(91_881 * red),
            sample(-22_554 * blue - 46_802 * red),
            sample(116_130 * blue),
        ];
    }
}
