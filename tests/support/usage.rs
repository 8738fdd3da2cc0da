//! What a piece of work costs the thread that does it: as the allocator and the kernel see it, and
//! as the library's budget has counted it.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use log::{LevelFilter, Log, Metadata, Record};

/// All in bytes.
#[derive(Clone, Copy, Debug, Default)]
pub struct Usage {
    /// The most memory that was held at one time, beyond what was held before.
    pub peak: u64,
    pub largest_allocation: u64,
    /// The sum of all allocations.
    pub allocated: u64,
    /// The sum of what all budgets have counted.
    pub counted: Work,
    /// The most that any one budget has come to.
    pub most_counted: Work,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Work {
    pub read: u64,
    pub unpacked: u64,
}

impl Work {
    const NONE: Self = Self {
        read: 0,
        unpacked: 0,
    };

    pub fn sum(self) -> u64 {
        self.read + self.unpacked
    }
}

thread_local! {
    static HELD: Cell<i64> = const { Cell::new(0) };
    static PEAK: Cell<i64> = const { Cell::new(0) };
    static LARGEST: Cell<u64> = const { Cell::new(0) };
    static ALLOCATED: Cell<u64> = const { Cell::new(0) };
    static COUNTED: Cell<Work> = const { Cell::new(Work::NONE) };
    static MOST_COUNTED: Cell<Work> = const { Cell::new(Work::NONE) };
}

/// Calls of this do not nest.
pub fn measure<T>(work: impl FnOnce() -> T) -> (T, Usage) {
    if log::set_logger(&BudgetLog).is_ok() {
        log::set_max_level(LevelFilter::Trace);
    }
    HELD.set(0);
    PEAK.set(0);
    LARGEST.set(0);
    ALLOCATED.set(0);
    COUNTED.set(Work::NONE);
    MOST_COUNTED.set(Work::NONE);
    let outcome = work();
    let usage = Usage {
        peak: PEAK.get() as u64,
        largest_allocation: LARGEST.get(),
        allocated: ALLOCATED.get(),
        counted: COUNTED.get(),
        most_counted: MOST_COUNTED.get(),
    };
    (outcome, usage)
}

/// How many bytes this thread has written to files.
pub fn bytes_written() -> u64 {
    let figures = std::fs::read_to_string("/proc/thread-self/io").unwrap();
    figures
        .lines()
        .find_map(|line| line.strip_prefix("wchar: "))
        .unwrap()
        .parse()
        .unwrap()
}

/// Takes the line that each budget logs when its task ends.
struct BudgetLog;

impl Log for BudgetLog {
    fn enabled(&self, metadata: &Metadata) -> bool {
        metadata.target() == "bitmapfs::budget"
    }

    fn log(&self, record: &Record) {
        if !self.enabled(record.metadata()) {
            return;
        }
        let line = record.args().to_string();
        let mut numbers = line
            .split([' ', ','])
            .filter_map(|word| word.parse::<u64>().ok());
        let [read, read_in_all, unpacked, unpacked_in_all] =
            std::array::from_fn(|_| numbers.next().expect(&line));
        let sum = COUNTED.get();
        COUNTED.set(Work {
            read: sum.read + read,
            unpacked: sum.unpacked + unpacked,
        });
        let most = MOST_COUNTED.get();
        MOST_COUNTED.set(Work {
            read: most.read.max(read_in_all),
            unpacked: most.unpacked.max(unpacked_in_all),
        });
    }

    fn flush(&self) {}
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn note_resize(old: usize, new: usize) {
    HELD.set(HELD.get() + new as i64 - old as i64);
    PEAK.set(PEAK.get().max(HELD.get()));
    LARGEST.set(LARGEST.get().max(new as u64));
    ALLOCATED.set(ALLOCATED.get() + new.saturating_sub(old) as u64);
}

#[expect(unsafe_code, reason = "an allocator cannot be written without it")]
// SAFETY: every call is passed on to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        note_resize(0, layout.size());
        // SAFETY: the caller's promises are those that this call needs.
        unsafe { System.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        note_resize(0, layout.size());
        // SAFETY: the caller's promises are those that this call needs.
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, new_size: usize) -> *mut u8 {
        note_resize(layout.size(), new_size);
        // SAFETY: the pointer came from `System`, with this layout.
        unsafe { System.realloc(pointer, layout, new_size) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        note_resize(layout.size(), 0);
        // SAFETY: the pointer came from `System`, with this layout.
        unsafe { System.dealloc(pointer, layout) }
    }
}
