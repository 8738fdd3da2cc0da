//! Going through the opcodes of a picture, to learn what it draws.

use std::ops::Range;

use super::bitmap::{Content, Mode, PixelRows, PlacedBitmap};
use super::data::Data;
use super::opcodes::{self, CLIP, END, HEADER, ORIGIN, QUICKTIME};
use super::pixmap::{PixMap, check_rows};
use super::quicktime;
use crate::codec::reader::Probe;
use crate::error::{Error, Result};
use crate::formats::mac::rectangle::Rectangle;
use crate::image::Colour;
use crate::source::ReadAhead;

/// The first bitmap must start within so many bytes.
const SEARCH_LIMIT: u64 = 1 << 20;
/// The work of one opcode, as bytes unpacked. Many have no data.
const OPCODE_COST: u64 = 32;
const MOST_BITMAPS: usize = 1 << 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    /// It has to prove that it is a picture.
    File,
    Resource,
}

#[derive(Clone, Copy)]
pub(super) struct Header {
    pub version: u32,
    pub frame: Rectangle,
}

impl Header {
    const LONGEST: usize = 14;

    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let version = match bytes.get(10..)? {
            [0x11, 1, ..] => 1,
            [0, 0x11, 2, 0xff, ..] => 2,
            _ => return None,
        };
        Some(Self {
            version,
            frame: Rectangle::parse(bytes, 2),
        })
    }

    fn opcode_len(self) -> usize {
        self.version as usize
    }

    fn len(self) -> u64 {
        10 + 2 * self.opcode_len() as u64
    }
}

pub(super) struct Script {
    pub header: Header,
    /// What the destinations are cut to.
    pub frame: Rectangle,
    /// Those that draw anything, in turn.
    pub bitmaps: Vec<PlacedBitmap>,
    pub tables: Vec<Vec<Colour>>,
    /// Of the first bitmap.
    pub depth: Option<u32>,
    pub has_drawing: bool,
    pub has_end: bool,
    /// What has kept it from going on.
    pub damage: Option<String>,
}

impl Script {
    /// Gives `None` unless `bytes` are a picture with a bitmap.
    pub fn read(probe: &Probe, bytes: Range<u64>, place: Place) -> Result<Option<Self>> {
        probe.allow(2 * (bytes.end - bytes.start + ReadAhead::LARGEST_READ as u64));
        let mut data = Data::new(probe, bytes.clone());
        let Some(header) = Header::parse(data.peek(Header::LONGEST)?) else {
            return Ok(None);
        };
        data.skip(header.len())?;
        let script = Self {
            header,
            frame: header.frame,
            bitmaps: Vec::new(),
            tables: Vec::new(),
            depth: None,
            has_drawing: false,
            has_end: false,
            damage: None,
        };
        let walk = Walk {
            probe,
            data,
            start: bytes.start,
            script,
            proof: match (place, header.version) {
                (Place::File, 1) => Proof::LacksClip,
                _ => Proof::LacksBitmap,
            },
            origin: [0, 0],
            previous: None,
            has_quicktime: false,
            weight: 0,
        };
        walk.finish()
    }

    /// If the first bitmap is scaled to fill the frame, makes it the whole picture, at its own size.
    /// Returns whether it has.
    pub fn unscale_lone_bitmap(&mut self) -> bool {
        let is_scaled_to_frame = |first: &PlacedBitmap| {
            first.destination == self.frame && !first.source.has_size_of(self.frame)
        };
        if !self.bitmaps.first().is_some_and(is_scaled_to_frame) {
            return false;
        }
        self.bitmaps.truncate(1);
        let first = &mut self.bitmaps[0];
        first.destination = first.source;
        first.mode = Mode::Copy;
        self.frame = first.source;
        true
    }
}

/// What still keeps the opcodes so far from being a picture.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Proof {
    /// The header of version 1 proves little, and real files set the clip before they draw.
    LacksClip,
    LacksBitmap,
    Complete,
}

struct Walk<'a> {
    probe: &'a Probe<'a>,
    data: Data<'a>,
    /// Where the picture starts.
    start: u64,
    script: Script,
    proof: Proof,
    /// How far it has been moved, across and down.
    origin: [i64; 2],
    /// The opcode before this one.
    previous: Option<u32>,
    /// What is drawn after QuickTime's opcode only says that it is needed.
    has_quicktime: bool,
    /// The memory that the script takes.
    weight: usize,
}

impl Walk<'_> {
    fn finish(mut self) -> Result<Option<Script>> {
        match self.follow_opcodes() {
            Ok(()) => {}
            Err(Error::Damaged(damage)) => self.script.damage = Some(damage),
            Err(error) => return Err(error),
        }
        self.script.bitmaps.shrink_to_fit();
        Ok((self.proof == Proof::Complete).then_some(self.script))
    }

    fn follow_opcodes(&mut self) -> Result<()> {
        let opcode_len = self.script.header.opcode_len();
        loop {
            let padding = (self.data.offset() - self.start) % opcode_len as u64;
            if self.data.left() <= padding {
                return Ok(());
            }
            self.data.skip(padding)?;
            let offset = self.data.offset();
            if self.proof != Proof::Complete && offset - self.start >= SEARCH_LIMIT {
                return Ok(());
            }
            self.probe.input().charge_unpacked(OPCODE_COST)?;
            let opcode = self.data.number(opcode_len)?;
            let has_pixels = opcodes::is_bitmap(opcode) || opcode == QUICKTIME;
            match self.proof {
                Proof::LacksClip if has_pixels => return Ok(()),
                Proof::LacksClip if opcode == CLIP => self.proof = Proof::LacksBitmap,
                Proof::LacksBitmap if has_pixels => self.proof = Proof::Complete,
                _ => {}
            }
            if opcode == END {
                self.script.has_end = true;
                return Ok(());
            }
            self.follow(opcode).map_err(|error| match error {
                Error::Damaged(cause) => {
                    Error::Damaged(format!("opcode {opcode:02X} at offset {offset}: {cause}"))
                }
                error => error,
            })?;
            self.previous = Some(opcode);
        }
    }

    fn follow(&mut self, opcode: u32) -> Result<()> {
        match opcode {
            ORIGIN => {
                for moved in &mut self.origin {
                    *moved += i64::from(self.data.word()? as i16);
                }
                Ok(())
            }
            HEADER => self.extended_header(),
            QUICKTIME => self.quicktime(),
            _ if opcodes::is_bitmap(opcode) => self.bitmap(opcode),
            _ => {
                self.script.has_drawing |= opcodes::is_drawing(opcode) && !self.has_quicktime;
                opcodes::skip(opcode, &mut self.data)
            }
        }
    }

    /// A picture at another resolution than the screen's has a frame for that.
    fn extended_header(&mut self) -> Result<()> {
        let fields = self.data.bytes(24)?;
        let frame = Rectangle::parse(fields, 12);
        if fields.starts_with(&[0xff, 0xfe]) && !frame.is_empty() {
            self.script.frame = frame;
        }
        Ok(())
    }

    fn quicktime(&mut self) -> Result<()> {
        self.has_quicktime = true;
        let len = u64::from(self.data.number(4)?);
        let start = self.data.offset();
        let present = start..start + len.min(self.data.left());
        self.probe.allow(ReadAhead::LARGEST_READ as u64);
        let (bitmap, depth) = quicktime::read(self.probe, present)?;
        self.add(bitmap, depth)?;
        self.data.skip(len)
    }

    fn bitmap(&mut self, opcode: u32) -> Result<()> {
        let pixmap = PixMap::read(opcode, &mut self.data)?;
        let source = self.data.rectangle()?;
        let destination = self.data.rectangle()?;
        let mode = Mode::of_number(self.data.word()?);
        let has_region = opcode % 2 == 1;
        if has_region {
            self.data.skip_block(2)?;
        }
        let start = self.data.offset();
        let height = pixmap.bounds.height();
        let count = pixmap.storage.skip(&mut self.data, height)?;
        // Straight after QuickTime's opcode, a bitmap only asks for QuickTime.
        if self.previous != Some(QUICKTIME) {
            let rows = PixelRows {
                bytes: start..self.data.offset(),
                count,
                storage: pixmap.storage,
                layout: pixmap.layout,
                table: self.table_of(pixmap.colours),
            };
            let bitmap = PlacedBitmap {
                bounds: pixmap.bounds,
                source,
                destination,
                mode,
                content: Content::Rows(rows),
            };
            self.add(bitmap, pixmap.depth)?;
        }
        check_rows(count, height)
    }

    /// The bands of a large picture each repeat one table, which is kept once.
    fn table_of(&mut self, colours: Vec<Colour>) -> usize {
        let tables = &mut self.script.tables;
        if tables.last() != Some(&colours) {
            self.weight += size_of_val(&colours) + size_of_val(&*colours);
            tables.push(colours);
        }
        tables.len() - 1
    }

    fn add(&mut self, mut bitmap: PlacedBitmap, depth: u32) -> Result<()> {
        self.script.depth.get_or_insert(depth);
        self.weight += bitmap.weight();
        self.probe.check_memory(self.weight as u64)?;
        if bitmap.source.is_empty() || bitmap.destination.is_empty() {
            return Ok(());
        }
        if !bitmap.bounds.contains(bitmap.source) {
            return Err(Error::Damaged(format!(
                "its source ({}) is outside its bounds ({})",
                bitmap.source, bitmap.bounds
            )));
        }
        if self.script.bitmaps.len() == MOST_BITMAPS {
            return Err(Error::OverLimit(format!(
                "the picture has more bitmaps than the limit of {MOST_BITMAPS}"
            )));
        }
        let [across, down] = self.origin;
        bitmap.destination = bitmap.destination.moved(-across, -down);
        self.script.bitmaps.push(bitmap);
        Ok(())
    }
}
