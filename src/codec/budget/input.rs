//! The file as a decoder sees it.

use std::io;

use super::counter::Budget;
use super::file::FileBudget;
use super::limits::{Cost, check_decoder_memory};
use crate::error::Result;
use crate::image::Raster;
use crate::source::Source;

/// Bytes whose every read is counted, and the budget that counts them.
#[derive(Clone, Copy)]
pub(crate) struct Input<'a> {
    source: &'a dyn Source,
    budget: &'a Budget<'a>,
}

impl<'a> Input<'a> {
    /// `source` must charge its reads to `budget`.
    pub(in crate::codec) fn new(source: &'a dyn Source, budget: &'a Budget<'a>) -> Self {
        Self { source, budget }
    }

    /// The same budget, for bytes that `derived` makes of these: a part of a container, or the
    /// file in a wrapper.
    pub fn through<'b>(&self, derived: &'b dyn Source) -> Input<'b>
    where
        'a: 'b,
    {
        Input {
            source: derived,
            budget: self.budget,
        }
    }

    /// Counts bytes that are made and not read, or work that takes as long as making so many.
    pub fn charge_unpacked(&self, bytes: u64) -> io::Result<()> {
        self.budget.charge_unpacked(bytes)
    }

    /// Runs `read` on a table of offsets. Its bytes hold no pixels, and so pay for none.
    pub fn read_index<T>(&self, read: impl FnOnce() -> T) -> T {
        let Some(file) = self.budget.file else {
            return read();
        };
        file.set_reading_index(true);
        let outcome = read();
        file.set_reading_index(false);
        outcome
    }

    /// Zeros, as many as the file says.
    pub fn buffer(&self, len: usize) -> io::Result<Vec<u8>> {
        self.check_memory(len)?;
        self.charge_unpacked(len as u64)?;
        Ok(vec![0; len])
    }

    /// Fails if a decoder may not hold so many bytes.
    pub fn check_memory(&self, bytes: usize) -> io::Result<()> {
        self.budget.enforce(check_decoder_memory(bytes))
    }
}

/// It is never [in memory](Source::in_memory), where reading could not be counted.
impl Source for Input<'_> {
    fn len(&self) -> u64 {
        self.source.len()
    }

    fn read_exact_at(&self, offset: u64, buf: &mut [u8]) -> io::Result<()> {
        self.source.read_exact_at(offset, buf)
    }
}

/// The only way to give a decoder an [`Input`] once its file has been probed.
#[derive(Clone, Copy)]
pub(crate) struct Allowance<'a> {
    source: &'a dyn Source,
    limit: Cost,
    file: Option<&'a FileBudget>,
}

impl<'a> Allowance<'a> {
    /// For an image in `source` whose decoder gives this raster.
    pub fn new(source: &'a dyn Source, raster: &Raster, file: Option<&'a FileBudget>) -> Self {
        Self {
            source,
            limit: Cost::of_decoding(raster, source.len()),
            file,
        }
    }

    /// The same limits for the file inside a wrapper.
    pub fn inside<'b>(&self, inner: &'b dyn Source) -> Allowance<'b>
    where
        'a: 'b,
    {
        Allowance {
            source: inner,
            ..*self
        }
    }

    /// Runs `decode`, and adds its cost to `spent`, which is that of the work that it carries on.
    pub fn spend<T>(
        &self,
        spent: &mut Cost,
        decode: impl FnOnce(&Input) -> io::Result<T>,
    ) -> Result<T> {
        let budget = Budget::for_decoding(self.limit, *spent, self.file);
        let counted = Counted {
            source: self.source,
            budget: &budget,
        };
        let outcome = decode(&Input::new(&counted, &budget));
        *spent = budget.spent();
        budget.check()?;
        Ok(outcome?)
    }

    /// Counts rows that are handed on, whether they were decoded, filled in or at hand.
    pub fn charge_rows(&self, width: u32, rows: usize) -> Result<()> {
        self.file
            .map_or(Ok(()), |file| file.charge_rows(width, rows))
    }
}

struct Counted<'a> {
    source: &'a dyn Source,
    budget: &'a Budget<'a>,
}

impl Source for Counted<'_> {
    fn len(&self) -> u64 {
        self.source.len()
    }

    fn read_exact_at(&self, offset: u64, buf: &mut [u8]) -> io::Result<()> {
        self.budget.charge_read(offset, buf.len())?;
        self.source.read_exact_at(offset, buf)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::image::Pixels;

    const DOT: Raster = Raster {
        width: 1,
        height: 1,
        pixels: Pixels::Rgb,
    };

    #[test]
    fn a_decoder_that_ignores_the_error_is_refused_all_the_same() {
        let file = vec![0; 1 << 16];
        let outcome = Allowance::new(&file, &DOT, None).spend(&mut Cost::default(), |input| {
            while input.read_vec(0, 1 << 16).is_ok() {}
            assert!(input.read_vec(0, 1).is_err());
            Ok(())
        });
        let message = outcome.unwrap_err().to_string();
        assert_eq!(message, "decoding it reads more than the limit of 66 MiB");
    }

    #[test]
    fn work_that_is_carried_on_does_not_get_a_new_allowance() {
        let file = Vec::new();
        let allowance = Allowance::new(&file, &DOT, None);
        let mut spent = Cost::default();
        assert!(
            allowance
                .spend(&mut spent, |input| input.charge_unpacked(600 << 20))
                .is_ok()
        );
        assert!(
            allowance
                .spend(&mut spent, |input| input.charge_unpacked(600 << 20))
                .is_err()
        );
    }
}
