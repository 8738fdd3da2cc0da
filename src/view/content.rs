//! The bytes of one file in an image's folder.

use std::io::Write;

use super::rendering::{Rendering, write_in_pieces};
use super::spools::Retained;
use crate::error::Result;
use crate::image::bits;
use crate::source::Source;

/// One conversion of one image, which can be read by range or written whole.
pub struct View<'a>(pub(super) Content<'a>);

pub(super) enum Content<'a> {
    Original(&'a dyn Source),
    Text(Vec<u8>),
    Pixels(Box<Rendering<'a>>),
}

impl View<'_> {
    /// The exact number of bytes in the view.
    ///
    /// This follows from the header, except for a compressed PNG, which is encoded to find out.
    ///
    /// # Errors
    /// Only for a compressed PNG, as for [`View::read_at`].
    pub fn size(&mut self) -> Result<u64> {
        match &mut self.0 {
            Content::Original(source) => Ok(source.len()),
            Content::Text(text) => Ok(text.len() as u64),
            Content::Pixels(rendering) => rendering.size(),
        }
    }

    /// The size, unless [`View::size`] has to decode the image.
    pub(crate) fn size_from_header(&mut self) -> Option<u64> {
        match &self.0 {
            Content::Pixels(rendering) if rendering.is_compressed() => None,
            _ => self.size().ok(),
        }
    }

    /// Gives `take` each row that the view's writer would get, from the top.
    pub(crate) fn for_each_row(&mut self, mut take: impl FnMut(&[u8])) -> Result<()> {
        let Content::Pixels(rendering) = &mut self.0 else {
            return Ok(());
        };
        let (mut rows, raster) = rendering.rows()?;
        (0..raster.height).try_for_each(|y| rows.row(y).map(&mut take))
    }

    /// Whether it is a picture in which all pixels look alike.
    pub(crate) fn is_blank(&mut self) -> Result<bool> {
        let Content::Pixels(rendering) = &mut self.0 else {
            return Ok(false);
        };
        let (mut rows, raster) = rendering.rows()?;
        let depth = raster.pixels.bits();
        let mut indices = vec![0; raster.width as usize];
        let mut first = None;
        for y in 0..raster.height {
            let mut row = rows.row(y)?;
            if depth < 8 {
                bits::unpack(row, depth, &mut indices);
                row = &indices;
            }
            let pixel_len = depth.div_ceil(8) as usize;
            let first: &[u8] = first.get_or_insert_with(|| row[..pixel_len].to_vec());
            let is_clear = |pixel: &[u8]| matches!(pixel, [_, _, _, 0]);
            let is_like_first = |pixel| pixel == first || (is_clear(pixel) && is_clear(first));
            if !row.chunks(pixel_len).all(is_like_first) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Keeps what cannot be decoded again piece by piece, for later views of the same name.
    pub(crate) fn retain(&self) -> Vec<Retained> {
        match &self.0 {
            Content::Pixels(rendering) => rendering.retain(),
            Content::Original(_) | Content::Text(_) => Vec::new(),
        }
    }

    /// Fills `buf` from `offset`, and returns how many bytes that took: all of `buf`, unless the
    /// view ends first. Only the rows that those bytes depend on are converted. With
    /// error diffusion, the first read also depends on all rows above them.
    ///
    /// # Errors
    /// If the source cannot be read, or those rows are damaged and not to be salvaged.
    pub fn read_at(&mut self, offset: u64, buf: &mut [u8]) -> Result<usize> {
        match &mut self.0 {
            Content::Original(source) => Ok(source.read_at(offset, buf)?),
            Content::Text(text) => Ok(text.read_at(offset, buf)?),
            Content::Pixels(rendering) => rendering.read_at(offset, buf),
        }
    }

    /// Writes the whole view to `out`, in pieces large enough not to need a buffer.
    ///
    /// # Errors
    /// As for [`View::read_at`], or if writing fails.
    pub fn write_to(&mut self, mut out: impl Write) -> Result<()> {
        match &mut self.0 {
            Content::Pixels(rendering) => rendering.write_to(&mut out),
            _ => write_in_pieces(self.size()?, &mut out, |at, piece| self.read_at(at, piece)),
        }
    }
}
