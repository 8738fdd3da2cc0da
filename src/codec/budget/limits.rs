//! The figures of the budget. `docs/tree.md` states them, and `tests/support/exercise.rs` asserts
//! them.
//!
//! Each has a fixed part, which is what any file may cost, and a part that grows with the file.

use std::fmt;

use crate::error::{Error, Result};
use crate::image::Raster;

const MIB: u64 = 1 << 20;

/// A read counts as at least this many bytes, since it may be a system call.
pub(super) const SHORTEST_READ: u64 = 64;
/// The most that one buffer of a decoder, or its state between bands, may take.
const DECODER_MEMORY: u64 = 64 * MIB;

/// What a task has used, or may use.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Cost {
    /// Bytes of the file, each time that they are read, whether from storage or from memory.
    pub(super) read: u64,
    /// Bytes that are made of them: by expanding, by filling in what is missing, and as pixels.
    pub(super) unpacked: u64,
}

impl Cost {
    pub(super) fn of_listing(file_len: u64) -> Self {
        Self {
            read: grown(40 * MIB, 2, file_len),
            unpacked: grown(64 * MIB, 8, file_len),
        }
    }

    /// For all rows of one image. Even a single band may need that, to see whether alpha is used.
    pub(super) fn of_decoding(raster: &Raster, file_len: u64) -> Self {
        Self {
            read: grown(64 * MIB + raster.len(), 32, file_len),
            unpacked: grown(1024 * MIB + 16 * raster.len(), 32, file_len),
        }
    }
}

pub(super) fn temporary_space(file_len: u64) -> u64 {
    file_len.saturating_mul(128).max(512 * MIB)
}

fn grown(fixed: u64, factor: u64, file_len: u64) -> u64 {
    file_len.saturating_mul(factor).saturating_add(fixed)
}

/// What a reader may say of the cost of an image. To say nothing lifts no limit.
#[derive(Clone, Copy)]
pub(crate) struct Demand {
    /// The bytes that decoding will unpack, where the header tells that they are more than the
    /// pixels. An image that is bound to pass the limit is then refused at once.
    pub unpacked: u64,
    /// How many bytes of rows one byte of the file can hold.
    pub expansion: u64,
    /// How often a byte of rows may count as unpacked, on its way from a code to a pixel.
    pub passes: u64,
}

impl Default for Demand {
    /// As for the run-length codes.
    fn default() -> Self {
        Self {
            unpacked: 0,
            expansion: 128,
            passes: 2,
        }
    }
}

/// Fails if an image needs more unpacking, or more bytes of `temporary` space, than it may have.
pub(in crate::codec) fn check_demand(
    demand: Demand,
    temporary: u64,
    raster: &Raster,
    file_len: u64,
) -> Result<()> {
    let size = raster.size();
    let limit = Cost::of_decoding(raster, file_len).unpacked;
    if demand.unpacked > limit {
        let needed = Amount(demand.unpacked);
        return Err(over(
            format_args!("its {size} pixels take {needed} of unpacking"),
            limit,
        ));
    }
    let limit = temporary_space(file_len);
    if temporary > limit {
        let needed = Amount(temporary);
        return Err(over(
            format_args!("its {size} pixels take {needed} of temporary space"),
            limit,
        ));
    }
    Ok(())
}

/// Fails if the descriptions of a file's images may not take this many bytes.
pub(in crate::codec) fn check_listing_memory(bytes: u64, file_len: u64) -> Result<()> {
    let limit = grown(20 * MIB, 2, file_len);
    if bytes > limit {
        Err(passed("describing its images", "keeps", limit))
    } else {
        Ok(())
    }
}

pub(super) fn check_decoder_memory(bytes: usize) -> Result<()> {
    if bytes as u64 > DECODER_MEMORY {
        let needed = Amount(bytes as u64);
        return Err(over(
            format_args!("decoding it takes {needed} of memory"),
            DECODER_MEMORY,
        ));
    }
    Ok(())
}

fn over(what: fmt::Arguments, limit: u64) -> Error {
    Error::OverLimit(format!("{what}, over the limit of {}", Amount(limit)))
}

/// The error for a `task` that has been stopped at a limit.
pub(super) fn passed(task: &str, verb: &str, limit: u64) -> Error {
    Error::OverLimit(format!(
        "{task} {verb} more than the limit of {}",
        Amount(limit)
    ))
}

/// Bytes, shown in whole MiB.
struct Amount(u64);

impl fmt::Display for Amount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} MiB", self.0 / MIB)
    }
}
