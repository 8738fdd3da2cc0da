//! Windows and OS/2 icons.

use super::bmp::Bmp;
use super::bytes::{BLACK, WHITE, le, le16};

/// An icon's image: `bitmap` at twice its height, followed by the rows of a mask.
pub fn with_mask(bitmap: &Bmp, mask: &[u8]) -> Vec<u8> {
    [
        &Bmp {
            height: 2 * bitmap.height,
            ..bitmap.clone()
        }
        .dib(),
        mask,
    ]
    .concat()
}

/// A Windows icon, or with a hotspot a cursor. Its directory says that every image is 16x16.
pub fn ico(images: &[Vec<u8>], hotspot: Option<[u16; 2]>) -> Vec<u8> {
    let mut file = le16(&[0, 1 + u16::from(hotspot.is_some()), images.len() as u16]);
    let mut offset = 6 + 16 * images.len();
    for image in images {
        file.extend(
            [16, 16, 0, 0]
                .into_iter()
                .chain(le16(&hotspot.unwrap_or_default())),
        );
        file.extend(le(&[image.len() as u32, offset as u32]));
        offset += image.len();
    }
    [file, images.concat()].concat()
}

#[derive(Clone)]
pub struct Os2Icon {
    pub kind: &'static str,
    pub size: [i32; 2],
    /// The rows of the XOR mask, then those of the AND mask, each from the bottom.
    pub masks: Vec<u8>,
    pub colours: Option<Bmp>,
}

impl Os2Icon {
    /// The image, as it is when it starts at `offset` in a file. Its hotspot is 1, 0.
    pub fn at(&self, offset: usize) -> Vec<u8> {
        let masks = Bmp::new(self.size[0], 2 * self.size[1], 1, self.masks.clone());
        let masks = masks.header(12).coloured(&[BLACK, WHITE]);
        let bitmaps: Vec<_> = [&masks].into_iter().chain(&self.colours).collect();
        let headers = |bitmap: &Bmp| {
            let dib = bitmap.dib();
            dib[..dib.len() - bitmap.data.len()].to_vec()
        };
        let start = offset
            + bitmaps
                .iter()
                .map(|bitmap| 14 + headers(bitmap).len())
                .sum::<usize>();
        let mut file = Vec::new();
        let mut data = Vec::<u8>::new();
        for bitmap in bitmaps {
            file.extend(
                self.kind
                    .bytes()
                    .chain(le(&[26, 1, (start + data.len()) as u32])),
            );
            file.extend(headers(bitmap));
            data.extend(&bitmap.data);
        }
        [file, data].concat()
    }

    pub fn array(icons: &[Self]) -> Vec<u8> {
        super::bmp::array(icons, Self::at)
    }
}
