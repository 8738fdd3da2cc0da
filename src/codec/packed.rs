//! A file that is stored inside another as one stream, which can only be unpacked from its start.
//!
//! Readers need a file's length, and no such stream states one that can be trusted. So a probe
//! unpacks the start, and goes on to the end only if that may be a picture. It keeps nothing but a
//! [`Packed`], with which the views unpack the file again.

use std::io;

use super::budget::{Input, Temporary};
use super::output::{Output, Sink};
use super::reader::Probe;
use crate::error::{Error, Result};
use crate::source::{Cursor, Scratch, Source};

/// The most bytes that a picture inside a wrapper may have.
pub(crate) const LONGEST: u64 = 64 << 20;
/// A probe holds so many bytes in memory. A longer file goes to a temporary one.
const MOST_IN_MEMORY: usize = 1 << 20;
/// What a wrapper's own headers may take.
const LONGEST_HEADERS: u64 = 128 << 10;

/// Unpacks a wrapper from its first byte, until its data ends or the output is full.
pub(crate) type Unpack = fn(&mut Cursor, &mut Output) -> Result<()>;

/// Why unpacking has stopped.
pub(crate) enum Stop {
    AtEnd,
    AtLimit,
    Damage(String),
}

/// As much of the inner file as a probe has asked for.
pub(crate) struct Inner {
    pub bytes: Scratch,
    pub stop: Stop,
    unpack: Unpack,
}

impl Inner {
    /// Unpacks up to `limit` bytes of what is in the file of `probe`.
    pub fn unpack(probe: &Probe, unpack: Unpack, limit: u64) -> io::Result<Self> {
        // Codes that make nothing must not keep a listing busy.
        let end = probe.len().min(2 * limit + LONGEST_HEADERS);
        probe.allow(end);
        let mut bytes = Scratch::in_memory_up_to(MOST_IN_MEMORY);
        let mut sink = |piece: &[u8]| bytes.append(piece, || false);
        let file = probe.input();
        let mut stored = Cursor::between(&file, 0, end);
        let damage = run(unpack, file, &mut stored, limit, &mut sink)?;
        let has_run_out = end < probe.len() && stored.offset() >= end;
        let stop = match damage {
            _ if has_run_out || bytes.len() == limit => Stop::AtLimit,
            Some(damage) => Stop::Damage(damage),
            None => Stop::AtEnd,
        };
        Ok(Self {
            bytes,
            stop,
            unpack,
        })
    }

    /// How to get the same bytes again.
    pub fn packed(&self) -> Packed {
        Packed {
            unpack: self.unpack,
            len: self.bytes.len(),
        }
    }
}

/// The error for a picture of more than [`LONGEST`] bytes.
pub(crate) fn too_long() -> Error {
    Error::OverLimit(format!(
        "it unpacks to more than the limit of {} MiB for a picture in a wrapper",
        LONGEST >> 20
    ))
}

/// The bytes that the images of a file were found in, as they are stored.
#[derive(Clone, Copy)]
pub(crate) struct Packed {
    unpack: Unpack,
    pub len: u64,
}

impl Packed {
    /// Appends all of them to `out`. The probe has reported any damage that comes after them.
    pub fn unpack(&self, file: &Input, out: &mut Temporary) -> io::Result<()> {
        let mut sink = |piece: &[u8]| out.append(piece);
        let mut stored = Cursor::new(file, 0);
        run(self.unpack, *file, &mut stored, self.len, &mut sink)?;
        if out.len() < self.len {
            return Err(io::Error::other("it has changed since it was described"));
        }
        Ok(())
    }
}

/// Gives the damage that has stopped it, if any.
fn run<'a>(
    unpack: Unpack,
    file: Input<'a>,
    stored: &mut Cursor,
    limit: u64,
    sink: Sink<'a>,
) -> io::Result<Option<String>> {
    let mut out = Output::new(file, limit, sink);
    let damage = match unpack(stored, &mut out) {
        Ok(()) => None,
        Err(Error::Damaged(damage)) => Some(damage),
        Err(error) => return Err(io::Error::other(error)),
    };
    out.flush()?;
    Ok(damage)
}
