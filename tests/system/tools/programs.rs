//! The pictures in programs, as `wrestool` finds them.

use crate::support::files::*;
use crate::support::mount::Scratch;
use crate::support::specimens::samples_dir;

#[test]
#[ignore = "needs icoutils and ImageMagick"]
fn wrestool_extracts_the_same_pictures() {
    let scratch = Scratch::new();
    let sample = std::fs::read(samples_dir().join("gem.exe")).unwrap();
    let mut own = resources();
    // It reads icons only through their groups, which must give their lengths.
    own.retain(|(kind, id, _)| *kind != 1 && *id != 3);
    const LENGTHS_IN_GROUP: [usize; 2] = [14, 28];
    for (offset, image) in LENGTHS_IN_GROUP.into_iter().zip([2, 3]) {
        own[1].2 = patched(&own[1].2, offset, &le(&[own[image].2.len() as u32]));
    }
    for file in [sample, pe(&own)] {
        scratch.put("a.exe", file);
        scratch.sh(
            "rm -rf theirs; mkdir theirs; wrestool -x -o theirs src/a.exe
            cd theirs; convert *.ico *.bmp %d.png; rm *.ico *.bmp
            hashes() { bitmapfs info --csv --hash \"$@\" | tail -n +2 | cut -d , -f 10 | sort; }
            test $(ls | wc -l) = 3; cmp <(hashes *) <(hashes ../src/a.exe)",
        );
    }
}
