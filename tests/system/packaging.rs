//! Each way of installing gives a command that mounts, outside the checkout.

use std::path::Path;
use std::process::Command;

use crate::support::mount::Scratch;
use crate::support::picture::*;

const PROJECT: &str = env!("CARGO_MANIFEST_DIR");

/// Builds may take far longer than a script is given.
fn build(directory: &Path, script: &str) {
    let mut command = Command::new("timeout");
    let output = command
        .args(["1800", "bash", "-euc", script])
        .current_dir(directory)
        .output()
        .unwrap();
    assert!(
        output.status.success(),
        "{script}\n{}",
        String::from_utf8_lossy(&output.stderr)
    );
}

fn assert_mounts(scratch: &Scratch, binary: &str) {
    let _mount = scratch.start(
        Command::new(scratch.path(binary)).args(["-f", "src", "mnt"]),
        "mnt",
    );
    assert!(
        decode(&scratch.read("mnt/sunset.bmp/sunset.png"))
            == decode(&scratch.read("src/sunset.bmp"))
    );
}

#[test]
#[ignore = "needs FUSE and git, and builds the crate again"]
fn cargo_installs_from_the_packaged_crate_and_from_git() {
    let scratch = Scratch::with_samples();
    let script = format!(
        "export CARGO_TARGET_DIR='{}/install'
        cargo package --manifest-path '{PROJECT}/Cargo.toml' --locked --allow-dirty --no-verify
        mkdir crate; tar -xmf \"$CARGO_TARGET_DIR\"/package/bitmapfs-{}.crate -C crate --strip-components 1
        cargo install --debug --locked --path crate --root from-crate
        cd crate; git init -q; git add .; git -c user.name=test -c user.email=test@localhost commit -qm Test; cd ..
        cargo install --debug --locked --git \"file://$PWD/crate\" --root from-git bitmapfs",
        env!("CARGO_TARGET_TMPDIR"),
        env!("CARGO_PKG_VERSION"),
    );
    build(&scratch.path(""), &script);
    assert_mounts(&scratch, "from-crate/bin/bitmapfs");
    assert_mounts(&scratch, "from-git/bin/bitmapfs");
}

#[test]
#[ignore = "needs FUSE, dpkg and lintian, and builds the crate again"]
fn the_deb_has_all_its_parts_and_passes_lintian() {
    let scratch = Scratch::with_samples();
    build(
        &scratch.path(""),
        &format!("dpkg-deb -R \"$('{PROJECT}/scripts/build-deb' \"$PWD\")\" root"),
    );
    scratch.sh("lintian --allow-root --fail-on error *.deb");
    assert_has(scratch.sh("dpkg-deb -f *.deb Depends"), "fuse3");
    assert_has(
        scratch.sh("man -l root/usr/share/man/man1/bitmapfs.1.gz"),
        "--cache-size",
    );
    let licences = scratch.sh("zcat root/usr/share/doc/bitmapfs/crate-licences.txt.gz");
    let rule = "=".repeat(79) + "\n";
    let fuser = licences
        .split(&rule)
        .find(|section| section.starts_with("fuser "))
        .unwrap();
    assert_has(fuser, "Permission is hereby granted");
    assert!(
        !licences.contains("\nproptest "),
        "only linked crates are listed"
    );
    for file in [
        "DEBIAN/prerm",
        "usr/lib/systemd/system/bitmapfs@.service",
        "usr/lib/systemd/user/bitmapfs@.service",
        "usr/share/bash-completion/completions/bitmapfs",
        "usr/share/mime/packages/bitmapfs.xml",
        "usr/share/thumbnailers/bitmapfs.thumbnailer",
    ] {
        assert!(scratch.path("root").join(file).is_file(), "{file}");
    }
    assert_mounts(&scratch, "root/usr/bin/bitmapfs");
}
