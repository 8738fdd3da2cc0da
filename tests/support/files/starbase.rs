//! Starbase files.

#[derive(Clone)]
pub struct Starbase {
    pub size: [i32; 2],
    pub bm_mode: i32,
    pub depth: i32,
    pub pixel_align: i32,
    pub num_banks: i32,
    pub cmap_mode: i32,
    pub map: Vec<[u8; 3]>,
    pub little_endian: bool,
}

impl Starbase {
    pub fn pixel_major(size: [i32; 2], depth: i32) -> Self {
        Self {
            size,
            bm_mode: -1,
            depth,
            pixel_align: 8,
            num_banks: (depth + 7) / 8,
            cmap_mode: 0,
            map: Vec::new(),
            little_endian: false,
        }
    }

    pub fn plane_major(size: [i32; 2], depth: i32) -> Self {
        Self {
            bm_mode: -2,
            pixel_align: 1,
            ..Self::pixel_major(size, depth)
        }
    }

    pub fn full_colour(self) -> Self {
        Self {
            cmap_mode: 4,
            ..self
        }
    }

    pub fn mapped(self, map: &[[u8; 3]]) -> Self {
        Self {
            map: map.to_vec(),
            ..self
        }
    }

    /// The file, whose origin is at 40, 24.
    pub fn with(&self, data: &[u8]) -> Vec<u8> {
        let word = |bits: u32| {
            if self.little_endian {
                bits.to_le_bytes()
            } else {
                bits.to_be_bytes()
            }
        };
        let Self {
            size: [xlen, ylen],
            bm_mode,
            depth,
            pixel_align,
            num_banks,
            cmap_mode,
            ..
        } = *self;
        let cmap_size = self.map.len() as i32;
        let bm_loc = 256 + 12 * self.map.len() as i32;
        let eod_loc = bm_loc + data.len() as i32 - 1;
        let numbers = [
            bm_loc,
            eod_loc,
            40,
            24,
            xlen,
            ylen,
            bm_mode,
            depth,
            pixel_align,
            num_banks,
            1,
            cmap_mode,
            cmap_size,
            0,
        ];
        let mut bytes = [
            &b"Bitmapfile\0\0\0\0\0\0"[..],
            &word(1),
            b"hp98550\0\0\0\0\0\0\0\0\0",
        ]
        .concat();
        bytes.extend(numbers.iter().flat_map(|&number| word(number as u32)));
        bytes.resize(256, 0);
        bytes.extend(
            self.map
                .as_flattened()
                .iter()
                .flat_map(|&level| word((f32::from(level) / 255.0).to_bits())),
        );
        [&bytes, data].concat()
    }
}
