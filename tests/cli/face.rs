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
    scratch.put("48x48x2/.dict", "lab/robot r/robot.2\nexample/printer p/missing.1\n");
    for face in ["48x48x1/r/robot.1", "48x48x1/p/printer.1", "48x48x2/r/robot.2"] {
        scratch.put(face, "");
    }
    scratch
}

#[test]
fn the_deepest_face_not_above_the_depth_is_chosen() {
    let found = faces()
        .sh("for depth in '' '--depth 8' '--depth 1'; do bitmapfs face src robot@lab $depth; done");
    assert_eq!(found, "src/48x48x2/r/robot.2\nsrc/48x48x2/r/robot.2\nsrc/48x48x1/r/robot.1\n");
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
    assert_eq!(scratch.sh("bitmapfs face src printer@example"), "src/48x48x1/p/printer.1\n");
    assert_has(scratch.sh_fails(1, "bitmapfs face src escape@lab"), "is not a file under it");
}
