//! The scans of a picture: where each is, what it codes, and with which tables.

use std::io;
use std::ops::RangeInclusive;
use std::sync::Arc;

use super::frame::Frame;
use super::huffman::Table;
use super::segments::{self, END_OF_IMAGE, MARKER_LEN, OrDamage, START_OF_SCAN};
use super::tables::{Quantization, Tables};
use crate::source::{Cursor, Source};

/// Each scan takes memory, and a look at every block. Encoders write a dozen, and cjpeg 100 at most.
const MOST_SCANS: usize = 256;

/// How a scan codes the blocks of one component.
pub(super) enum Coding {
    Sequential { dc: Arc<Table>, ac: Arc<Table> },
    FirstDc(Arc<Table>),
    RefineDc,
    FirstAc(Arc<Table>),
    RefineAc(Arc<Table>),
}

pub(super) struct ScanHeader {
    /// Each component's place in the frame.
    pub components: Vec<(usize, Coding)>,
    /// Which coefficients of the zigzag it has.
    pub places: RangeInclusive<usize>,
    /// How many low bits earlier scans have left to it, or 0 if it is the first.
    high: u32,
    /// How many low bits it leaves to later scans.
    pub low: u32,
    /// The MCUs between two restart markers, or 0.
    pub restart_interval: u32,
    /// Where its coded data starts, and a place that it does not pass.
    pub data: (u64, u64),
}

impl ScanHeader {
    /// The work that it takes, as bytes unpacked. However few codes it has, it looks at each of its
    /// coefficients in every block.
    fn cost(&self, frame: &Frame) -> u64 {
        const COST_A_BLOCK: usize = 8;
        let [across, down] = frame.mcus();
        let samplings = self
            .components
            .iter()
            .map(|&(index, _)| frame.components[index].sampling);
        let blocks_an_mcu: usize = samplings.map(|[across, down]| across * down).sum();
        let blocks = (across * down * blocks_an_mcu) as u64;
        blocks * (COST_A_BLOCK + self.places.clone().count()) as u64
    }
}

/// What follows the last scan.
#[derive(PartialEq, Eq)]
pub(super) enum Ending {
    /// One scan has the whole picture, so there was no need to look.
    Unseen,
    Marker,
    /// No marker, though the scans cover every bit of every coefficient.
    Bare,
    Damaged(String),
}

pub(super) struct Script {
    pub scans: Vec<ScanHeader>,
    /// For each component, the table that was in force at its first scan.
    pub quantization: Vec<Option<Quantization>>,
    pub ending: Ending,
    /// Where the first bytes between two segments are, if there are any.
    stray: Option<u64>,
}

impl Script {
    /// Walks the JPEG at `offset`, whose frame is `frame`. It starts with these `tables`.
    pub fn read(
        source: &dyn Source,
        offset: u64,
        frame: &Frame,
        mut tables: Tables,
    ) -> io::Result<Self> {
        let quantization = vec![None; frame.components.len()];
        let mut script = Self {
            scans: Vec::new(),
            quantization,
            ending: Ending::Unseen,
            stray: None,
        };
        let mut cursor = Cursor::new(source, offset);
        // What follows the start marker is checked as what follows a segment.
        cursor.skip(MARKER_LEN as u64);
        let mut is_in_scan = false;
        let verdict = loop {
            if !is_in_scan && script.stray.is_none() {
                let is_stray = segments::has_stray_bytes(&mut cursor)?;
                script.stray = is_stray.then(|| cursor.offset());
            }
            let Some((marker, len)) = segments::next(&mut cursor, u64::MAX)? else {
                break Ok(false);
            };
            if let Some(ScanHeader { data: (_, end), .. }) = script.scans.last_mut() {
                // A scan has to see the marker that ends it, and the cursor stays before this one.
                let ahead = if marker == END_OF_IMAGE {
                    MARKER_LEN as u64
                } else {
                    0
                };
                *end = (cursor.offset() + ahead).min(*end);
            }
            is_in_scan = marker == START_OF_SCAN;
            let data_start = cursor.offset() + len as u64;
            let body = cursor.take(len)?;
            let taken = match marker {
                END_OF_IMAGE => break Ok(true),
                _ if body.len() < len => break Ok(false),
                START_OF_SCAN => script.add(body, data_start, frame, &mut tables),
                // This belongs to whatever follows the picture.
                _ if Frame::has_marker(marker) && !script.scans.is_empty() => break Ok(false),
                _ => tables.take(marker, body),
            };
            match (taken, &script.scans[..]) {
                (Err(why), _) => break Err(why),
                (_, [only])
                    if !frame.is_progressive()
                        && only.components.len() == frame.components.len() =>
                {
                    return Ok(script);
                }
                _ => {}
            }
        };
        script.ending = script.judge(verdict);
        Ok(script)
    }

    /// The work that all scans take, as bytes unpacked.
    pub fn cost(&self, frame: &Frame) -> u64 {
        self.scans.iter().map(|scan| scan.cost(frame)).sum()
    }

    /// Overrules what the segments have said.
    pub fn set_restart_interval(&mut self, mcus: u32) {
        for scan in &mut self.scans {
            scan.restart_interval = mcus;
        }
    }

    /// What is odd about the segments, though all scans may decode.
    pub fn flaw(&self) -> Option<String> {
        if let Some(offset) = self.stray {
            return Some(format!("the JPEG has stray bytes at offset {offset}"));
        }
        let number = self.first_out_of_turn()? + 1;
        Some(format!(
            "scan {number} of the JPEG does not follow on from those before it"
        ))
    }

    /// The first scan that does not give each of its coefficients the bit that it lacks next.
    fn first_out_of_turn(&self) -> Option<usize> {
        let mut lacking = vec![[0; 64]; self.quantization.len()];
        for (index, scan) in self.scans.iter().enumerate() {
            if scan.high > 0 && scan.high != scan.low + 1 {
                return Some(index);
            }
            for (component, _) in &scan.components {
                let lacking = &mut lacking[*component][scan.places.clone()];
                if lacking.iter().any(|&bits| bits != scan.high) {
                    return Some(index);
                }
                lacking.fill(scan.low);
            }
        }
        None
    }

    /// `has_end` says whether the walk reached the end marker, unless it met a fault.
    fn judge(&self, has_end: OrDamage<bool>) -> Ending {
        let covers = |component: usize, place: usize, most_low: u32| {
            self.scans.iter().any(|scan| {
                scan.low <= most_low
                    && scan.places.contains(&place)
                    && scan.components.iter().any(|(index, _)| *index == component)
            })
        };
        let components = || 0..self.quantization.len();
        let is_complete = components().all(|c| (0..64).all(|place| covers(c, place, 0)));
        match (has_end, components().find(|&c| !covers(c, 0, u32::MAX))) {
            (Ok(true), None) => Ending::Marker,
            (Ok(true), Some(c)) => Ending::Damaged(format!("component {} has no scan", c + 1)),
            _ if is_complete => Ending::Bare,
            (Ok(false), _) => Ending::Damaged(format!(
                "it is cut short in or after scan {}",
                self.scans.len()
            )),
            (Err(why), _) => Ending::Damaged(why),
        }
    }

    fn add(
        &mut self,
        body: &[u8],
        data_start: u64,
        frame: &Frame,
        tables: &mut Tables,
    ) -> OrDamage<()> {
        let number = self.scans.len() + 1;
        if number > MOST_SCANS {
            return Err(format!("it has more scans than the limit of {MOST_SCANS}"));
        }
        let invalid = || format!("the header of scan {number} is not valid");
        let [count @ 1..=4, selectors @ .., first, last, bits] = body else {
            return Err(invalid());
        };
        let selectors = selectors
            .as_chunks()
            .0
            .get(..usize::from(*count))
            .ok_or_else(invalid)?;
        let (places, high, low) = match (frame.is_progressive(), *first, *last) {
            (false, ..) => (0..=63, 0, 0),
            (true, 0, 1..) => return Err(invalid()),
            (true, 1.., _) if *count > 1 || first > last || *last > 63 => return Err(invalid()),
            _ if bits & 15 > 13 => return Err(invalid()),
            _ => (
                usize::from(*first)..=usize::from(*last),
                u32::from(bits >> 4),
                u32::from(bits & 15),
            ),
        };
        let mut components = Vec::<(usize, Coding)>::new();
        for &[id, numbers] in selectors {
            // Some writers give several components one id.
            let is_free = |index: &usize| components.iter().all(|(taken, _)| taken != index);
            let mut named = (0..frame.components.len()).filter(|&i| frame.components[i].id == id);
            let index = named.find(is_free).ok_or_else(invalid)?;
            let mut table =
                |is_ac| tables.huffman(is_ac, if is_ac { numbers & 15 } else { numbers >> 4 });
            let coding = match (*places.start(), high > 0) {
                _ if !frame.is_progressive() => Coding::Sequential {
                    dc: table(false)?,
                    ac: table(true)?,
                },
                (0, false) => Coding::FirstDc(table(false)?),
                (0, true) => Coding::RefineDc,
                (_, false) => Coding::FirstAc(table(true)?),
                (_, true) => Coding::RefineAc(table(true)?),
            };
            if self.quantization[index].is_none() {
                let number = frame.components[index].quantization_table;
                let table = tables
                    .quantization
                    .get(usize::from(number))
                    .copied()
                    .flatten();
                let missing = || format!("quantization table {number} is missing");
                self.quantization[index] = Some(table.ok_or_else(missing)?);
            }
            components.push((index, coding));
        }
        let restart_interval = tables.restart_interval;
        let data = (data_start, u64::MAX);
        self.scans.push(ScanHeader {
            components,
            places,
            high,
            low,
            restart_interval,
            data,
        });
        Ok(())
    }
}
