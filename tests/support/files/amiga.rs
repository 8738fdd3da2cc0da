//! IFF pictures and Workbench icons.

use super::bytes::*;

pub fn iff_chunk(id: &str, data: &[u8]) -> Vec<u8> {
    [
        id.as_bytes(),
        &be(&[data.len() as u32]),
        data,
        &[0][..data.len() % 2],
    ]
    .concat()
}

pub fn iff_form(kind: &str, chunks: &[Vec<u8>]) -> Vec<u8> {
    iff_chunk("FORM", &[kind.as_bytes(), &chunks.concat()].concat())
}

/// The transparent index is 1.
pub fn ilbm(
    [width, height]: [u16; 2],
    planes: u8,
    [masking, compression]: [u8; 2],
    chunks: &[Vec<u8>],
    body: &[u8],
) -> Vec<u8> {
    let header = [
        be16(&[width, height, 0, 0]),
        vec![planes, masking, compression, 0, 0, 1, 10, 11],
        be16(&[320, 200]),
    ]
    .concat();
    iff_form(
        "ILBM",
        &[
            iff_chunk("BMHD", &header),
            chunks.concat(),
            iff_chunk("BODY", body),
        ],
    )
}

/// An animation that starts with the picture `first`, and has so many further frames.
pub fn anim(first: &[u8], further: usize) -> Vec<u8> {
    let change = [
        iff_chunk("ANHD", &padded(vec![5], 40)),
        iff_chunk("DLTA", &[0; 64]),
    ];
    let changes = iff_form("ILBM", &change).repeat(further);
    iff_form("ANIM", &[iff_chunk("ANNO", b"odd"), first.into(), changes])
}

/// One row of up to 16 `values`, as a word of each plane.
pub fn planar_row(values: &[u32], planes: u32) -> Vec<u8> {
    let word = |plane| {
        values
            .iter()
            .zip((0..16).rev())
            .map(|(value, bit)| ((value >> plane & 1) as u16) << bit)
            .sum()
    };
    be16(&Vec::from_iter((0..planes).map(word)))
}

/// Each planar image is one row of values, and its number of planes.
pub fn amiga_icon(
    revision: u8,
    images: &[(&[u32], u16)],
    tool_types: &[&[u8]],
    form: &[u8],
) -> Vec<u8> {
    let mut file = padded(hex("e310 0001"), 78);
    file[25] = u8::from(!images.is_empty());
    file[29] = u8::from(images.len() > 1);
    file[47] = revision;
    file[48] = 3;
    file[57] = 1;
    for &(values, planes) in images {
        file.extend(padded(be16(&[0, 0, values.len() as u16, 1, planes]), 20));
        file.extend(planar_row(values, planes.into()));
    }
    file.extend(be(&[4 * (tool_types.len() as u32 + 1)]));
    file.extend(
        tool_types
            .iter()
            .flat_map(|text| [&be(&[text.len() as u32 + 1]), *text, &[0]].concat()),
    );
    [&file, form].concat()
}

/// Two images of 4x1. The first is clear, then red twice and blue; the second shares its palette.
pub fn colour_icon() -> Vec<u8> {
    // Items of two bits: 1 literal 0, 2 times 1, 1 literal 2.
    let first = hex("00 02 03 01 00 02 0003 0008  00 3f d0 08  000000 ff0000 0000ff");
    let second = hex("00 02 00 00 00 02 0003 0000  02 01 00 02");
    iff_form(
        "ICON",
        &[
            iff_chunk("FACE", &hex("03 00 00 11 0008")),
            iff_chunk("IMAG", &first),
            iff_chunk("IMAG", &second),
        ],
    )
}
