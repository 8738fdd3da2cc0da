//! Padding, the negative and thresholds.

use bitmapfs::{Bitmap, Formats, Options};
use image::{ImageFormat, Rgba, RgbaImage};

use crate::support::files::*;
use crate::support::picture::*;

fn with(file: impl Into<Vec<u8>>, change: impl FnOnce(&mut Options)) -> Bitmap {
    let mut options = options(change);
    options.formats = Formats::ALL;
    open_as("a", file, &options)
}

fn padded_to(size: &str, options: &mut Options) {
    options.fit = Some(size.parse().unwrap());
    options.pad = true;
}

fn row(pixels: &[[u8; 4]]) -> Vec<u8> {
    encoded(
        &RgbaImage::from_fn(pixels.len() as u32, 1, |x, _| Rgba(pixels[x as usize])).into(),
        ImageFormat::Png,
    )
}

fn one_bit(bitmap: &Bitmap) -> Vec<String> {
    open(bitmap.bytes("xbm")).art()
}

#[test]
fn padding_centres_the_picture_on_exactly_the_size_and_moves_its_hotspot() {
    let file = format!(
        "#define a_x_hot 1\n#define a_y_hot 0\n{}",
        xbm("a", 2, 1, &[1])
    );
    let bitmap = with(file.clone(), |options| padded_to("5x4", options));
    assert_eq!(bitmap.art(), ["-----", "-#---", "-----", "-----"]);
    assert_has(bitmap.text("xbm"), "a_x_hot 2\n#define a_y_hot 1\n");
    assert_eq!(
        ["width", "fitted"].map(|key| bitmap.field(key)),
        ["2", "5x4"]
    );
    assert_has(bitmap.field("lossy"), "bmp");
    assert_eq!(
        open(with(file, |options| padded_to("48x48", options)).bytes("face")).field("width"),
        "48"
    );
    let large = with(striped_rle(1024, 256), |options| {
        padded_to("512x400", options)
    });
    assert_eq!(
        ["png", "thumb"].map(|kind| decode(&large.bytes(kind)).dimensions()),
        [(512, 400), (256, 200)]
    );
}

#[test]
fn padding_is_clear_where_alpha_is_kept_and_else_the_background() {
    let on_blue = |options: &mut Options| {
        padded_to("3x1", options);
        options.background = "blue".parse().unwrap();
    };
    let clear = with(row(&[[255, 0, 0, 255]]), on_blue);
    assert_eq!(
        clear
            .rgba()
            .iter()
            .map(|pixel| pixel[3])
            .collect::<Vec<_>>(),
        [0, 255, 0]
    );
    assert_eq!(open(clear.bytes("pnm")).rgb(), [BLUE, RED, BLUE]);
    for depth in [1, 8, 24] {
        let opaque = Bmp::new(1, 1, depth, [0; 4]);
        assert_eq!(
            with(opaque.bytes(), on_blue).rgb(),
            [BLUE, BLACK, BLUE],
            "{depth}"
        );
    }
    let chosen = with(
        encoded(&scenery(60, 60, 0).into(), ImageFormat::Png),
        |options| {
            on_blue(options);
            options.fit = "62x60".parse().ok();
            options.depth = "4".parse().ok();
        },
    );
    assert!(
        chosen
            .rgb()
            .chunks(62)
            .all(|row| row[0] == BLUE && row[61] == BLUE)
    );
}

#[test]
fn padding_is_held_to_the_limits() {
    let bitmap = with(xbm("a", 1, 1, &[1]), |options| {
        padded_to("99999x99999", options)
    });
    assert!(matches!(
        bitmap.view(0, "xbm".parse().unwrap()),
        Err(bitmapfs::Error::OverLimit(_))
    ));
}

#[test]
fn the_negative_is_taken_after_the_background_and_the_padding_and_keeps_alpha() {
    let logo = row(&[[255; 4], [255, 255, 255, 0], [255; 4]]);
    let lit = with(logo, |options| {
        padded_to("5x1", options);
        options.background = "black".parse().unwrap();
        options.invert = true;
    });
    assert_eq!(
        (one_bit(&lit), lit.art()),
        (vec!["-#-#-".into()], vec![" # # ".into()])
    );
    let colours = with(row(&[[10, 20, 30, 40]]), |options| options.invert = true);
    assert_eq!(colours.rgba(), [[245, 235, 225, 40]]);
    assert_eq!(
        one_bit(&with(xbm("a", 3, 1, &[1]), |options| options.invert = true)),
        ["-##"]
    );
}

#[test]
fn a_threshold_makes_black_what_is_below_it_and_auto_parts_the_lumas() {
    let greys = || {
        Bmp::new(4, 1, 8, [170, 171, 240, 250])
            .coloured(&greys(256))
            .bytes()
    };
    let at = |file: Vec<u8>, level: &str| {
        one_bit(&with(file, |options| {
            options.threshold = level.parse().ok()
        }))
    };
    assert_eq!(
        ["0", "171", "255", "auto"].map(|level| at(greys(), level)),
        [["----"], ["#---"], ["####"], ["##--"]]
    );
    // Without one, the darker of two colours would be black.
    let orange = Bmp::new(2, 1, 1, hex("40000000"))
        .coloured(&[[255, 165, 0], WHITE])
        .bytes();
    assert_eq!(
        ["128", "auto"].map(|level| at(orange.clone(), level)),
        [["--"], ["#-"]]
    );
}
