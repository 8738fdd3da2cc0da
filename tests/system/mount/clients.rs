//! Programs that trust a file's size get every byte of every view.

use crate::support::files::*;
use crate::support::mount::Scratch;
use crate::support::picture::*;

/// The samples and a larger image, with what `convert` makes of them under `converted`.
pub fn archive() -> Scratch {
    let scratch = Scratch::with_samples();
    scratch.put("large", striped_rle(1999, 1500));
    scratch.sh("for view in png bmp xbm; do bitmapfs convert src converted --to $view --png-compression none; done");
    scratch
}

/// A script that compares the views under `copy` with those under `converted`.
pub fn same_as_converted(copy: &str) -> String {
    format!(
        "for name in $(ls src); do for view in png bmp xbm; do cmp converted/$name.$view {copy}/$name/*.$view; done; done"
    )
}

#[test]
#[ignore = "needs FUSE and rsync"]
fn cp_tar_and_rsync_copy_everything_and_a_second_rsync_nothing() {
    let scratch = archive();
    for copy in [
        "cp -r mnt copy",
        "mkdir copy; tar -cf - -C mnt . | tar -xf - -C copy",
        "rsync -a mnt/ copy",
    ] {
        let mount = scratch.mount("");
        scratch.sh(&format!(
            "{copy}; diff -r mnt copy; {}",
            same_as_converted("copy")
        ));
        drop(mount);
        let _fresh = scratch.mount("");
        if copy.starts_with("rsync") {
            assert_eq!(scratch.sh("rsync -a --itemize-changes mnt/ copy"), "");
        }
        scratch.sh("rm -r copy");
    }
}

#[test]
#[ignore = "needs FUSE and a C compiler"]
fn a_view_can_be_mapped() {
    let scratch = archive();
    let program = "#include <stdio.h>\n#include <sys/mman.h>\n#include <sys/stat.h>
        int main(void) {
            struct stat s;
            if (fstat(0, &s)) return 1;
            char *bytes = mmap(0, s.st_size, PROT_READ, MAP_SHARED, 0, 0);
            for (off_t i = 0; i < s.st_size; i++) putchar(bytes[i]);
        }";
    std::fs::write(scratch.path("map.c"), program).unwrap();
    let _mount = scratch.mount("");
    scratch.sh("cc map.c; for name in large arrow; do ./a.out <mnt/$name/$name.png | cmp - converted/$name.png; done");
    assert!(decode(&scratch.read("converted/large.png")) == decode(&scratch.read("src/large")));
}
