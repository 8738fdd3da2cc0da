//! X bitmaps, pixmaps and window dumps.

use super::bytes::be;

pub fn xbm(name: &str, width: usize, height: usize, values: &[u8]) -> String {
    let values: Vec<_> = values.iter().map(|value| format!("{value:#04x}")).collect();
    let values = values
        .chunks(12)
        .map(|line| line.join(", "))
        .collect::<Vec<_>>()
        .join(",\n");
    format!(
        "#define {name}_width {width}\n#define {name}_height {height}\nstatic char {name}_bits[] = {{\n{values}}};\n"
    )
}

/// An XPM3 file with these strings.
pub fn xpm(lines: &[impl AsRef<str>]) -> String {
    let lines: Vec<_> = lines
        .iter()
        .map(|line| format!("\"{}\"", line.as_ref()))
        .collect();
    format!(
        "/* XPM */\nstatic char *a_xpm[] = {{\n{}\n}};\n",
        lines.join(",\n")
    )
}

#[derive(Clone)]
pub struct Xwd {
    pub size: [u32; 2],
    /// 0 is XYBitmap, 1 XYPixmap and 2 ZPixmap.
    pub format: u32,
    pub depth: u32,
    pub bits_per_pixel: u32,
    pub xoffset: u32,
    /// Of bytes and of bits. 0 is least significant first.
    pub orders: [u32; 2],
    pub masks: [u32; 3],
    /// Each with its pixel value.
    pub colours: Vec<(u32, [u8; 3])>,
}

impl Xwd {
    pub fn new(size: [u32; 2], depth: u32, bits_per_pixel: u32) -> Self {
        let orders = [1, 1];
        let masks = [0; 3];
        let colours = Vec::new();
        Self {
            size,
            format: 2,
            depth,
            bits_per_pixel,
            xoffset: 0,
            orders,
            masks,
            colours,
        }
    }

    pub fn coloured(self, colours: &[[u8; 3]]) -> Self {
        Self {
            colours: (0..).zip(colours.iter().copied()).collect(),
            ..self
        }
    }

    /// The file, whose rows are padded to units of 32 bits.
    pub fn with(&self, data: &[u8]) -> Vec<u8> {
        let Self {
            size: [width, height],
            format,
            depth,
            bits_per_pixel,
            xoffset,
            ..
        } = *self;
        let [bytes, bits] = self.orders;
        let [red, green, blue] = self.masks;
        let stride = ((xoffset + width) * bits_per_pixel).div_ceil(32) * 4;
        let class = if red == 0 { 3 } else { 4 };
        let count = self.colours.len() as u32;
        let mut file = be(&[
            105, 7, format, depth, width, height, xoffset, bytes, 32, bits, 32,
        ]);
        file.extend(be(&[
            bits_per_pixel,
            stride,
            class,
            red,
            green,
            blue,
            8,
            count,
            count,
        ]));
        file.extend(be(&[width, height, 0, 0, 0]));
        file.extend(b"name\0");
        for &(pixel, [r, g, b]) in &self.colours {
            file.extend(
                pixel
                    .to_be_bytes()
                    .into_iter()
                    .chain([r, 1, g, 2, b, 3, 7, 0]),
            );
        }
        [&file, data].concat()
    }
}
