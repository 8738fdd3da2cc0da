//! Compression 7, in which each strip or tile is a JPEG of its own.

use std::io;
use std::ops::Range;

use super::directory::{Directory, Tag};
use super::layout::{self, Layout};
use super::photometric::Model;
use super::samples::Samples;
use crate::codec::budget::Input;
use crate::codec::reader::{Probe, unsupported};
use crate::codec::region::{RegionReader, Span};
use crate::error::{Error, Result};
use crate::formats::jpeg::embedded::{Colours, Embedded, Request, SharedSegments, Summary};
use crate::image::{Description, Findings, Size};
use crate::source::Source;

/// How many samples a byte can hold. A block of 64 may take one bit.
pub(super) const EXPANSION: u64 = 512;
/// Opening a JPEG takes as long as unpacking this many bytes, before its scans are set up.
pub(super) const START_COST: u64 = 2 << 10;
/// A listing looks through so many bytes of the first JPEG for its frame.
const MOST_PROBED: u64 = 8 << 10;
/// The bytes of unpacking that a JPEG may take for each sample of its chunk. A progressive one
/// takes about five.
const WORK_A_SAMPLE: u64 = 12;
/// The JPEGs of a page may take this much more between them.
const SPARE_WORK: u64 = 256 << 20;
const LARGEST_MCU_SIDE: u32 = 32;

/// The bytes of unpacking that each of a page's `count` JPEGs may take for pixels of this `size`.
pub(super) fn most_work(size: Size, components: usize, count: u64) -> u64 {
    let padded = |side: u32| u64::from(side.next_multiple_of(LARGEST_MCU_SIDE));
    let samples = padded(size.width) * padded(size.height) * components as u64;
    WORK_A_SAMPLE * samples + SPARE_WORK / count
}

/// What the JPEGs of a page have in common.
pub(super) struct JpegCoding {
    shared: SharedSegments,
    colours: Colours,
    components: usize,
    /// What each may cost. Any band has a budget of its own, so this is what bounds the page.
    most_work: u64,
}

impl JpegCoding {
    pub fn new(
        probe: &Probe,
        directory: &Directory,
        layout: &Layout,
        samples: &Samples,
        description: &mut Description,
    ) -> Result<Self> {
        check_samples(samples)?;
        let shared = shared_segments(probe, directory, description)?;
        describe_first(probe, layout, &shared, description)?;
        let components = samples.in_chunk();
        let has_photometric = directory.has(Tag::PhotometricInterpretation);
        let colours = match samples.model {
            Model::Rgb if components == 3 && !has_photometric => Colours::Own,
            Model::YCbCrInJpeg => Colours::YCbCr,
            Model::WhiteIsZero(_) => Colours::AsStored { inks: 1 },
            Model::Cmyk => Colours::AsStored { inks: 4 },
            _ => Colours::AsStored { inks: 0 },
        };
        let size = Size {
            height: layout.chunk.height.min(layout.image.height),
            ..layout.chunk
        };
        let chunks = layout.number(samples.planes().len(), 0);
        Ok(Self {
            shared,
            colours,
            components,
            most_work: most_work(size, components, chunks),
        })
    }

    pub fn table_bytes(&self) -> usize {
        self.shared.memory()
    }

    /// Starts on the chunk of this `number`, which is at `place` in the file.
    pub fn open(
        &self,
        file: &Input,
        layout: &Layout,
        number: u64,
        place: Range<u64>,
    ) -> io::Result<Result<JpegChunk, String>> {
        file.charge_unpacked(START_COST)?;
        let plane = (number / layout.number(1, 0)) as usize;
        let colours = match self.colours {
            Colours::AsStored { inks } => Colours::AsStored {
                inks: inks.saturating_sub(plane),
            },
            converted => converted,
        };
        let request = Request {
            shared: &self.shared,
            colours,
            components: self.components,
            size: layout.size_shown(number),
            widest: layout::widest_chunk(layout.image),
            most_work: self.most_work,
            restart_rows: None,
        };
        let span = Span::up_to(file, place.end);
        let reader = RegionReader::new(&span, *file);
        let opened = Embedded::open(&file.through(&reader), place.start, &request)?;
        Ok(opened.map(|jpeg| JpegChunk {
            jpeg,
            span,
            offset: place.start,
        }))
    }
}

fn check_samples(samples: &Samples) -> Result<()> {
    match (samples.bits, samples.in_chunk(), &samples.model) {
        (8, 1, Model::YCbCrInJpeg) => Err(unsupported(
            "JPEG with YCbCr in separate planes",
            "PlanarConfiguration 1",
        )),
        (8, 1..=4, _) => Ok(()),
        (8, count, _) => Err(unsupported(
            format_args!("JPEG with {count} samples a pixel"),
            "1 to 4, or separate planes",
        )),
        (bits, ..) => Err(unsupported(
            format_args!("JPEG at {bits} bits a sample"),
            "8",
        )),
    }
}

fn shared_segments(
    probe: &Probe,
    directory: &Directory,
    description: &mut Description,
) -> Result<SharedSegments> {
    let Some(values) = directory.values(Tag::JpegTables) else {
        return Ok(SharedSegments::default());
    };
    if values.end() > probe.len() {
        return Err(directory.cut_short(Tag::JpegTables, values));
    }
    description.field(
        "JPEGTables",
        format!("{} bytes", values.end() - values.offset),
    );
    let span = Span::up_to(probe, values.end());
    let reader = RegionReader::new(&span, probe.input());
    SharedSegments::read(&reader, values.offset)?.map_err(|why| {
        Error::Damaged(format!(
            "the JPEGTables at offset {} cannot be read: {why}",
            values.offset
        ))
    })
}

/// Fails if the first JPEG is of a kind that is not read. Damage to it is left for decoding to
/// find, since it spoils no other chunk.
fn describe_first(
    probe: &Probe,
    layout: &Layout,
    shared: &SharedSegments,
    description: &mut Description,
) -> Result<()> {
    let [Some(place)] = &layout.places(probe, 0..1)?[..] else {
        return Ok(());
    };
    let span = Span::up_to(probe, place.end.min(place.start + MOST_PROBED));
    let reader = RegionReader::new(&span, probe.input());
    match Summary::read(&reader, place.start, shared) {
        Ok(summary) => description.field("process", summary.process),
        Err(Error::Damaged(_)) => {}
        Err(error) => return Err(error),
    }
    Ok(())
}

pub(super) struct JpegChunk {
    jpeg: Embedded,
    /// The file, as if it ended with the chunk.
    span: Span,
    offset: u64,
}

impl JpegChunk {
    /// Fills `out` with rows from `first` on. What the JPEG lacks is white.
    pub fn read(
        &mut self,
        file: &Input,
        layout: &Layout,
        first: u32,
        out: &mut [u8],
    ) -> io::Result<u32> {
        let reader = RegionReader::new(&self.span, *file);
        let source = file.through(&reader);
        for (y, row) in (first..).zip(out.chunks_exact_mut(layout.row_len)) {
            self.jpeg.read_row(&source, y, row)?;
        }
        Ok((out.len() / layout.row_len) as u32)
    }

    pub fn finish(
        &mut self,
        file: &Input,
        layout: &Layout,
        findings: &mut Findings,
    ) -> io::Result<()> {
        let reader = RegionReader::new(&self.span, *file);
        self.jpeg.finish(&file.through(&reader))?;
        self.report(findings);
        // At the edge of the picture it may still have all the pixels that show.
        let Size { width, height } = self.jpeg.size;
        if layout.is_tiled && (width < layout.chunk.width || height < layout.chunk.height) {
            findings.flaw.get_or_insert(format!(
                "the JPEG at offset {} has {}, in a tile of {}",
                self.offset, self.jpeg.size, layout.chunk
            ));
        }
        Ok(())
    }

    pub fn report(&self, findings: &mut Findings) {
        self.jpeg.report(findings);
    }

    pub fn state_bytes(&self) -> usize {
        self.jpeg.state_bytes()
    }
}
