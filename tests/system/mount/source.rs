//! A source that comes and goes, fails for a while, or lacks what a local disk has.

use std::fs::File;
use std::io::Read;
use std::process::Command;

use super::live::grey;
use crate::support::faulty::Faulty;
use crate::support::files::*;
use crate::support::mount::Scratch;
use crate::support::picture::*;
use crate::support::process::BITMAPFS;

fn dot() -> String {
    xbm("a", 2, 1, &[1])
}

#[test]
#[ignore = "needs FUSE"]
fn a_source_that_is_made_anew_is_followed_with_one_line_for_going_and_one_for_coming() {
    let scratch = Scratch::with_samples();
    let mount = scratch.mount("--ttl 0");
    scratch.sh("ls -lR mnt; rm -r src");
    for command in ["ls mnt", "ls mnt/arrow", "ls mnt"] {
        assert_has(scratch.sh_fails(2, command), "Input/output error");
    }
    scratch.sh("stat mnt; stat -f mnt");
    scratch.put("new", dot());
    assert_eq!(
        scratch.sh("ls mnt; head -n 1 mnt/new/header.txt"),
        "new\nformat: xbm\n"
    );
    let log = mount.log();
    let lines: Vec<_> = log.lines().skip(1).collect();
    assert!(
        matches!(lines[..], [gone, back] if gone.contains("is gone") && back.contains("is back")),
        "{log}"
    );
}

#[test]
#[ignore = "needs FUSE"]
fn a_source_is_followed_through_a_rename_and_through_its_symlink_but_not_into_the_mount() {
    let scratch = Scratch::new();
    // These differ only in their pixels.
    for (directory, value) in [("src", 1), ("two", 2), ("three", 3)] {
        scratch.put(format!("../{directory}/d/a"), xbm("a", 2, 1, &[value]));
    }
    scratch.sh("touch -r src/d/a two/d/a three/d/a; ln -s src current");
    let _mount = scratch.mount_at("current", "mnt", "--ttl 0");
    let script = "top=$PWD; cd mnt/d; show() { grep -o '0x..' a/a.xbm; }
        show; mv $top/src $top/old; mv $top/two $top/src; show; ln -sfn three $top/current; show
        ln -sfn mnt/d $top/current; ! show 2>/dev/null; ln -sfn old $top/current; show";
    assert_eq!(scratch.sh(script), "0x01\n0x02\n0x03\n0x01\n");
}

#[test]
#[ignore = "needs FUSE"]
fn a_source_that_dies_fails_until_it_is_restarted_and_never_shows_as_empty() {
    let scratch = Scratch::with_samples();
    let source = Faulty::under_source(&scratch);
    let mount = scratch.mount("--ttl 0");
    let before = scratch.sh("cat mnt/*/* | cksum");
    source.kill();
    assert_has(scratch.sh_fails(2, "ls mnt"), "Input/output error");
    assert_has(
        scratch.sh_fails(2, "fusermount3 -u src; ls mnt"),
        "Input/output error",
    );
    let _source = Faulty::mount(&scratch, "backing", "src");
    assert_eq!(scratch.sh("cat mnt/*/* | cksum"), before);
    assert_eq!(mount.log().lines().count(), 3, "{}", mount.log());
}

#[test]
#[ignore = "needs FUSE"]
fn inode_numbers_that_do_not_last_and_a_lack_of_statfs_change_nothing() {
    let scratch = Scratch::new();
    scratch.put("d/a", grey(1));
    let source = Faulty::under_source(&scratch);
    source.set("renumber getattr /");
    let _mount = scratch.mount("--ttl 0");
    scratch.sh(
        "top=$PWD; test $(stat -c %i src/d) != $(stat -c %i src/d); stat -f src && exit 1; df mnt
        cd mnt/d; exec 3<a/original; ls -lR; cmp - $top/backing/d/a <&3; cp -r . $top/copy; /bin/pwd",
    );
    assert_eq!(decode(&scratch.read("copy/a/a.png"))[(9, 9)][0], 1);
    assert_has(
        scratch.sh_fails(1, "bitmapfs convert src/d/a src/d/a --to bmp --force"),
        "the source itself",
    );
}

#[test]
#[ignore = "needs FUSE and a C compiler"]
fn a_kernel_without_statx_or_openat2_mounts_too() {
    let scratch = Scratch::with_samples();
    let program = "#include <errno.h>\n#include <linux/filter.h>\n#include <linux/seccomp.h>
        #include <sys/prctl.h>\n#include <sys/syscall.h>\n#include <unistd.h>
        int main(int count, char **arguments) {
            struct sock_filter steps[] = {
                BPF_STMT(BPF_LD | BPF_W | BPF_ABS, 0),
                BPF_JUMP(BPF_JMP | BPF_JEQ, SYS_statx, 2, 0), BPF_JUMP(BPF_JMP | BPF_JEQ, SYS_openat2, 1, 0),
                BPF_STMT(BPF_RET, SECCOMP_RET_ALLOW), BPF_STMT(BPF_RET, SECCOMP_RET_ERRNO | ENOSYS)};
            struct sock_fprog filter = {5, steps};
            if (geteuid()) prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0);
            return prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter) || execv(arguments[1], arguments + 1);
        }";
    scratch.put("../old.c", program);
    scratch.put("d/e/a", dot());
    scratch.sh("cc old.c");
    let _mount = scratch.start(
        Command::new(scratch.path("a.out")).args([BITMAPFS, "-f", "src", "mnt"]),
        "mnt",
    );
    assert_eq!(art(&decode(&scratch.read("mnt/d/e/a/a.png"))), ["#-"]);
    assert_eq!(
        scratch.sh("./a.out $(command -v bitmapfs) check src 2>&1"),
        "bitmapfs: 14 checked, 0 bad\n"
    );
}

#[test]
#[ignore = "needs FUSE"]
fn a_passing_failure_fails_a_name_and_neither_hides_it_nor_changes_what_it_is() {
    for request in ["lookup", "getattr", "open", "read"] {
        let scratch = Scratch::new();
        scratch.put("bad", dot());
        scratch.put("good", dot());
        let source = Faulty::under_source(&scratch);
        let mount = scratch.mount("--ttl 1000");
        source.set(&format!("fail {request} /bad {}", libc::ETIMEDOUT));
        assert_eq!(scratch.list("mnt"), "bad good");
        assert_has(
            scratch.sh_fails(1, "cat mnt/good/* >/dev/null; find mnt -type f"),
            "mnt/bad': Input/output error",
        );
        assert_eq!(
            mount.log().matches("bad: Connection timed out").count(),
            1,
            "{}",
            mount.log()
        );
        source.set("");
        assert_eq!(art(&decode(&scratch.read("mnt/bad/bad.png"))), ["#-"]);
    }
}

#[test]
#[ignore = "needs FUSE"]
fn a_flat_listing_has_both_names_of_a_file_that_it_cannot_examine() {
    let scratch = Scratch::new();
    // These take many requests to list, some of which end between two such names.
    let names: Vec<_> = (100..700).map(|number| format!("bad{number}")).collect();
    names.iter().for_each(|name| scratch.put(name, dot()));
    scratch.put("bad100.png", "taken");
    let source = Faulty::under_source(&scratch);
    let _mount = scratch.mount("--flat png --ttl 0");
    source.set(&format!("fail open /bad {}", libc::ETIMEDOUT));
    let both = Vec::from_iter(names.iter().map(|name| format!("{name} {name}.png"))).join(" ");
    assert_eq!(scratch.list("mnt").replace(" bad100.png.png", ""), both);
}

#[test]
#[ignore = "needs FUSE"]
fn a_name_that_the_source_lists_but_cannot_find_is_listed() {
    let scratch = Scratch::new();
    scratch.put("lost", dot());
    let source = Faulty::under_source(&scratch);
    let _mount = scratch.mount("--ttl 0");
    source.set(&format!("fail lookup /lost {}", libc::ENOENT));
    assert_eq!(scratch.list("mnt"), "lost");
}

#[test]
#[ignore = "needs FUSE and rsync"]
fn rsync_deletes_nothing_after_a_nested_mount_has_died() {
    let scratch = Scratch::new();
    scratch.put("../disk/a", dot());
    let disk = Faulty::mount(&scratch, "disk", "src/nested");
    let _mount = scratch.mount("--ttl 0");
    scratch.sh("rsync -a --delete mnt/ backup");
    disk.kill();
    assert_has(
        scratch.sh_fails(23, "rsync -a --delete mnt/ backup"),
        "Input/output error",
    );
    assert!(scratch.path("backup/nested/a/a.png").is_file() && scratch.list("mnt") == "nested");
}

#[test]
#[ignore = "needs FUSE and bindfs"]
fn a_rewrite_behind_an_attribute_cache_gives_no_mix() {
    let scratch = Scratch::new();
    scratch.put("../backing/a", grey(1));
    let options = [
        "-f",
        "--no-allow-other",
        "-o",
        "attr_timeout=1000,entry_timeout=1000",
        "backing",
        "src",
    ];
    let _source = scratch.start_other(Command::new("bindfs").args(options), "src");
    let _mount = scratch.mount("");
    let mut file = File::open(scratch.path("mnt/a/original")).unwrap();
    let mut bytes = vec![0; 100];
    file.read_exact(&mut bytes).unwrap();
    scratch.put("../backing/a", grey(2));
    assert!(file.read_to_end(&mut bytes).is_err() && grey(1).starts_with(&bytes));
    assert!(scratch.read("mnt/a/original") == grey(2));
}

#[test]
#[ignore = "needs FUSE"]
fn a_mount_inside_its_source_stays_left_out_when_a_directory_above_it_is_renamed() {
    let scratch = Scratch::new();
    scratch.put("a/note", "");
    let _mount = scratch.mount_at("src", "src/a/mnt", "--ttl 0");
    assert_eq!(
        scratch.sh("ls src/a/mnt/a; mv src/a src/b; ls src/b/mnt/b"),
        "note\nnote\n"
    );
}
