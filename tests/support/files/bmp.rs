//! BMP files.

use super::bytes::{greys, le};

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
        let palette = if (1..=8).contains(&depth) {
            greys(1 << depth)
        } else {
            Vec::new()
        };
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
        Self {
            compression,
            ..self
        }
    }

    pub fn coloured(self, palette: &[[u8; 3]]) -> Self {
        Self {
            palette: palette.to_vec(),
            ..self
        }
    }

    pub fn header(self, header_len: usize) -> Self {
        Self { header_len, ..self }
    }

    pub fn masked(self, masks: &[u32]) -> Self {
        Self {
            compression: 3,
            extra: le(masks),
            ..self
        }
    }

    /// The bitmap without its file header.
    pub fn dib(&self) -> Vec<u8> {
        let width = self.width as u32;
        let height = self.height as u32;
        let planes_and_depth = 1 | self.depth << 16;
        let mut bytes = match self.header_len {
            12 => le(&[12, width | height << 16, planes_and_depth]),
            len => {
                let size = self.data.len() as u32;
                let colours = self.palette.len() as u32;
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
                header.resize(
                    if self.extra.is_empty() {
                        len
                    } else {
                        len.max(header.len())
                    },
                    0,
                );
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
        [
            b"BM".to_vec(),
            le(&[end as u32, 0, (offset + end - self.data.len()) as u32]),
            dib,
        ]
        .concat()
    }

    pub fn bytes(&self) -> Vec<u8> {
        self.at(0)
    }

    pub fn array(bitmaps: &[Self]) -> Vec<u8> {
        array(bitmaps, Self::at)
    }
}

/// An OS/2 array of `entries`, each as `at` gives it for an offset.
pub(super) fn array<T>(entries: &[T], at: fn(&T, usize) -> Vec<u8>) -> Vec<u8> {
    let mut file = Vec::new();
    for (i, entry) in entries.iter().enumerate() {
        let entry = at(entry, file.len() + 14);
        let next = if i + 1 == entries.len() {
            0
        } else {
            file.len() + 14 + entry.len()
        };
        file.extend([b"BA".to_vec(), le(&[40, next as u32, 0]), entry].concat());
    }
    file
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
    Bmp::new(width as i32, height as i32, 8, data)
        .compressed(1)
        .bytes()
}

/// `picture` as a PNG or a JPEG inside a BMP, encoded by the `image` crate.
pub fn embedding(picture: &image::DynamicImage, format: image::ImageFormat) -> Vec<u8> {
    let compression = if format == image::ImageFormat::Jpeg {
        4
    } else {
        5
    };
    Bmp::new(
        picture.width() as i32,
        picture.height() as i32,
        0,
        encoded(picture, format),
    )
    .header(124)
    .compressed(compression)
    .bytes()
}

/// `picture` as the `image` crate writes it.
pub fn encoded(picture: &image::DynamicImage, format: image::ImageFormat) -> Vec<u8> {
    let mut stream = std::io::Cursor::new(Vec::new());
    picture.write_to(&mut stream, format).unwrap();
    stream.into_inner()
}

/// Where the fields of a Windows BMP file are.
pub mod bmp_offset {
    pub const FILE_SIZE: usize = 2;
    pub const OFF_BITS: usize = 10;
    /// The start of the header that follows the file's own.
    pub const HEADER_SIZE: usize = 14;
    pub const WIDTH: usize = 18;
    pub const HEIGHT: usize = 22;
    pub const BIT_COUNT: usize = 28;
    pub const SIZE_IMAGE: usize = 34;
    pub const MASKS: usize = 54;
    pub const CS_TYPE: usize = 70;
    pub const PROFILE_DATA: usize = 126;
    pub const PROFILE_SIZE: usize = 130;
}
