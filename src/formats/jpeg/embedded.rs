//! A JPEG that holds pixels of another format's picture, as a strip of a TIFF does. That format
//! says how many of its pixels are wanted and what its components are, and may keep its tables
//! elsewhere.

use std::io;

use super::colour::ColourSpace;
use super::frame::{Frame, SIDE};
use super::headers::Headers;
use super::pass::{Jpeg, JpegPass};
use super::script::Script;
use super::segments::{self, END_OF_IMAGE, OrDamage, START_OF_IMAGE, START_OF_SCAN};
use super::tables::Tables;
use crate::codec::budget::Input;
use crate::error::{Error, Result};
use crate::image::{Findings, Size};
use crate::source::{Cursor, Source};

/// Setting up a scan takes as long as unpacking this many bytes.
const SCAN_COST: u64 = 2 << 10;

/// The segments that several JPEGs share. Each is read as if they followed its start marker.
#[derive(Default)]
pub(in crate::formats) struct SharedSegments {
    tables: Tables,
    frame: Option<Frame>,
}

impl SharedSegments {
    /// Reads from `offset` to an end marker, or to the end of `source`.
    pub fn read(source: &dyn Source, offset: u64) -> io::Result<OrDamage<Self>> {
        let mut shared = Self::default();
        let mut cursor = Cursor::new(source, offset);
        while let Some((marker, len)) = segments::next(&mut cursor, u64::MAX)? {
            let body = cursor.take(len)?;
            let taken = match marker {
                END_OF_IMAGE | START_OF_SCAN => break,
                _ if body.len() < len => Err("a segment is cut short".into()),
                _ => shared.take(marker, body),
            };
            if let Err(why) = taken {
                return Ok(Err(why));
            }
        }
        Ok(Ok(shared))
    }

    fn take(&mut self, marker: u8, body: &[u8]) -> OrDamage<()> {
        if Frame::has_marker(marker) {
            self.frame = Some(Frame::parse(marker, body)?);
        }
        self.tables.take(marker, body)
    }

    pub fn memory(&self) -> usize {
        size_of::<Self>() + self.tables.symbol_bytes()
    }

    fn headers(&self, source: &dyn Source, offset: u64) -> io::Result<OrDamage<Headers>> {
        Headers::read(&mut Cursor::new(source, offset), self.frame.clone())
    }
}

/// What the frame header of a JPEG says.
pub(in crate::formats) struct Summary {
    pub process: &'static str,
    pub size: Size,
    pub components: usize,
    /// The rows of pixels in a row of MCUs.
    pub mcu_height: u32,
}

impl Summary {
    /// Fails if the JPEG at `offset` is of a kind that is not read, or its headers are damaged.
    pub fn read(source: &dyn Source, offset: u64, shared: &SharedSegments) -> Result<Self> {
        let damaged = |why: String| Error::Damaged(segments::explain(offset, &why));
        let frame = shared.headers(source, offset)?.map_err(damaged)?.frame;
        Ok(Self {
            process: frame.process()?,
            size: size_of_frame(&frame).map_err(damaged)?,
            components: frame.components.len(),
            mcu_height: (SIDE * frame.most[1]) as u32,
        })
    }
}

/// What becomes of the components.
#[derive(Clone, Copy)]
pub(in crate::formats) enum Colours {
    /// Grey or RGB, by the JPEG's own markers.
    Own,
    /// Three become RGB, whatever its markers say.
    YCbCr,
    /// They stay as they are. In the first `inks` of them, 0 is white.
    AsStored { inks: usize },
}

/// What the other format asks of a JPEG.
pub(in crate::formats) struct Request<'a> {
    pub shared: &'a SharedSegments,
    pub colours: Colours,
    /// From 1 to 4.
    pub components: usize,
    /// The pixels that are wanted, from the top left corner.
    pub size: Size,
    /// No JPEG is decoded that is wider, or that takes more work than unpacking so many bytes.
    pub widest: u32,
    pub most_work: u64,
    /// The rows of pixels between two restart markers, if the JPEG cannot be trusted to say.
    pub restart_rows: Option<u32>,
}

/// A JPEG on its way from the top.
pub(in crate::formats) struct Embedded {
    pass: JpegPass,
    pub size: Size,
    wanted: Size,
    /// A pixel that stands for those that it lacks.
    white: Vec<u8>,
    /// Whether the work allows going on to its end, where damage to any row may first show.
    is_verified: bool,
    /// What its headers have shown.
    findings: Findings,
}

impl Embedded {
    /// Starts on the JPEG at `offset`, which may reach to the end of `source`.
    pub fn open(source: &Input, offset: u64, request: &Request) -> io::Result<OrDamage<Self>> {
        let opened = match request.shared.headers(source, offset)? {
            Ok(headers) => Self::start(source, offset, headers, request)?,
            Err(why) => Err(why),
        };
        Ok(opened.map_err(|why| segments::explain(offset, &why)))
    }

    fn start(
        source: &Input,
        offset: u64,
        headers: Headers,
        request: &Request,
    ) -> io::Result<OrDamage<Self>> {
        let size = match request.admit(&headers.frame) {
            Ok(size) => size,
            Err(why) => return Ok(Err(why)),
        };
        let colours = match request.colours {
            Colours::Own => headers.colour_space(),
            Colours::YCbCr => ColourSpace::YCbCr,
            Colours::AsStored { inks } => ColourSpace::AsStored { inks },
        };
        let frame = headers.frame;
        let mut script = Script::read(source, offset, &frame, request.shared.tables.clone())?;
        if let Some(rows) = request.restart_rows {
            let mcu_rows = rows.div_ceil((SIDE * frame.most[1]) as u32);
            script.set_restart_interval(mcu_rows.saturating_mul(frame.mcus()[0] as u32));
        }

        let setup = SCAN_COST * script.scans.len() as u64;
        source.charge_unpacked(setup)?;
        let for_all = work(&script, &frame, size.height);
        let is_verified = setup + for_all <= request.most_work;
        let rows = if is_verified {
            size.height
        } else {
            request.size.height
        };
        let needed = work(&script, &frame, rows);
        if setup + needed > request.most_work {
            return Ok(Err(format!(
                "its {} scans of {size} take more than the limit of {} bytes of unpacking",
                script.scans.len(),
                request.most_work
            )));
        }
        source.charge_unpacked(needed)?;

        let white = |component| match colours {
            ColourSpace::AsStored { .. } => colours.white(component) as u8,
            _ => u8::MAX,
        };
        let jpeg = Jpeg {
            offset,
            frame,
            colours,
        };
        Ok(Ok(Self {
            pass: JpegPass::new(jpeg, script),
            size,
            wanted: request.size,
            white: (0..request.components).map(white).collect(),
            is_verified,
            findings: header_findings(source, offset, size, request.size)?,
        }))
    }

    /// Puts the wanted pixels of row `y` at the start of `out`. Rows come in order.
    pub fn read_row(&mut self, source: &Input, y: u32, out: &mut [u8]) -> io::Result<()> {
        let pixel_len = self.white.len();
        let out = &mut out[..self.wanted.width as usize * pixel_len];
        source.charge_unpacked(out.len() as u64)?;
        let mut found = 0;
        if y < self.size.height {
            found = out.len().min(self.size.width as usize * pixel_len);
            self.pass.read_row(source, y, &mut out[..found])?;
        }
        for pixel in out[found..].chunks_exact_mut(pixel_len) {
            pixel.copy_from_slice(&self.white);
        }
        Ok(())
    }

    /// Looks at what follows the wanted rows.
    pub fn finish(&mut self, source: &Input) -> io::Result<()> {
        if self.is_verified {
            self.pass.finish(source)?;
        }
        Ok(())
    }

    /// Adds what has been found wrong so far to `all`, which keeps what it has.
    pub fn report(&self, all: &mut Findings) {
        for findings in [self.findings.clone(), self.pass.findings()] {
            all.damage = all.damage.take().or(findings.damage);
            all.flaw = all.flaw.take().or(findings.flaw);
        }
    }

    pub fn state_bytes(&self) -> usize {
        self.pass.memory()
    }
}

impl Request<'_> {
    /// The size of a frame that may be decoded.
    fn admit(&self, frame: &Frame) -> OrDamage<Size> {
        frame.process().map_err(|refusal| refusal.to_string())?;
        let size = size_of_frame(frame)?;
        let components = frame.components.len();
        if components != self.components {
            return Err(format!(
                "it has {components} components; expected {}",
                self.components
            ));
        }
        if size.width > self.widest {
            return Err(format!(
                "at {size} it is far too wide for {} pixels",
                self.size
            ));
        }
        Ok(size)
    }
}

fn size_of_frame(frame: &Frame) -> OrDamage<Size> {
    let &Frame { width, height, .. } = frame;
    if width == 0 || height == 0 {
        return Err(format!("it is empty: {width}x{height}"));
    }
    Ok(Size { width, height })
}

/// What decoding the first `rows` takes, as bytes unpacked.
fn work(script: &Script, frame: &Frame, rows: u32) -> u64 {
    let [across, down] = frame.mcus().map(|mcus| mcus as u64);
    let samplings = frame.components.iter().map(|component| component.sampling);
    let samples_an_mcu: usize = samplings
        .map(|[across, down]| across * down * SIDE * SIDE)
        .sum();
    let for_a_row = script.cost(frame) / down + across * samples_an_mcu as u64;
    // Upsampling looks one row of MCUs ahead.
    let mcu_rows = u64::from(rows).div_ceil((SIDE * frame.most[1]) as u64) + 1;
    for_a_row * mcu_rows.min(down)
}

fn header_findings(source: &Input, offset: u64, size: Size, wanted: Size) -> io::Result<Findings> {
    let mut findings = Findings::default();
    if size.width < wanted.width || size.height < wanted.height {
        let why = format!("it has only {size} of the {wanted} pixels that it should hold");
        findings.damage = Some(segments::explain(offset, &why));
    }
    if source.read_vec(offset, 2)? != [0xff, START_OF_IMAGE] {
        findings.flaw = Some(format!("the JPEG at offset {offset} has no start marker"));
    }
    Ok(findings)
}
