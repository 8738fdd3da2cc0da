//! Strips that are filtered and deflated.
//!
//! Line art is often smallest unfiltered, and photographs filtered. `best` tries several recipes on
//! a sample of each strip. `fast` tries two, and only where the strip looks drawn. No choice depends
//! on the processor or on another strip.

use std::io;
use std::ops::Range;

use zlib_rs::{Deflate, DeflateConfig, DeflateFlush, Strategy};

use super::chunk::{CHUNK_HEAD, CHUNK_TAIL, seal_chunk};
use super::division::Division;
use super::filter::{Filter, Filterer};
use super::zlib;
use crate::codec::deflate::{self, Search};
use crate::codec::layout::{Adler, CompressedStrip, CompressedStrips, Rows};
use crate::error::Result;
use crate::image::{Palette, Pixels, Raster};
use crate::options::PngCompression;

/// Each strip starts with an empty window of 32 KiB, which at these lengths costs little.
const FAST_STRIP_LEN: usize = 512 << 10;
const BEST_STRIP_LEN: usize = 1 << 20;
/// About how much of a strip the recipes are tried on.
const FAST_SAMPLE_LEN: usize = 24 << 10;
const BEST_SAMPLE_LEN: usize = 64 << 10;

pub(super) fn strips(raster: &Raster, compression: PngCompression) -> CompressedStrips {
    let is_best = compression == PngCompression::Best;
    let (strip_len, sample_len, recipes) = match is_best {
        true => (BEST_STRIP_LEN, BEST_SAMPLE_LEN, Recipe::best(raster)),
        false => (
            FAST_STRIP_LEN,
            FAST_SAMPLE_LEN,
            Recipe::fast(&raster.pixels).to_vec(),
        ),
    };
    let division = Division::new(raster, strip_len);
    let filterer = Filterer::new(raster);
    let encoder = Encoder {
        division,
        filterer,
        recipes,
        sample_len,
        always_tries: is_best,
    };
    let encode = Box::new(move |strip, rows: &mut dyn Rows| encoder.strip(strip, rows));
    CompressedStrips {
        count: division.count(),
        encode,
        trailer: zlib::checksum_chunk,
    }
}

/// One way to compress rows.
#[derive(Clone, Copy)]
struct Recipe {
    filters: &'static [Filter],
    method: Method,
}

#[derive(Clone, Copy)]
enum Method {
    Quick(Search),
    /// At this level. `zlib-rs` 0.6 hashes and matches alike on every processor.
    Zlib(i32, Strategy),
}

impl Recipe {
    /// Differences mean something between samples, and nothing between indices.
    fn fast(pixels: &Pixels) -> &'static [Self] {
        match pixels.palette() {
            Some(palette) if *palette != Palette::grey_ramp(8) => &[Self {
                filters: &[Filter::None],
                method: Method::Quick(Search::Keen),
            }],
            _ => &[
                Self {
                    filters: &[Filter::Paeth],
                    method: Method::Quick(Search::Sparing),
                },
                Self {
                    filters: &[Filter::None],
                    method: Method::Quick(Search::Sparing),
                },
            ],
        }
    }

    /// Quickest first, since the first wins a tie.
    fn best(raster: &Raster) -> Vec<Self> {
        let is_small = raster.row_len() * raster.height as usize <= BEST_SAMPLE_LEN;
        // Only level 9 finds matches of three bytes. Among indices they save several per cent;
        // among many samples or differences they save little, and take twice the time.
        let level = |finds_three: bool| if finds_three || is_small { 9 } else { 7 };
        let unfiltered = Method::Zlib(level(raster.pixels.palette().is_some()), Strategy::Default);
        let filters = if raster.pixels.bits() < 8 {
            &[Filter::Up]
        } else {
            Filter::ALL
        };
        vec![
            Self::fast(&raster.pixels)[0],
            Self {
                filters,
                method: Method::Quick(Search::Sparing),
            },
            Self {
                filters: &[Filter::None],
                method: unfiltered,
            },
            Self {
                filters,
                method: Method::Zlib(level(false), Strategy::Filtered),
            },
        ]
    }
}

struct Encoder {
    division: Division,
    filterer: Filterer,
    /// Never empty.
    recipes: Vec<Recipe>,
    sample_len: usize,
    /// Otherwise a strip that does not look drawn gets the first recipe.
    always_tries: bool,
}

impl Encoder {
    fn strip(&self, number: u32, rows: &mut dyn Rows) -> Result<CompressedStrip> {
        let whole = self.division.rows(number);
        let sample = self.sample_of(whole.clone());
        let has_choice = self.recipes.len() > 1
            && (self.always_tries
                || self
                    .filterer
                    .looks_drawn(rows.row(whole.start.midpoint(whole.end - 1))?));
        let mut encode = |recipe, range| self.chunk(number, recipe, range, rows);
        let mut winner = self.recipes[0];
        if has_choice {
            let mut shortest = encode(winner, sample.clone())?;
            for &recipe in &self.recipes[1..] {
                let trial = encode(recipe, sample.clone())?;
                if trial.bytes.len() < shortest.bytes.len() {
                    winner = recipe;
                    shortest = trial;
                }
            }
            if sample == whole {
                return Ok(shortest);
            }
        }
        encode(winner, whole)
    }

    /// Some rows from the middle of `rows`.
    fn sample_of(&self, rows: Range<u32>) -> Range<u32> {
        let wanted = self.sample_len.div_ceil(self.division.line_len - 1) as u32;
        let margin = (rows.end - rows.start).saturating_sub(wanted) / 2;
        rows.start + margin..rows.end - margin
    }

    /// The `IDAT` chunk that strip `number` would be if it had the rows of `range`.
    fn chunk(
        &self,
        number: u32,
        recipe: Recipe,
        range: Range<u32>,
        rows: &mut dyn Rows,
    ) -> Result<CompressedStrip> {
        let lines = self.filterer.lines(rows, range, recipe.filters)?;
        let mut bytes = Vec::with_capacity(lines.len() + 256);
        bytes.extend([0; CHUNK_HEAD]);
        if number == 0 {
            bytes.extend(zlib::HEADER);
        }
        let ends_stream = number + 1 == self.division.count();
        match recipe.method {
            Method::Quick(search) => deflate::compress(&lines, search, ends_stream, &mut bytes),
            Method::Zlib(level, strategy) => {
                compress_with_zlib(&lines, level, strategy, ends_stream, &mut bytes)?;
            }
        }
        bytes.extend([0; CHUNK_TAIL]);
        seal_chunk(&mut bytes, b"IDAT");
        bytes.shrink_to_fit();
        Ok(CompressedStrip {
            bytes,
            checksum: Adler::of(&lines),
        })
    }
}

/// Does what [`deflate::compress`] does, slowly and with a wider search.
fn compress_with_zlib(
    input: &[u8],
    level: i32,
    strategy: Strategy,
    ends_stream: bool,
    out: &mut Vec<u8>,
) -> io::Result<()> {
    /// A negative size of window asks for deflate without zlib's frame.
    const RAW: i32 = -15;
    let config = DeflateConfig {
        level,
        strategy,
        window_bits: RAW,
        ..DeflateConfig::default()
    };
    let flush = if ends_stream {
        DeflateFlush::Finish
    } else {
        DeflateFlush::SyncFlush
    };
    let start = out.len();
    let room = zlib_rs::compress_bound(input.len()) + 2 * zlib::BLOCK_HEAD;
    out.resize(start + room, 0);
    // A compressor that was used before would still hold old bytes in its window.
    let mut compressor = Deflate::new_with_config(config);
    let outcome = compressor.compress(input, &mut out[start..], flush);
    let written = compressor.total_out() as usize;
    if outcome.is_err() || written == room {
        return Err(io::Error::other(format!("deflate failed: {outcome:?}")));
    }
    out.truncate(start + written);
    Ok(())
}
