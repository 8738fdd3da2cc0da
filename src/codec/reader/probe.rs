//! A file that is being recognised, and the limits on what it may claim.

use std::borrow::Cow;
use std::ffi::OsStr;
use std::io;
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;

use super::extent::Extent;
use crate::codec::budget::{Budget, Input, check_listing_memory};
use crate::error::{Error, Result};
use crate::image::{Description, Pixels, Raster};
use crate::options::Options;
use crate::source::Source;

const MAX_SIDE: u64 = 1 << 20;
pub(crate) const HEAD_LEN: usize = 4096;
/// A source in memory of up to this many bytes is lent to readers whole.
const SHORT: usize = 16 << 10;
/// As far as readers go through a file from its start, within this many bytes, it is fetched once.
const LONGEST_START: u64 = 1 << 20;
/// How many bytes may be fetched from storage, and how many more for each image that is found.
const MOST_FETCHED: u64 = 4 << 20;
const FETCHED_AN_IMAGE: u64 = 16 << 10;

/// A file being recognised. As a [`Source`] it serves its start from memory, and fails once the
/// budget for listing the file is spent.
pub(crate) struct Probe<'a> {
    source: &'a dyn Source,
    pub name: &'a OsStr,
    /// The start of the file: enough for any fixed header and its palette.
    pub head: Cow<'a, [u8]>,
    /// All of a short file.
    whole: Option<&'a [u8]>,
    /// How long its leading comments and directives are as C, once a reader has asked.
    pub preamble_len: OnceLock<u64>,
    /// What follows `head`, as far as it has been read without a gap.
    after_head: Mutex<Vec<u8>>,
    pub options: &'a Options,
    pub extent: Extent,
    accounts: Arc<Accounts>,
    /// Whether `source` is made of the bytes of another probe, which fetches them.
    is_nested: bool,
}

/// What the probe of a file shares with those of its parts.
struct Accounts {
    file_len: u64,
    budget: Budget<'static>,
    /// Within the budget, a large file on slow storage is spared reads that find nothing.
    fetched: AtomicU64,
    most_fetched: AtomicU64,
}

impl<'a> Probe<'a> {
    /// Starts on a file, with a full budget. A reader uses [`Probe::nested`].
    pub fn new(
        source: &'a dyn Source,
        name: &'a OsStr,
        options: &'a Options,
        extent: Extent,
    ) -> io::Result<Self> {
        let whole = whole_of(source);
        let accounts = Accounts {
            file_len: source.len(),
            budget: Budget::for_listing(source.len()),
            fetched: AtomicU64::new(0),
            most_fetched: AtomicU64::new(MOST_FETCHED),
        };
        Ok(Self {
            source,
            name,
            head: head_of(source)?,
            whole,
            preamble_len: OnceLock::new(),
            after_head: Mutex::default(),
            options,
            extent,
            accounts: Arc::new(accounts),
            is_nested: false,
        })
    }

    /// A probe with the same budget for a file inside this one: a part of a container, or what a
    /// wrapper holds.
    pub fn nested<'b>(&'b self, source: &'b dyn Source, name: &'b OsStr) -> io::Result<Probe<'b>> {
        self.allow(FETCHED_AN_IMAGE);
        Ok(Probe {
            source,
            name,
            head: head_of(source)?,
            whole: whole_of(source),
            preamble_len: OnceLock::new(),
            after_head: Mutex::default(),
            options: self.options,
            extent: self.extent,
            accounts: Arc::clone(&self.accounts),
            is_nested: true,
        })
    }

    /// For what has to be unpacked or decoded to describe the file.
    pub fn input(&self) -> Input<'_> {
        Input::new(self, &self.accounts.budget)
    }

    /// The length of the outermost file, which the limits go by.
    pub(super) fn file_len(&self) -> u64 {
        self.accounts.file_len
    }

    /// Lets more be fetched from storage, for a table that the format cannot be described without.
    /// The budget stays as it is.
    pub fn allow(&self, bytes: u64) {
        self.accounts
            .most_fetched
            .fetch_add(bytes, Ordering::Relaxed);
    }

    /// Fails if a table of this size may not be built to describe the file.
    pub fn check_memory(&self, bytes: u64) -> io::Result<()> {
        self.accounts
            .budget
            .enforce(check_listing_memory(bytes, self.file_len()))
    }

    /// Fails if any reader has passed a limit.
    pub fn check_budget(&self) -> Result<()> {
        self.accounts.budget.check()
    }

    fn fetch(&self, offset: u64, buf: &mut [u8]) -> io::Result<()> {
        let Accounts {
            budget,
            fetched,
            most_fetched,
            ..
        } = &*self.accounts;
        if !self.is_nested {
            let total = fetched.fetch_add(buf.len() as u64, Ordering::Relaxed) + buf.len() as u64;
            let limit = most_fetched.load(Ordering::Relaxed);
            if total > limit {
                let message = format!("its headers go on past the limit of {limit} bytes");
                return budget.enforce(Err(Error::OverLimit(message)));
            }
        }
        self.source.read_exact_at(offset, buf)
    }

    pub fn has_extension(&self, extension: &str) -> bool {
        Path::new(self.name)
            .extension()
            .is_some_and(|found| found.eq_ignore_ascii_case(extension))
    }

    /// The raster of an image, if its size is within the limits.
    pub fn raster(&self, width: u64, height: u64, pixels: Pixels) -> Result<Raster> {
        check_size(width, height, self.options.max_pixels)?;
        self.allow(FETCHED_AN_IMAGE);
        Ok(Raster {
            width: width as u32,
            height: height as u32,
            pixels,
        })
    }

    /// As [`Probe::raster`], for a format that may have to be decoded into a temporary file.
    pub fn sequential_raster(&self, width: u64, height: u64, pixels: Pixels) -> Result<Raster> {
        const MAX_PIXELS: u64 = 1 << 26;
        let raster = self.raster(width, height, pixels)?;
        if width * height > MAX_PIXELS {
            return Err(Error::OverLimit(format!(
                "{width}x{height} is over the limit of {MAX_PIXELS} pixels for a JPEG, PNG or GIF"
            )));
        }
        Ok(raster)
    }

    /// Describes the damage if the file does not hold `needed` bytes of pixels after `offset`.
    pub fn shortage(&self, description: &Description, offset: u64, needed: u64) -> Option<String> {
        let found = self.len().saturating_sub(offset);
        let Description {
            raster: Raster { width, height, .. },
            depth,
            ..
        } = description;
        let unit = if *depth == 1 { "bit" } else { "bits" };
        (found < needed).then(|| {
            format!(
                "pixel data is cut short: {width}x{height} at {depth} {unit} needs {needed} bytes \
                 after offset {offset}, found {found}"
            )
        })
    }
}

impl Source for Probe<'_> {
    fn len(&self) -> u64 {
        self.source.len()
    }

    /// Whoever takes this is counted as reading all of it.
    fn in_memory(&self) -> Option<&[u8]> {
        let whole = self.whole?;
        self.accounts.budget.charge_read(0, whole.len()).ok()?;
        Some(whole)
    }

    fn read_exact_at(&self, offset: u64, buf: &mut [u8]) -> io::Result<()> {
        self.accounts.budget.charge_read(offset, buf.len())?;
        let at_hand = self.whole.unwrap_or(&self.head);
        let ahead = &at_hand[offset.min(at_hand.len() as u64) as usize..];
        let from_head = ahead.len().min(buf.len());
        buf[..from_head].copy_from_slice(&ahead[..from_head]);
        let offset = offset + from_head as u64;
        let buf = &mut buf[from_head..];
        if buf.is_empty() {
            return Ok(());
        }
        let mut kept = self.after_head.lock();
        let kept_len = kept.as_slice().len();
        let kept_end = HEAD_LEN as u64 + Source::len(&*kept);
        let end = offset + buf.len() as u64;
        if offset > kept_end || end > LONGEST_START {
            return self.fetch(offset, buf);
        }
        if end > kept_end {
            kept.resize(end as usize - HEAD_LEN, 0);
            let read = self.fetch(kept_end, &mut kept[kept_len..]);
            if read.is_err() {
                kept.truncate(kept_len);
                return read;
            }
        }
        kept.read_exact_at(offset - HEAD_LEN as u64, buf)
    }
}

fn whole_of(source: &dyn Source) -> Option<&[u8]> {
    source.in_memory().filter(|bytes| bytes.len() <= SHORT)
}

fn head_of(source: &dyn Source) -> io::Result<Cow<'_, [u8]>> {
    Ok(match whole_of(source) {
        Some(bytes) => bytes[..bytes.len().min(HEAD_LEN)].into(),
        None => source.read_vec(0, HEAD_LEN)?.into(),
    })
}

/// Fails unless a picture of this size is within the limits.
pub(crate) fn check_size(width: u64, height: u64, max_pixels: u64) -> Result<()> {
    if width == 0 || height == 0 {
        Err(Error::Damaged(format!(
            "the image is empty: {width}x{height}, expected at least 1x1"
        )))
    } else if width.max(height) > MAX_SIDE {
        Err(Error::OverLimit(format!(
            "{width}x{height} is over the limit of {MAX_SIDE} pixels a side"
        )))
    } else if width * height > max_pixels {
        let count = width * height;
        Err(Error::OverLimit(format!(
            "{width}x{height} is {count} pixels, over the limit of {max_pixels} (--max-pixels \
             raises it)"
        )))
    } else {
        Ok(())
    }
}
