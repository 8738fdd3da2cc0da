//! The pictures in programs and resource files.

use bitmapfs::Bitmap;

use crate::support::files::*;
use crate::support::picture::*;

fn containers(resources: &[Resource]) -> [Vec<u8>; 4] {
    [
        ne(resources),
        pe(resources),
        res16(resources),
        res32(resources),
    ]
}

fn first_pixel(bitmap: &Bitmap, image: usize) -> [u8; 3] {
    let [r, g, b, _] = decode(&bitmap.view_of(image, "png"))[(0, 0)].0;
    [r, g, b]
}

#[test]
fn the_best_image_of_the_first_icon_is_on_top_and_the_rest_follow_in_order() {
    for file in containers(&resources()) {
        let bitmap = open(file);
        let colours =
            Vec::from_iter((0..bitmap.image_count()).map(|image| first_pixel(&bitmap, image)));
        assert_eq!(colours, [GREEN, WHITE, BLACK, RED, BLUE]);
        assert_eq!(
            ["format", "entry", "resource-type", "resource-name"].map(|key| bitmap.field(key)),
            ["resources", "4", "3 (icon)", "2"]
        );
        assert_has(bitmap.header(2).unwrap(), "wXHotspot: 1\n");
    }
    assert_eq!(open(pe(&resources()[..2])).rgb(), [WHITE]);
}

#[test]
fn one_bad_resource_spoils_no_other() {
    let mut resources = resources();
    resources[0].2 = vec![7; 44];
    resources[3].2.truncate(16);
    for file in containers(&resources) {
        let bitmap = open(file);
        assert_eq!(
            [0, 1, 2, 3, 4].map(|image| bitmap.verify(image).is_ok()),
            [true, false, true, false, true]
        );
        assert_has(
            bitmap.header(1).unwrap_err().to_string(),
            "resource 7 of type 2 (bitmap)",
        );
    }
}

#[test]
fn a_container_without_pictures_stays_plain() {
    for file in containers(&[(6, 1, b"a string".into())]) {
        assert!(stays_plain("a.exe", file));
    }
    let menu = [le(&[40]), vec![0; 36]].concat();
    assert!(stays_plain("a.res", res16(&[(3, 1, menu)])));
    assert!(stays_plain(
        "a.res",
        [res16(&resources()), vec![0]].concat()
    ));
    assert!(stays_plain("a.exe", padded(b"MZ".into(), 999)));
}

#[test]
fn an_icon_of_windows_2_has_two_planes_from_the_top() {
    let icon = [hex("0101"), le16(&[0, 0, 4, 1, 2, 0]), hex("3000 5000")].concat();
    assert_eq!(open(ne(&[(3, 1, icon)])).art(), ["#- #"]);
}

#[test]
fn a_resource_of_os2_is_joined_from_pages_of_each_kind() {
    let pixels = Vec::from_iter((0..9000).map(|at: u32| (at / 300) as u8));
    let bitmap = Bmp::new(100, 30, 24, pixels).bytes();
    let iterated = |page: &[u8]| {
        page.chunk_by(|a, b| a == b)
            .flat_map(|run| [le16(&[run.len() as u16, 1]), vec![run[0]]].concat())
            .collect()
    };
    // A byte and then copies of it from one back, or a fill.
    let exepack = |page: &[u8]| {
        let code = |run: &[u8]| match run.len() as u32 {
            len @ ..60 => [
                &le(&[3 | 1 << 2 | (len - 1) << 6 | 1 << 12])[..3],
                &run[..1],
            ]
            .concat(),
            len => vec![0, len as u8, run[0]],
        };
        page.chunk_by(|a, b| a == b)
            .flat_map(|run| run.chunks(250))
            .flat_map(code)
            .collect()
    };
    let resources = [(3, 1, b"a menu".into()), (2, 5, bitmap.clone())];
    for file in [
        lx(&resources, 0, <[u8]>::to_vec),
        lx(&resources, 1, iterated),
        lx(&resources, 5, exepack),
    ] {
        assert_eq!(open(file).picture(), decode(&bitmap));
    }
    let whole = lx(&resources, 0, <[u8]>::to_vec);
    assert_has(decoding_error(&whole[..whole.len() - 9]), "is cut short");
}
