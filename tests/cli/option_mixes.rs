//! No option that changes pixels is ignored, in any mix, by any way of converting.

use std::fs;

use crate::support::mount::Scratch;
use crate::support::option_mixes::{Mix, OPTIONS};
use crate::support::picture::*;
use crate::support::process::try_sh;
use crate::support::specimens::samples_dir;

const VIEWS: &str = "bmp png xbm plan9 rfc797 starbase face cursor pnm pbm pgm ppm thumb";
/// One of each kind of pixels, and each format that a site passes through.
const SAMPLES: &str =
    "arrow report.fax planet.bit tiles.bmp gem.ico torus.pgm bubbles.png nebula.jpg rainbow.gif";

fn samples() -> Scratch {
    let scratch = Scratch::new();
    for name in SAMPLES.split(' ') {
        scratch.put(name, fs::read(samples_dir().join(name)).unwrap());
    }
    scratch
}

#[test]
fn every_option_of_convert_is_mixed_or_shapes_no_picture() {
    let others = "to force update all-images split jobs help formats max-pixels gallery title";
    let listed = Scratch::new().sh(r"bitmapfs convert -h | grep -oP '^ +(-\w, )?--\K[-\w]+'");
    let mut listed = Vec::from_iter(listed.lines());
    let mut known = Vec::from_iter(
        OPTIONS
            .iter()
            .map(|(name, _)| *name)
            .chain(others.split(' ')),
    );
    listed.sort_unstable();
    known.sort_unstable();
    assert_eq!(listed, known);
}

#[test]
fn every_view_is_written_under_any_mix() {
    let scratch = samples();
    let views = VIEWS.split(' ').cycle();
    for (seed, view) in (0..91).zip(views) {
        let flags = Mix::new(seed).flags();
        let script = format!("bitmapfs convert src {seed} --formats any --to {view} {flags}");
        let said = String::from_utf8(try_sh(&scratch.path(""), &script).stderr).unwrap();
        let wrong_sizes = said.matches(&format!(": a {view} is ")).count();
        let converted = SAMPLES.split(' ').count() - wrong_sizes;
        let summary = format!(": {converted} converted, {wrong_sizes} failed");
        assert!(said.contains(&summary), "{script}\n{said}");
    }
}

#[test]
fn a_site_shows_the_pixels_that_convert_writes_even_of_a_file_that_it_passes_through() {
    let scratch = samples();
    for seed in 100..116 {
        let mix = Mix::new(seed);
        let flags = mix.flags();
        let formats = if seed % 2 == 0 { "any" } else { "any,-web" };
        scratch.sh(&format!(
            "rm -rf plain site; bitmapfs convert src plain --formats any {flags}
            bitmapfs convert src site --gallery --formats {formats} {flags}"
        ));
        for name in SAMPLES.split(' ') {
            let wanted = decode(&scratch.read(format!("plain/{name}.png")));
            mix.assert_shapes(&wanted, name);
            let mut folder = format!("site/{name}");
            if !scratch.path(&folder).is_dir() {
                folder = format!("site/index.files/{name}");
            }
            let page = scratch.text(format!("{folder}/index.html"));
            let figure = page.split_once("<figure>").unwrap().1;
            let link = figure.split('"').nth(1).unwrap();
            // The file may be shown as it is, in a format that the tests do not decode.
            let shown = decode(&crate::support::process::sh_bytes(
                &scratch.path(folder),
                &format!("bitmapfs convert {link} - --to png"),
            ));
            assert!(
                looks_like(&shown, &wanted, 0),
                "{name} in {formats} with{flags}"
            );
        }
    }
}

#[test]
fn invert_gives_the_negative_in_any_mix_that_keeps_the_colours() {
    let scratch = samples();
    for seed in 200..208 {
        let flags = Mix::new(seed).without("invert").without("depth").flags();
        scratch.sh(&format!(
            "rm -rf plain negative; bitmapfs convert src plain --formats any {flags}
            bitmapfs convert src negative --formats any --invert {flags}"
        ));
        for name in SAMPLES.split(' ') {
            let mut wanted = decode(&scratch.read(format!("plain/{name}.png")));
            image::imageops::invert(&mut wanted);
            let negative = decode(&scratch.read(format!("negative/{name}.png")));
            assert!(looks_like(&negative, &wanted, 0), "{name} with{flags}");
        }
    }
}

#[test]
fn a_picture_of_two_colours_is_scaled_to_a_pnm_of_greys() {
    let scratch = samples();
    assert_eq!(
        scratch.sh("bitmapfs convert src/report.fax o.pnm --fit 100x100 2>&1"),
        ""
    );
    assert!(scratch.read("o.pnm").starts_with(b"P5\n"));
}
