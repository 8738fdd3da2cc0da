//! One scan on its way down the picture, a row of MCUs at a time.
//!
//! After damage it leaves blocks as they are, up to the next restart marker that fits.

use std::io;

use super::bits::{self, CodedData, Stop};
use super::blocks::{self, AcBand, Block};
use super::frame::{Frame, SIDE};
use super::huffman::Table;
use super::script::{Coding, ScanHeader};
use super::segments::{END_OF_IMAGE, FIRST_RESTART, LAST_RESTART, MARKER_LEN, START_OF_IMAGE};
use crate::image::Findings;
use crate::source::{ReadAhead, Source};

/// The blocks of one component in one row of MCUs.
pub(super) struct BlockRows {
    pub blocks: Vec<Block>,
    /// The blocks in a row.
    pub across: usize,
}

pub(super) struct Scan {
    header: ScanHeader,
    /// From 1.
    number: usize,
    data: CodedData,
    /// The last DC coefficient of each of its components.
    predicted: [i32; 4],
    band: AcBand,
    /// The MCUs that have been passed.
    mcus: u32,
    is_lost: bool,
    pub findings: Findings,
}

impl Scan {
    pub fn new(header: ScanHeader, number: usize) -> Self {
        let band = AcBand {
            places: header.places.clone(),
            low: header.low,
            empty_blocks: 0,
        };
        let data = CodedData::new(header.data.0, header.data.1);
        let findings = Findings::default();
        Self {
            header,
            number,
            data,
            predicted: [0; 4],
            band,
            mcus: 0,
            is_lost: false,
            findings,
        }
    }

    /// About the most memory that it takes.
    pub fn memory(&self) -> usize {
        let (start, end) = self.header.data;
        let read_ahead = end
            .saturating_sub(start)
            .min(ReadAhead::LARGEST_READ as u64);
        let tables = 2 * self.header.components.len() * size_of::<Table>();
        read_ahead as usize + 2 * bits::BATCH + tables
    }

    /// Adds what it has of row `mcu_row` to `rows`, which are by component.
    pub fn decode(
        &mut self,
        source: &dyn Source,
        frame: &Frame,
        mcu_row: usize,
        rows: &mut [BlockRows],
    ) -> io::Result<()> {
        if let [(index, _)] = self.header.components[..] {
            // Alone, a component has a block for an MCU, and none beyond its own edges.
            let component = frame.components[index];
            let [across, down] = component.size.map(|samples| samples.div_ceil(SIDE));
            let rows = &mut rows[index];
            let above = mcu_row * component.sampling[1];
            for row in rows
                .blocks
                .chunks_mut(rows.across)
                .take(down.saturating_sub(above))
            {
                for block in &mut row[..across] {
                    self.start_mcu(source)?;
                    self.decode_block(source, 0, block)?;
                }
            }
            return Ok(());
        }
        for mcu in 0..frame.mcus()[0] {
            self.start_mcu(source)?;
            for member in 0..self.header.components.len() {
                let index = self.header.components[member].0;
                let rows = &mut rows[index];
                let [across, _] = frame.components[index].sampling;
                for row in rows.blocks.chunks_mut(rows.across) {
                    for block in &mut row[mcu * across..][..across] {
                        self.decode_block(source, member, block)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Looks at what follows its last block, and returns whether the end marker comes next.
    pub fn finish(&mut self, source: &dyn Source) -> io::Result<bool> {
        let is_padded = self.is_lost || self.data.is_padded();
        let offset = self.data.offset();
        if is_padded {
            self.data.skip_spare_zeros();
        }
        let (mut stop, mut stray) = self.data.skip_to_stop(source)?;
        while let Stop::Marker(FIRST_RESTART..=LAST_RESTART) = stop {
            self.data.pass_marker();
            let (next_stop, more) = self.data.skip_to_stop(source)?;
            stop = next_stop;
            stray += more;
        }
        match stop {
            Stop::Marker(0xc0..=0xfe) if stop != Stop::Marker(START_OF_IMAGE) => {
                self.note_stray(stray)
            }
            // This marker has no place here, and is itself left over.
            Stop::Marker(_) if is_padded => self.note_stray(stray + MARKER_LEN),
            _ if is_padded => {}
            _ => self.fail(format!(
                "is cut short, and other bytes take its place up to offset {offset}"
            )),
        }
        Ok(stop == Stop::Marker(END_OF_IMAGE))
    }

    /// About where in the file it has got to.
    pub fn offset(&self) -> u64 {
        self.data.offset()
    }

    #[inline]
    fn start_mcu(&mut self, source: &dyn Source) -> io::Result<()> {
        let interval = self.header.restart_interval;
        if self.mcus > 0 && interval > 0 && self.mcus.is_multiple_of(interval) {
            self.restart(source, ((self.mcus / interval - 1) % 8) as u8)?;
        }
        self.mcus += 1;
        Ok(())
    }

    fn restart(&mut self, source: &dyn Source, expected: u8) -> io::Result<()> {
        self.predicted = [0; 4];
        self.band.empty_blocks = 0;
        loop {
            let (stop, stray) = self.data.skip_to_stop(source)?;
            let offset = self.data.offset();
            let Stop::Marker(marker @ FIRST_RESTART..=LAST_RESTART) = stop else {
                self.fail_at_stop();
                return Ok(());
            };
            let found = marker - FIRST_RESTART;
            if found == expected {
                self.note_stray(stray);
                self.data.pass_marker();
                self.is_lost = false;
                return Ok(());
            }
            self.fail(format!(
                "has restart marker {found} at offset {offset}; expected {expected}"
            ));
            // One that is a little ahead waits for its turn, and any other is passed over.
            if found.wrapping_sub(expected) % 8 <= 4 {
                return Ok(());
            }
            self.data.pass_marker();
        }
    }

    #[inline]
    fn decode_block(
        &mut self,
        source: &dyn Source,
        member: usize,
        block: &mut Block,
    ) -> io::Result<()> {
        if self.is_lost {
            return Ok(());
        }
        let predicted = &mut self.predicted[member];
        let band = &mut self.band;
        let low = self.header.low;
        let decoded = self
            .data
            .block(source, |bits| match &self.header.components[member].1 {
                Coding::Sequential { dc, ac } => {
                    blocks::first_dc(bits, dc, predicted, 0, block)?;
                    blocks::all_ac(bits, ac, block)
                }
                Coding::FirstDc(table) => blocks::first_dc(bits, table, predicted, low, block),
                Coding::RefineDc => {
                    blocks::refine_dc(bits, low, block);
                    Some(())
                }
                Coding::FirstAc(table) => band.first(bits, table, block),
                Coding::RefineAc(table) => band.refine(bits, table, block),
            })?;
        match decoded {
            Some(()) => {}
            None if self.data.has_run_out() => self.fail_at_stop(),
            None => self.fail(format!(
                "has an invalid code near offset {}",
                self.data.offset()
            )),
        }
        Ok(())
    }

    #[cold]
    fn fail_at_stop(&mut self) {
        // With restarts, this happens again for each that is missing.
        if self.findings.damage.is_some() {
            self.is_lost = true;
            return;
        }
        let offset = self.data.offset();
        let mcus = self.mcus;
        self.fail(match self.data.stop() {
            Some(Stop::Marker(_)) => {
                format!("has too few blocks: a marker at offset {offset} ends it in MCU {mcus}")
            }
            _ => format!("is cut short at offset {offset}, in MCU {mcus}"),
        });
    }

    #[cold]
    fn fail(&mut self, what: String) {
        self.is_lost = true;
        self.findings
            .damage
            .get_or_insert_with(|| format!("scan {} {what}", self.number));
    }

    /// Codes that have gone astray mostly find their way back, and JPEG has no checksum. A few bytes
    /// that are left over are then the only trace.
    fn note_stray(&mut self, count: usize) {
        if count > 0 && self.findings.flaw.is_none() {
            let unit = if count == 1 { "byte" } else { "bytes" };
            self.findings.flaw = Some(format!(
                "scan {} of the JPEG has {count} {unit} left over before offset {}",
                self.number,
                self.data.offset()
            ));
        }
    }
}
