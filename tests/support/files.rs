//! Small files put together by hand, from the formats' documents.

pub const RED: [u8; 3] = [255, 0, 0];
pub const GREEN: [u8; 3] = [0, 255, 0];
pub const BLUE: [u8; 3] = [0, 0, 255];
pub const BLACK: [u8; 3] = [0; 3];
pub const WHITE: [u8; 3] = [255; 3];

/// Bytes from hexadecimal digits, blanks aside.
pub fn hex(text: &str) -> Vec<u8> {
    let digits: Vec<u8> = text
        .chars()
        .filter(|c| !c.is_whitespace())
        .map(|c| c.to_digit(16).unwrap() as u8)
        .collect();
    digits.chunks(2).map(|pair| pair[0] << 4 | pair[1]).collect()
}

pub fn le(numbers: &[u32]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_le_bytes()).collect()
}

/// A copy of `bytes` with `new` written at `at`.
pub fn patched(bytes: &[u8], at: usize, new: &[u8]) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    bytes[at..at + new.len()].copy_from_slice(new);
    bytes
}

/// A palette in which each index is its own grey.
pub fn greys(count: usize) -> Vec<[u8; 3]> {
    (0..count).map(|index| [index as u8; 3]).collect()
}

#[derive(Clone)]
pub struct Bmp {
    pub header_len: usize,
    pub width: i32,
    pub height: i32,
    pub depth: u32,
    pub compression: u32,
    /// What follows the first 40 bytes of the header, within it or after it.
    pub extra: Vec<u8>,
    pub palette: Vec<[u8; 3]>,
    pub data: Vec<u8>,
}

impl Bmp {
    pub fn new(width: i32, height: i32, depth: u32, data: impl Into<Vec<u8>>) -> Self {
        let palette = if (1..=8).contains(&depth) { greys(1 << depth) } else { Vec::new() };
        Self {
            header_len: 40,
            width,
            height,
            depth,
            compression: 0,
            extra: Vec::new(),
            palette,
            data: data.into(),
        }
    }

    pub fn compressed(self, compression: u32) -> Self {
        Self { compression, ..self }
    }

    pub fn coloured(self, palette: &[[u8; 3]]) -> Self {
        Self { palette: palette.to_vec(), ..self }
    }

    pub fn header(self, header_len: usize) -> Self {
        Self { header_len, ..self }
    }

    pub fn masked(self, masks: &[u32]) -> Self {
        Self { compression: 3, extra: le(masks), ..self }
    }

    /// The bitmap without its file header.
    pub fn dib(&self) -> Vec<u8> {
        let (width, height, planes_and_depth) =
            (self.width as u32, self.height as u32, 1 | self.depth << 16);
        let mut bytes = match self.header_len {
            12 => le(&[12, width | height << 16, planes_and_depth]),
            len => {
                let (size, colours) = (self.data.len() as u32, self.palette.len() as u32);
                let mut header = le(&[
                    len as u32,
                    width,
                    height,
                    planes_and_depth,
                    self.compression,
                    size,
                    2835,
                    5670,
                    colours,
                    0,
                ]);
                header.extend(&self.extra);
                header.resize(if self.extra.is_empty() { len } else { len.max(header.len()) }, 0);
                header
            }
        };
        for &[r, g, b] in &self.palette {
            bytes.extend(&[b, g, r, 0][..if self.header_len == 12 { 3 } else { 4 }]);
        }
        [bytes, self.data.clone()].concat()
    }

    /// The bitmap, as it is when it starts at `offset` in a file.
    fn at(&self, offset: usize) -> Vec<u8> {
        let dib = self.dib();
        let end = 14 + dib.len();
        [b"BM".to_vec(), le(&[end as u32, 0, (offset + end - self.data.len()) as u32]), dib]
            .concat()
    }

    pub fn bytes(&self) -> Vec<u8> {
        self.at(0)
    }

    pub fn array(bitmaps: &[Self]) -> Vec<u8> {
        let mut file = Vec::new();
        for (i, bitmap) in bitmaps.iter().enumerate() {
            let entry = bitmap.at(file.len() + 14);
            let next = if i + 1 == bitmaps.len() { 0 } else { file.len() + 14 + entry.len() };
            file.extend([b"BA".to_vec(), le(&[40, next as u32, 0]), entry].concat());
        }
        file
    }
}

/// An 8-bit RLE file in which row `y` from the bottom has the index `y % 251` throughout.
pub fn striped_rle(width: usize, height: usize) -> Vec<u8> {
    let row = |y: usize| {
        (0..width)
            .step_by(255)
            .flat_map(move |x| [(width - x).min(255) as u8, (y % 251) as u8])
            .chain([0, 0])
    };
    let data: Vec<u8> = (0..height).flat_map(row).chain([0, 1]).collect();
    Bmp::new(width as i32, height as i32, 8, data).compressed(1).bytes()
}

pub fn xbm(name: &str, width: usize, height: usize, values: &[u8]) -> String {
    let values: Vec<_> = values.iter().map(|value| format!("{value:#04x}")).collect();
    let values = values.chunks(12).map(|line| line.join(", ")).collect::<Vec<_>>().join(",\n");
    format!(
        "#define {name}_width {width}\n#define {name}_height {height}\nstatic char {name}_bits[] = {{\n{values}}};\n"
    )
}

/// Words as Plan 9's twelve-byte fields.
pub fn fields(words: &str) -> Vec<u8> {
    words.split(' ').flat_map(|word| format!("{word:>11} ").into_bytes()).collect()
}

pub fn plan9(header: &str, data: &[u8]) -> Vec<u8> {
    [&fields(header), data].concat()
}

/// Each block is the y after its last row, and its codes.
pub fn compressed_plan9(header: &str, blocks: &[(i32, Vec<u8>)]) -> Vec<u8> {
    let blocks = blocks.iter().flat_map(|(y, codes)| plan9(&format!("{y} {}", codes.len()), codes));
    b"compressed\n".iter().copied().chain(fields(header)).chain(blocks).collect()
}

#[derive(Clone)]
pub struct Starbase {
    pub size: [i32; 2],
    pub bm_mode: i32,
    pub depth: i32,
    pub pixel_align: i32,
    pub num_banks: i32,
    pub cmap_mode: i32,
    pub map: Vec<[u8; 3]>,
    pub little_endian: bool,
}

impl Starbase {
    pub fn pixel_major(size: [i32; 2], depth: i32) -> Self {
        Self {
            size,
            bm_mode: -1,
            depth,
            pixel_align: 8,
            num_banks: (depth + 7) / 8,
            cmap_mode: 0,
            map: Vec::new(),
            little_endian: false,
        }
    }

    pub fn plane_major(size: [i32; 2], depth: i32) -> Self {
        Self { bm_mode: -2, pixel_align: 1, ..Self::pixel_major(size, depth) }
    }

    pub fn full_colour(self) -> Self {
        Self { cmap_mode: 4, ..self }
    }

    pub fn mapped(self, map: &[[u8; 3]]) -> Self {
        Self { map: map.to_vec(), ..self }
    }

    /// The file, whose origin is at 40, 24.
    pub fn with(&self, data: &[u8]) -> Vec<u8> {
        let word =
            |bits: u32| if self.little_endian { bits.to_le_bytes() } else { bits.to_be_bytes() };
        let Self { size: [xlen, ylen], bm_mode, depth, pixel_align, num_banks, cmap_mode, .. } =
            *self;
        let (cmap_size, bm_loc) = (self.map.len() as i32, 256 + 12 * self.map.len() as i32);
        let eod_loc = bm_loc + data.len() as i32 - 1;
        let numbers = [
            bm_loc,
            eod_loc,
            40,
            24,
            xlen,
            ylen,
            bm_mode,
            depth,
            pixel_align,
            num_banks,
            1,
            cmap_mode,
            cmap_size,
            0,
        ];
        let mut bytes =
            [&b"Bitmapfile\0\0\0\0\0\0"[..], &word(1), b"hp98550\0\0\0\0\0\0\0\0\0"].concat();
        bytes.extend(numbers.iter().flat_map(|&number| word(number as u32)));
        bytes.resize(256, 0);
        bytes.extend(
            self.map
                .as_flattened()
                .iter()
                .flat_map(|&level| word((f32::from(level) / 255.0).to_bits())),
        );
        [&bytes, data].concat()
    }
}

pub fn rfc797(width: u32, length: u32, increments: [u8; 2], data: &[u8]) -> Vec<u8> {
    [&width.to_be_bytes()[..], &length.to_be_bytes(), &increments, data].concat()
}

/// `picture` as a PNG or a JPEG inside a BMP, encoded by the `image` crate.
pub fn embedding(picture: &image::DynamicImage, format: image::ImageFormat) -> Vec<u8> {
    let mut stream = std::io::Cursor::new(Vec::new());
    picture.write_to(&mut stream, format).unwrap();
    let compression = if format == image::ImageFormat::Jpeg { 4 } else { 5 };
    Bmp::new(picture.width() as i32, picture.height() as i32, 0, stream.into_inner())
        .header(124)
        .compressed(compression)
        .bytes()
}
