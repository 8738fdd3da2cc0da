//! Pictures that are stored turned or mirrored. Any of the eight ways is undone by transposing,
//! mirroring left to right and mirroring top to bottom, in that order, each if it is needed.

use super::bits;

/// From 1 to 8, as in TIFF and Exif. It says at which sides of the scene the first stored row and
/// column are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Orientation(u8);

impl Orientation {
    pub const UPRIGHT: Self = Self(1);

    pub fn new(number: u32) -> Option<Self> {
        (1..=8).contains(&number).then_some(Self(number as u8))
    }

    pub fn number(self) -> u8 {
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
    pub fn transposes(self) -> bool {
        self.0 >= 5
    }

    pub fn flips_x(self) -> bool {
        matches!(self.0, 2 | 3 | 6 | 7)
    }

    pub fn flips_y(self) -> bool {
        matches!(self.0, 3 | 4 | 7 | 8)
    }

    /// A measure across and down the stored picture as it is in the shown one, or back.
    pub fn swap<T>(self, [across, down]: [T; 2]) -> [T; 2] {
        if self.transposes() {
            [down, across]
        } else {
            [across, down]
        }
    }
}

/// Reverses a row of `width` pixels of `bits` bits.
pub(crate) fn mirror(row: &mut [u8], width: u32, bits: u32) {
    match bits {
        32 => row.as_chunks_mut::<4>().0.reverse(),
        24 => row.as_chunks_mut::<3>().0.reverse(),
        8 => row.reverse(),
        _ => {
            let mut line = vec![0; width as usize];
            bits::unpack(row, bits, &mut line);
            line.reverse();
            bits::pack(&line, bits, row);
        }
    }
}

/// Turns whole `rows` of `width` pixels of `bits` bits into one row for each of their columns.
pub(crate) fn transpose(rows: &[u8], width: u32, bits: u32) -> Vec<u8> {
    let row_len = bits::packed_len(width, bits);
    let width = width as usize;
    match bits {
        32 => transpose_pixels::<4>(rows, width),
        24 => transpose_pixels::<3>(rows, width),
        8 => transpose_pixels::<1>(rows, width),
        _ => {
            let height = rows.len() / row_len;
            let mut wide = vec![0; width * height];
            for (row, wide) in rows.chunks(row_len).zip(wide.chunks_mut(width)) {
                bits::unpack(row, bits, wide);
            }
            let column_len = bits::packed_len(height as u32, bits);
            let columns = transpose_pixels::<1>(&wide, width);
            let mut out = vec![0; width * column_len];
            for (column, out) in columns.chunks(height).zip(out.chunks_mut(column_len)) {
                bits::pack(column, bits, out);
            }
            out
        }
    }
}

fn transpose_pixels<const LEN: usize>(rows: &[u8], width: usize) -> Vec<u8> {
    /// So many rows stay in the processor's cache while their columns are taken.
    const ROWS_AT_ONCE: usize = 16;
    let pixels = rows.as_chunks::<LEN>().0;
    let height = pixels.len() / width;
    let mut out = vec![[0; LEN]; pixels.len()];
    for (top, rows) in (0..)
        .step_by(ROWS_AT_ONCE)
        .zip(pixels.chunks(ROWS_AT_ONCE * width))
    {
        for (x, column) in out.chunks_exact_mut(height).enumerate() {
            for (out, row) in column[top..].iter_mut().zip(rows.chunks_exact(width)) {
                *out = row[x];
            }
        }
    }
    out.into_flattened()
}
