//! MacPaint, PICT, resource forks, and the wrappers that hold both forks of a Mac file.

use super::bytes::*;

/// Its first pixel is black, and all others are white.
pub fn macpaint() -> Vec<u8> {
    [
        padded(be(&[2]), 512),
        hex("00 80 ba 00"),
        hex("b9 00").repeat(719),
    ]
    .concat()
}

/// Top, left, bottom and right.
pub type Rectangle = [i16; 4];

pub fn rectangle(sides: Rectangle) -> Vec<u8> {
    be16(&sides.map(|side| side as u16))
}

/// An opcode of a PICT, with its data.
pub type Opcode = (u16, Vec<u8>);

/// A picture of version 2, as a resource has it.
pub fn picture(frame: Rectangle, opcodes: &[Opcode]) -> Vec<u8> {
    let mut bytes = [vec![0, 0], rectangle(frame), hex("0011 02ff")].concat();
    for (opcode, data) in opcodes {
        bytes.extend(opcode.to_be_bytes());
        bytes.extend(padded(data.clone(), data.len().next_multiple_of(2)));
    }
    [bytes, hex("00ff")].concat()
}

/// The same as a file.
pub fn pict(frame: Rectangle, opcodes: &[Opcode]) -> Vec<u8> {
    [vec![0; 512], picture(frame, opcodes)].concat()
}

/// `entries` are indices and their colours.
pub fn colour_table(flags: u16, entries: &[(u16, [u8; 3])]) -> Vec<u8> {
    let entry =
        |&(index, [r, g, b]): &(u16, [u8; 3])| [be16(&[index]), vec![r, 1, g, 2, b, 3]].concat();
    let header = be16(&[0, 0, flags, (entries.len() as u16).wrapping_sub(1)]);
    [header, entries.iter().flat_map(entry).collect()].concat()
}

/// One of the opcodes that draw a bitmap. At first all of it is copied to where its bounds are.
#[derive(Clone)]
pub struct CopyBits {
    pub opcode: u16,
    /// All that comes before the source.
    pub header: Vec<u8>,
    pub source: Rectangle,
    pub destination: Rectangle,
    pub mode: u16,
    /// With the region, if the opcode has one.
    pub rows: Vec<u8>,
}

impl CopyBits {
    pub fn of_one_bit(bounds: Rectangle, row_bytes: u16, rows: &[u8]) -> Self {
        Self {
            opcode: 0x98,
            header: [be16(&[row_bytes]), rectangle(bounds)].concat(),
            source: bounds,
            destination: bounds,
            mode: 0,
            rows: rows.into(),
        }
    }

    pub fn indexed(
        bounds: Rectangle,
        row_bytes: u16,
        depth: u16,
        table: &[u8],
        rows: &[u8],
    ) -> Self {
        let mut bits = Self::of_one_bit(bounds, row_bytes | 0x8000, rows);
        bits.header.extend(pixmap_fields([0, depth, 1]));
        bits.header.extend(table);
        bits
    }

    /// `form` is the pack type, the depth and the components.
    pub fn direct(bounds: Rectangle, row_bytes: u16, form: [u16; 3], rows: &[u8]) -> Self {
        let bits = Self::of_one_bit(bounds, row_bytes | 0x8000, rows);
        Self {
            opcode: 0x9a,
            header: [be(&[0xff]), bits.header, pixmap_fields(form)].concat(),
            ..bits
        }
    }

    pub fn to(self, destination: Rectangle) -> Self {
        Self {
            destination,
            ..self
        }
    }

    pub fn in_mode(self, mode: u16) -> Self {
        Self { mode, ..self }
    }

    pub fn op(&self) -> Opcode {
        let places = [self.source, self.destination].map(rectangle).concat();
        let data = [&self.header[..], &places, &be16(&[self.mode]), &self.rows];
        (self.opcode, data.concat())
    }
}

fn pixmap_fields([pack_type, depth, components]: [u16; 3]) -> Vec<u8> {
    padded(
        be16(&[0, pack_type, 0, 0, 72, 0, 72, 0, 0, depth, components]),
        36,
    )
}

/// The opcode that draws `source` of compressed `data`, so many rows further down.
pub fn quicktime(compressor: &str, source: Rectangle, down: u32, data: &[u8]) -> Opcode {
    let matrix = be(&[1 << 16, 0, 0, 0, 1 << 16, 0, 0, down << 16, 1 << 30]);
    let fields = [
        padded([vec![0, 0], matrix].concat(), 52),
        padded(rectangle(source), 16),
    ];
    let description = padded([&be(&[86]), compressor.as_bytes()].concat(), 86);
    let all = [&fields.concat(), &description, data].concat();
    (0x8200, [be(&[all.len() as u32]), all].concat())
}

/// The type, the id, the name and the data.
pub type MacResource<'a> = (&'a str, i16, &'a [u8], Vec<u8>);

/// A fork in which each resource has an entry of its own among the types.
pub fn resource_fork(resources: &[MacResource]) -> Vec<u8> {
    let mut data = Vec::new();
    let mut types = be16(&[(resources.len() as u16).wrapping_sub(1)]);
    let mut references = Vec::new();
    let mut names = Vec::new();
    for (kind, id, name, bytes) in resources {
        types.extend(kind.as_bytes());
        types.extend(be16(&[
            0,
            (2 + 8 * resources.len() + references.len()) as u16,
        ]));
        let name_place = if name.is_empty() {
            0xffff
        } else {
            names.len() as u16
        };
        references.extend([be16(&[*id as u16, name_place]), be(&[data.len() as u32, 0])].concat());
        names.extend([&[name.len() as u8], *name].concat());
        data.extend([&be(&[bytes.len() as u32]), &bytes[..]].concat());
    }
    fork_of_parts(&data, &[types, references].concat(), &names)
}

/// `lists` are those of types and of references.
pub fn fork_of_parts(data: &[u8], lists: &[u8], names: &[u8]) -> Vec<u8> {
    let places = be16(&[28, (28 + lists.len()) as u16]);
    let map = [&[0; 24], &places[..], lists, names].concat();
    let header = [256, 256 + data.len(), data.len(), map.len()].map(|number| number as u32);
    [&padded(be(&header), 256), data, &map].concat()
}

/// A `cicn` of one row, which has at most eight pixels. `mask` has one byte or none.
pub fn cicn(width: i16, depth: u16, mask: &[u8], table: &[u8], row: &[u8]) -> Vec<u8> {
    let part =
        |row_bytes: usize| [be16(&[0, 0, row_bytes as u16]), rectangle([0, 0, 1, width])].concat();
    [
        &part(0x8000 | row.len())[..],
        &pixmap_fields([0, depth, 1]),
        &part(mask.len()),
        &part(2),
        &[0; 4],
        mask,
        &[0xff; 2],
        table,
        row,
    ]
    .concat()
}

/// Both forks of a file, to be put in a wrapper.
#[derive(Clone)]
pub struct Forks {
    pub name: &'static [u8],
    pub kind: &'static str,
    pub data: Vec<u8>,
    pub resources: Vec<u8>,
}

impl Forks {
    pub fn new(kind: &'static str, data: Vec<u8>, resources: Vec<u8>) -> Self {
        Self {
            name: b"Caf\x8e",
            kind,
            data,
            resources,
        }
    }

    fn codes(&self) -> Vec<u8> {
        [self.kind, "Draw"].concat().into()
    }

    fn lengths(&self) -> Vec<u8> {
        be(&[self.data.len() as u32, self.resources.len() as u32])
    }

    /// Of version 1 or 2.
    pub fn macbinary(&self, version: u8) -> Vec<u8> {
        let name = padded([&[0, self.name.len() as u8], self.name].concat(), 65);
        let mut header = padded(
            [padded([name, self.codes()].concat(), 83), self.lengths()].concat(),
            122,
        );
        if version > 1 {
            header = with_crc(&[header, vec![129, 129]].concat());
        }
        let data = padded(self.data.clone(), self.data.len().next_multiple_of(128));
        [padded(header, 128), data, self.resources.clone()].concat()
    }

    /// AppleSingle, or without a data fork AppleDouble.
    pub fn apple_single(&self) -> Vec<u8> {
        let all = [
            (3, self.name.to_vec()),
            (9, padded(self.codes(), 32)),
            (1, self.data.clone()),
            (2, self.resources.clone()),
        ];
        let entries = Vec::from_iter(all.into_iter().filter(|(_, bytes)| !bytes.is_empty()));
        let magic = if self.data.is_empty() {
            0x51607
        } else {
            0x51600
        };
        let mut header = [
            padded(be(&[magic, 0x20000]), 24),
            be16(&[entries.len() as u16]),
        ]
        .concat();
        let mut body = Vec::new();
        for (kind, bytes) in &entries {
            let offset = 26 + 12 * entries.len() + body.len();
            header.extend(be(&[*kind, offset as u32, bytes.len() as u32]));
            body.extend(bytes);
        }
        [header, body].concat()
    }

    /// What BinHex holds, before its runs are shortened.
    pub fn binhex_stream(&self) -> Vec<u8> {
        let name = [&[self.name.len() as u8], self.name, &[0]].concat();
        let header = [name, self.codes(), vec![0, 0], self.lengths()].concat();
        [&header, &self.data, &self.resources]
            .map(|part| with_crc(part))
            .concat()
    }

    pub fn binhex(&self) -> Vec<u8> {
        binhex(&self.binhex_stream())
    }
}

fn with_crc(bytes: &[u8]) -> Vec<u8> {
    let shift = |crc: u16, _| {
        if crc >= 0x8000 {
            crc << 1 ^ 0x1021
        } else {
            crc << 1
        }
    };
    let step = |crc: u16, &byte: &u8| (0..8).fold(crc ^ u16::from(byte) << 8, shift);
    [bytes, &bytes.iter().fold(0, step).to_be_bytes()].concat()
}

/// As a mail has it.
pub fn binhex(stream: &[u8]) -> Vec<u8> {
    let mut codes = Vec::new();
    for run in stream
        .chunk_by(|a, b| a == b)
        .flat_map(|run| run.chunks(255))
    {
        codes.push(run[0]);
        codes.extend((run[0] == 0x90).then_some(0));
        if run.len() > 1 {
            codes.extend([0x90, run.len() as u8]);
        }
    }
    binhex_of_codes(&codes)
}

pub fn binhex_of_codes(codes: &[u8]) -> Vec<u8> {
    const ALPHABET: &[u8] = b"!\"#$%&'()*+,-012345689@ABCDEFGHIJKLMNPQRSTUVXYZ[`abcdefhijklmpqr";
    let characters = |bytes: &[u8]| {
        let bits = u32::from_be_bytes(padded(bytes.into(), 4).try_into().unwrap());
        [26, 20, 14, 8].map(|shift| ALPHABET[(bits >> shift & 63) as usize])
    };
    let text = Vec::from_iter(codes.chunks(3).flat_map(characters));
    let lines = Vec::from_iter(text.chunks(64)).join(&b'\r');
    let start = b"Subject: art\r\r(This file must be converted with BinHex 4.0)\r\r:";
    [&start[..], &lines, b":\r"].concat()
}
