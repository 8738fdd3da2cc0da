//! Programs without code, and resource files.

use super::bmp::Bmp;
use super::bytes::*;
use super::icons::with_mask;

/// A type, an id and the data. Those of one type are together.
pub type Resource = (u16, u16, Vec<u8>);

/// A square image of one colour, as an icon has it.
pub fn icon_image(side: i32, [r, g, b]: [u8; 3]) -> Vec<u8> {
    let rows = padded(
        [b, g, r].repeat(side as usize),
        (3 * side as usize).next_multiple_of(4),
    )
    .repeat(side as usize);
    with_mask(&Bmp::new(side, side, 24, rows), &vec![0; 4 * side as usize])
}

/// A white bitmap, a cursor, and three icon images of which the first icon has the first two. The
/// best of those is green, and is the fourth picture.
pub fn resources() -> Vec<Resource> {
    let group = [
        le16(&[0, 1, 2]),
        le16(&[0x101, 0, 1, 24, 0, 0, 1]),
        le16(&[0x202, 0, 1, 24, 0, 0, 2]),
    ]
    .concat();
    vec![
        (2, 7, Bmp::new(1, 1, 24, [255, 255, 255, 0]).dib()),
        (1, 9, [le16(&[1, 0]), icon_image(2, BLACK)].concat()),
        (14, 1, group),
        (3, 1, icon_image(1, RED)),
        (3, 2, icon_image(2, GREEN)),
        (3, 3, icon_image(3, BLUE)),
    ]
}

fn program(header: Vec<u8>) -> Vec<u8> {
    [padded(b"MZ".into(), 0x3c), le(&[0x40]), header].concat()
}

fn by_type(resources: &[Resource]) -> Vec<&[Resource]> {
    resources.chunk_by(|a, b| a.0 == b.0).collect()
}

pub fn res16(resources: &[Resource]) -> Vec<u8> {
    let record = |(kind, id, data): &Resource| {
        [
            &[0xff][..],
            &le16(&[*kind]),
            &[0xff],
            &le16(&[*id, 0]),
            &le(&[data.len() as u32]),
            data,
        ]
        .concat()
    };
    resources.iter().flat_map(record).collect()
}

pub fn res32(resources: &[Resource]) -> Vec<u8> {
    let record = |(kind, id, data): &Resource| {
        let header = [
            le(&[data.len() as u32, 32]),
            le16(&[0xffff, *kind, 0xffff, *id, 0, 0, 0, 1033, 0, 0, 0, 0]),
        ]
        .concat();
        [header, padded(data.clone(), data.len().next_multiple_of(4))].concat()
    };
    [(0, 0, Vec::new())]
        .iter()
        .chain(resources)
        .flat_map(record)
        .collect()
}

pub fn ne(resources: &[Resource]) -> Vec<u8> {
    let types = by_type(resources);
    let start = (0x80 + 4 + 8 * types.len() + 12 * resources.len()).next_multiple_of(16);
    let mut table = le16(&[4]);
    let mut data = Vec::new();
    for resources in types {
        table.extend(le16(&[
            0x8000 + resources[0].0,
            resources.len() as u16,
            0,
            0,
        ]));
        for (_, id, bytes) in resources {
            table.extend(le16(&[
                ((start + data.len()) / 16) as u16,
                bytes.len().div_ceil(16) as u16,
                0,
                0x8000 + id,
                0,
                0,
            ]));
            data.extend(padded(bytes.clone(), bytes.len().next_multiple_of(16)));
        }
    }
    const RESOURCE_TABLE_OFFSET: usize = 0x24;
    let header = patched(
        &padded(b"NE".into(), 0x40),
        RESOURCE_TABLE_OFFSET,
        &le16(&[0x40, 0x42 + table.len() as u16]),
    );
    [padded(program([header, table].concat()), start), data].concat()
}

pub fn pe(resources: &[Resource]) -> Vec<u8> {
    const ADDRESS: usize = 0x1000;
    const START: usize = 0x200;
    let directory = |entries: Vec<[u32; 2]>| {
        [
            le16(&[0, 0, 0, 0, 0, 0, 0, entries.len() as u16]),
            le(entries.as_flattened()),
        ]
        .concat()
    };
    let types = by_type(resources);
    let languages = 16 + 24 * types.len() + 8 * resources.len();
    let mut root = Vec::new();
    let mut names = Vec::new();
    let mut leaves = Vec::new();
    let mut data = Vec::<u8>::new();
    for same in &types {
        root.push([
            same[0].0.into(),
            1 << 31 | (16 + 8 * types.len() + names.len()) as u32,
        ]);
        let entry = |(_, id, bytes): &Resource| {
            let at = (languages + leaves.len()) as u32;
            leaves.extend(directory(vec![[1033, at + 24]]));
            leaves.extend(le(&[
                (ADDRESS + languages + 40 * resources.len() + data.len()) as u32,
                bytes.len() as u32,
                0,
                0,
            ]));
            data.extend(bytes);
            [u32::from(*id), 1 << 31 | at]
        };
        names.extend(directory(same.iter().map(entry).collect()));
    }
    let section = [directory(root), names, leaves, data].concat();
    const NUMBER_OF_RVA_AND_SIZES: usize = 92;
    let optional = patched(
        &padded(le16(&[0x10b]), 224),
        NUMBER_OF_RVA_AND_SIZES,
        &le(&[16, 0, 0, 0, 0, ADDRESS as u32, section.len() as u32]),
    );
    let table = [
        b".rsrc\0\0\0".into(),
        le(&[0, ADDRESS as u32, section.len() as u32, START as u32]),
    ]
    .concat();
    let header = [
        b"PE\0\0".into(),
        le16(&[0x14c, 1, 0, 0, 0, 0, 0, 0, 224, 0]),
        optional,
        table,
    ]
    .concat();
    [padded(program(header), START), section].concat()
}

/// All resources are in one object. `store` gives the stored form of a page of this `kind`.
pub fn lx(resources: &[Resource], kind: u16, store: impl Fn(&[u8]) -> Vec<u8>) -> Vec<u8> {
    let mut table = Vec::new();
    let mut object = Vec::<u8>::new();
    for (kind, id, bytes) in resources {
        table.extend(
            [
                le16(&[*kind, *id]),
                le(&[bytes.len() as u32]),
                le16(&[1]),
                le(&[object.len() as u32]),
            ]
            .concat(),
        );
        object.extend(bytes);
    }
    let mut entries = Vec::new();
    let mut data = Vec::new();
    for page in object.chunks(4096).map(store) {
        entries.extend([le(&[data.len() as u32]), le16(&[page.len() as u16, kind])].concat());
        data.extend(page);
    }
    let pages = 0xc4 + 24;
    let resource_table = 0xc4 + 24 + entries.len() as u32;
    const PAGE_SIZE: usize = 0x28;
    const OBJECT_TABLE_OFFSET: usize = 0x40;
    const DATA_PAGES_OFFSET: usize = 0x80;
    let mut header = patched(&padded(b"LX".into(), 0xc4), PAGE_SIZE, &le(&[4096]));
    header = patched(
        &header,
        OBJECT_TABLE_OFFSET,
        &le(&[0xc4, 1, pages, 0, resource_table, resources.len() as u32]),
    );
    header = patched(
        &header,
        DATA_PAGES_OFFSET,
        &le(&[0x40 + resource_table + table.len() as u32]),
    );
    program(
        [
            header,
            le(&[0, 0, 0, 1, entries.len() as u32 / 8, 0]),
            entries,
            table,
            data,
        ]
        .concat(),
    )
}
