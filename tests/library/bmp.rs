//! Reading BMP files.

use image::{DynamicImage, GrayAlphaImage, ImageFormat, Rgb, RgbImage};

use crate::support::files::*;
use crate::support::picture::*;

#[test]
fn rle8_example_of_the_specification() {
    let stream = hex("03 04 05 06 00 03 45 56 67 00 02 78 00 02 05 01 02 78 00 00 09 1E 00 01");
    let rows = [
        "1e1e1e1e1e1e1e1e1e 0000000000000000000000",
        "000000000000000000000000000000000000 7878",
        "040404 0606060606 455667 7878 00000000000000",
    ];
    assert_eq!(
        open(Bmp::new(20, 3, 8, stream).compressed(1).bytes()).levels(),
        hex(&rows.concat())
    );
}

#[test]
fn rle4_example_of_the_specification() {
    let stream = hex("03 04 05 06 00 06 45 56 67 00 04 78 00 02 05 01 04 78 00 00 09 1E 00 01");
    let rows = [
        "1e1e1e1e1000000000000000000",
        "000000000000000000000007878",
        "040060604556677878000000000",
    ];
    let indices: Vec<u8> = rows
        .concat()
        .chars()
        .map(|digit| digit.to_digit(16).unwrap() as u8)
        .collect();
    assert_eq!(
        open(Bmp::new(27, 3, 4, stream).compressed(2).bytes()).levels(),
        indices
    );
}

#[test]
fn rle_pixels_past_the_end_of_a_row_are_dropped() {
    let stream = hex("ff07 0003 01020300 0000 0109 0002 0100 0508 0001");
    assert_eq!(
        open(Bmp::new(3, 2, 8, stream).compressed(1).bytes()).levels(),
        [9, 0, 8, 7, 7, 7]
    );
}

#[test]
fn rle_needs_no_end_marker_after_its_last_pixel_but_is_damaged_before_it() {
    let file = |stream| Bmp::new(2, 2, 8, hex(stream)).compressed(1).bytes();
    assert_eq!(open(file("0201 0000 0202")).levels(), [2, 2, 1, 1]);
    assert_has(
        decoding_error(file("0201 0000 0102")),
        "cut short at offset 1084",
    );
    assert_eq!(salvage(file("0201 0000 0102")).levels(), [2, 255, 1, 1]);
    assert_has(decoding_error(file("0002 0009 0001")), "moves to row 9");
}

#[test]
fn rle_delta_carries_across_bands() {
    let stream = [hex("0205"), hex("0002 01ff").repeat(3), hex("0106 0001")].concat();
    let picture = open(Bmp::new(1000, 800, 8, stream).compressed(1).bytes()).picture();
    let drawn: Vec<_> = picture
        .enumerate_pixels()
        .filter(|(.., pixel)| pixel[0] != 0)
        .map(|(x, y, pixel)| (x, y, pixel[0]))
        .collect();
    assert_eq!(drawn, [(5, 34, 6), (0, 799, 5), (1, 799, 5)]);
}

#[test]
fn random_rle8_agrees_with_drawing_pixel_by_pixel() {
    let width = 700;
    let height = 500;
    let mut random = fastrand::Rng::with_seed(9);
    let mut stream = Vec::new();
    let mut rows = Vec::new();
    for _ in 0..height {
        let mut row = Vec::new();
        while row.len() < width && random.u8(..60) > 0 {
            let count = if random.bool() {
                random.u8(3..40)
            } else {
                random.u8(3..)
            };
            let mut pixels: Vec<u8> = (0..count).map(|_| random.u8(..)).collect();
            match random.u8(..3) {
                0 => stream
                    .extend([&[0, count], &pixels[..], &[0][..usize::from(count % 2)]].concat()),
                1 => {
                    pixels.fill(random.u8(..));
                    stream.extend([count, pixels[0]]);
                }
                _ => {
                    pixels.fill(0);
                    stream.extend([0, 2, count, 0]);
                }
            }
            row.extend(pixels);
        }
        stream.extend([0, 0]);
        row.resize(width, 0);
        rows.insert(0, row);
    }
    assert!(
        open(
            Bmp::new(width as i32, height, 8, stream)
                .compressed(1)
                .bytes()
        )
        .levels()
            == rows.concat()
    );
}

#[test]
fn rle24_has_runs_and_absolute_pixels_blue_first() {
    let stream = hex("02 0000ff 0003 ff0000 00ff00 0000ff 00 0001");
    assert_eq!(
        open(Bmp::new(6, 1, 24, stream).header(64).compressed(4).bytes()).rgb(),
        [RED, RED, BLUE, GREEN, RED, BLACK]
    );
}

#[test]
fn huffman_1d_uses_the_codes_of_t4() {
    // EOL, white 2, black 3, white 64 + 1. Then fill, EOL, white 0, black 64 + 6.
    let bits = "000000000001 0111 10 11011 000111 000 000000000001 00110101 0000001111 0010"
        .replace(' ', "");
    let data: Vec<u8> = bits
        .as_bytes()
        .chunks(8)
        .map(|bits| {
            (0..8)
                .map(|i| u8::from(bits.get(i) == Some(&b'1')) << (7 - i))
                .sum()
        })
        .collect();
    let file = Bmp::new(70, 2, 1, data)
        .header(64)
        .compressed(3)
        .coloured(&[WHITE, BLACK])
        .bytes();
    assert_eq!(
        open(file.clone()).art(),
        ["#".repeat(70), format!("--###{}", "-".repeat(65))]
    );
    assert_has(
        decoding_error(&file[..file.len() - 2]),
        "Huffman data is cut short",
    );
}

#[test]
fn every_header_size_gives_the_same_picture() {
    for len in [12, 16, 24, 36, 40, 52, 56, 64, 108, 124] {
        let bitmap = open(
            Bmp::new(2, 2, 1, hex("80000000 40000000"))
                .header(len)
                .coloured(&[RED, BLUE])
                .bytes(),
        );
        assert_eq!(bitmap.rgb(), [RED, BLUE, BLUE, RED], "{len}");
        assert_eq!(
            bitmap.field(if len == 12 { "bcSize" } else { "biSize" }),
            len.to_string()
        );
    }
}

#[test]
fn every_indexed_depth_has_its_leftmost_pixel_in_the_high_bits() {
    for (depth, data, indices) in [
        (1, "a0000000", [1, 0, 1]),
        (2, "d8000000", [3, 1, 2]),
        (4, "1f700000", [1, 15, 7]),
        (8, "01c87f00", [1, 200, 127]),
    ] {
        assert_eq!(
            open(Bmp::new(3, 1, depth, hex(data)).bytes()).levels(),
            indices
        );
    }
}

#[test]
fn a_negative_height_is_top_down() {
    let rows = hex("0000ff00 ff000000");
    assert_eq!(
        open(Bmp::new(1, 2, 24, rows.clone()).bytes()).rgb(),
        [BLUE, RED]
    );
    assert_eq!(open(Bmp::new(1, -2, 24, rows).bytes()).rgb(), [RED, BLUE]);
}

#[test]
fn spare_bits_are_not_alpha_and_masks_count_only_when_asked_for() {
    assert_eq!(
        open(Bmp::new(2, 1, 16, hex("00fc 0002")).bytes()).rgb(),
        [RED, [0, 132, 0]]
    );
    let unasked = Bmp::new(1, 1, 32, hex("01020304"))
        .header(108)
        .masked(&[0xff00, 0xff_0000, 0xff00_0000, 0xff])
        .compressed(0);
    assert_eq!(open(unasked.bytes()).rgb(), [[3, 2, 1]]);
}

#[test]
fn masks_of_any_width_scale_to_eight_bits() {
    assert_eq!(
        open(
            Bmp::new(2, 1, 16, hex("e007 1f80"))
                .masked(&[0xf800, 0x7e0, 0x1f])
                .bytes()
        )
        .rgb(),
        [GREEN, [132, 0, 255]]
    );
    let masks = [0x3ff, 0xffc00, 0x3ff0_0000, 0xc000_0000];
    let deep = Bmp::new(1, 1, 32, le(&[1023 | 512 << 10 | 1 << 30])).masked(&masks);
    for file in [deep.clone().header(56), deep.compressed(6)] {
        let bitmap = open(file.bytes());
        assert_eq!(bitmap.rgba(), [[255, 128, 0, 85]]);
        assert_has(bitmap.field("lossy"), "png");
    }
    assert_has(
        refusal(Bmp::new(1, 1, 32, [0; 4]).masked(&[0; 3]).bytes()),
        "masks select none",
    );
}

#[test]
fn sixty_four_bits_are_linear_light() {
    // Blue -1, green 0.5, red 2, alpha 0.5. Half the light is 188 in sRGB.
    assert_eq!(
        open(Bmp::new(1, 1, 64, hex("00e0 0010 0040 0010")).bytes()).rgba(),
        [[255, 188, 0, 128]]
    );
}

#[test]
fn wrong_size_fields_and_trailing_bytes_are_noted_and_tolerated() {
    let file = Bmp::new(1, 1, 24, hex("0000ff00")).bytes();
    let bitmap = open(
        [
            patched(
                &patched(&file, bmp_offset::FILE_SIZE, &le(&[7])),
                bmp_offset::SIZE_IMAGE,
                &le(&[999]),
            ),
            vec![0x1a; 70],
        ]
        .concat(),
    );
    assert_eq!(bitmap.rgb(), [RED]);
    assert_eq!(
        bitmap.field("note"),
        "biSizeImage is 999, but the pixels take 4 bytes\nbfSize is 7, but the file has 128 bytes\n70 bytes follow the image"
    );
}

#[test]
fn the_pixel_offset_bounds_a_short_palette() {
    let bitmap = open(
        Bmp::new(3, 1, 8, [0, 2, 200, 0])
            .header(12)
            .coloured(&[RED, BLACK, GREEN])
            .bytes(),
    );
    assert_eq!(bitmap.rgb(), [RED, GREEN, BLACK]);
    assert_has(bitmap.field("note"), "only 3 of 256 palette entries");
}

#[test]
fn a_dib_without_a_file_header_needs_its_length_or_its_name() {
    let dib = Bmp::new(1, 2, 8, [1, 0, 0, 0, 0, 0, 0, 0])
        .coloured(&[RED, BLUE])
        .dib();
    assert_eq!(open(dib.clone()).rgb(), [RED, BLUE]);
    assert!(!is_bitmap(&dib[..dib.len() - 1]));
    assert_has(
        open_as("a.DIB", &dib[..dib.len() - 4], &Default::default())
            .header(0)
            .unwrap_err()
            .to_string(),
        "cut short",
    );
}

#[test]
fn a_bitmap_array_gives_each_image_and_cannot_loop() {
    let file = Bmp::array(&[
        Bmp::new(1, 1, 24, hex("0000ff00")).header(12),
        Bmp::new(1, 1, 24, hex("ff000000")).header(64),
    ]);
    let bitmap = open(file.clone());
    assert_eq!((bitmap.image_count(), bitmap.rgb()), (2, vec![RED]));
    assert_eq!(
        decode(&bitmap.view_of(1, "png")).into_raw(),
        [0, 0, 255, 255]
    );
    const SECOND_ENTRY: usize = 44;
    const OFF_NEXT: usize = 6;
    assert_has(
        open(patched(
            &file,
            SECOND_ENTRY + OFF_NEXT,
            &le(&[SECOND_ENTRY as u32]),
        ))
        .header(2)
        .unwrap_err()
        .to_string(),
        "loops",
    );
    assert_has(
        open(&file[..50]).header(1).unwrap_err().to_string(),
        "next header at offset 44",
    );
}

#[test]
fn embedded_png_and_jpeg_are_decoded() {
    let grey = DynamicImage::from(GrayAlphaImage::from_raw(2, 1, vec![10, 20, 30, 40]).unwrap());
    assert_eq!(
        open(embedding(&grey, ImageFormat::Png)).rgba(),
        [[10, 10, 10, 20], [30, 30, 30, 40]]
    );
    let orange = DynamicImage::from(RgbImage::from_pixel(16, 16, Rgb([200, 100, 50])));
    for (picture, colour) in [
        (orange.clone(), [200, 100, 50]),
        (orange.grayscale(), [118; 3]),
    ] {
        for pixel in open(embedding(&picture, ImageFormat::Jpeg)).rgb() {
            assert!(
                pixel
                    .iter()
                    .zip(colour)
                    .all(|(got, wanted)| got.abs_diff(wanted) <= 3),
                "{pixel:?}"
            );
        }
    }
    assert_has(
        refusal(patched(
            &embedding(&grey, ImageFormat::Png),
            bmp_offset::WIDTH,
            &le(&[3]),
        )),
        "it is 2x1, but the BMP header says 3x1",
    );
}

#[test]
fn compression_4_at_24_bits_is_a_jpeg_if_it_starts_as_one() {
    let whole = embedding(
        &RgbImage::from_pixel(16, 16, Rgb([200, 100, 50])).into(),
        ImageFormat::Jpeg,
    );
    let jpeg = &whole[14 + 124..];
    // Stray bytes after the first segment, which is 18 bytes long, do no harm either.
    let bitmap = open(
        Bmp::new(16, 16, 24, [&jpeg[..20], &[0; 4], &jpeg[20..]].concat())
            .compressed(4)
            .bytes(),
    );
    assert_eq!(
        (bitmap.field("biCompression"), bitmap.rgb()),
        ("4 (BI_JPEG)".into(), open(whole).rgb())
    );
}

#[test]
fn a_headerless_dib_may_repeat_its_masks() {
    let masks = [0xff_0000, 0xff00, 0xff];
    for gap in [le(&masks), Vec::new()] {
        let dib = Bmp::new(1, 1, 32, [gap, hex("01020300")].concat())
            .header(124)
            .masked(&masks)
            .dib();
        assert_eq!(open(dib).rgb(), [[3, 2, 1]]);
    }
}

#[test]
fn a_linked_profile_is_reported_escaped() {
    let mut file = Bmp::new(1, 1, 24, *b"\0\0\0\0a\nb\0").header(124);
    file.extra = [vec![0; 16], b"KNIL".to_vec(), vec![0; 52], le(&[128, 4])].concat();
    assert_has(
        open(file.bytes()).field("note"),
        r#"profile "a\nb" is not opened"#,
    );
}

#[test]
fn a_file_cut_short_says_what_it_needs_and_salvage_leaves_the_rest_white() {
    let file = Bmp::new(2, 2, 24, hex("0000ff 00ff00 0000 ff0000 000000 0000")).bytes();
    let file = file[..54 + 12].to_vec();
    let message = "pixel data is cut short: 2x2 at 24 bits needs 16 bytes after offset 54, found 12 (--salvage shows what is there)";
    assert_eq!(refusal(file.clone()), message);
    assert_eq!(salvage(file).rgb(), [BLUE, WHITE, RED, GREEN]);
}

#[test]
fn unsupported_variants_and_sizes_over_a_limit_are_refused() {
    assert_has(
        refusal(Bmp::new(1, 1, 8, [0; 4]).compressed(11).bytes()),
        "compression 11",
    );
    assert_has(
        refusal(Bmp::new(1, 1, 7, [0; 4]).bytes()),
        "depth of 7 bits",
    );
    assert_has(
        refusal(Bmp::new(1 << 20 | 1, 1, 1, []).bytes()),
        "1048576 pixels a side",
    );
    assert_has(
        refusal(Bmp::new(1, i32::MIN, 1, []).bytes()),
        "1048576 pixels a side",
    );
    assert_has(
        refusal(Bmp::new(40_000, 40_000, 8, [0, 1]).compressed(1).bytes()),
        "--max-pixels",
    );
    assert_has(
        refusal(
            Bmp::new(9000, 9000, 0, [])
                .header(124)
                .compressed(5)
                .bytes(),
        ),
        "limit of 67108864",
    );
    assert_has(
        refusal(Bmp::array(&vec![Bmp::new(1, 1, 24, [0; 4]); 4097])),
        "limit of 4096",
    );
    assert_eq!(
        open(Bmp::array(&vec![Bmp::new(1, 1, 24, [0; 4]); 4096])).image_count(),
        4096
    );
}
