//! `bitmapfs face`.

use crate::support::mount::Scratch;
use crate::support::picture::assert_has;

fn faces() -> Scratch {
    let scratch = Scratch::new();
    scratch.put(
        ".machinelist",
        "# .* everything\n( broken\n.*\\.lab\\.example\tlab # the lab\r\nalpha|beta lab\n",
    );
    scratch.put(
        "48x48x1/.dict",
        "lab/robot r/robot.1\nexample/printer p/printer.1\nlab/escape ../.machinelist\n",
    );
    scratch.put(
        "48x48x2/.dict",
        "lab/robot r/robot.2\nexample/printer p/missing.1\n",
    );
    scratch.put("512x512x8/.dict", "lab/robot robot\nlab/giant robot\n");
    scratch.put(
        "48x48x4/.dict",
        "example.org/cow cow#1\nbarn.example.org/cow own\nbeta/cow own\nlab/cow cow#1\n\
         example.org/unknown stranger\nunknown/unknown anyone\n",
    );
    for face in ["cow#1", "own", "stranger", "anyone"] {
        scratch.put(format!("48x48x4/{face}"), "");
    }
    for face in [
        "48x48x1/r/robot.1",
        "48x48x1/p/printer.1",
        "48x48x2/r/robot.2",
        "512x512x8/robot",
    ] {
        scratch.put(face, "");
    }
    scratch
}

#[test]
fn the_deepest_face_not_above_the_depth_is_chosen() {
    let found = faces()
        .sh("for depth in '' '--depth 8' '--depth 1'; do bitmapfs face src robot@lab $depth; done");
    assert_eq!(
        found,
        "src/48x48x2/r/robot.2\nsrc/48x48x2/r/robot.2\nsrc/48x48x1/r/robot.1\n"
    );
}

#[test]
fn machine_patterns_match_whole_names() {
    let scratch = faces();
    assert_eq!(
        scratch.sh("bitmapfs face src robot@a.lab.example; bitmapfs face src robot@beta"),
        "src/48x48x2/r/robot.2\n".repeat(2)
    );
    for machine in ["a.lab.example.org", "alphabet"] {
        assert_has(
            scratch.sh_fails(1, &format!("bitmapfs face src robot@{machine}")),
            &format!("no face for robot@{machine}"),
        );
    }
}

#[test]
fn entries_that_are_missing_or_lead_outside_are_passed_over() {
    let scratch = faces();
    assert_eq!(
        scratch.sh("bitmapfs face src printer@example"),
        "src/48x48x1/p/printer.1\n"
    );
    assert_has(
        scratch.sh_fails(1, "bitmapfs face src escape@lab"),
        "is not a file under it",
    );
}

#[test]
fn only_directories_of_48x48_faces_are_searched() {
    assert_has(
        faces().sh_fails(1, "bitmapfs face src giant@lab"),
        "looked for lab/giant",
    );
}

#[test]
fn an_address_is_found_in_any_case_and_under_its_nearest_domain() {
    let scratch = faces();
    for (address, face) in [
        ("Cow@Example.ORG", "cow#1"),
        ("cow@mail.example.org", "cow#1"),
        ("cow@a.barn.example.org", "own"),
        ("cow@ALPHA", "cow#1"),
        ("cow@beta", "own"),
    ] {
        let found = scratch.sh(&format!("bitmapfs face src {address}"));
        assert_eq!(found, format!("src/48x48x4/{face}\n"), "{address}");
    }
    assert_has(
        scratch.sh_fails(1, "bitmapfs face src cow@anexample.org"),
        "org/cow",
    );
}

#[test]
fn the_unknown_user_serves_only_when_asked_for_and_last() {
    let scratch = faces();
    assert_has(
        scratch.sh_fails(1, "bitmapfs face src pig@mail.example.org"),
        "no face for pig",
    );
    let found = scratch.sh(
        "for address in pig@mail.example.org pig@elsewhere cow@mail.example.org; do
            bitmapfs face src $address --or-unknown
        done",
    );
    assert_eq!(
        found,
        "src/48x48x4/stranger\nsrc/48x48x4/anyone\nsrc/48x48x4/cow#1\n"
    );
}
