//! X bitmaps, in the X11 form (`char` values) and the X10 form (`short` values).
//!
//! A file is an XBM when, comments and preprocessor lines aside, its first declaration is the
//! array that its size definitions describe, and it defines no function.

mod definitions;
mod frames;
mod order;
mod write;

pub(super) use write::layout;

use self::definitions::{Definitions, Geometry};
use self::frames::Frame;
use self::order::OrderEvidence;
use crate::codec::ctext::{
    Array, BitOrder, Count, Declarations, Element, Lexer, Scope, Statement, Step, Text, Values,
    count_values, walk,
};
use crate::codec::reader::{Decoder, Found, Image, Probe, describe_hotspot};
use crate::error::{Error, Result};
use crate::escape::Escaped;
use crate::image::{Description, Pixels};
use crate::source::Source;

pub(super) fn probe(probe: &Probe) -> Result<Found> {
    find(probe, Scope::Picture)
}

pub(super) fn search(probe: &Probe) -> Result<Found> {
    find(probe, Scope::Program)
}

pub(super) fn may_be_in(text: &[u8]) -> bool {
    has_table(text) && definitions::has_size(text)
}

/// Whether `text` has a brace after an `=` or before a number.
fn has_table(text: &[u8]) -> bool {
    let is_table = |at: usize| {
        matches!(text[..at].trim_ascii_end().last(), Some(b'=' | b'/' | 0xa0))
            || text[at + 1..]
                .trim_ascii_start()
                .first()
                .is_none_or(u8::is_ascii_digit)
    };
    memchr::memchr_iter(b'{', text).any(is_table)
}

fn find(probe: &Probe, scope: Scope) -> Result<Found> {
    let text = Text::searchable(probe);
    // Searching what is in memory anyway is quicker than making tokens of it.
    if text.in_memory().is_some_and(|bytes| !may_be_in(bytes)) {
        return Ok(Found::none());
    }
    let start = text.first_of_interest(probe, definitions::has_part_of_size)?;
    let mut definitions = Definitions::default();
    walk(
        probe,
        Declarations::new(&text, start),
        scope,
        |statement, declarations, found| {
            match statement {
                Statement::Define(name, value) => {
                    definitions.define(&name, value);
                    return Ok(Step::Preamble);
                }
                Statement::Scalar(scalar) if definitions::is_part_of_size(&scalar.name) => {
                    definitions.declare(&scalar);
                    return Ok(Step::Preamble);
                }
                Statement::Array(
                    array @ Array {
                        element: Element::Integer(value_bits),
                        ..
                    },
                ) if !definitions.is_empty() => {
                    let bitmap = |geometry| Bitmap {
                        probe,
                        text,
                        array: &array,
                        value_bits,
                        geometry,
                        guessed_order: None,
                    };
                    if let Some(large) = definitions
                        .proven(&array)
                        .map(bitmap)
                        .filter(Bitmap::is_large)
                    {
                        let frame = Frame {
                            start: array.start,
                            end: None,
                            count: Count::AtLeast(0),
                        };
                        found.push(large.image(frame));
                        return Ok(Step::Done);
                    }
                    let whole = pass_values(&mut declarations.lexer, &array)?;
                    if let Some(geometry) = definitions.describing(&array, value_bits, whole.count)
                    {
                        bitmap(geometry).add_images(whole, found)?;
                    }
                }
                Statement::Array(array) if !scope.has_failed(found) => declarations.skip(&array)?,
                _ => {}
            }
            Ok(Step::Declaration)
        },
    )
}

fn pass_values(lexer: &mut Lexer, array: &Array) -> Result<Frame> {
    let count = count_values(lexer)?;
    let end = if array.dimensions > 1 {
        frames::end_of(lexer, count)
    } else {
        None
    };
    Ok(Frame {
        start: array.start,
        end,
        count,
    })
}

/// An array, and the size that its definitions give it.
struct Bitmap<'a> {
    probe: &'a Probe<'a>,
    text: Text<'a>,
    array: &'a Array,
    value_bits: u32,
    geometry: Geometry,
    /// Only an array that is named `bits` is sure to have the low bit first.
    guessed_order: Option<BitOrder>,
}

impl Bitmap<'_> {
    fn needed(&self) -> u64 {
        self.geometry.values(self.value_bits)
    }

    /// Whether its values fill the part of the file that is searched, and so need no counting.
    fn is_large(&self) -> bool {
        let usual_len = self.needed().saturating_mul("0x00,".len() as u64);
        self.array.dimensions == 1 && !self.text.is_whole() && usual_len > self.text.len()
    }

    /// Adds the images in `whole`, which is all of the array.
    fn add_images(mut self, whole: Frame, found: &mut Found) -> Result<()> {
        let needed = self.needed();
        if self.array.dimensions == 1 {
            let bytes = self.geometry.values(8);
            // Some arrays are declared as in X10 and filled as in X11.
            if bytes != needed
                && whole.count == Count::Exactly(bytes)
                && frames::holds_bytes(&self.text, whole)?
            {
                self.value_bits = 8;
            }
            self.guess_order(&[whole])?;
            found.push(self.image(whole));
            return Ok(());
        }
        let frames = frames::split(&self.text, self.array, whole, needed)?;
        let Some((&last, others)) = frames.split_last() else {
            self.guess_order(&[whole])?;
            found.push(match whole.count.seen() {
                count if count > needed => Err(Error::Unsupported(format!(
                    "the array has {count} values in elements that are neither rows nor images of \
                     {needed}"
                ))),
                _ => self.image(whole),
            });
            return Ok(());
        };
        self.guess_order(&frames)?;
        found.extend(others.iter().map(|&frame| self.image(frame)));
        let mut last = self.image(last);
        if let (Ok(last), Count::AtLeast(_), true) = (&mut last, whole.count, self.text.is_whole())
        {
            let cause = format!("the array is cut short after {} images", frames.len());
            last.description.damage_after = Some(cause);
        }
        found.push(last);
        Ok(())
    }

    /// All `frames` of an array have one order. It is judged by the values that have been counted.
    fn guess_order(&mut self, frames: &[Frame]) -> Result<()> {
        if definitions::is_named_bits(self.array) {
            return Ok(());
        }
        let mut evidence = OrderEvidence::default();
        for frame in frames {
            let values = Values {
                count: self.needed().min(frame.count.seen()),
                ..self.values(*frame)
            };
            evidence.gather(
                &self.probe.input(),
                values,
                frame.start,
                self.geometry.width,
            )?;
        }
        self.guessed_order = Some(evidence.likelier_order());
        Ok(())
    }

    fn values(&self, frame: Frame) -> Values {
        Values {
            encoding: self.text.encoding,
            value_bits: self.value_bits,
            order: self.guessed_order.unwrap_or(BitOrder::LowFirst),
            count: self.needed(),
            end: frame.end,
        }
    }

    fn image(&self, frame: Frame) -> Result<Image> {
        let Self {
            text,
            value_bits,
            geometry:
                Geometry {
                    width,
                    height,
                    hotspot,
                },
            ..
        } = *self;
        let raster = self.probe.raster(width, height, Pixels::ink())?;
        let count = self.needed();
        let mut description = Description::new("xbm", 1, raster);
        description.field("name", Escaped(definitions::prefix(self.array)).to_string());
        description.field("version", if value_bits == 16 { "X10" } else { "X11" });
        if let Some(order) = self.guessed_order {
            let first = if order == BitOrder::LowFirst {
                "low"
            } else {
                "high"
            };
            description.field("bit-order", format!("{first} bit first"));
            description.note("the array is not named ...bits, so its bit order is a guess");
        }
        describe_hotspot(hotspot, &mut description);
        if let Count::Exactly(stored) = frame.count
            && stored > count
        {
            description.note(format!(
                "the array has {stored} values; the first {count} are used"
            ));
        }
        text.note(&mut description);
        // At the least, a value is one digit and a separator.
        let shortage = text.shortage(frame.start, count, "values", 2);
        let damage =
            shortage.map(|needs| format!("the array is cut short: {width}x{height} {needs}"));
        let decoder = Decoder::stream(frame.start, self.values(frame));
        Ok(Image {
            damage,
            ..Image::new(description, decoder)
        })
    }
}
