//! What each view holds.

use bitmapfs::{Bitmap, Dither, Options, Plan9Palette};

use crate::support::files::*;
use crate::support::picture::*;

fn flat(colour: [u8; 3]) -> Vec<u8> {
    plan9("b8g8r8 0 0 8 8", &colour.repeat(64))
}

fn black_pixels(bitmap: &Bitmap) -> u32 {
    bitmap.bytes("rfc797")[10..]
        .iter()
        .map(|byte| byte.count_ones())
        .sum()
}

#[test]
fn header_txt_has_its_parts_in_order() {
    let header = open(
        Bmp::new(2, 1, 1, [0; 6])
            .header(12)
            .coloured(&[RED, [1, 2, 3]])
            .bytes(),
    )
    .header(0)
    .unwrap();
    let expected = "format: bmp\nwidth: 2\nheight: 1\ndepth: 1\n\
        bfType: BM\nbfSize: 38\nbfReserved1: 0\nbfReserved2: 0\nbfOffBits: 32\n\
        bcSize: 12\nbcWidth: 2\nbcHeight: 1\nbcPlanes: 1\nbcBitCount: 1\n\
        lossy: plan9 xbm rfc797\nnote: 2 bytes follow the image\npalette[0]: #ff0000\npalette[1]: #010203\n";
    assert_eq!(header, expected);
    assert_eq!(open(xbm("a", 8, 1, &[1])).field("lossy"), "none");
}

#[test]
fn the_bmp_view_keeps_palette_indices_and_resolution() {
    let palette = [BLUE, RED, BLUE];
    let plain = Bmp::new(3, 2, 4, hex("0120 0000 2100 0000"))
        .coloured(&palette)
        .bytes();
    let rle = Bmp::new(3, 2, 4, hex("0003 0120 0000 0221 0001"))
        .compressed(2)
        .coloured(&palette);
    assert_eq!(open(rle.bytes()).bytes("bmp"), plain);
    let two_bits = Bmp::new(3, -2, 2, hex("90000000 18000000"))
        .header(108)
        .coloured(&palette);
    assert_eq!(open(two_bits.bytes()).bytes("bmp"), plain);
}

#[test]
fn the_png_view_is_indexed_where_the_source_is_and_keeps_the_resolution() {
    let png = open(
        Bmp::new(3, 1, 4, hex("0120 0000"))
            .coloured(&[BLUE, RED, BLUE])
            .bytes(),
    )
    .bytes("png");
    let reader = png::Decoder::new(std::io::Cursor::new(png))
        .read_info()
        .unwrap();
    let info = reader.info();
    assert_eq!(
        (info.color_type, info.bit_depth),
        (png::ColorType::Indexed, png::BitDepth::Four)
    );
    assert_eq!(
        info.palette.as_deref(),
        Some([BLUE, RED, BLUE].as_flattened())
    );
    assert_eq!(
        info.pixel_dims
            .map(|dims| (dims.xppu, dims.yppu, dims.unit)),
        Some((2835, 5670, png::Unit::Meter))
    );
}

#[test]
fn the_starbase_view_is_a_plane_a_bank_or_three_banks_at_the_origin() {
    // From `bm_loc` to `back_index`.
    let numbers = |bytes: &[u8]| {
        bytes[36..92]
            .as_chunks()
            .0
            .iter()
            .map(|&word| i32::from_be_bytes(word))
            .collect::<Vec<_>>()
    };
    let plane = open(plan9("k1 8 -2 11 -1", &[0x40])).bytes("starbase");
    assert_eq!(
        (numbers(&plane), &plane[256..]),
        (
            vec![256, 256, 8, -2, 3, 1, 0, 1, 1, 1, 1, 0, 0, 0],
            &[0xa0][..]
        )
    );
    let bank = open(
        Bmp::new(2, 1, 1, hex("80000000"))
            .coloured(&[RED, BLACK])
            .bytes(),
    )
    .bytes("starbase");
    assert_eq!(
        numbers(&bank),
        [280, 281, 0, 0, 2, 1, -1, 8, 8, 1, 255, 0, 2, 0]
    );
    assert_eq!(
        bank[256..],
        [hex("3f800000"), vec![0; 20], vec![1, 0]].concat()
    );
    let banks = open(plan9("b8g8r8 0 0 2 1", &[1, 2, 3, 4, 5, 6])).bytes("starbase");
    assert_eq!(
        (&numbers(&banks)[6..10], &banks[256..]),
        (&[-1, 24, 8, 3][..], &[3, 6, 2, 5, 1, 4][..])
    );
}

#[test]
fn the_plan9_view_has_the_smallest_ldepth_that_holds_the_palette() {
    let view = |second| {
        open(
            Starbase::pixel_major([2, 1], 8)
                .mapped(&[WHITE, second])
                .with(&[0, 1]),
        )
        .bytes("plan9")
    };
    assert_eq!(view(BLACK), plan9("0 40 24 42 25", &[0x40]));
    assert_eq!(view([85; 3]), plan9("1 40 24 42 25", &[0x20]));
    assert_eq!(view([17; 3]), plan9("2 40 24 42 25", &[0x0e]));
    assert_eq!(view(RED), plan9("3 40 24 42 25", &[0x00, 0x0f]));
}

#[test]
fn colours_that_ldepth_3_holds_are_never_disturbed() {
    let indices: Vec<u8> = (0..=255).flat_map(|index| [index; 2]).collect();
    let every_colour = plan9("3 0 0 512 2", &indices.repeat(2));
    for palette in [Plan9Palette::Rgbv, Plan9Palette::Rgb332] {
        let options = options(|options| options.plan9_palette = palette);
        let direct = open_as("a", every_colour.clone(), &options).rgb();
        assert_eq!(
            open_as(
                "a",
                plan9("b8g8r8 0 0 512 2", direct.as_flattened()),
                &options
            )
            .bytes("plan9"),
            every_colour
        );
    }
}

#[test]
fn other_colours_are_dithered_to_their_average_or_take_the_nearest() {
    let dithered = open(open(flat([200, 120, 30])).bytes("plan9")).rgb();
    for (channel, wanted) in [200, 120, 30].into_iter().enumerate() {
        let mean = dithered
            .iter()
            .map(|pixel| u32::from(pixel[channel]))
            .sum::<u32>()
            / 64;
        assert!(mean.abs_diff(wanted) <= 10, "{mean} for {wanted}");
    }
    let undithered = open_as(
        "a",
        flat([250, 3, 6]),
        &options(|options| options.dither = Dither::None),
    );
    assert_eq!(open(undithered.bytes("plan9")).rgb(), [RED; 64]);
}

#[test]
fn one_bit_views_go_by_luma() {
    let counts = [BLACK, [64; 3], [128; 3], WHITE, RED, GREEN, BLUE]
        .map(|colour| black_pixels(&open(flat(colour))));
    assert_eq!(counts, [64, 48, 32, 0, 45, 27, 57]);
    let thresholding = options(|options| options.dither = Dither::None);
    assert_eq!(
        [127, 128].map(|level| black_pixels(&open_as("a", flat([level; 3]), &thresholding))),
        [64, 0]
    );
}

#[test]
fn of_two_colours_the_darker_becomes_black() {
    let ink = |palette: &[[u8; 3]]| {
        open(Bmp::new(8, 1, 1, hex("0f000000")).coloured(palette).bytes()).bytes("rfc797")[10]
    };
    assert_eq!(
        [
            ink(&[[255, 255, 0], WHITE]),
            ink(&[BLUE, [0, 0, 90]]),
            ink(&[WHITE, WHITE]),
            ink(&[BLACK, BLACK])
        ],
        [0xf0, 0x0f, 0x00, 0xff]
    );
}

#[test]
fn alpha_is_kept_by_bmp_and_png_and_elsewhere_laid_on_white() {
    let bitmap = open(plan9("r8g8b8a8 0 0 2 1", &hex("00000000 80000000")));
    assert_eq!(
        decode(&bitmap.bytes("bmp")).into_raw(),
        [0, 0, 0, 0, 0, 0, 0, 128]
    );
    assert_eq!(open(bitmap.bytes("starbase")).levels(), [255, 127]);
    assert_eq!(bitmap.field("lossy"), "starbase plan9 xbm rfc797");
}

#[test]
fn any_name_makes_a_c_identifier() {
    let view =
        |name: &str| open_as(name, xbm("a", 9, 1, &[0x81, 0x01]), &Options::default()).text("xbm");
    assert_eq!(
        view("my icon.XBM"),
        "#define my_icon_width 9\n#define my_icon_height 1\nstatic unsigned char my_icon_bits[] = {\n0x81,0x01,\n};\n"
    );
    assert_has(view("2*/\n#x"), "#define image_2____x_width 9\n");
    assert!(view(&"n".repeat(255)).lines().all(|line| line.len() < 100));
}

#[test]
fn a_view_that_cannot_hold_the_image_is_left_out_with_a_note() {
    let options = options(|options| options.max_pixels = 1 << 32);
    let bitmap = open_as(
        "a",
        Bmp::new(40_000, 40_000, 24, [0, 1])
            .header(64)
            .compressed(4)
            .bytes(),
        &options,
    );
    assert_has(
        bitmap.field("note"),
        "the bmp view is left out: a BMP ends at 4 GiB",
    );
    assert!(bitmap.view(0, "starbase".parse().unwrap()).is_err());
    assert_eq!(
        bitmap
            .view(0, "plan9".parse().unwrap())
            .unwrap()
            .size()
            .unwrap(),
        1_600_000_060
    );
}

#[test]
fn the_pnm_view_is_pbm_pgm_or_ppm_by_the_palette() {
    let view = |second| {
        open(
            Bmp::new(2, 1, 1, hex("40000000"))
                .coloured(&[BLACK, second])
                .bytes(),
        )
        .bytes("pnm")
    };
    assert_eq!(view(WHITE), b"P4\n2 1\n\x80");
    assert_eq!(view([7; 3]), b"P5\n2 1\n255\n\x00\x07");
    assert_eq!(view([1, 2, 3]), b"P6\n2 1\n255\n\0\0\0\x01\x02\x03");
}
