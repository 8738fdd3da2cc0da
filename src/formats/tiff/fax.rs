//! The lines of a fax, which may have come over a noisy telephone line.
//!
//! In Group 3 each line follows an end-of-line code, so noise spoils only its own line and those
//! that are coded as differences from it. Lines are told apart as libtiff does. Group 4 has no such
//! codes and cannot recover, but either kind of page may end early.

use std::io;
use std::ops::Range;

use crate::codec::budget::Input;
use crate::codec::fax::{Coding, Fax, LineLength};
use crate::image::Size;
use crate::source::{ReadAhead, Source};

/// How a row has arrived.
pub(super) enum Reception {
    Whole,
    /// Cut to the width or filled up with white, and perhaps all white.
    Bad,
    /// Neither it nor any later one can be read, for this reason.
    Lost(&'static str),
}

/// What comes between the lines of a Group 3 strip.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Framing {
    /// An end-of-line code, at which reading can go on after noise.
    Eols,
    /// Nothing: some writers leave the codes out, or all but the first.
    Bare,
}

/// One strip or tile of a fax.
pub(super) struct FaxStrip {
    fax: Fax,
    coding: Coding,
    place: Range<u64>,
    size: Size,
    /// The next row that it gives.
    pub row: u32,
    has_ended: bool,
    /// These two take a pass of their own, which only odd data needs.
    known_eol_count: Option<u32>,
    known_framing: Option<Framing>,
}

impl FaxStrip {
    pub fn new(coding: Coding, place: Range<u64>, size: Size) -> Self {
        let fax = start(coding, &place);
        Self {
            fax,
            coding,
            place,
            size,
            row: 0,
            has_ended: false,
            known_eol_count: None,
            known_framing: None,
        }
    }

    /// Fills `out` with the next row.
    pub fn next(&mut self, source: &Input, out: &mut [u8]) -> io::Result<Reception> {
        out.fill(0);
        let reception = if self.has_ended {
            Reception::Bad
        } else if self.coding.is_group_3() {
            self.after_eol(source, out)?
        } else {
            self.straight_on(source, out)?
        };
        self.row += 1;
        Ok(reception)
    }

    /// Reads on until a line is whole, if only at another width, and says whether one was.
    pub fn find_whole_line(mut self, source: &Input) -> io::Result<bool> {
        let mut row = vec![0; self.size.width.div_ceil(8) as usize];
        while self.row < self.size.height && !self.has_ended {
            source.charge_unpacked(row.len() as u64)?;
            match self.next(source, &mut row)? {
                Reception::Whole => return Ok(true),
                Reception::Bad => {}
                Reception::Lost(_) => break,
            }
        }
        Ok(self.coding.is_group_3() && self.has_line_of_other_width(source)?)
    }

    /// Whether sound codes lead from one end-of-line code to the next, and make from half to twice
    /// the width. Some pages declare another width than their lines have.
    fn has_line_of_other_width(&self, source: &Input) -> io::Result<bool> {
        let widest = self.size.width.saturating_mul(2);
        let mut trial = start(self.coding, &self.place);
        let mut row = source.buffer(widest.div_ceil(8) as usize)?;
        for _ in 0..self.size.height {
            trial.seek_eol(source)?;
            if !trial.take_eol(source)? {
                break;
            }
            source.charge_unpacked(row.len() as u64)?;
            let LineLength::Short(reached) = trial.line(source, widest, &mut row)? else {
                continue;
            };
            if reached >= self.size.width.div_ceil(2) && trial.is_at_eol(source)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The next line of Group 3.
    fn after_eol(&mut self, source: &Input, out: &mut [u8]) -> io::Result<Reception> {
        if self.row == 0 && self.starts_with_noise(source)? {
            self.fax.seek_eol(source)?;
        }
        self.take_eols(source)?;
        let is_whole = self.fax.line(source, self.size.width, out)? == LineLength::Whole;
        let is_last = self.row + 1 == self.size.height;
        if is_whole && (is_last || self.fax.is_at_eol(source)?) {
            return Ok(Reception::Whole);
        }
        if self.framing(source)? == Framing::Bare {
            return Ok(if is_whole {
                Reception::Whole
            } else {
                Reception::Lost(self.fax.fault(source)?)
            });
        }
        self.fax.seek_eol(source)?;
        if self.is_cut(source) && self.fax.has_run_out(source)? {
            return Ok(Reception::Lost("is cut short"));
        }
        Ok(Reception::Bad)
    }

    /// The next line of a coding without end-of-line codes.
    fn straight_on(&mut self, source: &Input, out: &mut [u8]) -> io::Result<Reception> {
        if self.fax.line(source, self.size.width, out)? == LineLength::Whole {
            return Ok(Reception::Whole);
        }
        let fault = self.fax.fault(source)?;
        self.has_ended = self.coding == Coding::Group4 && self.take_end_of_page(source)?;
        Ok(if self.has_ended {
            Reception::Bad
        } else {
            Reception::Lost(fault)
        })
    }

    /// Says whether a page of Group 4 ends here: with two end-of-line codes, or with its data.
    fn take_end_of_page(&mut self, source: &dyn Source) -> io::Result<bool> {
        if self.fax.has_run_out(source)? {
            return Ok(!self.is_cut(source));
        }
        let has_eol = self.fax.take_eol(source)?;
        Ok(has_eol && self.fax.is_at_eol(source)?)
    }

    /// Takes the code before a line. Two in a row stand for a line that has been lost, unless there
    /// are lines enough without it.
    fn take_eols(&mut self, source: &dyn Source) -> io::Result<()> {
        loop {
            let has_eol = self.fax.take_eol(source)?;
            let is_empty = has_eol && self.fax.is_at_eol(source)?;
            if !is_empty || self.eol_count(source)? < self.size.height {
                return Ok(());
            }
        }
    }

    /// Whether there is something before the first end-of-line code that is no line.
    fn starts_with_noise(&mut self, source: &Input) -> io::Result<bool> {
        if self.fax.is_at_eol(source)? || self.eol_count(source)? == 0 {
            return Ok(false);
        }
        if self.framing(source)? == Framing::Bare {
            return Ok(false);
        }
        let mut trial = start(self.coding, &self.place);
        let mut row = vec![0; self.size.width.div_ceil(8) as usize];
        let length = trial.line(source, self.size.width, &mut row)?;
        Ok(length != LineLength::Whole || !trial.is_at_eol(source)?)
    }

    fn framing(&mut self, source: &Input) -> io::Result<Framing> {
        if let Some(framing) = self.known_framing {
            return Ok(framing);
        }
        // A shorter strip has too few codes to judge by, once a flipped bit has spoiled one.
        let lacks_eols = self.size.height > 2 && self.eol_count(source)? < 2;
        let is_bare = lacks_eols || self.has_adjoining_lines(source)?;
        Ok(*self.known_framing.insert(if is_bare {
            Framing::Bare
        } else {
            Framing::Eols
        }))
    }

    /// Whether one whole line directly follows another, before any fault. Noise does not do that.
    fn has_adjoining_lines(&self, source: &Input) -> io::Result<bool> {
        let mut trial = start(self.coding, &self.place);
        let mut row = vec![0; self.size.width.div_ceil(8) as usize];
        for number in 0..self.size.height {
            let mut has_eol = false;
            while trial.is_at_eol(source)? {
                if !trial.take_eol(source)? {
                    return Ok(false);
                }
                has_eol = true;
            }
            if trial.line(source, self.size.width, &mut row)? != LineLength::Whole {
                return Ok(false);
            }
            if number > 0 && !has_eol {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// How many end-of-line codes have a line after them.
    fn eol_count(&mut self, source: &dyn Source) -> io::Result<u32> {
        if let Some(count) = self.known_eol_count {
            return Ok(count);
        }
        let mut fax = start(self.coding, &self.place);
        let mut count = 0;
        while count < self.size.height {
            fax.seek_eol(source)?;
            if !fax.take_eol(source)? {
                break;
            }
            count += u32::from(!fax.is_at_eol(source)?);
        }
        self.known_eol_count = Some(count);
        Ok(count)
    }

    /// Whether the file ends before the strip does. The sender is then not to blame for missing lines.
    fn is_cut(&self, source: &dyn Source) -> bool {
        self.place.end > source.len()
    }
}

fn start(coding: Coding, place: &Range<u64>) -> Fax {
    Fax::new(coding, ReadAhead::between(place.start, place.end))
}
