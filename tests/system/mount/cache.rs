//! How much work reading takes, by the daemon's own counts.

use std::fs::{self, File};
use std::os::unix::fs::FileExt;
use std::process::Command;

use crate::support::files::*;
use crate::support::mount::Scratch;
use crate::support::picture::*;
use crate::support::process::{BITMAPFS, eventually};

#[test]
#[ignore = "needs FUSE"]
fn listing_decodes_nothing_and_all_views_of_an_rle_image_decode_it_once() {
    let scratch = Scratch::with_samples();
    // 128 rows of this width make a band.
    scratch.put("large.bmp", striped_rle(1024, 128 * 20));
    let mount = scratch.mount("");
    scratch.sh("ls -lR mnt; cat mnt/*/header.txt");
    assert_eq!((mount.stat("decodes"), mount.stat("cache_bytes")), (0, 0));
    scratch.sh("cat mnt/mandelbrot.rle/* >/dev/null");
    assert_eq!((mount.stat("decodes"), mount.stat("misses")), (1, 1));
    assert!(mount.stat("hits") >= 5 && mount.stat("cache_bytes") >= 160 * 120);
    scratch.sh("for view in mnt/large.bmp/*; do cat $view >/dev/null & done; wait");
    assert_eq!(mount.stat("decodes"), 1 + 20);
}

#[test]
#[ignore = "needs FUSE"]
fn reading_a_stream_backwards_stays_linear_with_a_tiny_cache() {
    const BANDS: u64 = 40;
    let scratch = Scratch::new();
    let pixels: Vec<u8> = (0..BANDS << 17).map(|i| (i / 1000) as u8).collect();
    let block = |y: i32| {
        (
            y,
            [
                hex("80"),
                vec![y as u8],
                hex("7c00").repeat(30),
                hex("0000"),
            ]
            .concat(),
        )
    };
    scratch.put("rle", striped_rle(1024, 128 * BANDS as usize));
    scratch.put("xbm", xbm("a", 8192, 128 * BANDS as usize, &pixels));
    scratch.put(
        "lz",
        compressed_plan9(
            &format!("k8 0 0 1024 {}", 128 * BANDS),
            &(1..=128 * BANDS as i32).map(block).collect::<Vec<_>>(),
        ),
    );
    for name in ["rle", "xbm", "lz"] {
        let mount = scratch.mount("--cache-size 512K");
        let expected = open(scratch.read(format!("src/{name}"))).bytes("bmp");
        let view = File::open(scratch.path(format!("mnt/{name}/{name}.bmp"))).unwrap();
        for (number, piece) in expected.chunks(1 << 16).enumerate().rev() {
            let mut got = vec![0; piece.len()];
            view.read_exact_at(&mut got, (number as u64) << 16).unwrap();
            assert!(got == piece);
        }
        // Starting over for each band would take some 800.
        assert!(
            mount.stat("decodes") <= 5 * BANDS,
            "{name}: {}",
            mount.stat("decodes")
        );
        assert!(mount.stat("cache_bytes") <= 512 << 10 && mount.stat("evictions") > 0);
    }
}

#[test]
#[ignore = "needs FUSE"]
fn a_range_of_a_huge_image_is_served_by_itself() {
    let scratch = Scratch::new();
    scratch.put("a.bmp", Bmp::new(30_000, 30_000, 24, []).bytes());
    File::options()
        .write(true)
        .open(scratch.path("src/a.bmp"))
        .unwrap()
        .set_len(54 + 90_000 * 30_000)
        .unwrap();
    let mount = scratch.mount("--views png");
    let mut piece = [1; 4096];
    File::open(scratch.path("mnt/a.bmp/a.png"))
        .unwrap()
        .read_exact_at(&mut piece, 2_500_000_000)
        .unwrap();
    assert_eq!(piece, [0; 4096]);
    assert!(mount.stat("decodes") <= 3);
}

#[test]
#[ignore = "needs FUSE"]
fn sixteen_readers_and_a_tiny_cache_get_no_wrong_byte() {
    let scratch = Scratch::with_samples();
    let mut random = fastrand::Rng::with_seed(16);
    let noise: Vec<u8> = (0..900_000).map(|_| random.u8(..)).collect();
    scratch.put("rle", striped_rle(1500, 1500));
    scratch.put("raw", Bmp::new(600, 500, 24, noise.clone()).bytes());
    scratch.put("text", xbm("a", 2000, 1200, &noise[..300_000]));
    scratch.put("planes", Starbase::plane_major([1000, 900], 8).with(&noise));
    let mut views = Vec::new();
    for name in ["rle", "raw", "text", "planes", "robot.1"] {
        let bitmap = open_as(
            name,
            scratch.read(format!("src/{name}")),
            &Default::default(),
        );
        views.extend(["bmp", "png", "xbm", "plan9", "starbase"].map(|kind| {
            (
                scratch.path(format!("mnt/{name}/{name}.{kind}")),
                bitmap.bytes(kind),
            )
        }));
    }
    let mount = scratch.mount("--cache-size 300K --ttl 0");
    let reader = |seed| {
        let mut random = fastrand::Rng::with_seed(seed);
        for _ in 0..150 {
            let (path, expected) = &views[random.usize(..views.len())];
            let start = random.usize(..expected.len());
            let mut got = vec![0; random.usize(..200_000).min(expected.len() - start)];
            let view = File::open(path).unwrap();
            // This makes the kernel ask again instead of answering from its own cache.
            rustix::fs::fadvise(&view, 0, None, rustix::fs::Advice::DontNeed).unwrap();
            view.read_exact_at(&mut got, start as u64).unwrap();
            assert!(got == expected[start..][..got.len()], "{path:?} at {start}");
        }
    };
    std::thread::scope(|scope| (0..16).for_each(|seed| _ = scope.spawn(move || reader(seed))));
    assert!(mount.stat("evictions") > 100 && mount.stat("cache_bytes") <= 300 << 10);
}

#[test]
#[ignore = "needs FUSE"]
fn more_files_can_be_open_than_the_daemon_has_descriptors_and_closing_frees_them() {
    let scratch = Scratch::new();
    (0..300).for_each(|number| scratch.put(format!("{number}/a.xbm"), xbm("a", 8, 1, &[0])));
    let mut command = Command::new("bash");
    let mount = scratch.start(
        command.args(["-c", "ulimit -n 128; exec \"$0\" -f src mnt", BITMAPFS]),
        "mnt",
    );
    let descriptors = || {
        fs::read_dir(format!("/proc/{}/fd", mount.daemon.0.id()))
            .unwrap()
            .count()
    };
    let before = descriptors();
    let files: Vec<_> = (0..300)
        .map(|number| File::open(scratch.path(format!("mnt/{number}/a.xbm/a.png"))).unwrap())
        .collect();
    for file in files {
        rustix::fs::fadvise(&file, 0, None, rustix::fs::Advice::DontNeed).unwrap();
        assert_eq!(file.read_at(&mut [0; 9], 0).unwrap(), 9);
    }
    eventually("the descriptors are closed", || descriptors() <= before);
}
