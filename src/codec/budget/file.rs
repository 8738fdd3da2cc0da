//! The budget for decoding all images of a file in turn.
//!
//! Whoever reads a view has asked for its pixels. But `check` and `--hash` decode whatever a file
//! describes, so they must tell that from what it holds. The bytes that an image is the first to
//! read pay for as much work as their coding could ask. Any more comes out of one reserve for the
//! whole file: pixels that are missing, or are made of the same bytes again.
//!
//! An image cannot hand on what it has left, so neither padding nor one honest image pays for others.

use std::ops::Range;

use parking_lot::Mutex;

use super::limits::{Demand, SHORTEST_READ};
use super::ranges::Ranges;
use crate::error::{Error, Result};
use crate::image::Size;
use crate::options::Options;

/// A row counts as at least this many pixels, since each has its cost.
const SHORTEST_ROW: u32 = 256;
/// The reserves, as parts of the most pixels that an image may have.
const READ_RESERVE_DIVISOR: u64 = 32;
const HASH_RESERVE_DIVISOR: u64 = 16;
/// However well a file is compressed, it holds no more than these many reserves, which is some
/// thousands of pages, and this much more for each of its bytes.
const MOST_UNPACKED_RESERVES: u64 = 8;
const MOST_PIXEL_RESERVES: u64 = 128;
const MOST_FOR_A_BYTE: u64 = 1024;

/// What is done with the pixels.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    Check,
    /// This takes many times as long for each pixel.
    Hash,
}

pub(crate) struct FileBudget(Mutex<State>);

struct State {
    seen: Ranges,
    read: Account,
    unpacked: Account,
    pixels: Account,
    /// Whether the bytes that are being read only say where pixels are.
    is_reading_index: bool,
    /// The first limit that was passed. No image is decoded after that.
    refusal: Option<Error>,
}

impl FileBudget {
    pub fn new(purpose: Purpose, file_len: u64, options: &Options) -> Self {
        // A user who allows larger images than usual also allows more work.
        let most = options.max_pixels.max(Options::default().max_pixels);
        let pixels = if purpose == Purpose::Hash {
            most / HASH_RESERVE_DIVISOR
        } else {
            most
        };
        let ceiling = |reserve: u64, factor: u64| {
            reserve
                .saturating_mul(factor)
                .saturating_add(file_len.saturating_mul(MOST_FOR_A_BYTE))
        };
        Self(Mutex::new(State {
            seen: Ranges::default(),
            read: Account::new("bytes read", most / READ_RESERVE_DIVISOR, u64::MAX),
            unpacked: Account::new(
                "bytes unpacked",
                most,
                ceiling(most, MOST_UNPACKED_RESERVES),
            ),
            pixels: Account::new("pixels", pixels, ceiling(pixels, MOST_PIXEL_RESERVES)),
            is_reading_index: false,
            refusal: None,
        }))
    }

    /// Whether images of these sizes have so few pixels that the file need not hold them.
    pub fn has_reserve_for(&self, sizes: impl Iterator<Item = Size>) -> bool {
        // Either side may be the width as it is stored.
        let side = |pixels: u32| u64::from(pixels.max(SHORTEST_ROW));
        let pixels: u64 = sizes.map(|size| side(size.width) * side(size.height)).sum();
        pixels <= self.0.lock().pixels.reserve
    }

    /// Turns to the next image, which stores at least `depth` bits for each pixel.
    pub fn start_image(&self, depth: u32, demand: Demand) -> Result<()> {
        self.update(|state| {
            // Bands read ahead, and some formats are gone through more than once.
            state.read.start_image(16);
            // Bytes are counted as codes, as they are unpacked, and as pixels.
            state
                .unpacked
                .start_image(demand.passes * demand.expansion + 64);
            state
                .pixels
                .start_image(8 * demand.expansion / u64::from(depth.max(1)));
            Ok(())
        })
    }

    pub(super) fn set_reading_index(&self, is_reading_index: bool) {
        self.0.lock().is_reading_index = is_reading_index;
    }

    pub(super) fn charge_read(&self, range: Range<u64>) -> Result<()> {
        self.update(|state| {
            let len = range.end - range.start;
            let new = state.seen.insert(range);
            state.read.earn(new);
            if !state.is_reading_index {
                state.unpacked.earn(new);
                state.pixels.earn(new);
            }
            state.read.charge(len.max(SHORTEST_READ))
        })
    }

    pub(super) fn charge_unpacked(&self, bytes: u64) -> Result<()> {
        self.update(|state| state.unpacked.charge(bytes))
    }

    pub(super) fn charge_rows(&self, width: u32, rows: usize) -> Result<()> {
        self.update(|state| {
            state
                .pixels
                .charge(u64::from(width.max(SHORTEST_ROW)) * rows as u64)
        })
    }

    fn update(&self, change: impl FnOnce(&mut State) -> Result<()>) -> Result<()> {
        let mut state = self.0.lock();
        if state.refusal.is_none() {
            state.refusal = change(&mut state).err();
        }
        state.refusal.clone().map_or(Ok(()), Err)
    }
}

/// One kind of cost.
#[derive(Default)]
struct Account {
    unit: &'static str,
    reserve: u64,
    ceiling: u64,
    /// What all images have cost.
    total: u64,
    /// What the earlier images have taken from the reserve.
    drawn: u64,
    /// What each new byte earns the current image, what they all have, and what it has cost.
    rate: u64,
    earned: u64,
    spent: u64,
}

impl Account {
    fn new(unit: &'static str, reserve: u64, ceiling: u64) -> Self {
        Self {
            unit,
            reserve,
            ceiling,
            ..Self::default()
        }
    }

    fn start_image(&mut self, rate: u64) {
        self.drawn += self.spent.saturating_sub(self.earned);
        self.rate = rate;
        self.earned = 0;
        self.spent = 0;
    }

    fn earn(&mut self, new_bytes: u64) {
        self.earned = self
            .earned
            .saturating_add(new_bytes.saturating_mul(self.rate));
    }

    fn charge(&mut self, amount: u64) -> Result<()> {
        self.spent += amount;
        self.total += amount;
        let Self {
            unit,
            reserve,
            ceiling,
            ..
        } = *self;
        let excess = if self.drawn + self.spent.saturating_sub(self.earned) > reserve {
            format!("describes more than it holds, by over the limit of {reserve} {unit}")
        } else if self.total > ceiling {
            format!("takes more than the limit of {ceiling} {unit} in all")
        } else {
            return Ok(());
        };
        Err(Error::OverLimit(format!(
            "the file {excess} (--max-pixels raises it)"
        )))
    }
}
