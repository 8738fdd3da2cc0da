//! ILBM, and Workbench icons.

use crate::support::files::*;
use crate::support::picture::*;

fn row(values: &[u32], planes: u8, masking: u8, chunks: &[Vec<u8>]) -> bitmapfs::Bitmap {
    let stored = u32::from(planes) + u32::from(masking == 1);
    open(ilbm(
        [values.len() as u16, 1],
        planes,
        [masking, 0],
        chunks,
        &planar_row(values, stored),
    ))
}

fn colours(colours: &[[u8; 3]]) -> Vec<u8> {
    iff_chunk("CMAP", colours.as_flattened())
}

#[test]
fn a_palette_of_high_nibbles_is_widened() {
    assert_eq!(
        row(&[0, 1], 1, 0, &[colours(&[[0xf0, 0, 0x80], [0x10; 3]])]).rgb(),
        [[0xff, 0, 0x88], [0x11; 3]]
    );
    assert_eq!(
        row(&[0], 1, 0, &[colours(&[[0xf0, 0, 0x80], [0x11; 3]])]).rgb(),
        [[0xf0, 0, 0x80]]
    );
}

#[test]
fn hold_and_modify_changes_one_component_and_half_brite_halves() {
    let mode = |bits| {
        [
            iff_chunk("CAMG", &be(&[bits])),
            colours(&[[1, 2, 3], [201, 101, 51]]),
        ]
    };
    assert_eq!(
        row(&[0x1f, 0x28, 0x31, 1], 6, 0, &mode(0x800)).rgb(),
        [[1, 2, 255], [136, 2, 255], [136, 17, 255], [201, 101, 51]]
    );
    assert_eq!(row(&[0xa0], 8, 0, &mode(0x800)).rgb(), [[0x82, 2, 3]]);
    assert_eq!(
        row(&[1, 33], 6, 0, &mode(0x80)).rgb(),
        [[201, 101, 51], [100, 50, 25]]
    );
}

#[test]
fn a_mask_is_alpha_only_in_a_brush_and_never_hides_everything() {
    let ink = [colours(&[WHITE, BLACK]), iff_chunk("GRAB", &[0; 4])];
    assert_eq!(row(&[1, 3, 2], 1, 1, &ink[..1]).art(), ["##-"]);
    assert_eq!(row(&[1, 3, 2], 1, 1, &ink).art(), [" #-"]);
    assert_eq!(row(&[1, 0], 1, 1, &ink).art(), ["#-"]);
    assert_eq!(row(&[1, 0], 1, 2, &ink).art(), [" -"]);
    assert_eq!(row(&[1, 1], 1, 2, &ink).art(), ["##"]);
    assert_eq!(row(&[0xff], 32, 0, &[]).rgb(), [RED]);
}

#[test]
fn runs_go_on_across_rows_but_not_past_the_body() {
    let file = |body: &str| ilbm([16, 2], 1, [0, 1], &[colours(&[WHITE, BLACK])], &hex(body));
    assert_eq!(
        open(file("80 fe ff 00 0f")).art(),
        ["################", "########----####"]
    );
    assert_has(
        decoding_error([file("fe ff"), iff_chunk("ANNO", b"more")].concat()),
        "found 1 of 2 rows",
    );
    assert_has(
        refusal(ilbm([1, 1], 12, [0, 0], &[], &[0; 24])),
        "12 planes is not supported",
    );
}

#[test]
fn a_palette_alone_and_other_forms_stay_plain() {
    assert!(stays_plain("a.iff", iff_form("ILBM", &[colours(&[RED])])));
    assert!(stays_plain("a.iff", ilbm([1, 1], 0, [0, 0], &[], &[])));
    assert!(stays_plain(
        "a.iff",
        iff_form("8SVX", &[iff_chunk("BODY", &[0; 9])])
    ));
}

#[test]
fn a_picture_is_stretched_only_if_it_has_the_size_of_its_screen() {
    const ASPECT: usize = 34;
    for (size, mode, aspect, stretch) in [
        ([640, 200], Some(0x8000), [10, 11], "1x2"),
        ([600, 300], Some(0x2_9000), [0, 0], "1x2"),
        ([599, 300], Some(0x8000), [22, 44], ""),
        ([600, 301], Some(0x8000), [22, 44], ""),
        ([640, 200], Some(0x8004), [22, 44], ""),
        ([640, 200], Some(0), [22, 44], ""),
        ([640, 200], None, [3, 5], "1x2"),
        ([640, 200], None, [5, 8], ""),
        ([640, 200], None, [0, 11], ""),
        ([64, 20], None, [22, 44], ""),
        ([320, 400], Some(0x804), [20, 11], "2x1"),
        ([384, 566], Some(4), [3, 2], "2x1"),
        ([385, 400], Some(4), [20, 11], ""),
        ([319, 400], Some(4), [20, 11], ""),
        ([320, 399], Some(4), [20, 11], ""),
        ([320, 400], Some(4), [10, 7], ""),
        ([320, 400], Some(4), [0, 0], ""),
        ([320, 400], Some(0x8004), [20, 11], ""),
        ([320, 400], None, [1, 1], "2x1"),
        ([320, 512], None, [20, 11], ""),
    ] {
        let chunks = Vec::from_iter(mode.map(|mode| iff_chunk("CAMG", &be(&[mode]))));
        let file = ilbm(size, 1, [0, 1], &chunks, &[0]);
        let found = open(patched(&file, ASPECT, &aspect)).field("stretch");
        assert_eq!(found, stretch, "{size:?} {mode:x?} {aspect:?}");
    }
}

/// Two rows of 16 pixels, in runs.
fn frame(body: &str) -> Vec<u8> {
    let chunks = [
        iff_chunk("ANHD", &[0; 40]),
        iff_chunk("DPAN", &[0; 8]),
        colours(&[WHITE, BLACK]),
    ];
    ilbm([16, 2], 1, [0, 1], &chunks, &hex(body))
}

#[test]
fn an_animation_is_its_first_frame_and_says_if_there_are_more() {
    for (further, note) in [
        (0, ""),
        (2, "the file is an animation; only its first frame is shown"),
    ] {
        let bitmap = open(anim(&frame("fe ff 00 0f"), further));
        assert_eq!(bitmap.art(), ["################", "########----####"]);
        assert_eq!(bitmap.image_count(), 1);
        let fields = ["format", "form", "note"].map(|key| bitmap.field(key));
        assert_eq!(fields, ["ilbm", "ANIM", note]);
    }
    let sound = iff_form("8SVX", &[iff_chunk("BODY", &[0; 9])]);
    let with_sound = iff_form("ANIM", &[sound, frame("fd ff")]);
    assert_eq!(open(with_sound).art(), ["################"; 2]);
}

#[test]
fn only_damage_to_the_first_frame_of_an_animation_matters() {
    let first = frame("fe ff 00 0f");
    let file = anim(&first, 1);
    let end = anim(&first, 0).len();
    for len in end..file.len() {
        open(&file[..len]).verify(0).unwrap();
    }
    assert_has(decoding_error(&file[..end - 1]), "found 1 of 2 rows");
    assert_has(refusal(&file[..end - 14]), "cut short before its BODY");

    let short = frame("fe ff");
    let overlong = patched(&short, short.len() - 6, &be(&[100]));
    assert_has(decoding_error(anim(&overlong, 1)), "found 1 of 2 rows");
}

#[test]
fn an_animation_without_a_whole_picture_stays_plain() {
    assert!(stays_plain("a.anim", anim(&[], 0)));
    assert!(stays_plain("a.anim", anim(&[], 2)));
    let nested = anim(&anim(&frame("fd ff"), 0), 0);
    assert!(stays_plain("a.anim", nested));
}

#[test]
fn a_planar_icon_has_the_colours_of_its_workbench() {
    let first = |revision, planes| {
        open(amiga_icon(
            revision,
            &[(&[0, 3, 15], planes), (&[1], 2)],
            &[],
            &[],
        ))
    };
    assert_eq!(
        first(0, 2).rgb(),
        [[0, 0x55, 0xaa], [0xff, 0x88, 0], [0xff, 0x88, 0]]
    );
    assert_eq!(first(1, 2).rgb()[..2], [[0xaa; 3], [0x66, 0x88, 0xbb]]);
    assert_eq!(
        first(1, 4).rgb(),
        [[0x95; 3], [0x3b, 0x67, 0xa2], [0xff, 0xa9, 0x97]]
    );
    assert_eq!(first(1, 2).art_of(1), ["#"]);
}

#[test]
fn only_the_newest_kind_of_image_counts() {
    // 2x1 in two colours: 24 ones and 25 zeros, then the pixels 0 and 1.
    let new_icon: &[&[u8]] = &[b"TOOL=x", b"IM1=C#\"!#\xd0\xd0\xd0\xc1\xd3", b"IM1=\x40"];
    let icon = |form: &[u8]| open(amiga_icon(1, &[(&[0], 2), (&[0], 2)], new_icon, form));
    assert_eq!(
        (icon(&[]).art(), icon(&[]).image_count()),
        (vec!["-#".into()], 1)
    );
    let colour = icon(&colour_icon());
    assert_eq!(
        (colour.art(), colour.art_of(1)),
        (vec![" ???".into()], vec!["??#?".into()])
    );
    assert_eq!(colour.rgba()[2..], [[255, 0, 0, 255], [0, 0, 255, 255]]);
}

#[test]
fn a_pbm_has_a_byte_a_pixel_whatever_planes_it_claims() {
    let colours = [iff_chunk("CMAP", greys(256).as_flattened())];
    const FORM_TYPE: usize = 8;
    let pbm = |planes, chunks: &[Vec<u8>]| {
        patched(
            &ilbm(
                [3, 2],
                planes,
                [0, 0],
                chunks,
                &[0, 1, 2, 0, 17, 128, 255, 0],
            ),
            FORM_TYPE,
            b"PBM ",
        )
    };
    for planes in [1, 2, 4, 7, 8, 9, 24] {
        let bitmap = open(pbm(planes, &colours));
        assert_eq!(bitmap.levels(), [0, 1, 2, 17, 128, 255], "{planes}");
        assert_eq!(
            [bitmap.field("depth"), bitmap.field("nPlanes")],
            ["8", &planes.to_string()]
        );
    }
    assert_has(refusal(pbm(24, &[])), "a depth of 24 planes");
}

#[test]
fn a_pbm_without_a_palette_spreads_its_greys_over_its_planes_if_its_pixels_fit_them() {
    for (planes, stored, levels) in [
        (1, [0, 1, 1, 0], [0, 255, 255]),
        // The fourth byte only pads the row.
        (4, [0, 5, 15, 99], [0, 85, 255]),
        (4, [0, 5, 16, 0], [0, 5, 16]),
    ] {
        let plain = ilbm([3, 1], planes, [0, 0], &[], &stored);
        let packed = ilbm([3, 1], planes, [0, 0], &[], &[&[3], &stored[..]].concat());
        for file in [plain, patched(&packed, 30, &[1])] {
            assert_eq!(
                open(patched(&file, 8, b"PBM ")).levels(),
                levels,
                "{stored:?}"
            );
        }
    }
}
