//! Degas and NEOchrome.

use crate::support::files::*;
use crate::support::picture::*;

fn degas(resolution: u16, palette: &[u16], screen: Vec<u8>) -> Vec<u8> {
    [padded(be16(&[&[resolution], palette].concat()), 34), screen].concat()
}

#[test]
fn plain_planes_alternate_by_words_and_packed_ones_by_rows() {
    let palette = [0x777, 0x700, 0x070, 0x004];
    let plain = degas(1, &palette, padded(hex("a000 6000"), 32_000));
    let packed = degas(
        0x8001,
        &palette,
        [hex("00 a0 b2 00  00 60 b2 00"), hex("b1 00").repeat(398)].concat(),
    );
    let neochrome = [
        vec![0, 0],
        padded(plain[..34].into(), 126),
        plain[34..].into(),
    ]
    .concat();
    for (name, file) in [("a.PI2", plain), ("a.pc2", packed), ("a.neo", neochrome)] {
        let bitmap = open_as(name, file, &all_formats());
        assert_eq!(
            (bitmap.picture().dimensions(), &bitmap.rgb()[..4]),
            ((640, 200), &[RED, GREEN, [0, 0, 146], WHITE][..])
        );
    }
}

#[test]
fn a_fourth_bit_is_the_lowest_unless_the_palette_has_junk() {
    let first = |palette: &[u16]| {
        open_as("a.pi1", degas(0, palette, vec![0; 32_000]), &all_formats()).rgb()[0]
    };
    assert_eq!(first(&[0x78f]), [238, 17, 255]);
    assert_eq!(first(&[0x78f, 0x1000]), [255, 0, 255]);
}

#[test]
fn a_file_needs_its_length_and_either_its_name_or_a_real_palette() {
    let varied = Vec::from_iter(0..8);
    let zeros = |len| vec![0; len];
    assert!(
        !stays_plain("a", degas(0, &varied, zeros(32_032)))
            && !stays_plain("a.pi1", degas(0, &[], zeros(32_010)))
    );
    assert!(
        stays_plain("a", degas(0, &varied[..7], zeros(32_000)))
            && stays_plain("a", degas(0, &varied, zeros(32_010)))
    );
    assert!(
        stays_plain("a.pi1", degas(0, &varied, zeros(32_033)))
            && stays_plain("a.pi1", degas(0, &varied, zeros(31_999)))
    );
}
