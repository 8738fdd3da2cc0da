//! Decoding a JPEG from the top: all scans give their part of a row of MCUs, and that becomes rows
//! of pixels. Once there has been damage, every later band has it too.

use std::io;

use super::colour::ColourSpace;
use super::frame::{Component, Frame, SIDE};
use super::idct;
use super::scan::{BlockRows, Scan};
use super::script::{Ending, Script};
use super::segments::{self, END_OF_IMAGE, NO_END_MARKER};
use super::tables::{Quantization, Tables};
use super::upsample::Samples;
use crate::codec::budget::Input;
use crate::codec::reader::{DecodeInOrder, Pass};
use crate::image::{Band, Findings};
use crate::source::{Cursor, Source};

#[derive(Clone)]
pub(super) struct Jpeg {
    pub offset: u64,
    pub frame: Frame,
    pub colours: ColourSpace,
}

impl DecodeInOrder for Jpeg {
    fn start(&self, source: &Input) -> io::Result<Box<dyn Pass>> {
        let script = Script::read(source, self.offset, &self.frame, Tables::default())?;
        source.charge_unpacked(script.cost(&self.frame))?;
        Ok(Box::new(JpegPass::new(self.clone(), script)))
    }
}

pub(super) struct JpegPass {
    jpeg: Jpeg,
    scans: Vec<Scan>,
    ending: Ending,
    script_flaw: Option<String>,
    /// These three are by component.
    quantization: Vec<Quantization>,
    blocks: Vec<BlockRows>,
    samples: Vec<Samples>,
    /// How many rows of MCUs have been decoded.
    mcu_rows: usize,
}

impl Pass for JpegPass {
    fn decode(&mut self, source: &Input, band: &mut Band) -> io::Result<()> {
        for (y, out) in band.rows().zip(band.rows_mut()) {
            self.read_row(source, y, out)?;
        }
        if band.rows().end == self.jpeg.frame.height {
            self.finish(source)?;
        }
        band.findings = self.findings();
        Ok(())
    }

    fn state_bytes(&self) -> usize {
        self.memory()
    }
}

impl JpegPass {
    pub fn new(jpeg: Jpeg, script: Script) -> Self {
        let frame = &jpeg.frame;
        let block_rows = |component: &Component| {
            let [across, down] = component.sampling;
            let across = across * frame.mcus()[0];
            BlockRows {
                blocks: vec![[0; 64]; across * down],
                across,
            }
        };
        let samples = |&component| Samples::new(frame, component);
        let script_flaw = script.flaw();
        let scans = script.scans.into_iter().zip(1..);
        let tables = script.quantization.into_iter();
        Self {
            scans: scans
                .map(|(scan, number)| Scan::new(scan, number))
                .collect(),
            quantization: tables.map(|table| table.unwrap_or([1; 64])).collect(),
            ending: script.ending,
            script_flaw,
            blocks: frame.components.iter().map(block_rows).collect(),
            samples: frame.components.iter().map(samples).collect(),
            mcu_rows: 0,
            jpeg,
        }
    }

    pub fn memory(&self) -> usize {
        let blocks: usize = self
            .blocks
            .iter()
            .map(|rows| size_of_val(&*rows.blocks))
            .sum();
        let samples: usize = self.samples.iter().map(Samples::memory).sum();
        let scans: usize = self.scans.iter().map(Scan::memory).sum();
        blocks + samples + scans
    }

    /// Fills `out` with the first pixels of row `y`. Rows come in order, and some may be left out.
    pub fn read_row(&mut self, source: &dyn Source, y: u32, out: &mut [u8]) -> io::Result<()> {
        let y = y as usize;
        while self
            .samples
            .iter()
            .any(|samples| samples.mcu_row_for(y) >= self.mcu_rows)
        {
            self.read_blocks(source)?;
            self.transform_blocks();
        }
        let rows: Vec<_> = self
            .samples
            .iter_mut()
            .map(|samples| samples.row(y))
            .collect();
        self.jpeg.colours.convert(&rows, out);
        Ok(())
    }

    /// Takes the coefficients of the next row of MCUs.
    fn read_blocks(&mut self, source: &dyn Source) -> io::Result<()> {
        // A block that no scan reaches stays white.
        for (component, rows) in self.blocks.iter_mut().enumerate() {
            let step = self.quantization[component][0].max(1);
            let wanted = 8 * (self.jpeg.colours.white(component) - 128);
            let mut white = [0; 64];
            white[0] = ((wanted + wanted.signum() * (step - 1)) / step) as i16;
            rows.blocks.fill(white);
        }
        for scan in &mut self.scans {
            scan.decode(source, &self.jpeg.frame, self.mcu_rows, &mut self.blocks)?;
        }
        self.mcu_rows += 1;
        Ok(())
    }

    fn transform_blocks(&mut self) {
        let components = self
            .blocks
            .iter()
            .zip(&self.quantization)
            .zip(&mut self.samples);
        for ((BlockRows { blocks, across }, quantization), samples) in components {
            let rows = samples
                .rows_mut(self.mcu_rows - 1)
                .chunks_mut(across * SIDE * SIDE);
            for (blocks, out) in blocks.chunks(*across).zip(rows) {
                idct::transform(blocks, quantization, out);
            }
        }
    }

    /// Passes over any rows that are left, and looks at what follows them.
    pub fn finish(&mut self, source: &dyn Source) -> io::Result<()> {
        while self.mcu_rows < self.jpeg.frame.mcus()[1] {
            self.read_blocks(source)?;
        }
        for scan in &mut self.scans {
            let ends_picture = scan.finish(source)?;
            if self.ending == Ending::Unseen {
                let has_end = ends_picture || has_end_after(source, scan.offset())?;
                self.ending = if has_end {
                    Ending::Marker
                } else {
                    Ending::Bare
                };
            }
        }
        Ok(())
    }

    pub fn findings(&self) -> Findings {
        let of_scans = || self.scans.iter().map(|scan| &scan.findings);
        let damage = match &self.ending {
            Ending::Damaged(why) => Some(why),
            _ => of_scans().find_map(|findings| findings.damage.as_ref()),
        };
        let flaw = match (&self.ending, &self.script_flaw) {
            (Ending::Bare, _) => Some(NO_END_MARKER.into()),
            (_, Some(flaw)) => Some(flaw.clone()),
            _ => of_scans().find_map(|findings| findings.flaw.clone()),
        };
        let damage = damage.map(|why| segments::explain(self.jpeg.offset, why));
        Findings {
            damage,
            flaw,
            ..Findings::default()
        }
    }
}

/// Whether the segments from `offset` on lead straight to the end marker.
fn has_end_after(source: &dyn Source, offset: u64) -> io::Result<bool> {
    let mut cursor = Cursor::new(source, offset);
    while let Some((marker, len)) = segments::next(&mut cursor, 0)? {
        if marker == END_OF_IMAGE {
            return Ok(true);
        }
        cursor.skip(len as u64);
    }
    Ok(false)
}
