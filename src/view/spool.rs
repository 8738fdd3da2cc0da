//! What one image that has no random access keeps in temporary files.

use std::collections::BTreeMap;
use std::io;
use std::sync::Arc;

use parking_lot::Mutex;

use crate::codec::budget::Temporary;
use crate::image::{Band, Findings};
use crate::source::Source;

/// A raster uses one of the two parts. Whoever fills it holds its lock.
#[derive(Default)]
pub(super) struct Spool {
    /// For a raster that is decoded in order.
    pub progress: Mutex<SequenceState>,
    /// For a raster that is unpacked whole.
    pub unpacked: Mutex<Option<Arc<Unpacked>>>,
}

#[derive(Default)]
pub(super) struct SequenceState {
    /// Whether a decoder has been started on it, so that the next would be the second.
    pub has_started: bool,
    pub spilled: Option<Spilled>,
}

pub(super) struct Unpacked {
    pub bytes: Temporary,
    pub findings: Findings,
}

/// Consecutive bands in a temporary file.
pub(super) struct Spilled {
    first: u32,
    count: u32,
    bytes: Temporary,
    /// By band, wherever they differ from those of the band before.
    findings: BTreeMap<u32, Findings>,
}

impl Spilled {
    pub fn starting_at(first: u32, bytes: Temporary) -> Self {
        Self {
            first,
            count: 0,
            bytes,
            findings: BTreeMap::new(),
        }
    }

    pub fn has(&self, number: u32) -> bool {
        (self.first..self.first + self.count).contains(&number)
    }

    pub fn push(&mut self, band: &Band) -> io::Result<()> {
        self.bytes.append(band.bytes())?;
        if self.findings.values().next_back() != Some(&band.findings) {
            self.findings
                .insert(self.first + self.count, band.findings.clone());
        }
        self.count += 1;
        Ok(())
    }

    /// `band_len` is the bytes in each band but the last.
    pub fn read(&self, number: u32, band_len: usize, band: &mut Band) -> io::Result<()> {
        let findings = self.findings.range(..=number).next_back();
        band.findings = findings
            .map(|(_, findings)| findings.clone())
            .unwrap_or_default();
        self.bytes.read_exact_at(
            u64::from(number - self.first) * band_len as u64,
            band.bytes_mut(),
        )
    }
}
