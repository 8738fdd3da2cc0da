//! A whole view: its prefix, its strips and its suffix.

use std::cell::OnceCell;
use std::io::Write;

use super::compressed::CompressedBody;
use super::sized::SizedBody;
use super::window::{Window, write_in_pieces};
use crate::codec::layout::{Layout, Rows, Strips};
use crate::error::Result;
use crate::image::Raster;
use crate::options::PngCompression;
use crate::view::conversion::Writing;
use crate::view::key::ViewId;
use crate::view::member::Member;
use crate::view::rows::Pipeline;
use crate::view::spools::Retained;
use crate::view::store::Store;

/// Compressed strips are gathered into writes of up to this many bytes.
const LONGEST_PENDING: usize = 64 << 10;

pub(in crate::view) struct Rendering<'a> {
    pipeline: Pipeline<'a>,
    parts: Parts<'a>,
    id: ViewId,
    /// Makes the layout again once a palette has been chosen.
    writing: Option<Writing<'a>>,
    /// Once it is being read, the temporary file of one stage must not evict that of another.
    retained: OnceCell<Vec<Retained>>,
}

struct Parts<'a> {
    prefix: Vec<u8>,
    body: Body<'a>,
    suffix: Vec<u8>,
}

/// The strips, and the trailer that holds their checksum.
enum Body<'a> {
    Sized(SizedBody<'a>),
    Compressed(CompressedBody),
}

impl<'a> Rendering<'a> {
    pub fn new(
        layout: Layout,
        pipeline: Pipeline<'a>,
        member: Member,
        writing: Option<Writing<'a>>,
    ) -> Self {
        let compression = writing.as_ref().map_or(PngCompression::None, |writing| {
            writing.options.png_compression
        });
        let id = (pipeline.id(), member, compression);
        let parts = Parts::new(layout, id.clone(), pipeline.store());
        Self {
            pipeline,
            parts,
            id,
            writing,
            retained: OnceCell::new(),
        }
    }

    /// Call this before anything but the size of strips that are not compressed is needed.
    fn prepare(&mut self) -> Result<()> {
        self.retained.get_or_init(|| self.pipeline.retain());
        if let (Some(palette), Some(writing)) = (self.pipeline.prepare()?, &mut self.writing) {
            writing.set_palette(palette);
            self.parts = Parts::new(writing.layout()?, self.id.clone(), self.pipeline.store());
        }
        Ok(())
    }

    /// The rows that the writer gets, and what they are.
    pub fn rows(&mut self) -> Result<(Box<dyn Rows + '_>, &Raster)> {
        self.prepare()?;
        Ok((self.pipeline.open(), self.pipeline.raster()))
    }

    pub fn retain(&self) -> Vec<Retained> {
        self.pipeline.retain()
    }

    pub fn is_compressed(&self) -> bool {
        matches!(self.parts.body, Body::Compressed(_))
    }

    pub fn size(&mut self) -> Result<u64> {
        if self.is_compressed() {
            self.prepare()?;
        }
        Ok(self.parts.suffix_start(&self.pipeline)? + self.parts.suffix.len() as u64)
    }

    pub fn read_at(&mut self, offset: u64, buf: &mut [u8]) -> Result<usize> {
        self.prepare()?;
        self.parts
            .read_at(&self.pipeline, &mut *self.pipeline.open(), offset, buf)
    }

    pub fn write_to(&mut self, out: &mut dyn Write) -> Result<()> {
        self.prepare()?;
        let Parts {
            prefix,
            body: Body::Compressed(body),
            suffix,
        } = &self.parts
        else {
            let size = self.size()?;
            let mut rows = self.pipeline.open();
            return write_in_pieces(size, out, |offset, piece| {
                self.parts
                    .read_at(&self.pipeline, &mut *rows, offset, piece)
            });
        };
        // The short parts wait for a strip, so a small view is one write, or none if it is damaged.
        let mut pending = prefix.clone();
        let trailer = body.encode_all(&self.pipeline, |strip| {
            if pending.len() + strip.len() <= LONGEST_PENDING {
                pending.extend_from_slice(strip);
                return Ok(());
            }
            out.write_all(&pending)?;
            pending.clear();
            Ok(out.write_all(strip)?)
        })?;
        pending.extend(trailer.iter().chain(suffix));
        Ok(out.write_all(&pending)?)
    }
}

impl<'a> Parts<'a> {
    fn new(layout: Layout, id: ViewId, store: &'a Store) -> Self {
        let body = match layout.strips {
            Strips::Sized(strips) => Body::Sized(SizedBody::new(id, strips, store)),
            Strips::Compressed(strips) => Body::Compressed(CompressedBody::new(id, strips)),
        };
        Self {
            prefix: layout.prefix,
            body,
            suffix: layout.suffix,
        }
    }
    fn suffix_start(&mut self, pipeline: &Pipeline) -> Result<u64> {
        let body_len = match &mut self.body {
            Body::Sized(body) => body.len(),
            Body::Compressed(body) => body.len(pipeline)?,
        };
        Ok(self.prefix.len() as u64 + body_len)
    }

    fn read_at(
        &mut self,
        pipeline: &Pipeline,
        rows: &mut dyn Rows,
        offset: u64,
        buf: &mut [u8],
    ) -> Result<usize> {
        let body_start = self.prefix.len() as u64;
        let suffix_start = self.suffix_start(pipeline)?;
        let mut window = Window::new(offset, buf);
        window.take_from(0, &self.prefix);
        if let Some(mut part) = window.split_off(body_start..suffix_start) {
            match &mut self.body {
                Body::Sized(body) => body.read(rows, &mut part)?,
                Body::Compressed(body) => body.read(pipeline, rows, &mut part)?,
            }
        }
        window.take_from(suffix_start, &self.suffix);
        Ok((window.offset() - offset) as usize)
    }
}
