//! Drawing a picture a band at a time, from the top.
//!
//! A lower row of the picture never shows a higher row of a bitmap. So each bitmap is gone through
//! once, and between two bands keeps only its place.

use std::io;
use std::sync::Arc;

use super::bitmap::{Content, EmbeddedJpeg, PixelRows, PlacedBitmap};
use super::canvas::Canvas;
use super::data::Data;
use crate::codec::budget::Input;
use crate::codec::planes;
use crate::codec::reader::{DecodeInOrder, Decoder, Pass};
use crate::error::Result;
use crate::formats::mac::rectangle::Rectangle;
use crate::image::{Band, Findings, bits};

/// Looking at a bitmap for a band takes as long as unpacking this many bytes, and so does a row.
const STEP_COST: u64 = 16;

pub(super) struct Drawing {
    pub frame: Rectangle,
    pub canvas: Canvas,
    pub bitmaps: Vec<PlacedBitmap>,
}

impl Drawing {
    pub fn into_decoder(self) -> Decoder {
        Decoder::Sequential(Box::new(Arc::new(self)))
    }
}

impl DecodeInOrder for Arc<Drawing> {
    fn start(&self, _: &Input) -> io::Result<Box<dyn Pass>> {
        Ok(Box::new(DrawingPass {
            drawing: Arc::clone(self),
            progress: self.bitmaps.iter().map(|_| Progress::default()).collect(),
            jpeg_bytes: 0,
        }))
    }

    fn table_bytes(&self) -> usize {
        let bitmaps: usize = self.bitmaps.iter().map(PlacedBitmap::weight).sum();
        bitmaps + self.canvas.table_bytes()
    }
}

struct DrawingPass {
    drawing: Arc<Drawing>,
    /// For each bitmap.
    progress: Vec<Progress>,
    /// The memory of the JPEGs that are part way through.
    jpeg_bytes: usize,
}

/// How far a bitmap has been read.
#[derive(Default)]
struct Progress {
    /// The latest row that has been drawn, which the next band may show again.
    row: u64,
    /// How many bytes of the rows come before it.
    skipped: u64,
    jpeg: Option<Box<JpegProgress>>,
}

struct JpegProgress {
    pass: Box<dyn Pass>,
    latest_row: Band,
}

impl Progress {
    fn jpeg_bytes(&self) -> usize {
        self.jpeg.as_ref().map_or(0, |jpeg| jpeg.pass.state_bytes())
    }
}

impl Pass for DrawingPass {
    fn decode(&mut self, source: &Input, band: &mut Band) -> io::Result<()> {
        let Drawing { frame, canvas, .. } = &*self.drawing;
        let area = Rectangle {
            top: frame.top + i64::from(band.rows().start),
            bottom: frame.top + i64::from(band.rows().end),
            ..*frame
        };
        let row_len = band.width() as usize * canvas.pixel_len;
        let mut surface = Surface {
            area,
            bytes: source.buffer(row_len * band.rows().len())?,
            findings: Findings::default(),
        };
        surface.bytes.fill(u8::MAX);
        self.draw_all(source, &mut surface)
            .map_err(io::Error::other)?;

        let depth = band.bits();
        for (drawn, row) in surface.bytes.chunks_mut(row_len).zip(band.rows_mut()) {
            if depth > 8 {
                row.copy_from_slice(drawn);
            } else {
                drawn.iter_mut().for_each(|index| *index = !*index);
                bits::pack(drawn, depth, row);
            }
        }
        band.findings = surface.findings;
        Ok(())
    }

    fn state_bytes(&self) -> usize {
        size_of_val(&*self.progress) + self.jpeg_bytes
    }
}

impl DrawingPass {
    fn draw_all(&mut self, source: &Input, surface: &mut Surface) -> Result<()> {
        let Drawing {
            frame,
            canvas,
            bitmaps,
        } = &*self.drawing;
        source.charge_unpacked(STEP_COST * bitmaps.len() as u64)?;
        for (bitmap, progress) in bitmaps.iter().zip(&mut self.progress) {
            if bitmap.destination.intersection(surface.area).is_empty() {
                continue;
            }
            self.jpeg_bytes -= progress.jpeg_bytes();
            surface.draw(source, canvas, bitmap, progress)?;
            if bitmap.destination.bottom.min(frame.bottom) <= surface.area.bottom {
                progress.jpeg = None;
            }
            self.jpeg_bytes += progress.jpeg_bytes();
            source.check_memory(self.jpeg_bytes)?;
        }
        Ok(())
    }
}

/// The part of the picture that a band has, in the pixels of the [`Canvas`].
struct Surface {
    area: Rectangle,
    bytes: Vec<u8>,
    findings: Findings,
}

impl Surface {
    fn draw(
        &mut self,
        source: &Input,
        canvas: &Canvas,
        bitmap: &PlacedBitmap,
        progress: &mut Progress,
    ) -> Result<()> {
        match &bitmap.content {
            Content::Rows(rows) => {
                let mut reader = RowReader::new(source, rows, bitmap, progress)?;
                self.paste(source, canvas, bitmap, rows.count, |row, line| {
                    canvas.convert(rows, reader.read(row)?, line);
                    Ok(())
                })
            }
            Content::Jpeg(jpeg) => {
                let progress = match &mut progress.jpeg {
                    Some(started) => started,
                    missing => missing.insert(JpegProgress::start(source, jpeg)?),
                };
                self.paste(source, canvas, bitmap, u64::MAX, |row, line| {
                    Ok(progress.read(source, jpeg, row, line)?)
                })?;
                let Findings { damage, flaw, .. } = &progress.latest_row.findings;
                self.findings.damage = self.findings.damage.take().or(damage.clone());
                self.findings.flaw = self.findings.flaw.take().or(flaw.clone());
                Ok(())
            }
        }
    }

    /// Draws as much of `bitmap` as its first `row_count` rows give. `read` fills a line with a row.
    fn paste(
        &mut self,
        source: &Input,
        canvas: &Canvas,
        bitmap: &PlacedBitmap,
        row_count: u64,
        mut read: impl FnMut(u64, &mut [u8]) -> Result<()>,
    ) -> Result<()> {
        let pixel_len = canvas.pixel_len;
        let shown = bitmap.destination.intersection(self.area);
        let columns = Vec::from_iter((shown.left..shown.right).map(|x| bitmap.column_at(x)));
        let mut line = source.buffer(bitmap.bounds.width() as usize * pixel_len)?;
        let mut scaled = source.buffer(columns.len() * pixel_len)?;
        let mut latest = None;
        for y in shown.top..shown.bottom {
            let row = bitmap.row_at(y);
            if row >= row_count {
                break;
            }
            if latest != Some(row) {
                source.charge_unpacked(2 * (line.len() + scaled.len()) as u64)?;
                read(row, &mut line)?;
                pick(&line, &columns, &mut scaled, pixel_len);
                latest = Some(row);
            }
            source.charge_unpacked(STEP_COST + scaled.len() as u64)?;
            let first =
                (y - self.area.top) * self.area.width() as i64 + shown.left - self.area.left;
            let old = &mut self.bytes[first as usize * pixel_len..][..scaled.len()];
            bitmap.mode.apply(&scaled, old, pixel_len);
        }
        Ok(())
    }
}

/// Fills `picked` with the pixels of `line` at `columns`, which rise evenly.
fn pick(line: &[u8], columns: &[usize], picked: &mut [u8], pixel_len: usize) {
    if columns.windows(2).all(|pair| pair[1] == pair[0] + 1) {
        return picked.copy_from_slice(&line[columns[0] * pixel_len..][..picked.len()]);
    }
    for (pixel, column) in picked.chunks_mut(pixel_len).zip(columns) {
        pixel.copy_from_slice(&line[column * pixel_len..][..pixel_len]);
    }
}

/// Reads on through the rows of a bitmap, for one band.
struct RowReader<'a> {
    rows: &'a PixelRows,
    progress: &'a mut Progress,
    data: Data<'a>,
    /// The row that `data` is at.
    next: u64,
    unpacked: Vec<u8>,
}

impl<'a> RowReader<'a> {
    fn new(
        source: &'a Input,
        rows: &'a PixelRows,
        bitmap: &PlacedBitmap,
        progress: &'a mut Progress,
    ) -> io::Result<Self> {
        Ok(Self {
            rows,
            data: Data::new(source, rows.bytes.start + progress.skipped..rows.bytes.end),
            next: progress.row,
            progress,
            unpacked: source.buffer(rows.layout.row_len(bitmap.bounds.width() as usize))?,
        })
    }

    fn read(&mut self, row: u64) -> Result<&[u8]> {
        let storage = self.rows.storage;
        storage.skip(&mut self.data, row - self.next)?;
        self.progress.row = row;
        self.progress.skipped = self.data.offset() - self.rows.bytes.start;
        storage.read(&mut self.data, &mut self.unpacked)?;
        self.next = row + 1;
        Ok(&self.unpacked)
    }
}

impl JpegProgress {
    fn start(source: &Input, jpeg: &EmbeddedJpeg) -> io::Result<Box<Self>> {
        let pass = jpeg.decoder.start(source)?;
        source.charge_unpacked(pass.state_bytes() as u64)?;
        Ok(Box::new(Self {
            pass,
            latest_row: Band::new(&jpeg.raster, 0..0),
        }))
    }

    /// Fills `line` with RGB.
    fn read(
        &mut self,
        source: &Input,
        jpeg: &EmbeddedJpeg,
        row: u64,
        line: &mut [u8],
    ) -> io::Result<()> {
        for next in self.latest_row.rows().end..=row as u32 {
            source.charge_unpacked(STEP_COST + line.len() as u64)?;
            self.latest_row = Band::new(&jpeg.raster, next..next + 1);
            self.pass.decode(source, &mut self.latest_row)?;
        }
        match self.latest_row.bytes() {
            rgb if rgb.len() == line.len() => line.copy_from_slice(rgb),
            grey => planes::interleave(&[grey; 3], line),
        }
        Ok(())
    }
}
