//! What each release showed and accepted, which every later one must too.
//!
//! The files in `tests/released` were recorded from each release's own binary, by running that
//! release's tests here with `BITMAPFS_RECORD` set to its path. `0.3.0-site` is what that
//! release's `convert --gallery` wrote of the originals that are in it.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::process::Command;

use crate::support::links::reachable;
use crate::support::mount::{Mount, Scratch};
use crate::support::picture::*;
use crate::support::process::BITMAPFS;

use crate::support::specimens::samples_dir;

const MOUNTS_OF_0_1: [&str; 8] = [
    "",
    "--flat png",
    "--flat xbm --dither none --cache-size 64K --ttl 0.5",
    "--flat plan9 --plan9-palette rgb332 --dither ordered",
    "--flat plan9 --plan9-palette rgbv --salvage --max-pixels 15000",
    "--flat png --png-compression fast",
    "-o flat=png,png_compression=best,plan9-palette=auto,salvage=yes,cache_size=1GiB",
    "--foreground --views face,cursor,pbm --png-compression none",
];

const MOUNTS_OF_0_2: [&str; 6] = [
    "",
    "--formats legacy",
    "--formats all --views png,pnm,thumb",
    "--formats all --flat xbm --fit 48x40 --dither diffusion --background black",
    "--formats legacy,pnm --flat plan9 --dither diffusion",
    "-o formats=xpm,ico,png,flat=bmp,fit=20x20",
];

const GALLERIES_OF_0_2: [&str; 2] = [
    "--gallery --formats legacy --views png,xbm",
    "--gallery --formats all --flat png",
];

/// The samples that release 0.2.0 added.
const SECOND_SAMPLES: &str = "aurora.pic balloon.xpm bubbles.png dunes.ras gem.ico heart moon.icon \
    nebula.jpg rosette scope.xwd star target.ptr torus.pgm";

fn samples_of_0_2() -> Scratch {
    with_samples(released_samples(), "more", SECOND_SAMPLES)
}

const MOUNTS_OF_0_3: [&str; 5] = [
    "--formats any --views png,pgm,ppm --pictures-only",
    "--formats any,-web --flat png --flat-names same --depth 24 --background navy",
    "--formats any --flat bmp --flat-names both --depth 4 --dither diffusion",
    "--formats any --flat xbm --fit 128x64 --pad --invert --threshold auto",
    "-o formats=any,flat=plan9,depth=32",
];

/// With `--flat-names same`, release 0.3.0 showed a PNG in place of these programs.
const PASSED_THROUGH: [&str; 2] = ["any/cursor.c", "any/gem.exe"];

const CONVERSIONS_OF_0_3: [&str; 3] = [
    "--formats any --all-images --update --jobs 2",
    "--formats any,-web --to xbm --force --fit 64x32 --pad --invert --threshold 100",
    "--formats any,-web --gallery --title Samples",
];

/// The samples that release 0.3.0 added.
const THIRD_SAMPLES: &str = "ball.iff cursor.c disk.info gem.exe grid.pc1 kite.pcx maze.tif orb.tga \
    peaks.neo rainbow.gif shell.sgi";

fn samples_of_0_3() -> Scratch {
    with_samples(samples_of_0_2(), "any", THIRD_SAMPLES)
}

fn with_samples(scratch: Scratch, directory: &str, names: &str) -> Scratch {
    for name in names.split(' ') {
        scratch.put(
            Path::new(directory).join(name),
            fs::read(samples_dir().join(name)).unwrap(),
        );
    }
    scratch
}

fn released_samples() -> Scratch {
    let scratch = Scratch::with_samples();
    scratch.put(
        "README",
        "These pictures are drawn by scripts/make-samples.\n",
    );
    scratch
}

/// A line for each file: its name, its size, and a checksum of its pixels if it is a PNG or else of
/// its bytes. A compressed PNG may change its size from one release to the next, and JPEG
/// decoders may round differently.
fn describe(root: &Path, compressed: bool) -> String {
    let mut lines = String::new();
    for entry in walkdir::WalkDir::new(root).min_depth(1).sort_by_file_name() {
        let path = entry.unwrap().into_path();
        if path.is_dir() {
            continue;
        }
        let is_png = path.extension().is_some_and(|extension| extension == "png");
        let mut bytes = fs::read(&path).unwrap();
        assert_eq!(bytes.len() as u64, path.metadata().unwrap().len());
        if path.ends_with("header.txt") {
            bytes = without_new_keys(&bytes);
        }
        let size = match is_png && compressed {
            true => "-".to_owned(),
            false => bytes.len().to_string(),
        };
        let sum = crc32fast::hash(&if is_png {
            decode(&bytes).into_raw()
        } else {
            bytes
        });
        let name = path.strip_prefix(root).unwrap().to_str().unwrap();
        let is_from_jpeg = name.contains(".jpg/nebula.") || name.contains(".jpg.");
        let sum = if is_from_jpeg {
            "-".to_owned()
        } else {
            format!("{sum:08x}")
        };
        writeln!(lines, "{name} {size} {sum}").unwrap();
    }
    lines
}

fn without_new_keys(header: &[u8]) -> Vec<u8> {
    let lines = header.split_inclusive(|&byte| byte == b'\n');
    let old_lines = lines.filter(|line| !line.starts_with(b"stretch: "));
    old_lines.flatten().copied().collect()
}

/// Mounts with the release that is being recorded, if any, and else with this one.
fn mount(scratch: &Scratch, options: &str) -> Mount {
    let mut command = Command::new(std::env::var_os("BITMAPFS_RECORD").unwrap_or(BITMAPFS.into()));
    scratch.start(
        command
            .args(["-f", "src", "mnt"])
            .args(options.split_whitespace()),
        "mnt",
    )
}

/// What `tests/released` has under `name`, once `shown` has been put there if this is a recording.
fn record(name: &str, shown: &str) -> String {
    let path = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/released")
        .join(name);
    if std::env::var_os("BITMAPFS_RECORD").is_some() {
        fs::write(&path, shown).unwrap();
    }
    fs::read_to_string(path).unwrap()
}

fn assert_shows_as_recorded(scratch: &Scratch, mounts: &[&str], name: &str) {
    let mut shown = String::new();
    for options in mounts {
        let _mount = mount(scratch, options);
        let compressed = options.contains("fast") || options.contains("best");
        writeln!(shown, "# bitmapfs src mnt {options}").unwrap();
        shown += &describe(&scratch.path("mnt"), compressed);
    }
    let released = record(name, &shown);
    for (now, then) in shown.lines().zip(released.lines()) {
        let name = then.split(' ').next().unwrap();
        if PASSED_THROUGH.contains(&name) {
            let original = fs::read(scratch.path("src").join(name)).unwrap();
            let sum = crc32fast::hash(&original);
            assert_eq!(now, format!("{name} {} {sum:08x}", original.len()));
        } else {
            assert_eq!(now.trim_end(), then.trim_end());
        }
    }
    assert_eq!(shown.lines().count(), released.lines().count());
}

#[test]
#[ignore = "needs FUSE"]
fn the_samples_have_the_names_sizes_and_pixels_of_0_1_under_every_flag() {
    assert_shows_as_recorded(&released_samples(), &MOUNTS_OF_0_1, "0.1.0.txt");
}

#[test]
#[ignore = "needs FUSE"]
fn the_samples_have_the_names_sizes_and_pixels_of_0_2_under_every_flag() {
    assert_shows_as_recorded(&samples_of_0_2(), &MOUNTS_OF_0_2, "0.2.0.txt");
}

#[test]
#[ignore = "needs FUSE"]
fn the_samples_have_the_names_sizes_and_pixels_of_0_3_under_every_flag() {
    assert_shows_as_recorded(&samples_of_0_3(), &MOUNTS_OF_0_3, "0.3.0.txt");
}

/// The names under `root` that its gallery leads to, a line each.
fn linked_names(root: &Path) -> String {
    reachable(root)
        .iter()
        .map(|name| format!("{}\n", name.display()))
        .collect()
}

#[test]
#[ignore = "needs FUSE"]
fn all_that_a_gallery_of_0_3_linked_to_can_still_be_read() {
    let scratch = samples_of_0_3();
    let _mount = mount(
        &scratch,
        "--gallery --pictures-only --formats any,-web --views xbm",
    );
    let root = scratch.path("mnt");
    for name in record("0.3.0-gallery.txt", &linked_names(&root)).lines() {
        assert!(!fs::read(root.join(name)).expect(name).is_empty(), "{name}");
    }
}

#[test]
fn convert_writes_the_names_and_pixels_of_0_3() {
    let scratch = samples_of_0_3();
    let program = std::env::var("BITMAPFS_RECORD").unwrap_or(BITMAPFS.into());
    let mut written = String::new();
    for (number, flags) in CONVERSIONS_OF_0_3.iter().enumerate() {
        scratch.sh(&format!(
            "'{program}' convert src {number} {flags}
            find {number} -name '*.html' -o -name '*.js' | xargs -r truncate -s 0"
        ));
        writeln!(written, "# bitmapfs convert src out {flags}").unwrap();
        written += &describe(&scratch.path(number.to_string()), true);
    }
    assert_eq!(written, record("0.3.0-convert.txt", &written));
}

#[test]
#[ignore = "needs FUSE"]
fn all_that_a_gallery_of_0_2_linked_to_can_still_be_read() {
    let scratch = samples_of_0_2();
    (0..301).for_each(|number| scratch.put(format!("many/{number:03}"), ""));
    for (options, layout) in GALLERIES_OF_0_2.into_iter().zip(["folders", "flat"]) {
        let _mount = mount(&scratch, options);
        let root = scratch.path("mnt");
        let names = reachable(&root)
            .into_iter()
            .map(|name| format!("{}\n", name.display()));
        let is_filler = |name: &String| name.starts_with("many/") && !name.contains("index");
        let linked: BTreeSet<_> = names.filter(|name| !is_filler(name)).collect();
        let released = record(
            &format!("0.2.0-gallery-{layout}.txt"),
            &String::from_iter(linked),
        );
        assert!(released.contains("many/index.page-2.html\n"));
        for name in released.lines() {
            assert!(!fs::read(root.join(name)).expect(name).is_empty(), "{name}");
        }
    }
}

#[test]
#[ignore = "needs FUSE"]
fn every_released_mount_option_is_accepted() {
    let scratch = released_samples();
    let _mount = scratch.mount(
        "-o _netdev,async,atime,auto,comment=x,default_permissions,defaults,dev,diratime,dirsync \
         -o group,lazytime,noatime,noauto,nodev,nodiratime,nofail,nolazytime,nonempty,norelatime \
         -o nosuid,nouser,owner,relatime,ro,rw,strictatime,subtype=x,suid,sync,user,users,x-a,X-b \
         -o auto_unmount,exec,noexec,uid=1,gid=2,fsname=a,salvage=0,views=png:bmp+header,original",
    );
    assert_eq!(
        scratch.list("mnt/arrow"),
        "arrow.bmp arrow.png header.txt original"
    );
    let statistics = scratch.sh("cut -d : -f 1 mnt/.bitmapfs-stats | xargs");
    assert_has(
        statistics,
        "cache_size cache_bytes hits misses evictions decodes live_inodes",
    );
}

#[test]
fn every_released_flag_of_the_commands_is_accepted() {
    let scratch = released_samples();
    scratch.put("48x48x1/.dict", "lab/robot robot.1\n");
    scratch.put("48x48x1/robot.1", "");
    let output = scratch.sh(
        "reading='--plan9-palette rgbv --max-pixels 1000000'
        bitmapfs convert src out --to bmp --force --png-compression best --dither none --salvage $reading
        head -c 2 out/arrow.bmp
        bitmapfs info src/arrow --json --salvage $reading | grep -c '\"format\": \"plan9-cursor\"'
        bitmapfs check src $reading
        bitmapfs face src robot@lab --depth 1
        bitmapfs convert src out --update --all-images -j 2 --formats all --fit 9x9 --background red --dither diffusion
        bitmapfs check src --json --jobs 1 --formats legacy >/dev/null
        (! bitmapfs face src nobody@lab --or-unknown) 2>&1 | grep -q unknown/unknown
        bitmapfs generate-manual manual; bitmapfs --version --help >/dev/null",
    );
    assert_eq!(output, "BM1\nsrc/48x48x1/robot.1\n");
}
