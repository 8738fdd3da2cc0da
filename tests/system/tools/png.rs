//! The PNG reader against the `png` crate, on what netpbm writes.

use crate::support::files::*;
use crate::support::mount::Scratch;
use crate::support::picture::*;

#[test]
#[ignore = "needs netpbm"]
fn every_colour_type_depth_filter_and_interlacing_reads_as_in_the_png_crate() {
    let forms = [
        "pamdepth 1 grey | pnmtopng -force",
        "pamdepth 3 grey | pnmtopng -force",
        "pamdepth 15 grey | pnmtopng -force -transparent black",
        "pnmtopng -force <grey",
        "pnmtopng -force -alpha grey <grey",
        "pamdepth 1 colour | pnmtopng -transparent black",
        "pnmtopng -force <colour",
        "pnmtopng -force -transparent black <colour",
        "pnmtopng -force -alpha grey <colour",
        "pamdepth 65535 grey | pnmtopng -force",
        "pamdepth 65535 grey | pnmtopng -force -transparent black",
        "pamdepth 65535 grey | pnmtopng -force -alpha grey",
        "pamdepth 65535 colour | pnmtopng -force",
        "pamdepth 65535 colour | pnmtopng -force -transparent black",
        "pamdepth 65535 colour | pnmtopng -force -alpha grey",
    ];
    let scratch = Scratch::new();
    let small = [
        "-nofilter",
        "-sub",
        "-up",
        "-avg",
        "-paeth",
        "-interlace",
        "-interlace -paeth",
    ];
    let large = ["-compression 1", "-compression 1 -interlace"];
    for ((width, height), options) in [
        ((1, 1), &small[5..]),
        ((3, 2), &small[5..]),
        ((37, 19), &small),
        ((777, 701), &large),
    ] {
        let header = format!("P6 {width} {height} 255\n");
        scratch.put(
            "../colour",
            [header.as_bytes(), &scenery(width, height, 0)].concat(),
        );
        scratch.sh("ppmtopgm colour >grey");
        for command in forms
            .iter()
            .flat_map(|form| options.iter().map(move |option| format!("{form} {option}")))
        {
            scratch.sh(&format!("{command} >a.png"));
            let file = scratch.read("a.png");
            // It rounds sixteen bits, where we take the high byte.
            let tolerance = u8::from(command.contains("65535"));
            assert!(
                looks_like(&open(file.clone()).picture(), &decode(&file), tolerance),
                "{command} at {width}x{height}"
            );
        }
    }
}
