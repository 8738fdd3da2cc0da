//! Compression 6, the JPEG of TIFF 6.0. Its writers agreed on little, so the tags are not trusted:
//! the page is taken for one ordinary JPEG, whose own header says what it holds.

mod joined;
mod stream;

use std::io;

use self::stream::Stream;
use super::directory::{Directory, Tag};
use super::samples::PASSES_WITH_CONVERSION;
use super::{jpeg, layout};
use crate::codec::budget::{Demand, Input};
use crate::codec::reader::{DecodeInOrder, Decoder, Image, Pass, Probe, unsupported};
use crate::codec::region::{RegionReader, within};
use crate::error::{Error, Result};
use crate::formats::jpeg::embedded::{Colours, Embedded, Request, SharedSegments, Summary};
use crate::image::{Band, Description, Palette, Pixels, Size};

pub(super) fn image(
    probe: &Probe,
    directory: &Directory,
    mut description: Description,
) -> Result<Image> {
    if directory.has(Tag::TileWidth) {
        return Err(unsupported("Compression 6 (old JPEG) in tiles", "strips"));
    }
    let size = description.raster.size();
    let Stream {
        region,
        offset,
        restart_rows,
        is_joined,
    } = Stream::find(probe, directory, size.height)?;
    let reader = RegionReader::new(&*region, probe.input());
    let summary = Summary::read(&reader, offset, &SharedSegments::default())?;
    if let Some(rows) = restart_rows
        && !rows.is_multiple_of(summary.mcu_height)
    {
        return Err(Error::Damaged(format!(
            "strips of {rows} rows do not fit a JPEG whose MCUs have {}",
            summary.mcu_height
        )));
    }
    describe(&summary, &mut description)?;
    let is_short = summary.size.width < size.width || summary.size.height < size.height;
    let damage = is_short.then(|| {
        format!(
            "the JPEG has only {} of the page's {size} pixels",
            summary.size
        )
    });
    let page = Page {
        offset,
        size,
        components: summary.components,
        restart_rows,
        is_joined,
    };
    let decoder = within(region, Decoder::Sequential(Box::new(page)));
    Ok(Image {
        damage,
        demand: Demand {
            expansion: jpeg::EXPANSION,
            passes: PASSES_WITH_CONVERSION,
            ..Demand::default()
        },
        ..Image::new(description, decoder)
    })
}

fn describe(summary: &Summary, description: &mut Description) -> Result<()> {
    let components = summary.components as u32;
    description.raster.pixels = match components {
        1 => Pixels::Indexed {
            bits: 8,
            palette: Palette::grey_ramp(8),
        },
        3 => Pixels::Rgb,
        _ => {
            let what = format_args!("Compression 6 (old JPEG) with {components} components");
            return Err(unsupported(what, "1 or 3"));
        }
    };
    description.depth = 8 * components;
    description.field("process", summary.process);
    description.field("components", components);
    Ok(())
}

struct Page {
    offset: u64,
    size: Size,
    components: usize,
    restart_rows: Option<u32>,
    is_joined: bool,
}

impl DecodeInOrder for Page {
    fn start(&self, source: &Input) -> io::Result<Box<dyn Pass>> {
        let request = Request {
            shared: &SharedSegments::default(),
            colours: Colours::Own,
            components: self.components,
            size: self.size,
            widest: layout::widest_chunk(self.size),
            most_work: jpeg::most_work(self.size, self.components, 1),
            restart_rows: self.restart_rows,
        };
        Ok(Box::new(PagePass {
            jpeg: Embedded::open(source, self.offset, &request)?,
            height: self.size.height,
            is_joined: self.is_joined,
        }))
    }
}

struct PagePass {
    /// Or why it cannot be decoded.
    jpeg: Result<Embedded, String>,
    height: u32,
    is_joined: bool,
}

impl Pass for PagePass {
    fn decode(&mut self, source: &Input, band: &mut Band) -> io::Result<()> {
        let jpeg = match &mut self.jpeg {
            Ok(jpeg) => jpeg,
            Err(why) => {
                band.lose(band.rows(), 0, why.as_str());
                return Ok(());
            }
        };
        for (y, row) in band.rows().zip(band.rows_mut()) {
            jpeg.read_row(source, y, row)?;
        }
        if band.rows().end == self.height {
            jpeg.finish(source)?;
        }
        let findings = &mut band.findings;
        jpeg.report(findings);
        if self.is_joined {
            for fault in findings.damage.iter_mut().chain(&mut findings.flaw) {
                fault.push_str(" (offsets count in its header and strips, joined)");
            }
        }
        Ok(())
    }

    fn state_bytes(&self) -> usize {
        self.jpeg.as_ref().map_or(0, Embedded::state_bytes)
    }
}
