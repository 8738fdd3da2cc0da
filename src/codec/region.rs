//! A part of a file, which a reader sees as if it were a file of its own.

use std::io;
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;

use super::budget::{Input, Temporary};
use super::reader::{
    DecodeBand, DecodeInOrder, DecodeStaged, DecodeStream, Decoder, Image, Pass, Plane, Resume,
};
use crate::image::{Band, Findings};
use crate::source::Source;

pub(crate) trait Region: Send + Sync {
    fn len(&self) -> u64;

    /// Fills `buf` from `offset` in the region. Says what is wrong if the file does not hold those
    /// bytes, and then gives zeros for them.
    fn read(
        &self,
        reader: &RegionReader,
        offset: u64,
        buf: &mut [u8],
    ) -> io::Result<Option<String>>;

    /// The memory that it holds.
    fn table_bytes(&self) -> usize {
        0
    }
}

/// Bytes that lie together in the file.
#[derive(Clone, Copy)]
pub(crate) struct Span {
    offset: u64,
    len: u64,
}

impl Span {
    /// As much as `file` has of `len` bytes at `offset`.
    pub fn new(file: &dyn Source, offset: u64, len: u64) -> Self {
        Self {
            offset,
            len: len.min(file.len().saturating_sub(offset)),
        }
    }

    /// The file as if it ended at `end`.
    pub fn up_to(file: &dyn Source, end: u64) -> Self {
        Self::new(file, 0, end)
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }
}

impl Region for Span {
    fn len(&self) -> u64 {
        self.len
    }

    fn read(
        &self,
        reader: &RegionReader,
        offset: u64,
        buf: &mut [u8],
    ) -> io::Result<Option<String>> {
        reader
            .file
            .read_exact_at(self.offset + offset, buf)
            .map(|()| None)
    }
}

/// Spans that follow each other in the region, each with where it ends there.
pub(crate) struct Spans(Vec<(Span, u64)>);

impl FromIterator<Span> for Spans {
    fn from_iter<I: IntoIterator<Item = Span>>(spans: I) -> Self {
        let mut end = 0;
        let mut placed = Vec::new();
        for span in spans.into_iter().filter(|span| span.len > 0) {
            end += span.len;
            placed.push((span, end));
        }
        Self(placed)
    }
}

impl Region for Spans {
    fn len(&self) -> u64 {
        self.0.last().map_or(0, |&(_, end)| end)
    }

    fn read(
        &self,
        reader: &RegionReader,
        mut offset: u64,
        mut buf: &mut [u8],
    ) -> io::Result<Option<String>> {
        while !buf.is_empty() {
            let (span, end) = self.0[self.0.partition_point(|&(_, end)| end <= offset)];
            let left = end - offset;
            let (part, rest) = buf.split_at_mut(left.min(buf.len() as u64) as usize);
            span.read(reader, span.len - left, part)?;
            offset = end;
            buf = rest;
        }
        Ok(None)
    }

    fn table_bytes(&self) -> usize {
        self.0.capacity() * size_of::<(Span, u64)>()
    }
}

/// A part of a region that has to be unpacked whole, or what is wrong with it.
pub(crate) struct Page {
    pub index: u64,
    pub bytes: Result<Vec<u8>, String>,
}

/// A region together with its file.
pub(crate) struct RegionReader<'a> {
    region: &'a dyn Region,
    pub file: Input<'a>,
    len: u64,
    /// The first that reading has met.
    pub damage: OnceLock<String>,
    /// For a region that has pages, so that short reads do not each unpack one.
    pub latest_page: Mutex<Option<Page>>,
}

impl<'a> RegionReader<'a> {
    pub fn new(region: &'a dyn Region, file: Input<'a>) -> Self {
        Self {
            region,
            file,
            len: region.len(),
            damage: OnceLock::new(),
            latest_page: Mutex::default(),
        }
    }

    /// The region's bytes, for a decoder.
    fn input(&self) -> Input<'_> {
        self.file.through(self)
    }
}

impl Source for RegionReader<'_> {
    fn len(&self) -> u64 {
        self.len
    }

    fn read_exact_at(&self, offset: u64, buf: &mut [u8]) -> io::Result<()> {
        if let Some(damage) = self.region.read(self, offset, buf)? {
            self.damage.get_or_init(|| damage);
        }
        Ok(())
    }
}

/// Has a decoder that was made for `region` read from the whole file.
pub(crate) fn within(region: Arc<dyn Region>, decoder: Decoder) -> Decoder {
    match decoder {
        Decoder::Random(inner) => Decoder::random(Within { region, inner }),
        Decoder::Stream {
            start,
            decoder: inner,
        } => Decoder::Stream {
            start,
            decoder: Box::new(Within { region, inner }),
        },
        Decoder::Sequential(inner) => Decoder::Sequential(Box::new(Within { region, inner })),
        Decoder::Staged(inner) => Decoder::Staged(Box::new(Within { region, inner })),
    }
}

/// The same for an image, with its planes.
pub(crate) fn image_within(region: Arc<dyn Region>, image: Image) -> Image {
    let plane_within = |Plane { number, decoder }| Plane {
        number,
        decoder: within(Arc::clone(&region), decoder),
    };
    Image {
        planes: image.planes.into_iter().map(plane_within).collect(),
        decoder: within(region, image.decoder),
        ..image
    }
}

struct Within<D: ?Sized> {
    region: Arc<dyn Region>,
    inner: Box<D>,
}

/// Runs `decode` on `region`. Damage to the region is the cause of any that the decoder finds.
fn fill<T>(
    region: &dyn Region,
    file: &Input,
    band: &mut Band,
    decode: impl FnOnce(&Input, &mut Band) -> T,
) -> T {
    let reader = RegionReader::new(region, *file);
    let outcome = decode(&reader.input(), band);
    band.findings.damage = reader.damage.into_inner().or(band.findings.damage.take());
    outcome
}

impl DecodeBand for Within<dyn DecodeBand> {
    fn decode(&self, file: &Input, band: &mut Band) -> io::Result<()> {
        fill(&*self.region, file, band, |reader, band| {
            self.inner.decode(reader, band)
        })
    }

    fn rows_together(&self) -> u32 {
        self.inner.rows_together()
    }

    fn table_bytes(&self) -> usize {
        self.region.table_bytes() + self.inner.table_bytes()
    }
}

impl DecodeStream for Within<dyn DecodeStream> {
    fn decode(&self, file: &Input, from: Resume, band: &mut Band) -> io::Result<Resume> {
        fill(&*self.region, file, band, |reader, band| {
            self.inner.decode(reader, from, band)
        })
    }

    fn table_bytes(&self) -> usize {
        self.region.table_bytes() + self.inner.table_bytes()
    }
}

impl DecodeInOrder for Within<dyn DecodeInOrder> {
    fn start(&self, file: &Input) -> io::Result<Box<dyn Pass>> {
        let inner = self
            .inner
            .start(&RegionReader::new(&*self.region, *file).input())?;
        Ok(Box::new(Within {
            region: Arc::clone(&self.region),
            inner,
        }))
    }

    fn table_bytes(&self) -> usize {
        self.region.table_bytes() + self.inner.table_bytes()
    }
}

impl Pass for Within<dyn Pass> {
    fn decode(&mut self, file: &Input, band: &mut Band) -> io::Result<()> {
        fill(&*self.region, file, band, |reader, band| {
            self.inner.decode(reader, band)
        })
    }

    fn state_bytes(&self) -> usize {
        self.inner.state_bytes()
    }
}

impl DecodeStaged for Within<dyn DecodeStaged> {
    fn unpack(&self, file: &Input, out: &mut Temporary) -> io::Result<Findings> {
        let reader = RegionReader::new(&*self.region, *file);
        let findings = self.inner.unpack(&reader.input(), out)?;
        Ok(Findings {
            damage: reader.damage.into_inner().or(findings.damage),
            ..findings
        })
    }

    fn arrange(&self, unpacked: &dyn Source, band: &mut Band) -> io::Result<()> {
        self.inner.arrange(unpacked, band)
    }
}
