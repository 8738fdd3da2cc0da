//! A writer for each dialect of the formats that bitmapfs only reads, so that any picture can be
//! put to their readers.

use fastrand::Rng;
use image::{ImageFormat, RgbaImage};

use super::files::*;

/// A picture as values, each of which stands for a colour.
pub struct Drawing {
    width: usize,
    height: usize,
    colours: Vec<[u8; 4]>,
    values: Vec<usize>,
}

/// The colours that a dialect can hold.
#[derive(Clone, Copy)]
enum Colours {
    /// 1 is black.
    Ink,
    Greys,
    Opaque(usize),
    /// The first is transparent.
    Masked(usize),
    Translucent,
}

pub struct Dialect {
    pub name: &'static str,
    colours: Colours,
    write: fn(&Drawing) -> Vec<u8>,
}

impl Dialect {
    /// A file with a random picture, in which some pixels repeat, and that picture.
    pub fn draw(&self, width: usize, height: usize, seed: u64) -> (Vec<u8>, RgbaImage) {
        let mut random = Rng::with_seed(seed);
        let mut some = |count: usize, alphas: std::ops::RangeInclusive<u8>| -> Vec<[u8; 4]> {
            let mut colour = || {
                [
                    random.u8(..),
                    random.u8(..),
                    random.u8(..),
                    random.u8(alphas.clone()),
                ]
            };
            (0..count).map(|_| colour()).collect()
        };
        let colours = match self.colours {
            Colours::Ink => vec![[255; 4], [0, 0, 0, 255]],
            Colours::Greys => (0..=255).map(|grey| [grey, grey, grey, 255]).collect(),
            Colours::Opaque(count) => some(count, 255..=255),
            Colours::Masked(count) => {
                [vec![[255, 255, 255, 0]], some(count - 1, 255..=255)].concat()
            }
            Colours::Translucent => some(40, 1..=255),
        };
        let mut values = Vec::new();
        while values.len() < width * height {
            let longest = if random.u8(..40) == 0 { 3 * width } else { 3 };
            values.extend(vec![
                random.usize(..colours.len());
                random.usize(1..=longest)
            ]);
        }
        values.truncate(width * height);
        let drawing = Drawing {
            width,
            height,
            colours,
            values,
        };
        ((self.write)(&drawing), drawing.picture())
    }
}

impl Drawing {
    fn picture(&self) -> RgbaImage {
        let bytes = self
            .values
            .iter()
            .flat_map(|&value| self.colours[value])
            .collect();
        RgbaImage::from_raw(self.width as u32, self.height as u32, bytes).unwrap()
    }

    fn size(&self) -> [u32; 2] {
        [self.width as u32, self.height as u32]
    }

    fn palette(&self) -> Vec<[u8; 3]> {
        self.colours.iter().map(|&[r, g, b, _]| [r, g, b]).collect()
    }

    /// Rows of `bits` bits a pixel, high bits first, padded to `unit` bytes.
    fn rows_of(&self, bits: usize, unit: usize, pixel: impl Fn(usize) -> usize) -> Vec<Vec<u8>> {
        let pack = |values: &[usize]| {
            let mut row = vec![0; (self.width * bits).div_ceil(8 * unit) * unit];
            for (x, &value) in values.iter().enumerate() {
                for (at, bit) in (x * bits..).zip((0..bits).rev()) {
                    row[at / 8] |= ((pixel(value) >> bit & 1) as u8) << (7 - at % 8);
                }
            }
            row
        };
        self.values.chunks(self.width).map(pack).collect()
    }

    fn indices(&self, bits: usize, unit: usize) -> Vec<Vec<u8>> {
        self.rows_of(bits, unit, |value| value)
    }

    /// Rows with a byte for each letter of `order`. Others than those of `rgba` are filler.
    fn samples(&self, order: &str, unit: usize) -> Vec<Vec<u8>> {
        let sample =
            |value: usize, letter| "rgba".find(letter).map_or(0x5a, |c| self.colours[value][c]);
        self.rows_of(8 * order.len(), unit, |value| {
            order.chars().fold(0, |pixel, letter| {
                pixel << 8 | usize::from(sample(value, letter))
            })
        })
    }

    /// The first colour is black here, as it must be under a mask.
    fn bitmap(&self, depth: usize) -> Bmp {
        let mut palette = self.palette();
        palette[0] = BLACK;
        let direct = |value: usize| {
            palette[value]
                .iter()
                .rfold(0, |bgr, &c| bgr << 8 | usize::from(c))
        };
        let rows = match depth {
            ..=8 => self.indices(depth, 4),
            24 => self.rows_of(24, 4, direct),
            _ => self.samples("bgra", 4),
        };
        let bitmap = Bmp::new(
            self.width as i32,
            self.height as i32,
            depth as u32,
            upwards(rows),
        );
        bitmap.coloured(if depth <= 8 { &palette } else { &[] })
    }

    fn mask(&self) -> Vec<u8> {
        upwards(self.rows_of(1, 4, |value| usize::from(value == 0)))
    }

    fn ico(&self, depth: usize) -> Vec<u8> {
        ico(&[with_mask(&self.bitmap(depth), &self.mask())], None)
    }

    fn os2_icon(
        &self,
        kind: &'static str,
        xor: Vec<u8>,
        and: Vec<u8>,
        colours: Option<Bmp>,
    ) -> Os2Icon {
        let size = self.size().map(|side| side as i32);
        Os2Icon {
            kind,
            size,
            masks: [xor, and].concat(),
            colours,
        }
    }

    fn sun_icon(&self, depth: usize, bits: usize) -> String {
        let word = |bytes: &[u8]| format!("0x{}", digits(bytes));
        let words: Vec<_> = self
            .indices(depth, bits / 8)
            .concat()
            .chunks(bits / 8)
            .map(word)
            .collect();
        let lines: Vec<_> = words
            .chunks(8)
            .map(|line| format!("\t{}", line.join(",")))
            .collect();
        sun_comment(self.width, self.height, depth as u32, bits as u32) + &lines.join(",\n")
    }

    /// A pixmap's line of values, each colour's characters and value, and the rows.
    fn pixmap(&self, chars: u32) -> (String, Vec<(String, String)>, Vec<String>) {
        let alphabet = br" !/*\.#abcdefghijklmnopq";
        let code = |value: usize| -> String {
            let digit = |place| value / alphabet.len().pow(place) % alphabet.len();
            (0..chars)
                .map(|place| char::from(alphabet[digit(place)]))
                .collect()
        };
        let codes: Vec<_> = (0..self.colours.len()).map(code).collect();
        let name = |colour: &[u8; 4]| match colour[3] {
            0 => "None".into(),
            _ => format!("#{}", digits(&colour[..3])),
        };
        let row = |values: &[usize]| values.iter().map(|&value| codes[value].as_str()).collect();
        let rows = self.values.chunks(self.width).map(row).collect();
        let values = format!("{} {} {} {chars}", self.width, self.height, codes.len());
        (
            values,
            codes
                .into_iter()
                .zip(self.colours.iter().map(name))
                .collect(),
            rows,
        )
    }

    fn xpm_lines(&self, chars: u32) -> Vec<String> {
        let (values, colours, rows) = self.pixmap(chars);
        let colours = colours
            .iter()
            .map(|(code, name)| format!("{code} c {name}"));
        [values].into_iter().chain(colours).chain(rows).collect()
    }

    fn xpm1(&self) -> String {
        let (values, colours, rows) = self.pixmap(1);
        let names = ["width", "height", "ncolors", "chars_per_pixel"]
            .iter()
            .zip(values.split(' '));
        let sizes: String = names
            .map(|(name, value)| format!("#define a_{name} {value}\n"))
            .collect();
        let colours: Vec<_> = colours
            .iter()
            .map(|(code, name)| format!("{code}\", \"{name}"))
            .collect();
        let array = |name: &str, lines: &[String]| {
            format!(
                "static char *a_{name}[] = {{\n\"{}\"\n}};\n",
                lines.join("\",\n\"")
            )
        };
        format!(
            "#define a_format 1\n{sizes}{}{}",
            array("colors", &colours),
            array("pixels", &rows)
        )
    }

    fn picfile(&self, header: &str, data: &[u8]) -> Vec<u8> {
        picfile(
            &header.replacen(
                ' ',
                &format!(" WINDOW=0_0_{}_{} ", self.width, self.height),
                1,
            ),
            data,
        )
    }

    fn bitfile(&self) -> Vec<u8> {
        let rows = self.indices(1, 2);
        let mut codes = Vec::new();
        for (above, row) in [vec![0; rows[0].len()]].iter().chain(&rows).zip(&rows) {
            let changes: Vec<u8> = above.iter().zip(row).map(|(a, b)| a ^ b).collect();
            let runs = changes.as_chunks::<2>().0.chunk_by(|a, b| a == b);
            for run in runs.flat_map(|run| run.chunks(127)) {
                codes.push(if run.len() == 1 {
                    1
                } else {
                    128 + run.len() as u8
                });
                codes.extend(run[0]);
            }
        }
        bitfile(
            [-3, 5, self.width as i16 - 3, self.height as i16 + 5],
            &codes,
        )
    }

    fn pnm(&self, magic: &str, maxval: &str, data: &[u8]) -> Vec<u8> {
        [
            format!(
                "{magic}\n# a picture\n{} {}{maxval}\n",
                self.width, self.height
            )
            .as_bytes(),
            data,
        ]
        .concat()
    }
}

fn upwards(rows: Vec<Vec<u8>>) -> Vec<u8> {
    rows.into_iter().rev().flatten().collect()
}

fn digits(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02X}")).collect()
}

fn decimals(rows: Vec<Vec<u8>>, separator: &str) -> Vec<u8> {
    let line = |row: Vec<u8>| {
        row.iter()
            .map(u8::to_string)
            .collect::<Vec<_>>()
            .join(separator)
            + "\n"
    };
    rows.into_iter().map(line).collect::<String>().into()
}

/// Each run of equal pixels of `len` bytes as a count less one and the pixel.
fn runcode(rows: Vec<Vec<u8>>, len: usize) -> Vec<u8> {
    let mut codes = Vec::new();
    for row in rows {
        let pixels: Vec<_> = row.chunks(len).collect();
        for run in pixels
            .chunk_by(|a, b| a == b)
            .flat_map(|run| run.chunks(256))
        {
            codes.push((run.len() - 1) as u8);
            codes.extend(run[0]);
        }
    }
    codes
}

const fn dialect(name: &'static str, colours: Colours, write: fn(&Drawing) -> Vec<u8>) -> Dialect {
    Dialect {
        name,
        colours,
        write,
    }
}

use Colours::{Greys, Ink, Masked, Opaque, Translucent};

const TRUE_COLOUR: [u32; 3] = [0xff_0000, 0xff00, 0xff];

pub const DIALECTS: &[Dialect] = &[
    dialect("bare.icon", Ink, |d| d.sun_icon(1, 16).into()),
    dialect("array.icon", Ink, |d| {
        format!("long a[] = {{\n{}\n}};\n", d.sun_icon(1, 32)).into()
    }),
    dialect("grey.icon", Greys, |d| d.sun_icon(8, 16).into()),
    dialect("few.xpm", Masked(4), |d| xpm(&d.xpm_lines(1)).into()),
    dialect("some.xpm", Masked(30), |d| xpm(&d.xpm_lines(2)).into()),
    dialect("many.xpm", Opaque(258), |d| xpm(&d.xpm_lines(2)).into()),
    dialect("long.xpm", Masked(258), |d| xpm(&d.xpm_lines(3)).into()),
    dialect("version-2.xpm", Opaque(9), |d| {
        format!("! XPM2\n{}\n", d.xpm_lines(1).join("\n")).into()
    }),
    dialect("version-1.xpm", Opaque(2), |d| d.xpm1().into()),
    dialect("1.ico", Masked(2), |d| d.ico(1)),
    dialect("4.ico", Masked(16), |d| d.ico(4)),
    dialect("8.ico", Masked(256), |d| d.ico(8)),
    dialect("24.ico", Masked(9), |d| d.ico(24)),
    dialect("32.ico", Translucent, |d| d.ico(32)),
    dialect("png.ico", Translucent, |d| {
        ico(&[encoded(&d.picture().into(), ImageFormat::Png)], None)
    }),
    dialect("mono.ptr", Ink, |d| {
        let xor = upwards(d.rows_of(1, 4, |ink| 1 - ink));
        d.os2_icon("PT", xor.clone(), vec![0; xor.len()], None)
            .at(0)
    }),
    dialect("array.ico", Masked(16), |d| {
        let icon = d.os2_icon(
            "CI",
            vec![0; d.mask().len()],
            d.mask(),
            Some(d.bitmap(4).header(64)),
        );
        Os2Icon::array(&[icon.clone(), icon])
    }),
    dialect("1.ras", Ink, |d| {
        sun_raster(d.size(), 1, 1, &[], &d.indices(1, 2).concat())
    }),
    dialect("24.ras", Opaque(99), |d| {
        sun_raster(d.size(), 24, 0, &[], &d.samples("bgr", 2).concat())
    }),
    dialect("32.ras", Opaque(99), |d| {
        sun_raster(d.size(), 32, 3, &[], &d.samples("xrgb", 2).concat())
    }),
    dialect("runs-8.ras", Opaque(130), |d| {
        sun_raster(
            d.size(),
            8,
            2,
            &d.palette(),
            &byte_encoded(&d.indices(8, 2).concat()),
        )
    }),
    dialect("runs-32.ras", Opaque(99), |d| {
        sun_raster(
            d.size(),
            32,
            2,
            &[],
            &byte_encoded(&d.samples("xbgr", 2).concat()),
        )
    }),
    dialect("1.xwd", Opaque(2), |d| {
        let low_bit_first: Vec<u8> = d
            .indices(1, 4)
            .concat()
            .iter()
            .map(|byte| byte.reverse_bits())
            .collect();
        Xwd {
            orders: [0, 0],
            ..Xwd::new(d.size(), 1, 1)
        }
        .coloured(&d.palette())
        .with(&low_bit_first)
    }),
    dialect("4.xwd", Opaque(16), |d| {
        Xwd::new(d.size(), 4, 4)
            .coloured(&d.palette())
            .with(&d.indices(4, 4).concat())
    }),
    dialect("8.xwd", Opaque(20), |d| {
        Xwd::new(d.size(), 8, 8)
            .coloured(&d.palette())
            .with(&d.indices(8, 4).concat())
    }),
    dialect("9.xwd", Opaque(260), |d| {
        Xwd::new(d.size(), 9, 16)
            .coloured(&d.palette())
            .with(&d.indices(16, 4).concat())
    }),
    dialect("24.xwd", Opaque(99), |d| {
        let xwd = Xwd {
            orders: [0, 0],
            masks: TRUE_COLOUR,
            ..Xwd::new(d.size(), 24, 32)
        };
        xwd.with(&d.samples("bgrx", 4).concat())
    }),
    dialect("planes.xwd", Opaque(8), |d| {
        let planes = [2, 1, 0].map(|plane| d.rows_of(1, 4, |value| value >> plane).concat());
        Xwd {
            format: 1,
            ..Xwd::new(d.size(), 3, 1)
        }
        .coloured(&d.palette())
        .with(&planes.concat())
    }),
    dialect("bitfile", Ink, Drawing::bitfile),
    dialect("dump.pic", Opaque(99), |d| {
        d.picfile(
            "TYPE=dump NCHAN=4 CHAN=bzgr",
            &d.samples("bxgr", 1).concat(),
        )
    }),
    dialect("runs.pic", Opaque(99), |d| {
        d.picfile("TYPE=runcode NCHAN=3", &runcode(d.samples("rgb", 1), 3))
    }),
    dialect("mapped.pic", Opaque(256), |d| {
        d.picfile(
            "TYPE=runcode CMAP=",
            &[d.palette().concat(), runcode(d.indices(8, 1), 1)].concat(),
        )
    }),
    dialect("pico.pic", Opaque(99), |d| {
        d.picfile(
            "TYPE=pico NCHAN=3 CHAN=rgb",
            &["r", "g", "b"].map(|c| d.samples(c, 1).concat()).concat(),
        )
    }),
    dialect("bitmap.pic", Ink, |d| {
        d.picfile("TYPE=bitmap RES=72_72", &d.indices(1, 2).concat())
    }),
    dialect("plain.pbm", Ink, |d| {
        d.pnm("P1", "", &decimals(d.indices(8, 1), ""))
    }),
    dialect("plain.pgm", Greys, |d| {
        d.pnm("P2", " 255", &decimals(d.indices(8, 1), " "))
    }),
    dialect("plain.ppm", Opaque(99), |d| {
        d.pnm("P3", " 255", &decimals(d.samples("rgb", 1), "  "))
    }),
    dialect("raw.pbm", Ink, |d| {
        d.pnm("P4", "", &d.indices(1, 1).concat())
    }),
    dialect("deep.pgm", Greys, |d| {
        d.pnm("P5", " 1020", &d.rows_of(16, 1, |grey| 4 * grey).concat())
    }),
    dialect("deep.ppm", Opaque(99), |d| {
        d.pnm("P6", " 65535", &d.samples("rrggbb", 1).concat())
    }),
    dialect("alpha.png", Translucent, |d| {
        encoded(&d.picture().into(), ImageFormat::Png)
    }),
];
