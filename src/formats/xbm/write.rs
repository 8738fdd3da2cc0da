//! The `.xbm` view, in the X11 form. Values have a fixed width and each row starts a line, so every
//! row takes the same number of bytes.

use std::fmt::Write;

use crate::codec::layout::{Layout, Target};
use crate::error::Result;
use crate::image::Point;

const VALUE_LEN: usize = "0x00,".len();
const VALUES_A_LINE: usize = 16;

/// The text for each byte of pixels. XBM has the leftmost pixel in the low bit.
const VALUES: [[u8; VALUE_LEN]; 256] = {
    let digits = b"0123456789abcdef";
    let mut table = [[0; VALUE_LEN]; 256];
    let mut byte = 0;
    while byte < 256 {
        let value = (byte as u8).reverse_bits() as usize;
        table[byte] = [b'0', b'x', digits[value >> 4], digits[value & 15], b','];
        byte += 1;
    }
    table
};

pub(in crate::formats) fn layout(target: &Target) -> Result<Layout> {
    let raster = target.raster();
    let name = identifier(target.stem);
    let mut header = format!(
        "#define {name}_width {}\n#define {name}_height {}\n",
        raster.width, raster.height
    );
    if let Some(Point { x, y }) = target.description.hotspot {
        let _ = write!(
            header,
            "#define {name}_x_hot {x}\n#define {name}_y_hot {y}\n"
        );
    }
    let _ = writeln!(header, "static unsigned char {name}_bits[] = {{");

    let row_len = raster.row_len() * VALUE_LEN + raster.row_len().div_ceil(VALUES_A_LINE);
    let layout = Layout::even(
        header.into_bytes(),
        raster.height,
        row_len,
        move |y, rows, out| {
            let lines = out.chunks_mut(VALUES_A_LINE * VALUE_LEN + 1);
            for (line, bytes) in lines.zip(rows.row(y)?.chunks(VALUES_A_LINE)) {
                let (values, newline) = line.as_chunks_mut();
                for (value, &byte) in values.iter_mut().zip(bytes) {
                    *value = VALUES[usize::from(byte)];
                }
                newline[0] = b'\n';
            }
            Ok(())
        },
    );
    Ok(Layout {
        suffix: b"};\n".to_vec(),
        ..layout
    })
}

/// A C identifier made from any bytes.
fn identifier(stem: &[u8]) -> String {
    /// Xlib refuses lines of 255 bytes, and Pillow looks for the header in the first 512.
    const LONGEST: usize = 64;
    let lead = if stem.first().is_some_and(u8::is_ascii_alphabetic) {
        ""
    } else {
        "image_"
    };
    let rest = stem.iter().map(|&byte| {
        if byte.is_ascii_alphanumeric() {
            char::from(byte)
        } else {
            '_'
        }
    });
    lead.chars().chain(rest).take(LONGEST).collect()
}
