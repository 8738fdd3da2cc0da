//! PNG files that are odd or damaged, and what they say beside their pixels.

use crate::support::files::*;
use crate::support::picture::*;

/// Two rows of three greys.
fn stream() -> Vec<u8> {
    zlib(&[0, 1, 2, 3, 0, 4, 5, 6])
}

#[test]
fn a_wrong_adler_32_is_damage_even_in_a_chunk_of_its_own() {
    let mut wrong = stream();
    *wrong.last_mut().unwrap() ^= 1;
    let (rows, checksum) = wrong.split_at(wrong.len() - 4);
    for file in [
        grey_png([3, 2], &[], &wrong),
        grey_png([3, 2], &[png_chunk("IDAT", rows)], checksum),
    ] {
        assert_has(
            decoding_error(file.clone()),
            "has a wrong Adler-32 checksum",
        );
        assert_eq!(salvage(file).levels(), [1, 2, 3, 4, 5, 6]);
    }
}

#[test]
fn one_that_lacks_only_its_end_marker_shows_with_a_note() {
    let file = grey_png([3, 2], &[], &stream());
    for missing in 1..=12 {
        let bitmap = open(&file[..file.len() - missing]);
        assert_eq!(bitmap.levels(), [1, 2, 3, 4, 5, 6]);
        assert_eq!(bitmap.field("note"), "the PNG has no end marker (IEND)");
    }
    assert_eq!(
        open([file, b"a trailer".to_vec()].concat()).field("note"),
        ""
    );
}

#[test]
fn each_fault_is_told_in_words() {
    for (stream, cause) in [
        (zlib(&[0, 1, 2, 3]), "with rows missing"),
        (
            zlib(&[0, 1, 2, 3, 5, 4, 5, 6]),
            "the filter type 5; expected 0 to 4",
        ),
        (hex("7801 07"), "is not a valid zlib stream"),
    ] {
        assert_has(decoding_error(grey_png([3, 2], &[], &stream)), cause);
    }
    let critical = grey_png([3, 2], &[png_chunk("CgBI", b"1234")], &stream());
    assert_has(
        refusal(critical),
        "a critical chunk \"CgBI\" at offset 33 that is not known",
    );
}

#[test]
fn an_exif_chunk_turns_the_picture() {
    let bitmap = open(grey_png([3, 2], &[png_chunk("eXIf", &exif(6))], &stream()));
    assert_eq!(bitmap.levels(), [4, 1, 5, 2, 6, 3]);
    assert_eq!(
        ["width", "orientation"].map(|key| bitmap.field(key)),
        ["2", "6 (right-top)"]
    );
}

#[test]
fn gamma_and_chromaticities_travel_into_the_png_views() {
    let primaries = be(&[
        31_270, 32_900, 64_000, 33_000, 30_000, 60_000, 15_000, 6_000,
    ]);
    let chunks = [
        png_chunk("gAMA", &be(&[100_000])),
        png_chunk("cHRM", &primaries),
        png_chunk("sRGB", &[1]),
    ];
    let bitmap = open(grey_png([3, 2], &chunks, &stream()));
    assert_has(
        bitmap.field("note"),
        "the colour space (gAMA, cHRM, sRGB) goes into the PNG views",
    );
    for kind in ["png", "thumb"] {
        let reader = ::png::Decoder::new(std::io::Cursor::new(bitmap.bytes(kind)))
            .read_info()
            .unwrap();
        let info = reader.info();
        assert_eq!(info.gama_chunk.unwrap().into_scaled(), 100_000);
        assert_eq!(info.chrm_chunk.unwrap().blue.1.into_scaled(), 6_000);
        assert_eq!(
            info.srgb,
            Some(::png::SrgbRenderingIntent::RelativeColorimetric)
        );
    }
}
