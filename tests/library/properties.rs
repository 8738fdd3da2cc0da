//! What holds for every writer, at awkward sizes and for every kind of pixel.

use bitmapfs::{Bitmap, Dither, PngCompression, ViewKind};
use image::{Pixel, Rgba, RgbaImage};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::support::files::*;
use crate::support::picture::*;
use crate::support::reference;

/// A random BMP, and its pixels as worked out here.
fn random_bmp(
    width: usize,
    height: usize,
    depth: usize,
    grey: bool,
    seed: u64,
) -> (Vec<u8>, RgbaImage) {
    let mut random = fastrand::Rng::with_seed(seed);
    let stride = (width * depth).div_ceil(32) * 4;
    let data: Vec<u8> = (0..stride * height).map(|_| random.u8(..)).collect();
    let colours = if depth <= 8 { 1 << depth } else { 0 };
    let colour = |index: usize| {
        if grey {
            [(index * 255 / (colours - 1)) as u8; 3]
        } else {
            [(); 3].map(|()| random.u8(..))
        }
    };
    let palette: Vec<_> = (0..colours).map(colour).collect();
    let picture = RgbaImage::from_fn(width as u32, height as u32, |x, y| {
        let bit = x as usize * depth;
        let stored = &data[(height - 1 - y as usize) * stride + bit / 8..];
        let [r, g, b] = if depth <= 8 {
            palette[usize::from(stored[0] << (bit % 8) >> (8 - depth))]
        } else {
            [stored[2], stored[1], stored[0]]
        };
        [r, g, b, if depth == 32 { stored[3] } else { 255 }].into()
    });
    let bmp = Bmp::new(width as i32, height as i32, depth as u32, data).coloured(&palette);
    let bmp = if depth == 32 {
        bmp.header(124)
            .masked(&[0xff_0000, 0xff00, 0xff, 0xff00_0000])
    } else {
        bmp
    };
    (bmp.bytes(), picture)
}

/// Reads a view in random pieces and random order, into memory that is not zero.
fn read_shuffled(bitmap: &Bitmap, kind: ViewKind, seed: u64) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(seed);
    let size = bitmap.view(0, kind).unwrap().size().unwrap() as usize;
    let mut cuts: Vec<usize> = (0..12)
        .map(|_| random.usize(..size))
        .chain([0, size - 1, size + 9])
        .collect();
    cuts.sort_unstable();
    let mut pieces: Vec<_> = cuts.windows(2).map(|pair| pair[0]..pair[1]).collect();
    random.shuffle(&mut pieces);
    let mut bytes = vec![0xa5; size + 9];
    for piece in pieces {
        let len = bitmap
            .view(0, kind)
            .unwrap()
            .read_at(piece.start as u64, &mut bytes[piece.clone()])
            .unwrap();
        assert_eq!(len, piece.end.min(size) - piece.start);
    }
    assert_eq!(
        bitmap
            .view(0, kind)
            .unwrap()
            .read_at(u64::MAX, &mut bytes)
            .unwrap(),
        0
    );
    bytes.truncate(size);
    bytes
}

/// Whether a view's format has every pixel that a [`random_bmp`] may have.
fn can_hold(view: &str, depth: usize, grey: bool) -> bool {
    match view {
        "bmp" | "png" | "thumb" => true,
        "starbase" | "pnm" => depth != 32,
        "plan9" | "face" => grey && depth <= 4,
        "xbm" | "rfc797" | "cursor" => grey && depth == 1,
        _ => panic!("what does {view} hold?"),
    }
}

/// Panics unless a view that cannot hold `source` is as near to it on white as its format allows.
#[track_caller]
fn assert_approximates(view: &str, dither: Dither, read_back: &RgbaImage, source: &RgbaImage) {
    assert_eq!(read_back.dimensions(), source.dimensions(), "{view}");
    let mut on_white = source.clone();
    for pixel in on_white.pixels_mut() {
        let alpha = f64::from(pixel[3]) / 255.0;
        pixel.apply_with_alpha(
            |level| (f64::from(level) * alpha + 255.0 * (1.0 - alpha)).round() as u8,
            |_| 255,
        );
    }
    let luma = |&Rgba([r, g, b, _]): &Rgba<u8>| {
        0.299 * f64::from(r) + 0.587 * f64::from(g) + 0.114 * f64::from(b)
    };
    // Dithering keeps the brightness of the darker half of the pixels below that of the lighter.
    let mean_where = |is_light: bool| {
        let pairs = on_white.pixels().zip(read_back.pixels());
        let half = pairs.filter(|(wanted, _)| (luma(wanted) >= 128.0) == is_light);
        let lumas = Vec::from_iter(half.map(|(_, found)| luma(found)));
        (lumas.len() >= 100).then(|| lumas.iter().sum::<f64>() / lumas.len() as f64)
    };
    match view {
        "starbase" | "pnm" => assert!(*read_back == on_white, "{view}"),
        // The coarsest step of the rgbv map is a third.
        "plan9" | "face" if dither == Dither::None => {
            assert!(looks_like(read_back, &on_white, 255 / 3), "{view}");
        }
        _ => {}
    }
    if let Some((dark, light)) = mean_where(false).zip(mean_where(true)) {
        assert!(
            dark < light,
            "{view}: {dark} for dark pixels, and {light} for light ones"
        );
    }
}

fn sizes() -> impl Strategy<Value = (usize, usize)> {
    prop_oneof![
        12 => (1..70usize, 1..9usize),
        2 => Just((16, 16)),
        2 => Just((48, 48)),
        // Many bands and strips, and rows longer than a stored deflate block.
        1 => (500..600usize, 400..500usize),
        1 => (65_530..65_540usize, 1..4usize),
        1 => (1..4usize, 20_000..20_010usize),
    ]
}

proptest! {
    #![proptest_config(Config { cases: 300, rng_seed: RngSeed::Fixed(797), failure_persistence: None, ..Config::default() })]

    #[test]
    fn sizes_are_exact_ranges_make_the_whole_and_lossless_views_read_back(
        (width, height) in sizes(),
        depth in prop::sample::select(&[1, 2, 4, 8, 24, 32]),
        compression in prop::sample::select(&[PngCompression::None, PngCompression::None, PngCompression::Fast, PngCompression::Best]),
        dither in prop::sample::select(&[Dither::Ordered, Dither::Diffusion, Dither::None]),
        grey: bool,
        seed: u64,
    ) {
        let (file, picture) = random_bmp(width, height, depth, grey, seed);
        let options = options(|options| {
            options.png_compression = compression;
            options.dither = dither;
        });
        let whole = open_as("a", file.clone(), &options);
        let pieced = open_as("a", file, &options);
        let lossy = whole.field("lossy");
        for kind in ViewKind::all().filter(|&kind| whole.view(0, kind).is_ok()) {
            let name = kind.name();
            let bytes = whole.bytes(name);
            prop_assert!(read_shuffled(&pieced, kind, seed) == bytes, "ranges of {kind}");
            if name == "thumb" && width.max(height) > 256 {
                continue;
            }
            let read_back = reference::read(name, &bytes);
            let can_hold = can_hold(name, depth, grey);
            if can_hold {
                prop_assert!(read_back == picture, "pixels of {kind}");
            } else {
                assert_approximates(name, dither, &read_back, &picture);
            }
            // Views that a folder has only on request are not named.
            let is_named = lossy.split(' ').any(|named| named == name);
            prop_assert!(is_named != can_hold || matches!(name, "pnm" | "thumb"), "lossy: {lossy}");
            prop_assert!(open(bytes).picture() == read_back, "our reading of {kind}");
        }
    }

    #[test]
    fn scaled_views_have_exact_sizes_and_ranges_and_are_named_as_lossy(
        (width, height) in sizes(),
        depth in prop::sample::select(&[1, 2, 4, 8, 24, 32]),
        room in prop_oneof![Just((16, 16)), (1..300usize, 1..300usize)],
        dither in prop::sample::select(&[Dither::Ordered, Dither::Diffusion]),
        grey: bool,
        seed: u64,
    ) {
        let (file, _) = random_bmp(width, height, depth, grey, seed);
        let fit = format!("{}x{}", room.0, room.1).parse().ok();
        let options = options(|options| {
            options.fit = fit;
            options.dither = dither;
        });
        let whole = open_as("a", file.clone(), &options);
        let pieced = open_as("a", file, &options);
        for kind in ViewKind::all().filter(|&kind| whole.view(0, kind).is_ok()) {
            prop_assert!(read_shuffled(&pieced, kind, seed) == whole.bytes(kind.name()), "ranges of {kind}");
        }
        let scaled = whole.picture();
        prop_assert!(scaled.width() as usize <= width.min(room.0) && scaled.height() as usize <= height.min(room.1));
        prop_assert_eq!(whole.field("lossy").contains("png"), width > room.0 || height > room.1);
    }
}

/// zlib's own checksum is verified only when asked for.
#[test]
fn png_views_have_the_right_adler_32() {
    for compression in [
        PngCompression::None,
        PngCompression::Fast,
        PngCompression::Best,
    ] {
        let (file, _) = random_bmp(700, 600, 24, false, 5);
        let png = open_as(
            "a",
            file,
            &options(|options| options.png_compression = compression),
        )
        .bytes("png");
        let mut chunks = &png[8..];
        let mut stream = Vec::new();
        while let Some(&len) = chunks.first_chunk() {
            let len = u32::from_be_bytes(len) as usize;
            if &chunks[4..8] == b"IDAT" {
                stream.extend(&chunks[8..8 + len]);
            }
            chunks = &chunks[12 + len..];
        }
        assert_eq!(
            miniz_oxide::inflate::decompress_to_vec_zlib(&stream)
                .unwrap()
                .len(),
            600 * (1 + 3 * 700)
        );
    }
}
