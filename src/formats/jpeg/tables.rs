//! The tables that are in force, and the segments that define them.

use std::sync::Arc;

use super::blocks::ZIGZAG;
use super::huffman::Table;
use super::segments::{HUFFMAN_TABLES, OrDamage, QUANTIZATION_TABLES, RESTART_INTERVAL};
use crate::codec::bytes::{ByteOrder, be16};

pub(super) type Quantization = [i32; 64];

#[derive(Clone, Default)]
pub(super) struct Tables {
    /// For DC and for AC. They are built only once a scan uses them.
    huffman: [[Option<Huffman>; 4]; 2],
    pub quantization: [Option<Quantization>; 4],
    pub restart_interval: u32,
}

#[derive(Clone)]
enum Huffman {
    Defined([u8; 16], Vec<u8>),
    Built(Arc<Table>),
}

impl Tables {
    /// The memory that definitions take beside the struct itself.
    pub fn symbol_bytes(&self) -> usize {
        let len = |table: &Huffman| match table {
            Huffman::Defined(_, symbols) => symbols.len(),
            Huffman::Built(_) => size_of::<Table>(),
        };
        self.huffman.iter().flatten().flatten().map(len).sum()
    }

    pub fn huffman(&mut self, is_ac: bool, number: u8) -> OrDamage<Arc<Table>> {
        let missing = || format!("Huffman table {number} is missing");
        let slot = self.huffman[usize::from(is_ac)]
            .get_mut(usize::from(number))
            .ok_or_else(missing)?;
        let table = match slot {
            Some(Huffman::Built(table)) => Arc::clone(table),
            Some(Huffman::Defined(counts, symbols)) => Arc::new(Table::new(counts, symbols)?),
            None => Arc::new(Table::standard(is_ac, number).ok_or_else(missing)?),
        };
        *slot = Some(Huffman::Built(Arc::clone(&table)));
        Ok(table)
    }

    pub fn take(&mut self, marker: u8, mut body: &[u8]) -> OrDamage<()> {
        match (marker, body) {
            (RESTART_INTERVAL, [_, _, ..]) => self.restart_interval = be16(body, 0),
            (HUFFMAN_TABLES, _) => {
                while body.len() > 16 {
                    body = self
                        .take_huffman(body)
                        .ok_or("a Huffman table is not valid")?;
                }
            }
            (QUANTIZATION_TABLES, _) => {
                while !body.is_empty() {
                    body = self
                        .take_quantization(body)
                        .ok_or("a quantization table is not valid")?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// Takes one table, and gives what follows it.
    fn take_huffman<'a>(&mut self, body: &'a [u8]) -> Option<&'a [u8]> {
        let (&[kind, ref counts @ ..], rest) = body.split_first_chunk::<17>()?;
        let (symbols, rest) =
            rest.split_at_checked(counts.iter().map(|&n| usize::from(n)).sum())?;
        let slot = self
            .huffman
            .get_mut(usize::from(kind >> 4))?
            .get_mut(usize::from(kind & 15))?;
        *slot = Some(Huffman::Defined(*counts, symbols.to_vec()));
        Some(rest)
    }

    fn take_quantization<'a>(&mut self, body: &'a [u8]) -> Option<&'a [u8]> {
        let (kind, rest) = body.split_first()?;
        let len = if kind >> 4 == 0 { 1 } else { 2 };
        let (values, rest) = rest.split_at_checked(64 * len)?;
        let table = self
            .quantization
            .get_mut(usize::from(kind & 15))?
            .insert([0; 64]);
        for (value, place) in values.chunks(len).zip(ZIGZAG) {
            table[usize::from(place)] = ByteOrder::Big.integer(value) as i32;
        }
        Some(rest)
    }
}
