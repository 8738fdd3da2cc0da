//! The images of the first icons: whole planes in turn, in the colours of the Workbench.

use std::io;

use crate::codec::budget::Input;
use crate::codec::bytes::be16;
use crate::codec::planes;
use crate::codec::reader::{DecodeBand, Decoder, Image, Probe, header_cut_short, unsupported};
use crate::codec::stored::{StoredRows, lose_missing};
use crate::error::Result;
use crate::image::{Band, Description, Palette, Pixels, Stretch, bits};
use crate::source::Cursor;

const HEADER_LEN: usize = 20;
const WORKBENCH_1: &[u32] = &[0x0055aa, 0xffffff, 0x000022, 0xff8800];
const WORKBENCH_2: &[u32] = &[0xaaaaaa, 0x000000, 0xffffff, 0x6688bb];
const MAGIC_WB: &[u32] = &[
    0x959595, 0x000000, 0xffffff, 0x3b67a2, 0x7b7b7b, 0xafafaf, 0xaa907c, 0xffa997,
];

pub(super) struct Planar {
    width: u32,
    height: u32,
    depth: u32,
    /// Of the first plane.
    rows: StoredRows,
}

impl Planar {
    /// Reads the header at `cursor`, and passes over the planes.
    pub fn pass(cursor: &mut Cursor) -> io::Result<Result<Self>> {
        let offset = cursor.offset();
        let header = cursor.take(HEADER_LEN)?;
        if header.len() < HEADER_LEN {
            return Ok(Err(header_cut_short(
                "image's header",
                offset,
                HEADER_LEN,
                header.len(),
            )));
        }
        let [width, height, depth] = [4, 6, 8].map(|at| be16(header, at));
        let rows = StoredRows::padded(cursor.offset(), width, 1, 2);
        cursor.skip(rows.len(height * depth));
        Ok(Ok(Self {
            width,
            height,
            depth,
            rows,
        }))
    }

    pub fn image(self, probe: &Probe, revision: u8) -> Result<Image> {
        let (name, colours) = match (self.depth, revision) {
            (0 | 9.., _) => {
                return Err(unsupported(
                    format_args!("an image of {} planes", self.depth),
                    "1 to 8",
                ));
            }
            (3.., _) => ("MagicWB", MAGIC_WB),
            (_, 0) => ("Workbench 1", WORKBENCH_1),
            _ => ("Workbench 2", WORKBENCH_2),
        };
        let colour =
            |index: u8| [16, 8, 0].map(|shift| (colours[usize::from(index)] >> shift) as u8);
        let pixels = Pixels::Indexed {
            bits: planes::index_bits(self.shown_planes()),
            palette: Palette::from_fn(self.shown_planes(), colour),
        };
        let mut description = Description::new(
            "amiga-icon",
            self.depth,
            probe.raster(self.width.into(), self.height.into(), pixels)?,
        );
        description.field("kind", "planar");
        // Wide icons of few colours were drawn for a screen of 640x200. Others are of both kinds.
        if self.depth <= 2 && 2 * self.width >= 3 * self.height {
            description.stretch = Stretch::TALL;
        }
        description.note(format!(
            "the image has no colours of its own; those of {name} are used"
        ));
        let damage = probe.shortage(
            &description,
            self.rows.offset,
            self.rows.len(self.height * self.depth),
        );
        Ok(Image {
            damage,
            ..Image::new(description, Decoder::random(self))
        })
    }

    fn shown_planes(&self) -> u32 {
        self.depth.min(3)
    }
}

impl DecodeBand for Planar {
    fn decode(&self, source: &Input, band: &mut Band) -> io::Result<()> {
        let plane = |plane: u32| self.rows.after(plane * self.height);
        let stored = (0..self.shown_planes())
            .map(|index| plane(index).read(source, band.rows()))
            .collect::<io::Result<Vec<_>>>()?;
        let pixel_bits = band.bits();
        for (y, row) in band.rows_mut().enumerate() {
            let indices = planes::to_bytes(
                stored.iter().map(|plane| &plane[y * self.rows.stride..]),
                self.width as usize,
            );
            bits::pack(&indices, pixel_bits, row);
        }
        lose_missing(
            source,
            band,
            plane(self.shown_planes() - 1).end_of_data(source),
        );
        Ok(())
    }
}
