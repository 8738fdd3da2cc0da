//! The recipes of `docs/deployment.md` for sources that are not plain directories.

use std::process::{Command, Stdio};

use crate::support::mount::Scratch;
use crate::support::process::{eventually, free_port, serve, try_sh};

/// Whether a mount shows the same as one of `src` does.
fn same_as_local(point: &str) -> String {
    format!("diff -r local {point}")
}

#[test]
#[ignore = "needs FUSE and rclone"]
fn a_network_share_is_served_again_after_its_server_has_been_stopped_and_started() {
    let scratch = Scratch::with_samples();
    let port = free_port();
    let rclone = |arguments: &str| {
        let mut command = Command::new("rclone");
        command
            .args(["--config=", "--log-file=rclone.log"])
            .args(arguments.split(' '));
        command
            .current_dir(scratch.path(""))
            .env("NO_PROXY", "*")
            .env("no_proxy", "*");
        command
    };
    let start_server = || {
        serve(
            &mut rclone(&format!("serve webdav src --addr 127.0.0.1:{port}")),
            port,
        )
    };
    let server = start_server();
    let mut mount_share = rclone(&format!(
        "mount :webdav: share --webdav-url http://127.0.0.1:{port} --read-only --dir-cache-time 1s --low-level-retries 1"
    ));
    let _share = scratch.start_other(&mut mount_share, "share");
    let _mounts = [("src", "local"), ("share", "mnt")]
        .map(|(source, point)| scratch.mount_at(source, point, "--ttl 0"));
    // rclone pauses for two seconds after each failure, so the headers are read while it is up.
    scratch.sh("ls mnt; cmp local/sunset.bmp/sunset.png mnt/sunset.bmp/sunset.png");
    let succeeds = |script: &str| try_sh(&scratch.path(""), script).status.success();

    drop(server);
    eventually("listing fails", || !succeeds("ls mnt"));
    assert!(!succeeds("cat mnt/waves.bmf/waves.png"));
    let _server = start_server();
    eventually("all of it is served again", || {
        succeeds(&same_as_local("mnt"))
    });
}

#[test]
#[ignore = "needs FUSE, zip, fuse-zip, archivemount, genisoimage and fuseiso"]
fn a_zip_a_tar_and_an_iso_can_be_the_source() {
    let scratch = Scratch::with_samples();
    let _local = scratch.mount_at("src", "local", "");
    scratch.sh("(cd src; zip -qr ../a.zip .); tar -czf a.tar.gz -C src .; genisoimage -quiet -R -o a.iso src");
    for (point, program, arguments) in [
        ("zip", "fuse-zip", "-f -r a.zip zip"),
        ("tar", "archivemount", "-f -o readonly a.tar.gz tar"),
        ("iso", "fuseiso", "-n a.iso iso -f"),
    ] {
        let _archive = scratch.start_other(
            Command::new(program)
                .args(arguments.split(' '))
                .stdout(Stdio::null()),
            point,
        );
        let _mount = scratch.mount_at(point, "mnt", "");
        scratch.sh(&same_as_local("mnt"));
    }
}
