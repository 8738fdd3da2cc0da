//! Help files of Windows, and the sets of pictures in them.

use super::bytes::*;

#[derive(Clone)]
pub struct HelpPicture {
    pub kind: u8,
    pub packing: u8,
    pub resolution: [u32; 2],
    pub depth: u8,
    pub size: [u32; 2],
    pub palette: Vec<[u8; 3]>,
    pub data: Vec<u8>,
}

impl HelpPicture {
    pub fn dib(size: [u32; 2], depth: u8, palette: &[[u8; 3]], data: &[u8]) -> Self {
        Self {
            kind: 6,
            packing: 0,
            resolution: [96, 96],
            depth,
            size,
            palette: palette.into(),
            data: data.into(),
        }
    }

    pub fn ddb(size: [u32; 2], data: &[u8]) -> Self {
        Self {
            kind: 5,
            ..Self::dib(size, 1, &[], data)
        }
    }

    pub fn packed(self, packing: u8) -> Self {
        Self { packing, ..self }
    }

    pub fn bytes(&self) -> Vec<u8> {
        let wide = |number: u32| match number {
            ..0x8000 => le16(&[2 * number as u16]),
            _ => le(&[2 * number + 1]),
        };
        let lengths = [self.palette.len() as u32, 0, self.data.len() as u32, 0];
        let header = [
            vec![self.kind, self.packing],
            self.resolution.map(wide).concat(),
            // One plane, in the longer form.
            vec![3, 0, 2 * self.depth],
            self.size.map(wide).concat(),
            lengths.map(wide).concat(),
        ]
        .concat();
        let palette = Vec::from_iter(self.palette.iter().flat_map(|&[r, g, b]| [b, g, r, 0]));
        let offsets = le(&[(header.len() + 8 + palette.len()) as u32, 0]);
        [header, offsets, palette, self.data.clone()].concat()
    }
}

/// By itself this is an SHG or MRB file.
pub fn picture_set(pictures: &[HelpPicture]) -> Vec<u8> {
    let mut table = [b"lp".into(), le16(&[pictures.len() as u16])].concat();
    let mut body = Vec::new();
    for picture in pictures {
        table.extend(le(&[(4 + 4 * pictures.len() + body.len()) as u32]));
        body.extend(picture.bytes());
    }
    [table, body].concat()
}

pub const HELP_PAGE_LEN: usize = 64;
/// Where the first page of the directory is. It is the root, and leaves follow.
pub const HELP_PAGES: usize = 16 + 9 + 38;

/// `names` are in the order of the directory, each with the index of its file.
pub fn help_file(names: &[(&str, usize)], files: &[Vec<u8>]) -> Vec<u8> {
    let internal = |data: &[u8]| [&le(&[0, data.len() as u32]), &[4][..], data].concat();
    let leaves = Vec::from_iter(names.chunks(3));
    let mut offsets = vec![HELP_PAGES + HELP_PAGE_LEN * (1 + leaves.len())];
    for file in files {
        offsets.push(offsets[offsets.len() - 1] + 9 + file.len());
    }
    let mut tree = [
        padded(le16(&[0x293b, 0x402, HELP_PAGE_LEN as u16]), 26),
        le16(&[0, 0xffff, 1 + leaves.len() as u16, 2, 0, 0]),
        padded(le16(&[0, 0, 1]), HELP_PAGE_LEN),
    ]
    .concat();
    for (number, entries) in (1..).zip(&leaves) {
        let next = if usize::from(number) == leaves.len() {
            0xffff
        } else {
            number + 1
        };
        let mut page = le16(&[0, entries.len() as u16, 0, next]);
        for &(name, file) in *entries {
            page.extend([name.as_bytes(), &[0], &le(&[offsets[file] as u32])].concat());
        }
        tree.extend(padded(page, HELP_PAGE_LEN));
    }
    let files = files.iter().flat_map(|file| internal(file)).collect();
    [le(&[0x0003_5f3f, 16, u32::MAX, 0]), internal(&tree), files].concat()
}
