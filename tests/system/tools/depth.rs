//! Each depth as netpbm, ImageMagick and Pillow read it, and chosen palettes against theirs.

use image::{ImageFormat, Rgb, RgbImage};

use crate::support::files::*;
use crate::support::mount::Scratch;
use crate::support::picture::*;

/// Runs Python with Pillow's `Image`.
const PILLOW: &str = "pillow() { /usr/bin/python3 -c \"from PIL import Image; $1\"; }";

#[test]
#[ignore = "needs netpbm, ImageMagick and Pillow"]
fn other_programs_read_each_depth_with_the_pixels_of_the_source() {
    let scratch = Scratch::new();
    for (depth, colours) in [(1, 2), (4, 16), (8, 256), (24, 999), (32, 999)] {
        let colour = |number: u32| match depth {
            1 => [255 * number as u8; 3],
            _ => [number as u8, (number / 4) as u8, 200],
        };
        let source = RgbImage::from_fn(45, 23, |x, y| Rgb(colour((y * 45 + x) % colours)));
        scratch.put("a.png", encoded(&source.into(), ImageFormat::Png));
        scratch.sh(&format!(
            "{PILLOW}
            for view in bmp png pnm; do
                bitmapfs convert src/a.png a.$view --depth {depth} --force
                convert a.$view -depth 8 ppm:magick-$view; pillow \"Image.open('a.$view').convert('RGB').save('pillow-$view', 'PPM')\"
                case $view in bmp) bmptopnm a.bmp;; png) pngtopnm a.png;; pnm) cat a.pnm;; esac | ppmtoppm | pamdepth 255 >netpbm-$view
            done 2>/dev/null
            test $(od -An -tu2 -j28 -N2 a.bmp) = {depth}"
        ));
        for name in ["magick", "pillow", "netpbm"]
            .iter()
            .flat_map(|reader| ["bmp", "png", "pnm"].map(|view| format!("{reader}-{view}")))
        {
            assert!(
                decode(&scratch.read(&name)) == decode(&scratch.read("src/a.png")),
                "{name} at {depth}"
            );
        }
    }
}

#[test]
#[ignore = "needs ImageMagick and Pillow"]
fn a_chosen_palette_leaves_less_error_than_those_of_pillow_and_imagemagick() {
    let scratch = Scratch::new();
    scratch.sh("convert rose: -resize 500% src/rose.png; convert -seed 1 -size 600x500 plasma: -depth 8 src/plasma.png");
    for (name, depth) in ["rose", "plasma"]
        .into_iter()
        .flat_map(|name| [(name, 4), (name, 8)])
    {
        scratch.sh(&format!(
            "{PILLOW}; source=src/{name}.png; colours=$((1 << {depth}))
            bitmapfs convert $source ours.png --depth {depth} --dither none --force
            convert $source +dither -colors $colours -depth 8 magick.png
            pillow \"Image.open('$source').convert('RGB').quantize($colours).save('pillow.png')\""
        ));
        let source = decode(&scratch.read(format!("src/{name}.png")));
        let [ours, magick, pillow] = ["ours", "magick", "pillow"].map(|by| -> u64 {
            let result = decode(&scratch.read(format!("{by}.png")));
            result
                .iter()
                .zip(source.iter())
                .map(|(a, b)| u64::from(a.abs_diff(*b)).pow(2))
                .sum()
        });
        assert!(
            ours <= magick.min(pillow),
            "{name} at {depth}: {ours}, {magick}, {pillow}"
        );
    }
}
