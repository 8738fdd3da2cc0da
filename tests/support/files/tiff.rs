//! Little-endian TIFF files with one strip a page, and every value a long.

use std::collections::BTreeMap;

use super::bytes::*;

#[derive(Clone)]
pub struct Tiff {
    tags: BTreeMap<u16, Vec<u32>>,
    data: Vec<u8>,
}

impl Tiff {
    /// From black.
    pub fn grey([width, height]: [u32; 2], bits: u32, data: &[u8]) -> Self {
        let tags = [(256, width), (257, height), (258, bits), (262, 1), (279, data.len() as u32)];
        Self { tags: tags.map(|(tag, value)| (tag, vec![value])).into(), data: data.into() }
    }

    pub fn with(mut self, tag: u16, values: &[u32]) -> Self {
        self.tags.insert(tag, values.into());
        self
    }

    pub fn bytes(self) -> Vec<u8> {
        Self::pages(&[self])
    }

    /// Each has its directory, its longer values, and then its strip.
    pub fn pages(pages: &[Self]) -> Vec<u8> {
        let mut file = hex("4949 2a00 08000000");
        for (index, page) in pages.iter().enumerate() {
            let values_start = file.len() + 2 + 12 * (page.tags.len() + 1) + 4;
            let start = values_start
                + page
                    .tags
                    .values()
                    .filter(|values| values.len() > 1)
                    .map(|values| 4 * values.len())
                    .sum::<usize>();
            let (page, mut long_values) = (page.clone().with(273, &[start as u32]), Vec::new());
            file.extend(le16(&[page.tags.len() as u16]));
            for (&tag, values) in &page.tags {
                let value = if let [only] = values[..] {
                    only
                } else {
                    (values_start + long_values.len()) as u32
                };
                long_values.extend(le(values).into_iter().filter(|_| values.len() > 1));
                file.extend([le16(&[tag, 4]), le(&[values.len() as u32, value])].concat());
            }
            let next = if index + 1 < pages.len() { start + page.data.len() } else { 0 };
            file.extend([le(&[next as u32]), long_values, page.data].concat());
        }
        file
    }
}
