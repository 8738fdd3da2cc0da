//! The MIME types and the thumbnailer, as GLib's file managers use them.

use crate::support::files::*;
use crate::support::mount::Scratch;
use crate::support::picture::*;
use crate::support::specimens::samples_dir;

const DESKTOP: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/desktop");

/// Samples and views under `src`, and the type that each should have.
const OURS: [(&str, &str); 37] = [
    ("sailboat.mac", "x-macpaint"),
    ("painting", "x-macpaint"),
    ("lantern.pict", "x-pict"),
    ("drawing", "x-pict"),
    ("Toadstool,ff9", "x-riscos-sprite"),
    ("a.shg", "x-winhelp-picture"),
    ("snowflake.xbm.gz", "x-gzbitmap"),
    ("eclipse.ras.Z", "x-compressed-bitmap"),
    ("ball.iff", "x-ilbm"),
    ("kite.pcx", "vnd.zbrush.pcx"),
    ("orb.tga", "x-tga"),
    ("shell.sgi", "x-sgi"),
    ("grid.pc1", "x-degas"),
    ("peaks.neo", "x-neochrome"),
    ("disk.info", "x-amiga-icon"),
    ("licensed.bm", "x-xbitmap"),
    ("licensed.l.pm", "x-xpixmap"),
    ("balloon.pm", "x-xpixmap"),
    ("licensed-x10", "x-x10-bitmap"),
    ("deep.face", "x-plan9-face"),
    ("planet.bit", "x-plan9"),
    ("ripples.bit", "x-plan9"),
    ("view.plan9", "x-plan9"),
    ("R.10.1", "x-plan9"),
    ("robot.1", "x-plan9-face"),
    ("view.face", "x-plan9-face"),
    ("view.cursor", "x-plan9-cursor"),
    ("aurora.pic", "x-plan9-picfile"),
    ("waves.bmf", "x-starbase"),
    ("view.starbase", "x-starbase"),
    ("view.rfc797", "x-rfc797"),
    ("compass", "x-xbitmap"),
    ("spiral-x10", "x-x10-bitmap"),
    ("moon.icon", "x-sun-icon"),
    ("heart", "x-blit"),
    ("target.ptr", "x-os2-icon"),
    ("target.ico", "x-os2-icon"),
];

/// The system's MIME database with our types added, and files to try it on.
fn desktop() -> Scratch {
    let scratch = Scratch::new();
    scratch.sh(&format!(
        "mkdir -p data/mime/packages
        cp /usr/share/mime/packages/freedesktop.org.xml '{DESKTOP}'/{{.,numbered}}/*.xml data/mime/packages
        XDG_DATA_HOME=$PWD/data update-mime-database data/mime
        cd src; cp '{}'/* .; cp target.ptr target.ico; cp ripples.bit R.10.1; cp compass.xbm compass
        for view in plan9 face starbase rfc797; do bitmapfs convert robot.1 view.$view; done
        bitmapfs convert robot.1 view.cursor --fit 16x16; bitmapfs convert gem.ico deep.face --fit 48x48
        licensed() {{ echo '/*'; seq -f ' * A line of the licence, number %g.' 30; echo ' */'; cat $1; }}
        licensed compass.xbm >licensed.bm; licensed spiral-x10 >licensed-x10
        licensed balloon.xpm >licensed.l.pm; cp balloon.xpm balloon.pm",
        samples_dir().display()
    ));
    let square = [0, 0, 16, 16];
    let icons = Forks::new(
        "rsrc",
        Vec::new(),
        resource_fork(&[("SICN", 1, b"", vec![1; 32])]),
    );
    scratch.put("a.rsrc", &icons.resources);
    let mail = icons.binhex();
    scratch.put("a.hqx", mail.strip_prefix(b"Subject: art\r\r").unwrap());
    scratch.put("._a", icons.apple_single());
    scratch.put(
        "painting",
        Forks::new("PNTG", macpaint(), Vec::new()).macbinary(1),
    );
    scratch.put(
        "drawing",
        pict(square, &[CopyBits::of_one_bit(square, 2, &[1; 32]).op()]),
    );
    scratch.put(
        "a.shg",
        picture_set(&[HelpPicture::ddb([16, 16], &[1; 32])]),
    );
    scratch.put(
        "a.hlp",
        help_file(&[("|bm0", 0)], &[scratch.read("src/a.shg")]),
    );
    scratch
}

fn type_of(scratch: &Scratch, name: &str) -> String {
    let info = scratch.sh(&format!(
        "XDG_DATA_HOME=$PWD/data XDG_DATA_DIRS=$PWD/data gio info -a standard::content-type src/{name}"
    ));
    info.split_whitespace().last().unwrap().to_owned()
}

#[test]
#[ignore = "needs shared-mime-info and gio"]
fn each_format_has_its_type_and_other_files_keep_theirs() {
    let scratch = desktop();
    for (name, subtype) in OURS {
        assert_eq!(
            type_of(&scratch, name),
            format!("image/{subtype}"),
            "{name}"
        );
    }
    scratch.sh("cp src/nebula.jpg src/.face; cp src/bubbles.png src/alice.face");
    scratch.put(
        "journal.cursor",
        "s=739ad463348b4ceca5a9e69c95a3c93f;i=4ece7\n",
    );
    scratch.put("table", "0x0001, 0x0002, 0x0003, 0x0004,\n".repeat(99));
    scratch.put("short", "0x0001, 0x0002, 0x0003,\n".repeat(9));
    scratch.put("notes", "BACKGROUND MUSIC\n");
    scratch.put("Strict.pm", "package Strict;\n1;\n");
    assert_has(type_of(&scratch, "Strict.pm"), "perl");
    scratch.put("essay", "Texture is what a surface feels like.\n");
    scratch.put("design.bit", "not a picture\n");
    scratch.put("ls.1", ".TH LS 1\n");
    assert!(type_of(&scratch, "ls.1").ends_with("troff-man"));
    for (name, kept) in [
        (".face", "image/jpeg"),
        ("gem.ico", "image/vnd.microsoft.icon"),
        ("compass.xbm", "image/x-xbitmap"),
        ("essay", "text/plain"),
        ("alice.face", "image/png"),
        ("journal.cursor", "text/plain"),
        ("table", "text/plain"),
        ("short", "text/plain"),
        ("notes", "text/plain"),
        ("design.bit", "text/plain"),
    ] {
        assert_eq!(type_of(&scratch, name), kept, "{name}");
    }
}

#[test]
#[ignore = "needs shared-mime-info and gio"]
fn a_rotated_log_stays_text_with_a_database_from_before_version_2_2() {
    let scratch = desktop();
    scratch.put("syslog.1", "Dec 19 00:00:00 host kernel: started\n");
    scratch.sh("cd data; rm mime/packages/*-numbered.xml; sed -i '/pattern=\"\\*\\.\\[1-9\\]\"/d' mime/packages/free*
        XDG_DATA_HOME=$PWD update-mime-database mime");
    assert_eq!(
        ["syslog.1", "robot.1"].map(|name| type_of(&scratch, name)),
        ["text/plain", "image/x-plan9-face"]
    );
}

#[test]
#[ignore = "needs shared-mime-info and gio"]
fn the_thumbnailer_takes_each_type_and_writes_to_the_file_that_its_caller_holds_open() {
    let scratch = desktop();
    let entry = std::fs::read_to_string(format!("{DESKTOP}/bitmapfs.thumbnailer")).unwrap();
    let value = |key| {
        entry
            .lines()
            .find_map(|line| line.strip_prefix(key))
            .unwrap()
    };
    for name in OURS
        .map(|(name, _)| name)
        .into_iter()
        .chain(["dunes.ras", "scope.xwd", "gem.exe", "LEAF.BM_", "a.hlp"])
        .chain(["flower.bin", "a.rsrc", "a.hqx", "._a"])
    {
        let kind = type_of(&scratch, name);
        assert!(
            value("MimeType=").split(';').any(|listed| listed == kind),
            "{name}: {kind}"
        );
        let command = value("Exec=").replace("%s", "12").replace("%o", "held");
        scratch.sh(&format!(
            "exec 3<>held; {}; cat <&3 >thumbnail",
            command.replace("%i", &format!("src/{name}"))
        ));
        let (width, height) = decode(&scratch.read("thumbnail")).dimensions();
        assert_eq!(width.max(height), 12, "{name}");
    }
}

#[test]
#[ignore = "needs FUSE"]
fn thumbnails_of_files_and_of_folders_have_the_true_proportions() {
    let scratch = Scratch::new();
    // A Degas picture in medium resolution has 640x200 pixels, for a screen of 640x400.
    scratch.put("a.pi2", [&[0, 1][..], &[0; 32_032]].concat());
    let _mount = scratch.mount("--formats any");
    for (file, input) in [
        ("bitmapfs.thumbnailer", "src/a.pi2"),
        ("optional/bitmapfs-folders.thumbnailer", "mnt/a.pi2"),
    ] {
        let command = thumbnailer_command(file).replace("%s", "64");
        scratch.sh(&command.replace("%i", input).replace("%o", "out"));
        assert_eq!(decode(&scratch.read("out")).dimensions(), (64, 40));
    }
}

fn thumbnailer_command(file: &str) -> String {
    let entry = std::fs::read_to_string(format!("{DESKTOP}/{file}")).unwrap();
    let command = entry.lines().find_map(|line| line.strip_prefix("Exec="));
    command.unwrap().to_owned()
}

#[test]
#[ignore = "needs FUSE"]
fn the_thumbnailer_for_folders_shows_a_bitmap_and_leaves_other_folders_alone() {
    let scratch = Scratch::with_samples();
    let _mount = scratch.mount("");
    let command = thumbnailer_command("optional/bitmapfs-folders.thumbnailer")
        .replace("%s", "30")
        .replace("%o", "out");
    scratch.sh_fails(1, &command.replace("%i", "mnt"));
    scratch.sh(&command.replace("%i", "mnt/sunset.bmp"));
    assert_eq!(decode(&scratch.read("out")).dimensions(), (30, 20));
}
