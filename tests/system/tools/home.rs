//! The formats of home computers, GIF and TIFF, as other programs write and read them.

use super::readers::{assert_read_back, sources};
use crate::support::files::*;
use crate::support::mount::Scratch;
use crate::support::picture::*;
use crate::support::specimens::samples_dir;

const OPAQUE: [&str; 4] = ["colour", "few", "grey", "mono"];

#[test]
#[ignore = "needs netpbm"]
fn what_netpbm_writes_reads_right() {
    let scratch = sources();
    for (format, sources, commands) in [
        (
            "ilbm",
            &OPAQUE[..],
            &["ppmtoilbm -24force", "ppmtoilbm -24force -nocompress"][..],
        ),
        (
            "ilbm",
            &OPAQUE[1..],
            &[
                "ppmtoilbm -maxplanes 8",
                "ppmtoilbm -fixplanes 8 -nocompress",
            ],
        ),
        ("pcx", &OPAQUE, &["ppmtopcx -24bit", "ppmtopcx -8bit"]),
        (
            "pcx",
            &["few"],
            &["ppmtopcx", "ppmtopcx -packed", "ppmtopcx -planes 4"],
        ),
        (
            "tga",
            &OPAQUE,
            &[
                "ppmtoppm | pamtotga -rgb",
                "ppmtoppm | pamtotga -rgb -norle",
            ],
        ),
        (
            "tga",
            &["few"],
            &["pamtotga -cmap", "pamtotga -cmap -norle"],
        ),
        (
            "sgi",
            &OPAQUE[..3],
            &[
                "pnmtosgi -rle",
                "pnmtosgi -verbatim",
                "pnmdepth 65535 | pnmtosgi",
            ],
        ),
        (
            "gif",
            &OPAQUE[1..],
            &["pamtogif", "pamtogif -interlace", "pamtogif -nolzw"],
        ),
    ] {
        commands.iter().for_each(|command| {
            assert_read_back(
                &scratch,
                format,
                &Vec::from_iter(sources.iter().map(|source| (*source, *command))),
            )
        });
    }
}

#[test]
#[ignore = "needs netpbm"]
fn netpbm_sees_the_same_in_ham_and_in_the_samples() {
    let scratch = sources();
    scratch.sh(&format!(
        "cd src; cp '{}'/* .; ppmtoilbm -ham6 colour >ham.iff",
        samples_dir().display()
    ));
    // Its HAM keeps the low bits of a component that changes, and it widens the ST's three bits its own way.
    for (name, reader, tolerance) in [
        ("ham.iff", "ilbmtoppm", 15),
        ("ball.iff", "ilbmtoppm", 0),
        ("grid.pc1", "pc1toppm", 1),
        ("peaks.neo", "neotoppm", 1),
    ] {
        scratch.sh(&format!(
            "{reader} src/{name} | pnmdepth 255 | pnmtopng >theirs.png"
        ));
        let ours = open_as(name, scratch.read(format!("src/{name}")), &all_formats()).picture();
        assert!(
            looks_like(&ours, &decode(&scratch.read("theirs.png")), tolerance),
            "{name}"
        );
    }
}

#[test]
#[ignore = "needs netpbm and Pillow"]
fn what_pillow_writes_reads_right() {
    let scratch = sources();
    for (format, source, options) in [
        ("tga", "alpha.png", "rle=True"),
        ("tga", "alpha.png", "orientation=1"),
        ("sgi", "alpha.png", "bpc=2"),
        ("pcx", "grey", ""),
        ("pcx", "mono", ""),
        ("gif", "few", ""),
        ("tiff", "alpha.png", "compression='tiff_lzw'"),
        ("tiff", "mono", "compression='tiff_ccitt'"),
    ] {
        let script = format!(
            "import sys; from PIL import Image; Image.open(sys.stdin.buffer).save('made', '{format}', {options})"
        );
        assert_read_back(
            &scratch,
            format,
            &[(
                source,
                &format!("/usr/bin/python3 -c \"{script}\"; cat made"),
            )],
        );
    }
}

#[test]
#[ignore = "needs netpbm and libtiff's tools"]
fn what_libtiff_writes_reads_right_in_every_layout_and_at_a_size_of_several_bands() {
    let scratch = sources();
    scratch.put(
        "large.png",
        encoded(&scenery(1100, 700, 3).into(), image::ImageFormat::Png),
    );
    scratch.sh("cd src; pngtopnm large.png >large; pamscale 3 large | ppmtopgm | pgmtopbm -dither8 >page; pnmtopng page >page.png");
    let copied = |before: &str, options: &str| {
        format!("{before} pnmtotiff >a.tif; tiffcp {options} a.tif b.tif; cat b.tif")
    };
    for layout in [
        "-r 5",
        "-r 9999 -B",
        "-t -w 16 -l 32",
        "-t -w 512 -l 512 -f lsb2msb",
    ] {
        for compression in ["none", "packbits", "lzw", "zip"] {
            let command = copied("", &format!("{layout} -c {compression}"));
            assert_read_back(
                &scratch,
                "tiff",
                &["large", "few", "grey", "mono"].map(|source| (source, &*command)),
            );
        }
        for compression in ["g3", "g3:2d", "g3:2d:fill", "g4"] {
            let command = copied("", &format!("{layout} -c {compression}"));
            assert_read_back(
                &scratch,
                "tiff",
                &["mono", "page"].map(|source| (source, &*command)),
            );
        }
        let deep = copied("pnmdepth 65535 |", &format!("{layout} -c lzw:2"));
        assert_read_back(
            &scratch,
            "tiff",
            &[
                (
                    "large",
                    &copied("", &format!("{layout} -c zip:2 -p separate")),
                ),
                ("colour", &deep),
            ],
        );
    }
}

#[test]
#[ignore = "needs Pillow"]
fn pillow_sees_the_same_in_a_gif_with_wide_codes() {
    let scratch = Scratch::new();
    for code_size in 8..=11 {
        let file = grey_gif([300, 100], code_size, &scenery(100, 100, 0));
        scratch.put("a.gif", &file);
        scratch.sh(
            "/usr/bin/python3 -c \"from PIL import Image; Image.open('src/a.gif').save('a.png')\"",
        );
        assert!(
            open(file).picture() == decode(&scratch.read("a.png")),
            "{code_size}"
        );
    }
}
