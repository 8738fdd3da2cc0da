//! A sound file for every path through every reader: the samples, and the kinds that they lack.

use std::path::{Path, PathBuf};

use image::{ImageFormat, Rgb, RgbImage};

use super::dialects::DIALECTS;
use super::files::*;

pub fn samples_dir() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples")
}

/// The name and the bytes of each bitmap in `tests/samples`, less the C program.
pub fn samples() -> Vec<(String, Vec<u8>)> {
    let entries = samples_dir()
        .read_dir()
        .unwrap()
        .map(Result::unwrap)
        .filter(|entry| entry.file_name() != "README" && entry.file_name() != "cursor.c");
    let mut samples: Vec<_> = entries
        .map(|entry| {
            (
                entry.file_name().into_string().unwrap(),
                std::fs::read(entry.path()).unwrap(),
            )
        })
        .collect();
    samples.sort();
    samples
}

pub fn specimens() -> Vec<(String, Vec<u8>)> {
    let mut random = fastrand::Rng::with_seed(2);
    let mut noise = |len: usize| -> Vec<u8> { (0..len).map(|_| random.u8(..)).collect() };
    let gradient = RgbImage::from_fn(24, 20, |x, y| Rgb([10 * x as u8, 12 * y as u8, 90])).into();
    let icon = Bmp::new(9, 2, 1, noise(8)).header(12);
    let commented = "/* c */\n#define aWidth (9)\n#define aHeight 2\nconst uint8_t a[4] PROGMEM = {'a', 017, /* , */ -1, (char)0b1};\n";
    let two_planes = format!(
        "{{{}}},\n{{{}}}\n",
        "0x7f, 0xfe, ".repeat(16),
        "0x18, 0x18, ".repeat(16)
    );
    let subfont = [plan9("k1 0 0 8 2", &noise(2)), plan9("1 2 1", &[0; 12])].concat();
    let frames =
        "#define a_width 9\n#define a_height 1\nchar a_bits[2][2] = {{1, 0}, {0x10, 1}};\n";
    let small = with_mask(
        &Bmp::new(2, 1, 4, hex("0212 0001")).compressed(2),
        &noise(4),
    );
    let large = with_mask(&Bmp::new(3, 2, 16, noise(16)), &noise(8));
    let more = [
        ("array.bmp", Bmp::array(&[icon.clone(), icon.header(64)])),
        ("top-down.bmp", Bmp::new(7, -3, 2, noise(12)).bytes()),
        (
            "masks.bmp",
            Bmp::new(3, 2, 16, noise(16))
                .masked(&[0xf800, 0x7e0, 0x1f])
                .bytes(),
        ),
        (
            "alpha.bmp",
            Bmp::new(3, 2, 32, noise(24))
                .header(124)
                .masked(&[0x3ff, 0xffc00, 0x3ff0_0000, 0xc000_0000])
                .bytes(),
        ),
        ("linear.bmp", Bmp::new(2, 2, 64, noise(32)).bytes()),
        (
            "headerless.dib",
            Bmp::new(5, 2, 4, noise(8)).coloured(&[RED, BLUE]).dib(),
        ),
        (
            "rle24.bmp",
            Bmp::new(
                4,
                2,
                24,
                hex("02 010203 0002 0100 0000 0003 010203040506070809 00 01 070707 0001"),
            )
            .header(64)
            .compressed(4)
            .bytes(),
        ),
        (
            "huffman.bmp",
            Bmp::new(8, 2, 1, hex("0017 a000 3300"))
                .header(64)
                .compressed(3)
                .bytes(),
        ),
        ("png.bmp", embedding(&gradient, ImageFormat::Png)),
        ("jpeg.bmp", embedding(&gradient, ImageFormat::Jpeg)),
        ("dialect.h", commented.into()),
        (
            "utf-16.xbm",
            format!("\u{feff}{}", xbm("a", 9, 2, &noise(4)))
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect(),
        ),
        (
            "two.xbm",
            (xbm("a", 8, 2, &noise(2)) + &xbm("b", 3, 1, &noise(1))).into(),
        ),
        ("two-planes", two_planes.into()),
        ("subfont", subfont),
        (
            "concatenated",
            [
                plan9("3 -2 -2 1 0", &noise(6)),
                plan9("k2a2 1 0 4 1", &noise(2)),
            ]
            .concat(),
        ),
        (
            "blocks.bit",
            compressed_plan9(
                "1 -3 0 21 3",
                &[(2, hex("82 112233 2002")), (3, hex("80 ff 0c00"))],
            ),
        ),
        (
            "deep.bmf",
            Starbase::plane_major([9, 2], 11).with(&noise(44)),
        ),
        (
            "nibbles.bmf",
            Starbase {
                num_banks: 3,
                ..Starbase::pixel_major([2, 2], 12)
            }
            .full_colour()
            .with(&noise(12)),
        ),
        (
            "mapped.bmf",
            Starbase::pixel_major([2, 2], 9)
                .mapped(&[RED; 512])
                .with(&noise(8)),
        ),
        (
            "single.bmf",
            Starbase {
                bm_mode: 3,
                little_endian: true,
                ..Starbase::plane_major([9, 2], 1)
            }
            .with(&noise(4)),
        ),
        ("wide.rfc797", rfc797(9, 2, [3, 2], &noise(4))),
        (
            "no-palette-offset.bmp",
            patched(&Bmp::new(5, 2, 4, noise(8)).bytes(), 10, &le(&[54])),
        ),
        (
            "windows2.bmp",
            [le16(&[2, 0, 9, 2, 2, 0x101, 0, 0]), noise(4)].concat(),
        ),
        ("frames.xbm", frames.into()),
        ("odd-name.xbm", xbm("(s)*a.m", 9, 2, &noise(4)).into()),
        (
            "texture",
            format!(
                "Texture an arrow {{\n{}}};\n",
                "\t0x1234, 0xf00f,\n".repeat(8)
            )
            .into(),
        ),
        ("rows", "0x1234,0xf00f,\n0x0000,0x00ff,\n".repeat(3).into()),
        ("cursor.cur", ico(&[small, large], Some([1, 0]))),
        (
            "ham.iff",
            ilbm(
                [9, 2],
                6,
                [0, 0],
                &[
                    iff_chunk("CAMG", &be(&[0x800])),
                    iff_chunk("CMAP", &noise(48)),
                ],
                &noise(24),
            ),
        ),
        (
            "brush.iff",
            ilbm(
                [9, 2],
                24,
                [1, 0],
                &[iff_chunk("GRAB", &[0; 4])],
                &noise(100),
            ),
        ),
        (
            "planes.pcx",
            pcx([9, 2], 1, 4, 2, &noise(48), &[0xc8, 0x5a].repeat(2)),
        ),
        (
            "pages.dcx",
            [
                le(&[0x3ade_68b1, 16, 146, 0]),
                pcx([8, 2], 1, 1, 1, &[], &[1, 2]),
                pcx([2, 1], 8, 3, 2, &[], &[1; 6]),
            ]
            .concat(),
        ),
        (
            "alpha.tga",
            tga(
                10,
                [3, 2],
                32,
                0x30,
                &[&[0x82][..], &noise(4), &[2], &noise(12)].concat(),
            ),
        ),
        (
            "runs.sgi",
            sgi(
                [3, 1, 2],
                1,
                &[be(&[528, 531, 3, 5]), hex("03 40 00  83 010203 00")].concat(),
            ),
        ),
        (
            "placed.gif",
            gif([5, 4], [1, 1, 3, 2], None, &[0, 1, 2, 3, 2, 1]),
        ),
        (
            "fax.tif",
            Tiff::grey([8, 2], 1, &hex("2f78 0080 08"))
                .with(259, &[4])
                .bytes(),
        ),
        (
            "tiles.tif",
            Tiff::grey([9, 2], 4, &noise(16))
                .with(322, &[16])
                .with(323, &[2])
                .with(274, &[6])
                .bytes(),
        ),
        (
            "new.info",
            amiga_icon(0, &[], &[b"IM1=B\"\"!#  \xd7", b"IM1=`"], &[]),
        ),
        ("colour.info", amiga_icon(1, &[], &[], &colour_icon())),
        ("pe.dll", pe(&resources())),
        ("win16.res", res16(&resources()[..1])),
        ("win32.res", res32(&resources()[..1])),
        (
            "os2.exe",
            lx(
                &[(2, 1, Bmp::new(2, 2, 24, noise(16)).bytes())],
                1,
                |page| [&le16(&[1, page.len() as u16]), page].concat(),
            ),
        ),
        ("photograph.jpg", encoded(&gradient, ImageFormat::Jpeg)),
        (
            "two.pgm",
            [&b"P5 2 1 255\n"[..], &noise(2), b"P4 3 1\n\xa0"].concat(),
        ),
    ];
    let inner = Bmp::new(5, 2, 24, noise(32)).bytes();
    let wrapped = [
        (
            "members.gz",
            [
                gzip_with(4 | 8, b"\x01\0xname\0", &inner[..9]),
                gzip(&inner[9..]),
            ]
            .concat(),
        ),
        (
            "narrow.Z",
            compress(&Bmp::new(16, 8, 24, noise(384)).bytes(), 9, true),
        ),
        ("literals.bm_", szdd(b'p', &inner)),
        ("kwaj.bm_", kwaj("BMP", &inner)),
    ];
    let drawn = DIALECTS
        .iter()
        .map(|dialect| (dialect.name, dialect.draw(11, 3, 2).0));
    let made = more
        .into_iter()
        .chain(wrapped)
        .chain(of_the_mac(&mut noise))
        .chain(help_and_sprites(&mut noise))
        .chain(drawn)
        .map(|(name, bytes)| (name.to_owned(), bytes));
    samples().into_iter().chain(made).collect()
}

type Noise<'a> = &'a mut dyn FnMut(usize) -> Vec<u8>;

fn of_the_mac(noise: Noise) -> Vec<(&'static str, Vec<u8>)> {
    let frame = [0, 0, 8, 8];
    let table = colour_table(0, &[(0, RED), (3, BLUE)]);
    let indexed = CopyBits::indexed([0, 0, 2, 8], 8, 2, &table, &hex("02 f91b 03 01e41b"));
    let layers = [
        (0x01, [be16(&[10]), rectangle(frame)].concat()),
        CopyBits::direct([0, 0, 1, 4], 8, [3, 16, 3], &hex("03 fd7c00")).op(),
        CopyBits::direct([1, 0, 2, 2], 8, [4, 32, 3], &hex("04 fe10 fe80")).op(),
        (0x0c, be16(&[1, 1])),
        indexed.clone().to([1, 1, 9, 7]).in_mode(2).op(),
        (0x2b, hex("0101 02 4869")),
    ];
    let jpeg = encoded(&scenery(8, 8, 1).into(), ImageFormat::Jpeg);
    let fork = resource_fork(&[
        ("ics4", 1, b"small", noise(128)),
        ("ics#", 1, b"", noise(64)),
        ("PICT", 1, b"", picture(frame, &[indexed.op()])),
        ("cicn", 1, b"", cicn(4, 2, &[0xd0], &table, &noise(2))),
        ("SICN", 1, b"", noise(64)),
        ("CURS", 1, b"", [noise(64), be16(&[1, 2])].concat()),
    ]);
    let small_fork = resource_fork(&[("SICN", 1, b"", noise(32))]);
    let forks = Forks::new("GIFf", gif([2, 1], [0, 0, 2, 1], None, &[0, 1]), small_fork);
    vec![
        ("painting", macpaint()),
        (
            "painting.bin",
            Forks::new("PNTG", macpaint(), Vec::new()).macbinary(1),
        ),
        ("layers.pict", picture(frame, &layers)),
        (
            "quicktime.pict",
            picture(frame, &[quicktime("jpeg", frame, 0, &jpeg)]),
        ),
        ("all-kinds.rsrc", fork),
        ("forks.bin", forks.macbinary(2)),
        ("forks.as", forks.apple_single()),
        ("forks.hqx", forks.binhex()),
    ]
}

fn help_and_sprites(noise: Noise) -> Vec<(&'static str, Vec<u8>)> {
    let indexed = |codes| HelpPicture::dib([8, 1], 8, &greys(3), &hex(codes));
    let sets = [
        picture_set(&[
            indexed("20 82 01 02 04 02 0400").packed(3),
            HelpPicture::ddb([9, 2], &noise(4)),
        ]),
        picture_set(&[
            indexed("0c 01 02 0010 0500").packed(2),
            indexed("81 01 07 02").packed(1),
        ]),
        picture_set(&[HelpPicture::dib([1, 2], 24, &[], &noise(8))]),
    ];
    let sprites = [
        Sprite::row(12, 19, &noise(8))
            .coloured(&[RED])
            .masked(&noise(8)),
        Sprite::row(sprite_type(4) | 1 << 31, 31, &noise(4)).masked(&noise(4)),
        Sprite::row(sprite_type(5), 31, &noise(4)).masked(&[1]),
        Sprite::row(sprite_type(6), 31, &noise(8)),
    ];
    vec![
        ("two.mrb", sets[1].clone()),
        (
            "three.hlp",
            help_file(
                &[("|bm0", 0), ("|bm1", 1), ("|TOPIC", 0), ("|bm2", 2)],
                &sets,
            ),
        ),
        ("Sprites,ff9", sprite_file(&sprites)),
    ]
}
