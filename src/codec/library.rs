//! What reading PNG and JPEG has in common. Libraries decode these whole, so a lower limit applies.

use std::io;

use parking_lot::Mutex;

use super::reader::Probe;
use crate::error::{Error, Result};
use crate::escape::Escaped;
use crate::image::{Pixels, Raster};
use crate::source::{Cursor, Source};

const MAX_PIXELS: u64 = 1 << 26;

/// A library's result, with its complaint as text.
pub(crate) type Verdict<T> = Result<T, String>;

/// The raster of an image, if it is small enough to be decoded whole.
pub(crate) fn raster(probe: &Probe, width: u64, height: u64, pixels: Pixels) -> Result<Raster> {
    let raster = probe.raster(width, height, pixels)?;
    if width * height > MAX_PIXELS {
        return Err(Error::OverLimit(format!(
            "{width}x{height} is over the limit of {MAX_PIXELS} pixels for a JPEG or PNG"
        )));
    }
    Ok(raster)
}

/// A PNG or JPEG, which is a whole file or the rest of one.
#[derive(Clone, Copy)]
pub(crate) struct Stream {
    /// The format's name in messages.
    pub name: &'static str,
    pub offset: u64,
}

impl Stream {
    /// Runs a library on the stream, and tells a failure to read the source from damage.
    pub fn read<T>(
        self,
        source: &dyn Source,
        work: impl FnOnce(Cursor) -> Verdict<T>,
    ) -> io::Result<Verdict<T>> {
        let watched = Watched { source, failure: Mutex::new(None) };
        let verdict = work(Cursor::new(&watched, self.offset));
        match watched.failure.into_inner() {
            Some(failure) => Err(failure),
            None => Ok(verdict.map_err(|why| self.explain(&why))),
        }
    }

    pub fn explain(self, why: &str) -> String {
        let (name, why) = (self.name, Escaped(why.trim().as_bytes()));
        match self.offset {
            0 => format!("the {name} cannot be decoded: {why}"),
            offset => format!("the {name} at offset {offset} cannot be decoded: {why}"),
        }
    }
}

/// A source that keeps its own failure, which a library would report as bad data or not at all.
struct Watched<'a> {
    source: &'a dyn Source,
    failure: Mutex<Option<io::Error>>,
}

impl Source for Watched<'_> {
    fn len(&self) -> u64 {
        self.source.len()
    }

    fn read_exact_at(&self, offset: u64, buf: &mut [u8]) -> io::Result<()> {
        self.source.read_exact_at(offset, buf).map_err(|failure| {
            let kind = failure.kind();
            *self.failure.lock() = Some(failure);
            kind.into()
        })
    }
}
