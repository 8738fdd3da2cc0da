//! What recognising a file comes to.

use super::search::Match;
use crate::codec::packed::Packed;
use crate::codec::reader::{Found, Numbered, Probe};
use crate::error::{Error, Result};
use crate::formats::readers::Format;

/// What a bitmap holds.
pub(crate) struct Recognition {
    pub format: Format,
    /// How many images it has: at least one.
    pub count: usize,
    /// The image that stands for the file in a gallery.
    pub cover: usize,
    /// In order: the first, those of the probe's extent, and perhaps others.
    pub images: Vec<Numbered>,
    /// What has to be unpacked for the decoders, if they do not read the file itself.
    pub packed: Option<Packed>,
}

impl Recognition {
    pub(super) fn of(matched: Match, probe: &Probe) -> Result<Self> {
        let Match {
            format,
            found,
            packed,
        } = matched;
        match found.and_then(|found| Self::of_images(format, found, probe)) {
            Ok(recognition) => Ok(Self {
                packed,
                ..recognition
            }),
            Err(why @ Error::OverLimit(_)) => Ok(Self::refused(format, why)),
            Err(error) => Err(error),
        }
    }

    fn of_images(format: Format, found: Found, probe: &Probe) -> Result<Self> {
        let cover = match format.is_shown_by_largest() {
            true => found.largest(),
            false => 0,
        };
        Ok(Self {
            format,
            count: found.len(),
            cover,
            images: found.into_images(probe)?,
            packed: None,
        })
    }

    /// A file that is over a limit counts as one image, which is that error.
    fn refused(format: Format, why: Error) -> Self {
        let images = vec![Numbered {
            index: 0,
            image: Err(why),
        }];
        Self {
            format,
            count: 1,
            cover: 0,
            images,
            packed: None,
        }
    }
}
