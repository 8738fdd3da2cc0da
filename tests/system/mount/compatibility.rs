//! What release 0.1.0 showed and accepted, which every later one must too.
//!
//! `tests/released/0.1.0.txt` was recorded from that release's own binary, by running the first
//! test with `BITMAPFS_RECORD` set to its path.

use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::process::Command;

use crate::support::mount::Scratch;
use crate::support::picture::*;
use crate::support::process::BITMAPFS;

const MOUNTS: [&str; 8] = [
    "",
    "--flat png",
    "--flat xbm --dither none --cache-size 64K --ttl 0.5",
    "--flat plan9 --plan9-palette rgb332 --dither ordered",
    "--flat plan9 --plan9-palette rgbv --salvage --max-pixels 15000",
    "--flat png --png-compression fast",
    "-o flat=png,png_compression=best,plan9-palette=auto,salvage=yes,cache_size=1GiB",
    "--foreground --views face,cursor,pbm --png-compression none",
];

fn released_samples() -> Scratch {
    let scratch = Scratch::with_samples();
    scratch.put("README", "These pictures are drawn by scripts/make-samples.\n");
    scratch
}

/// A line for each file: its name, its size, and a checksum of its pixels if it is a PNG or else of
/// its bytes. A compressed PNG may change its size from one release to the next.
fn describe(root: &Path, compressed: bool) -> String {
    let mut lines = String::new();
    for entry in walkdir::WalkDir::new(root).min_depth(1).sort_by_file_name() {
        let path = entry.unwrap().into_path();
        if path.is_dir() {
            continue;
        }
        let is_png = path.extension().is_some_and(|extension| extension == "png");
        let bytes = fs::read(&path).unwrap();
        let sum = crc32fast::hash(&if is_png { decode(&bytes).into_raw() } else { bytes });
        let size = match is_png && compressed {
            true => "-".to_owned(),
            false => path.metadata().unwrap().len().to_string(),
        };
        writeln!(lines, "{} {size} {sum:08x}", path.strip_prefix(root).unwrap().display()).unwrap();
    }
    lines
}

#[test]
#[ignore = "needs FUSE"]
fn the_samples_have_the_released_names_sizes_and_pixels_under_every_flag() {
    let recorder = std::env::var_os("BITMAPFS_RECORD");
    let (scratch, mut shown) = (released_samples(), String::new());
    for options in MOUNTS {
        let mut command = Command::new(recorder.clone().unwrap_or(BITMAPFS.into()));
        let _mount = scratch
            .start(command.args(["-f", "src", "mnt"]).args(options.split_whitespace()), "mnt");
        let compressed = options.contains("fast") || options.contains("best");
        writeln!(shown, "# bitmapfs src mnt {options}").unwrap();
        shown += &describe(&scratch.path("mnt"), compressed);
    }
    let record = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released/0.1.0.txt");
    if recorder.is_some() {
        fs::write(&record, &shown).unwrap();
    }
    let released = fs::read_to_string(record).unwrap();
    for (now, then) in shown.lines().zip(released.lines()) {
        assert_eq!(now.trim_end(), then.trim_end());
    }
    assert_eq!(shown.lines().count(), released.lines().count());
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
    assert_eq!(scratch.list("mnt/arrow"), "arrow.bmp arrow.png header.txt original");
    let statistics = scratch.sh("cut -d : -f 1 mnt/.bitmapfs-stats | xargs");
    assert_has(statistics, "cache_size cache_bytes hits misses evictions decodes live_inodes");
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
        bitmapfs generate-manual manual; bitmapfs --version --help >/dev/null",
    );
    assert_eq!(output, "BM1\nsrc/48x48x1/robot.1\n");
}
