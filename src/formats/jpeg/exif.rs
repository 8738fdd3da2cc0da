//! The orientation that a camera records instead of turning the picture.

use crate::codec::bytes::ByteOrder;
use crate::image::Band;

const ORIENTATION_TAG: u16 = 0x0112;

/// From 1 to 8. It says at which sides of the scene the first stored row and column are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Orientation(u16);

impl Orientation {
    pub const UPRIGHT: Self = Self(1);

    /// Looks in the first directory of an Exif segment's TIFF structure.
    pub fn find(tiff: &[u8]) -> Option<Self> {
        let order = match tiff.first_chunk()? {
            b"MM\0*" => ByteOrder::Big,
            b"II*\0" => ByteOrder::Little,
            _ => return None,
        };
        let [_, directory] = order.u32s(tiff)?;
        let (&count, entries) = tiff.get(directory as usize..)?.split_first_chunk()?;
        let mut entries = entries.as_chunks::<12>().0.iter().take(order.u16(count).into());
        let entry = entries.find(|entry| order.u16([entry[0], entry[1]]) == ORIENTATION_TAG)?;
        Some(Self(order.u16([entry[8], entry[9]]))).filter(|found| (1..=8).contains(&found.0))
    }

    pub fn number(self) -> u16 {
        self.0
    }

    pub fn name(self) -> &'static str {
        let names = [
            "top-left",
            "top-right",
            "bottom-right",
            "bottom-left",
            "left-top",
            "right-top",
            "right-bottom",
            "left-bottom",
        ];
        names[usize::from(self.0) - 1]
    }

    /// Whether stored rows are shown as columns.
    fn transposes(self) -> bool {
        self.0 >= 5
    }

    /// A measure across and down the stored picture, as it is across and down the shown one.
    pub fn shown(self, [across, down]: [u32; 2]) -> [u32; 2] {
        if self.transposes() { [down, across] } else { [across, down] }
    }

    /// Fills `band`, which is the whole picture as shown, from the pixels as stored.
    pub fn apply(self, stored: &[u8], band: &mut Band) {
        match band.bits() {
            8 => self.copy::<1>(stored.as_chunks().0, band),
            _ => self.copy::<3>(stored.as_chunks().0, band),
        }
    }

    fn copy<const LEN: usize>(self, stored: &[[u8; LEN]], band: &mut Band) {
        let (width, height) = (band.width() as usize, band.rows().len());
        let (flips_x, flips_y) = (matches!(self.0, 2 | 3 | 6 | 7), matches!(self.0, 3 | 4 | 7 | 8));
        let (x_step, y_step) = if self.transposes() { (height, 1) } else { (1, width) };
        for (y, row) in band.rows_mut().enumerate() {
            let start = y_step * if flips_y { height - 1 - y } else { y };
            let row = row.as_chunks_mut().0;
            for (out, pixel) in row.iter_mut().zip(stored[start..].iter().step_by(x_step)) {
                *out = *pixel;
            }
            if flips_x {
                row.reverse();
            }
        }
    }
}
