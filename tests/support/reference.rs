//! Readers of the five original formats, written from their documents. They share no code with
//! bitmapfs, read only the forms that its views have, and panic at a byte too many or too few.

use image::{Rgba, RgbaImage};

use super::files::bmp_offset::{BIT_COUNT, FILE_SIZE, HEADER_SIZE, HEIGHT, MASKS, OFF_BITS, WIDTH};

/// Reads a view by its name.
pub fn read(view: &str, bytes: &[u8]) -> RgbaImage {
    match view {
        "bmp" => bmp(bytes),
        "xbm" => xbm(bytes),
        "plan9" => plan9(bytes),
        "face" | "cursor" => plan9_text(bytes),
        "starbase" => starbase(bytes),
        "rfc797" => rfc797(bytes),
        _ => super::picture::decode(bytes),
    }
}

fn picture(width: usize, height: usize, pixel: impl Fn(usize, usize) -> [u8; 3]) -> RgbaImage {
    RgbaImage::from_fn(width as u32, height as u32, |x, y| {
        let [r, g, b] = pixel(x as usize, y as usize);
        Rgba([r, g, b, 255])
    })
}

/// Pixel `x` of a row that has the leftmost in the high bits.
fn sample(row: &[u8], x: usize, depth: usize) -> u8 {
    row[x * depth / 8] << (x * depth % 8) >> (8 - depth)
}

fn ink(bit: u8) -> [u8; 3] {
    if bit == 1 { [0; 3] } else { [255; 3] }
}

fn word(bytes: &[u8], offset: usize) -> [u8; 4] {
    bytes[offset..offset + 4].try_into().unwrap()
}

/// The bytes of the hexadecimal C constants in `text`, each with its highest first.
fn constants(text: &str) -> Vec<u8> {
    let digits = text.split([',', ' ', '\n']).filter(|word| !word.is_empty());
    let digits = String::from_iter(digits.map(|word| word.strip_prefix("0x").unwrap()));
    let byte = |at| u8::from_str_radix(&digits[at..at + 2], 16).unwrap();
    (0..digits.len()).step_by(2).map(byte).collect()
}

/// Uncompressed and bottom-up, with a palette, three bytes a pixel, or masks.
fn bmp(file: &[u8]) -> RgbaImage {
    let field = |offset| u32::from_le_bytes(word(file, offset)) as usize;
    let width = field(WIDTH);
    let height = field(HEIGHT);
    let depth = field(BIT_COUNT) & 0xffff;
    let stride = (width * depth).div_ceil(32) * 4;
    let palette = &file[HEADER_SIZE + field(HEADER_SIZE)..];
    let pixels = &file[field(OFF_BITS)..];
    assert!(file.starts_with(b"BM") && field(FILE_SIZE) == file.len());
    assert_eq!(pixels.len(), stride * height);
    RgbaImage::from_fn(width as u32, height as u32, |x, y| {
        let x = x as usize;
        let row = &pixels[(height - 1 - y as usize) * stride..];
        let from_bgr = |stored: &[u8]| Rgba([stored[2], stored[1], stored[0], 255]);
        match depth {
            32 => {
                let value = u32::from_le_bytes(word(row, 4 * x)) as usize;
                let masks = [0, 1, 2, 3].map(|channel| field(MASKS + 4 * channel));
                Rgba(masks.map(|mask| ((value & mask) >> mask.trailing_zeros()) as u8))
            }
            24 => from_bgr(&row[3 * x..]),
            _ => from_bgr(&palette[4 * usize::from(sample(row, x, depth))..]),
        }
    })
}

/// The X11 form, which has the leftmost pixel in the low bit.
fn xbm(file: &[u8]) -> RgbaImage {
    let text = str::from_utf8(file).unwrap();
    let defined = |name: &str| -> usize {
        text.split_once(name)
            .unwrap()
            .1
            .split_whitespace()
            .next()
            .unwrap()
            .parse()
            .unwrap()
    };
    let width = defined("_width ");
    let height = defined("_height ");
    let bytes = constants(
        text.split_once("_bits[] = {")
            .unwrap()
            .1
            .strip_suffix("};\n")
            .unwrap(),
    );
    let stride = width.div_ceil(8);
    assert_eq!(bytes.len(), stride * height);
    picture(width, height, |x, y| {
        ink(bytes[y * stride + x / 8] >> (x % 8) & 1)
    })
}

/// bitmap(6): an ldepth and a rectangle, which here starts at 0, 0.
fn plan9(file: &[u8]) -> RgbaImage {
    let (header, rows) = file.split_at(5 * 12);
    let number = |field: &[u8]| -> usize {
        assert_eq!(field[11], b' ');
        str::from_utf8(&field[..11])
            .unwrap()
            .trim_start()
            .parse()
            .unwrap()
    };
    let [ldepth, 0, 0, width, height] = Vec::from_iter(header.chunks(12).map(number))[..] else {
        panic!("{}", header.escape_ascii())
    };
    plan9_rows(rows, width, height, 1 << ldepth)
}

/// face(6): a square picture with a line of constants for each row.
fn plan9_text(file: &[u8]) -> RgbaImage {
    let text = str::from_utf8(file).unwrap();
    let side = text.lines().count();
    let rows = constants(text);
    plan9_rows(&rows, side, side, 8 * rows.len() / (side * side))
}

/// 0 is white at any depth.
fn plan9_rows(rows: &[u8], width: usize, height: usize, depth: usize) -> RgbaImage {
    let stride = (width * depth).div_ceil(8);
    assert_eq!(rows.len(), stride * height);
    let darkest = (1 << depth) - 1;
    picture(width, height, |x, y| {
        let lightness = darkest - usize::from(sample(&rows[y * stride..], x, depth));
        if depth == 8 {
            rgbv(lightness)
        } else {
            [(lightness * 255 / darkest) as u8; 3]
        }
    })
}

/// color(6): two bits each of red, value, green and blue.
fn rgbv(index: usize) -> [u8; 3] {
    let red = index >> 6;
    let value = index >> 4 & 3;
    let green_and_blue = (index + red + 16 - value) & 15;
    let hue = [red, green_and_blue >> 2, green_and_blue & 3];
    match hue.into_iter().max().unwrap() {
        0 => [17 * value as u8; 3],
        most => hue.map(|part| (part * 17 * (4 * most + value) / most) as u8),
    }
}

/// bitmapfile(4G): a single plane, one bank with a colour map, or three banks.
fn starbase(file: &[u8]) -> RgbaImage {
    const BM_LOC: usize = 36;
    const EOD_LOC: usize = 40;
    const XLEN: usize = 52;
    const YLEN: usize = 56;
    const BM_MODE: usize = 60;
    const NUM_BANKS: usize = 72;
    const COLOUR_MAP: usize = 256;
    let field = |offset| i32::from_be_bytes(word(file, offset));
    let width = field(XLEN) as usize;
    let height = field(YLEN) as usize;
    let data = &file[field(BM_LOC) as usize..];
    assert!(file.starts_with(b"Bitmapfile") && field(EOD_LOC) as usize == file.len() - 1);
    if field(BM_MODE) >= 0 {
        return one_bit_rows(data, width, height);
    }
    assert_eq!(field(BM_MODE), -1, "pixel-major");
    let banks = Vec::from_iter(data.chunks(width * height));
    assert_eq!(data.len(), field(NUM_BANKS) as usize * width * height);
    let level = |index: u8, channel: usize| {
        let level = f32::from_be_bytes(word(
            file,
            COLOUR_MAP + 12 * usize::from(index) + 4 * channel,
        ));
        (level * 255.0).round() as u8
    };
    picture(width, height, |x, y| match banks[..] {
        [indices] => [0, 1, 2].map(|channel| level(indices[y * width + x], channel)),
        [blue, green, red] => [red, green, blue].map(|bank| bank[y * width + x]),
        _ => panic!("{} banks", banks.len()),
    })
}

/// A width, a length and two increments, which here are 1.
fn rfc797(file: &[u8]) -> RgbaImage {
    let (header, rows) = file.split_at(10);
    let [width, length] = [0, 4].map(|offset| u32::from_be_bytes(word(header, offset)) as usize);
    assert_eq!(header[8..], [1, 1]);
    one_bit_rows(rows, width, length)
}

/// 1 is black, and each row starts a byte.
fn one_bit_rows(rows: &[u8], width: usize, height: usize) -> RgbaImage {
    let stride = width.div_ceil(8);
    assert_eq!(rows.len(), stride * height);
    picture(width, height, |x, y| ink(sample(&rows[y * stride..], x, 1)))
}
