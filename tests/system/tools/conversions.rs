//! netpbm's opinion of the pnm view and of scaling.

use crate::support::mount::Scratch;
use crate::support::picture::*;
use crate::support::specimens::specimens;

#[test]
#[ignore = "needs netpbm"]
fn the_pnm_view_is_what_netpbm_makes_of_the_png_view_on_the_same_background() {
    let scratch = Scratch::new();
    for (name, bytes) in specimens() {
        scratch.put(&name, bytes);
        scratch.sh(&format!(
            "bitmapfs convert src/{name} - --to pnm --background '#4080c0' | ppmtoppm >ours
            bitmapfs convert src/{name} - --to png | pngtopam -mix -background '#4080c0' | ppmtoppm >theirs"
        ));
        let [ours, theirs] = ["ours", "theirs"].map(|file| decode(&scratch.read(file)));
        assert!(looks_like(&ours, &theirs, 1), "{name}");
    }
}

#[test]
#[ignore = "needs netpbm"]
fn fit_agrees_with_pamscale() {
    let scratch = Scratch::with_samples();
    for name in ["sunset.bmp", "mandelbrot.rle", "compass.xbm"] {
        scratch.sh(&format!(
            "bitmapfs convert src/{name} - --to pnm --fit 37x29 >ours
            read -r width height < <(pamfile -size ours)
            bitmapfs convert src/{name} - --to pnm | ppmtoppm | pamscale -linear -xsize $width -ysize $height >theirs"
        ));
        let [ours, theirs] = ["ours", "theirs"].map(|file| decode(&scratch.read(file)));
        assert!(looks_like(&ours, &theirs, 1), "{name}");
    }
}
