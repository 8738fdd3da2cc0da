//! A hash that is equal exactly when the visible pixels of two images are.

use std::fmt::Write;

use sha2::{Digest, Sha256};

use crate::bitmap::Bitmap;
use crate::error::Result;
use crate::options::{Depth, Options};

const BYTES: usize = 16;

/// The first half of the SHA-256 of the width and the height, as 32 bits each with the highest byte
/// first, and the pixels as RGBA from the top left. A clear pixel counts as four zeros.
pub(super) fn of_pixels(bitmap: &Bitmap, image: usize) -> Result<String> {
    let options = Options {
        depth: Some(Depth::ThirtyTwo),
        salvage: bitmap.options().salvage,
        ..Options::default()
    };
    let size = bitmap.picture(image)?.summary(&options)?.size;
    let mut hash = Sha256::new()
        .chain_update(size.width.to_be_bytes())
        .chain_update(size.height.to_be_bytes());
    let mut visible = Vec::new();
    bitmap.rows_to_hash(image, options)?.for_each_row(|row| {
        visible.clear();
        visible.extend(
            row.as_chunks::<4>()
                .0
                .iter()
                .map(|&pixel| if pixel[3] == 0 { [0; 4] } else { pixel }),
        );
        hash.update(visible.as_flattened());
    })?;
    Ok(hash.finalize()[..BYTES]
        .iter()
        .fold(String::new(), |mut digits, byte| {
            let _ = write!(digits, "{byte:02x}");
            digits
        }))
}
