//! Faults that leave a picture fit to be shown, and that `check` lists.

use crate::support::check::*;
use crate::support::files::*;
use crate::support::picture::*;
use crate::support::process::try_sh;

fn deflated(size: [u32; 2], stream: &[u8]) -> Tiff {
    Tiff::grey(size, 8, stream).with(259, &[8])
}

#[test]
fn no_flipped_bit_that_inflate_notices_passes_in_a_deflate_tiff() {
    let pixels = scenery(16, 12, 0).into_raw();
    let stream = miniz_oxide::deflate::compress_to_vec_zlib(&pixels, 9);
    let flipped = |bit: usize| patched(&stream, bit / 8, &[stream[bit / 8] ^ 1 << (bit % 8)]);
    let mut streams = Vec::from_iter((0..8 * stream.len()).step_by(11).map(flipped));
    streams.retain(|stream| miniz_oxide::inflate::decompress_to_vec_zlib(stream).is_err());
    assert!(streams.len() > 200);
    let strip = |stream: &Vec<u8>| deflated([48, 12], stream).bytes();
    // Most of this tile is below the picture.
    let tile = |stream: &Vec<u8>| {
        deflated([40, 2], stream)
            .with(322, &[48])
            .with(323, &[12])
            .bytes()
    };
    assert_eq!(faults_of(&[strip(&stream), tile(&stream)]), ["", ""]);
    let files = Vec::from_iter(streams.iter().map(strip).chain(streams.iter().map(tile)));
    for (number, fault) in faults_of(&files).iter().enumerate() {
        assert!(
            fault.contains("the strip or tile at offset"),
            "{number}: {fault:?}"
        );
    }
}

#[test]
fn a_tiff_strip_with_an_odd_end_is_shown_and_listed() {
    let stream = zlib(&[7; 4]);
    for (page, fault) in [
        (
            deflated([2, 2], &stream[..stream.len() - 4]),
            "lacks its checksum",
        ),
        (
            deflated([2, 2], &zlib(&[7; 9000])),
            "far more data than its rows take",
        ),
        (
            Tiff::grey([2, 2], 8, &[252, 7]).with(259, &[32773]),
            "goes past its last row",
        ),
    ] {
        assert_eq!(open(page.clone().bytes()).levels(), [7; 4]);
        assert_has(fault_of(page.bytes()), fault);
    }
    assert_eq!(fault_of(deflated([2, 2], &zlib(&[7; 8])).bytes()), "");
}

#[test]
fn the_bad_lines_of_a_fax_are_listed_from_all_its_bands() {
    let white = "|10011";
    let codes = |row| {
        if [1, 7, 199_999].contains(&row) {
            "|0111"
        } else {
            white
        }
    };
    let noisy = fax(200_000, 3, &String::from_iter((0..200_000).map(codes)));
    let faults = faults_of(&[
        noisy.bytes(),
        fax(3, 4, "1 1 ||").bytes(),
        fax(2, 3, &white.repeat(2)).bytes(),
    ]);
    assert_eq!(
        faults,
        [
            "3 lines are garbled or missing: rows 1, 7, 199999",
            "1 line is garbled or missing: row 2",
            ""
        ]
    );
}

#[test]
fn a_jpeg_with_bytes_left_over_is_shown_and_listed() {
    let file = encoded(&scenery(48, 40, 0).into(), image::ImageFormat::Jpeg);
    let scan = markers(&file, 0xda..=0xda)[0];
    let end = file.len() - 2;
    for (place, bytes, fault) in [
        (end, &b"x"[..], "scan 1 of the JPEG has 1 byte left over"),
        (end, &[0], ""),
        (end, &[0; 4], ""),
        (end, &[0; 8], "has 8 bytes left over"),
        (end, b"\xff\xd0more", "has 4 bytes left over"),
        (2, b"junk", "stray bytes at offset 2"),
        (scan, &[0], &format!("stray bytes at offset {scan}")),
        (scan, &[0xff; 3], ""),
        (end, &[0xff; 3], ""),
        (end, b"\xff\xd0", ""),
        (file.len(), b"a trailer", ""),
    ] {
        let odd = [&file[..place], bytes, &file[place..]].concat();
        assert!(open(odd.clone()).picture() == open(file.clone()).picture());
        let found = fault_of(odd);
        assert!(
            found.contains(fault) && found.is_empty() == fault.is_empty(),
            "{bytes:?}: {found}"
        );
    }
}

#[test]
fn a_res_that_is_cut_within_any_record_is_listed() {
    let bitmap = resources().remove(0);
    let records = [
        bitmap.clone(),
        (10, 1, vec![b'x'; 40]),
        bitmap,
        (6, 1, vec![b'y'; 12]),
    ];
    let file = res32(&records);
    let ends = [1, 2, 3, 4].map(|count| res32(&records[..count]).len());
    let lengths = Vec::from_iter(ends[0]..=file.len());
    let cuts = Vec::from_iter(lengths.iter().map(|&len| file[..len].to_vec()));
    for (len, fault) in lengths.iter().zip(faults_of(&cuts)) {
        assert_eq!(fault.is_empty(), ends.contains(len), "{len}: {fault}");
    }
    let cut = open(&file[..ends[1] - 9]);
    assert_eq!(cut.rgb(), [WHITE]);
    assert_has(cut.field("note"), "cut short");
    let paddings = [&[0x1a][..], &[0x1a; 99], &[0; 3], &[0; 99]];
    assert_eq!(
        faults_of(&paddings.map(|padding| [&file, padding].concat())),
        [""; 4]
    );
}

#[test]
fn a_pcx_with_many_bytes_after_its_pixels_and_no_palette_is_shown_and_listed() {
    let with = |tail: &[u8]| pcx([2, 1], 8, 1, 2, &[], &[&[0xc2, 7], tail].concat());
    let cut = with(&[&[0, 12][..], &[9; 700]].concat());
    assert_eq!(open(cut.clone()).levels(), [7, 7]);
    assert_has(
        fault_of(cut),
        "the 702 bytes after the pixels are no palette",
    );
    let unmarked = [&[12; 900][..], &[9; 100], &[0; 669]].concat();
    assert_has(
        fault_of(pcx([900, 1], 8, 1, 900, &[], &unmarked)),
        "the 100 bytes after",
    );
    assert_eq!(
        faults_of(&[&[][..], &[9; 3], &[0x1a; 999], &[0; 999]].map(with)),
        [""; 4]
    );
}

#[test]
fn a_short_uncompressed_strip_is_listed_only_if_its_rows_run_into_another() {
    let page = Tiff::grey([2, 4], 8, &[]).with(278, &[2]);
    let short = page.clone().in_strips(&[&[1][..], &[5, 6, 7, 8]]).bytes();
    assert_eq!(open(short.clone()).levels()[4..], [5, 6, 7, 8]);
    assert_has(
        fault_of(short),
        "has 1 of its 4 bytes, and runs into the one at offset",
    );
    let whole = page.in_strips(&[[1, 2, 3, 4], [5, 6, 7, 8]]);
    let miscounted = [[1, 1], [4, 2], [99, 99]].map(|counts| whole.clone().with(279, &counts));
    assert_eq!(faults_of(&miscounted.map(Tiff::bytes)), [""; 3]);
}

#[test]
fn convert_warns_of_a_flaw_that_decoding_has_met() {
    let stream = zlib(&[7; 4]);
    for (page, warning) in [
        (
            fax(2, 3, "|10011 |0111"),
            "some lines are garbled or missing",
        ),
        (
            deflated([2, 2], &stream[..stream.len() - 4]),
            "lacks its checksum",
        ),
        (fax(2, 3, "|10011 |10011"), ""),
    ] {
        let directory = tempfile::tempdir().unwrap();
        std::fs::write(directory.path().join("a.tif"), page.bytes()).unwrap();
        let output = try_sh(directory.path(), "bitmapfs convert a.tif a.png");
        let said = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.success() && said.contains(warning), "{said}");
        assert_eq!(
            said.lines().count(),
            usize::from(!warning.is_empty()),
            "{said}"
        );
    }
}
