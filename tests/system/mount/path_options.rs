//! Options in a path.

use crate::support::files::*;
use crate::support::mount::Scratch;
use crate::support::picture::*;

#[test]
#[ignore = "needs FUSE"]
fn a_path_with_options_gives_the_bytes_of_convert_and_decodes_nothing_again() {
    let scratch = Scratch::with_samples();
    let mount = scratch.mount("");
    scratch.sh("cat mnt/sunset.bmp/sunset.png >/dev/null");
    let decodes = mount.stat("decodes");
    for (list, flags, view) in [
        (
            "fit=128x64,pad,invert",
            "--fit 128x64 --pad --invert",
            "xbm",
        ),
        (
            "depth=4,dither=diffusion",
            "--depth 4 --dither diffusion",
            "bmp",
        ),
        ("depth=8,png_compression=fast", "--depth 8", "png"),
        (
            "threshold=auto/@views=pbm,pnm,depth=1",
            "--threshold auto --depth 1",
            "pnm",
        ),
        ("depth=24", "--depth 24", "plan9"),
    ] {
        scratch.sh(&format!(
            "bitmapfs convert src/sunset.bmp - --to {view} {flags} >expected; path=mnt/sunset.bmp/@{list}/sunset.{view}
            test $(stat -c %s $path) = $(stat -c %s expected); cmp $path expected; cmp mnt/@{list}/sunset.bmp/sunset.{view} expected"
        ));
    }
    assert_eq!(mount.stat("decodes"), decodes);
    assert!(!scratch.sh("find mnt").contains('@'));
}

#[test]
#[ignore = "needs FUSE"]
fn a_tree_is_copied_in_another_layout_and_its_symlinks_lead_on() {
    let scratch = Scratch::new();
    scratch.put("art/deep/a", xbm("a", 2, 1, &[1]));
    scratch.put("other/b", xbm("b", 2, 1, &[2]));
    scratch.sh("ln -s deep/a src/art/in; ln -s ../../other/b src/art/deep/out");
    let _mount = scratch.mount("");
    let script = "cp -rL mnt/art/@flat=bmp,depth=8 copy; cd copy; find * -type f | sort | xargs";
    assert_eq!(scratch.sh(script), "deep/a.bmp deep/out.bmp in.bmp\n");
    let linked = open(scratch.read("copy/deep/out.bmp"));
    assert_eq!(
        (linked.art(), linked.field("depth")),
        (vec!["-#".into()], "8".into())
    );
}

#[test]
#[ignore = "needs FUSE"]
fn a_real_entry_wins_and_what_does_not_parse_or_is_not_allowed_is_no_such_file() {
    let scratch = Scratch::new();
    scratch.put("@invert/mine", "");
    let mount = scratch.mount("");
    assert_eq!(scratch.list("mnt/@invert"), "mine");
    assert_eq!(scratch.list("mnt/@invert=yes"), "@invert");
    let refused = "@ @fit @fit=0x0 @pad @invert, @colour=red @formats=all @max-pixels=1 @cache-size=1G @ttl=0 @allow_other";
    for name in refused.split(' ') {
        assert_eq!(
            scratch
                .path("mnt")
                .join(name)
                .metadata()
                .unwrap_err()
                .kind(),
            std::io::ErrorKind::NotFound,
            "{name}"
        );
    }
    drop(mount);
    if rustix::process::geteuid().is_root() {
        for (options, is_there) in [
            ("-o allow_other", false),
            ("-o allow_other,path-options", true),
        ] {
            let _mount = scratch.mount(options);
            assert_eq!(scratch.path("mnt/@depth=1").exists(), is_there);
        }
    }
}

#[test]
#[ignore = "needs FUSE"]
fn a_slip_is_logged_once_with_its_reason() {
    let scratch = Scratch::with_samples();
    let mount = scratch.mount("");
    for (slip, reason) in [
        ("@fit=128", "expected WIDTHxHEIGHT"),
        ("@dither=floyd", "expected one of ordered, diffusion, none"),
        ("@depth", "depth needs a value: depth=1|4|8|24|32"),
        ("@invert=maybe", "invert takes only yes or no"),
        ("@formats=any", "\"formats\" is not an option for a path"),
        ("@pad", "--pad needs --fit"),
    ] {
        for place in ["mnt", "mnt/arrow", "mnt/arrow"] {
            assert!(!scratch.path(place).join(slip).exists());
        }
        let log = mount.log();
        let lines = Vec::from_iter(log.lines().filter(|line| line.contains(slip)));
        assert_eq!(lines.len(), 1, "{log}");
        assert_has(lines[0], reason);
        assert_has(lines[0], "@help");
    }
}

#[test]
#[ignore = "needs FUSE"]
fn help_is_unlisted_wherever_options_work_and_each_option_in_it_works() {
    let scratch = Scratch::with_samples();
    scratch.put("mine/@help", "mine");
    let _mount = scratch.mount("");
    let help = scratch.text("mnt/@help");
    assert_has(&help, "/@fit=128x64,");
    assert_has(&help, "\ndither=ordered|diffusion|none\n");
    assert!(!help.contains("max-pixels") && !scratch.list("mnt").contains('@'));
    for place in ["arrow", "@invert", "arrow/@invert"] {
        assert_eq!(scratch.text(format!("mnt/{place}/@help")), help);
    }
    assert_eq!(scratch.text("mnt/mine/@help"), "mine");

    let options = Vec::from_iter(help.split("\n\n").skip(3));
    assert!(options.len() > 15, "{help}");
    for option in options {
        let first_choice = option.split(['|', '\n']).next().unwrap();
        let placeholders = [
            ("=LIST", "=png"),
            ("=WxH", "=4x4"),
            ("=COLOUR", "=red"),
            ("=N", "=9"),
        ];
        let example = placeholders
            .iter()
            .fold(first_choice.to_owned(), |text, (placeholder, value)| {
                text.replace(placeholder, value)
            });
        let path = scratch.path(format!("mnt/@fit=9x9,flat=png,{example}"));
        assert!(path.is_dir(), "{example}");
    }
}

#[test]
#[ignore = "needs FUSE"]
fn pbm_in_a_path_is_the_picture_as_well_as_the_planes() {
    let scratch = Scratch::with_samples();
    scratch.put("a", xbm("a", 8, 1, &[1]));
    let _mount = scratch.mount("--views pbm");
    assert_eq!(scratch.list("mnt/a"), "header.txt original");
    assert_eq!(
        scratch.list("mnt/a/@views=pbm"),
        "a.pbm header.txt original"
    );
    assert_eq!(scratch.read("mnt/a/@views=pbm/a.pbm"), b"P4\n8 1\n\x80");
    assert_has(
        scratch.list("mnt/waves.bmf/@views=pbm"),
        "waves.plane00.pbm",
    );
}

#[test]
#[ignore = "needs FUSE"]
fn thousands_of_such_directories_keep_within_the_bounds() {
    let scratch = Scratch::new();
    scratch.put(
        "a",
        encoded(&scenery(96, 96, 0).into(), image::ImageFormat::Bmp),
    );
    let mount = scratch.mount("--cache-size 4M");
    for number in 0..3000 {
        let width = 40 + number % 50;
        let height = 40 + number / 50;
        let view = scratch.read(format!(
            "mnt/a/@fit={width}x{height},pad,depth=4,dither=diffusion/a.png"
        ));
        assert_eq!(view[16..24], be(&[width, height]));
    }
    assert!(
        mount.peak_memory() < 56 && mount.stat("decodes") == 1,
        "{} MiB",
        mount.peak_memory()
    );
}
