//! Every reader against files that are cut short or mutated.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::panic::catch_unwind;
use std::path::Path;

use bitmapfs::{Bitmap, Options};

use crate::support::exercise::{MAX_PIXELS, exercise};
use crate::support::files::*;
use crate::support::picture::*;
use crate::support::specimens::specimens;

thread_local!(static LARGEST_ALLOCATION: Cell<usize> = const { Cell::new(0) });

struct Watchful;

#[global_allocator]
static ALLOCATOR: Watchful = Watchful;

#[expect(unsafe_code, reason = "an allocator cannot be written without it")]
// SAFETY: every call is passed on to the system's allocator unchanged.
unsafe impl GlobalAlloc for Watchful {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        LARGEST_ALLOCATION.set(LARGEST_ALLOCATION.get().max(layout.size()));
        // SAFETY: the caller's promises are those that this call needs.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the pointer came from `System`, with this layout.
        unsafe { System.dealloc(pointer, layout) }
    }
}

fn largest_allocation(work: impl FnOnce()) -> usize {
    LARGEST_ALLOCATION.set(0);
    work();
    LARGEST_ALLOCATION.get()
}

#[track_caller]
fn survive(name: &str, bytes: &[u8]) {
    let outcome = catch_unwind(|| largest_allocation(|| exercise(name, bytes)));
    // A 64-bit source has the most bytes for a pixel.
    let justified = 9 * MAX_PIXELS as usize;
    assert!(
        outcome.as_ref().is_ok_and(|&largest| largest <= justified),
        "{name}: {outcome:?} for {}",
        bytes.escape_ascii()
    );
}

#[test]
fn every_specimen_is_sound() {
    for (name, bytes) in specimens() {
        let bitmap = open_as(&name, bytes, &Options::default());
        (0..bitmap.image_count()).for_each(|image| bitmap.verify(image).expect(&name));
    }
}

#[test]
fn a_file_cut_short_never_reads_as_another_picture() {
    for (name, bytes) in specimens() {
        let whole = open_as(&name, bytes.clone(), &Options::default()).picture();
        let near_an_end = |&len: &usize| {
            len < 130 || bytes.len() - len < 40 || bytes.len() < 2000 || len % 211 == 0
        };
        for len in (0..bytes.len()).filter(near_an_end) {
            survive(&name, &bytes[..len]);
            if let Ok(cut) = Bitmap::from_bytes(&name, bytes[..len].to_vec(), &Options::default())
                && cut.verify(0).is_ok()
            {
                assert!(cut.picture() == whole, "{name} cut to {len} of {} bytes", bytes.len());
            }
        }
    }
}

#[test]
fn mutated_files_keep_every_promise() {
    let mut random = fastrand::Rng::with_seed(6);
    let extremes: [&[u8]; 8] = [
        &[0; 4],
        &[0xff; 4],
        &[0xff, 0xff, 0xff, 0x7f],
        &[0, 0, 0, 0x80],
        &[0, 2],
        b"99999",
        b"-1",
        b"/*",
    ];
    for (name, original) in specimens() {
        for _ in 0..300 {
            let mut bytes = original.clone();
            for _ in 0..random.usize(1..4) {
                let reach = if random.bool() { bytes.len() } else { bytes.len().min(130) };
                let at = random.usize(..reach);
                match random.u8(..5) {
                    0 => bytes[at] = random.u8(..),
                    1 => bytes[at] ^= 1 << random.u8(..8),
                    2 => bytes.insert(at, random.u8(..)),
                    3 => _ = bytes.remove(at),
                    _ => bytes[at..]
                        .iter_mut()
                        .zip(extremes[random.usize(..8)])
                        .for_each(|(byte, &new)| *byte = new),
                }
            }
            survive(&name, &bytes);
        }
    }
}

#[test]
fn a_file_over_a_limit_is_refused_without_allocating_for_it() {
    let side = 1 << 20;
    let files = [
        Bmp::new(side, side, 8, [0, 1]).compressed(1).bytes(),
        xbm("a", side as usize, side as usize, &[0]).into_bytes(),
        compressed_plan9("r8g8b8 -2147483648 0 2147483647 9", &[]),
        Starbase::plane_major([i32::MAX, i32::MAX], 32).with(&[0]),
        rfc797(u32::MAX, u32::MAX, [255, 255], &[0]),
    ];
    let options = options(|options| options.salvage = true);
    for file in files {
        let refuse = || {
            assert!(matches!(
                open_as("a.rfc797", file, &options).verify(0),
                Err(bitmapfs::Error::OverLimit(_))
            ))
        };
        assert!(largest_allocation(refuse) <= 8192);
    }
}

/// With `BITMAPFS_SEEDS` set, this also writes the specimens there for the fuzzers to start from.
#[test]
fn specimens_cover_every_fuzz_target() {
    let mut targets = std::collections::BTreeSet::new();
    for (name, bytes) in specimens() {
        let format = open_as(&name, bytes.clone(), &Options::default()).field("format");
        let target = if format.starts_with("plan9-") { "face".into() } else { format };
        if let Some(seeds) = std::env::var_os("BITMAPFS_SEEDS") {
            let directory = Path::new(&seeds).join(&target);
            std::fs::create_dir_all(&directory)
                .and_then(|()| std::fs::write(directory.join(name), bytes))
                .unwrap();
        }
        targets.insert(target);
    }
    assert_eq!(Vec::from_iter(targets), ["bmp", "face", "plan9", "rfc797", "starbase", "xbm"]);
}
