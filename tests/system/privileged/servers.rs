//! nginx and Samba, started here on loopback, serving a mount.

use std::process::Command;

use crate::mount::clients::{archive, same_as_converted};
use crate::support::mount::Scratch;
use crate::support::picture::assert_has;
use crate::support::process::{self, Running, free_port};

/// Starts a server on a free port. `config` is written to `server.conf`, with `PORT` and `HERE`
/// filled in.
fn serve(scratch: &Scratch, config: &str, program: &str, arguments: &[&str]) -> (Running, u16) {
    let port = free_port();
    let here = scratch.path(".");
    let file = scratch.path("server.conf");
    std::fs::write(
        &file,
        config
            .replace("PORT", &port.to_string())
            .replace("HERE", here.to_str().unwrap()),
    )
    .unwrap();
    (
        process::serve(Command::new(program).args(arguments).arg(file), port),
        port,
    )
}

/// Serves the whole scratch directory, with no more than static files.
pub fn nginx(scratch: &Scratch) -> (Running, u16) {
    let config = "daemon off; pid HERE/nginx.pid; error_log stderr crit; events {}
        http { access_log off; sendfile on; include /etc/nginx/mime.types;
            server { listen 127.0.0.1:PORT; root HERE; } }";
    serve(scratch, config, "/usr/sbin/nginx", &["-e", "stderr", "-c"])
}

#[test]
#[ignore = "needs FUSE, root, nginx and curl"]
fn nginx_sends_whole_views_and_ranges_with_one_etag_from_two_mounts() {
    let scratch = archive();
    let _mounts = ["one", "two"].map(|point| scratch.mount_at("src", point, "-o allow_other"));
    let (_nginx, port) = nginx(&scratch);
    let get =
        format!("get() {{ curl --noproxy '*' -sSf \"${{@:2}}\" http://127.0.0.1:{port}/$1; }}");
    scratch.sh(&format!(
        "{get}
        get two/large/large.png -r 1000000-1099999 | cmp - <(tail -c +1000001 converted/large.png | head -c 100000)
        get two/large/large.png -r -30 | cmp - <(tail -c 30 converted/large.png)
        (cd two; find . -type f) | while read -r file; do get one/$file --create-dirs -o copy/$file; done
        {}",
        same_as_converted("copy")
    ));
    let [one, two] = ["one", "two"].map(|point| {
        scratch.sh(&format!(
            "{get}; get {point}/large/large.png -I | grep ETag"
        ))
    });
    assert_has(&one, "ETag: \"");
    assert_eq!(one, two);
}

#[test]
#[ignore = "needs FUSE, root, Samba and smbclient"]
fn samba_serves_every_view() {
    let scratch = archive();
    let _mount = scratch.mount("-o allow_other");
    let state = [
        "private dir",
        "lock directory",
        "state directory",
        "cache directory",
        "pid directory",
        "ncalrpc dir",
    ];
    let config = format!(
        "[global]\nsmb ports = PORT\ninterfaces = 127.0.0.1\nbind interfaces only = yes\ndisable netbios = yes
        map to guest = Bad User\nload printers = no\ndisable spoolss = yes\nlog file = HERE/state/log\n{}
        [archive]\npath = HERE/mnt\nread only = yes\nguest ok = yes\n",
        state.map(|key| format!("{key} = HERE/state\n")).concat()
    );
    scratch.sh("mkdir state copy");
    let (_smbd, port) = serve(
        &scratch,
        &config,
        "/usr/sbin/smbd",
        &["--foreground", "--no-process-group", "--configfile"],
    );
    scratch.sh(&format!(
        "smbclient -s server.conf -p {port} -N //127.0.0.1/archive -c 'lcd copy; recurse; prompt; mget *'; diff -r mnt copy; {}",
        same_as_converted("copy")
    ));
}
