//! Compressed wrappers.

use std::collections::HashMap;

use super::bytes::*;

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    gzip_with(0, &[], bytes)
}

/// `fields` are those that `flags` announce.
pub fn gzip_with(flags: u8, fields: &[u8], bytes: &[u8]) -> Vec<u8> {
    [
        &padded(vec![0x1f, 0x8b, 8, flags], 10),
        fields,
        &miniz_oxide::deflate::compress_to_vec(bytes, 6),
        &le(&[crc32fast::hash(bytes), bytes.len() as u32]),
    ]
    .concat()
}

/// A `.Z` file. In block mode its table is cleared whenever it is full.
pub fn compress(bytes: &[u8], greatest_width: usize, is_block_mode: bool) -> Vec<u8> {
    let mut codes = GroupedCodes {
        bytes: vec![
            0x1f,
            0x9d,
            greatest_width as u8 | u8::from(is_block_mode) << 7,
        ],
        width: 9,
        group: Vec::new(),
    };
    let first_entry = 256 + usize::from(is_block_mode);
    let mut table = HashMap::new();
    let mut string = usize::from(bytes[0]);
    for &byte in &bytes[1..] {
        if let Some(&longer) = table.get(&(string, byte)) {
            string = longer;
            continue;
        }
        codes.push(string);
        let next_free = first_entry + table.len();
        if next_free < 1 << greatest_width {
            table.insert((string, byte), next_free);
            if next_free == 1 << codes.width {
                codes.change_width(codes.width + 1);
            }
        } else if is_block_mode {
            codes.push(256);
            codes.change_width(9);
            table.clear();
        }
        string = byte.into();
    }
    codes.push(string);
    codes.write_group((codes.group.len() * codes.width).div_ceil(8));
    codes.bytes
}

struct GroupedCodes {
    bytes: Vec<u8>,
    width: usize,
    group: Vec<usize>,
}

impl GroupedCodes {
    fn push(&mut self, code: usize) {
        self.group.push(code);
        if self.group.len() == 8 {
            self.write_group(self.width);
        }
    }

    fn change_width(&mut self, width: usize) {
        if !self.group.is_empty() {
            self.write_group(self.width);
        }
        self.width = width;
    }

    fn write_group(&mut self, len: usize) {
        let append = |bits: u128, &code: &usize| bits << self.width | code as u128;
        let bits = self.group.iter().rev().fold(0, append);
        self.bytes.extend(&bits.to_le_bytes()[..len]);
        self.group.clear();
    }
}

/// `variant` is `A` or `B`.
pub fn szdd_of_codes(variant: u8, last_letter: u8, len: usize, codes: &[u8]) -> Vec<u8> {
    [
        &b"SZDD\x88\xf0\x27\x33"[..],
        &[variant, last_letter],
        &le(&[len as u32]),
        codes,
    ]
    .concat()
}

/// With nothing but literals.
pub fn szdd(last_letter: u8, bytes: &[u8]) -> Vec<u8> {
    szdd_of_codes(b'A', last_letter, bytes.len(), &literals(0xff, bytes))
}

/// Groups of eight bytes, each after these flags.
pub fn literals(flags: u8, bytes: &[u8]) -> Vec<u8> {
    let group = |bytes: &[u8]| [&[flags], bytes].concat();
    bytes.chunks(8).flat_map(group).collect()
}

/// `bits` are binary digits, with any blanks.
pub fn kwaj_of_bits(extension: &str, len: usize, bits: &str) -> Vec<u8> {
    let fields = [
        &le(&[len as u32]),
        &b"NAME\0"[..],
        extension.as_bytes(),
        &[0],
    ]
    .concat();
    let digits = Vec::from_iter(bits.bytes().filter(u8::is_ascii_digit));
    let byte = |digits: &[u8]| {
        let bit = |(index, digit): (usize, &u8)| (digit & 1) << (7 - index);
        digits.iter().enumerate().map(bit).sum::<u8>()
    };
    [
        b"KWAJ\x88\xf0\x27\xd1".into(),
        le16(&[3, 14 + fields.len() as u16, 1 | 8 | 16]),
        fields,
        digits.chunks(8).map(byte).collect(),
    ]
    .concat()
}

/// The items of KWAJ for `bytes`, if its tables are of kind 0.
pub fn kwaj_literals(bytes: &[u8]) -> String {
    let run = |bytes: &[u8]| {
        let literals = String::from_iter(bytes.iter().map(|byte| format!("{byte:08b}")));
        format!("0000 {:05b} {literals}", bytes.len() - 1)
    };
    bytes.chunks(32).map(run).collect()
}

pub fn kwaj(extension: &str, bytes: &[u8]) -> Vec<u8> {
    let bits = "0000".repeat(6) + &kwaj_literals(bytes);
    kwaj_of_bits(extension, bytes.len(), &bits)
}
