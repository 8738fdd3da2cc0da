//! One image of a file, and what it costs to keep and to decode.

use super::decoder::{Decoder, RowOrder};
use crate::codec::budget::{Demand, check_demand};
use crate::error::Result;
use crate::image::{Description, Value};

/// What the allocator takes for itself with each block.
const BLOCK_OVERHEAD: usize = 24;
/// A generous figure for the fields of a decoder, or for a message.
const ITEM_WEIGHT: usize = 192;

/// One image of a file, ready to be decoded.
pub(crate) struct Image {
    pub description: Description,
    pub order: RowOrder,
    pub decoder: Decoder,
    pub demand: Demand,
    /// The stored planes, each a top-down raster of one bit, where 1 is black.
    pub planes: Vec<Plane>,
    /// Damage that is plain from the header and the file's length.
    pub damage: Option<String>,
}

pub(crate) struct Plane {
    /// The plane's number in the source; 0 is least significant.
    pub number: u32,
    pub decoder: Decoder,
}

impl Image {
    /// An undamaged top-down image without planes.
    pub fn new(description: Description, decoder: Decoder) -> Self {
        Self {
            description,
            order: RowOrder::TopDown,
            decoder,
            demand: Demand::default(),
            planes: Vec::new(),
            damage: None,
        }
    }

    /// The memory that an image takes, or the error that stands for it.
    pub fn weight_of(image: &Result<Self>) -> usize {
        size_of_val(image) + image.as_ref().map_or(ITEM_WEIGHT, Self::held_bytes)
    }

    fn held_bytes(&self) -> usize {
        let Self {
            description,
            decoder,
            planes,
            damage,
            ..
        } = self;
        let field_texts = description
            .fields
            .iter()
            .filter_map(|(_, value)| match value {
                Value::Text(text) => Some(text),
                Value::Number(_) => None,
            });
        let texts = field_texts
            .chain(&description.notes)
            .chain(&description.damage_after)
            .chain(damage);
        texts
            .map(|text| text.capacity() + BLOCK_OVERHEAD)
            .sum::<usize>()
            + description.fields.capacity() * size_of::<(&str, Value)>()
            + (1 + planes.len()) * ITEM_WEIGHT
            + decoder.table_bytes()
            + description
                .raster
                .pixels
                .palette()
                .map_or(0, |palette| 4 * palette.len())
            + description
                .profile
                .as_ref()
                .map_or(0, |profile| profile.len())
    }

    /// Fails if the header shows that reading a view would pass a limit.
    pub(super) fn check(&self, file_len: u64) -> Result<()> {
        let description = &self.description;
        let stored = description.stored_raster();
        let for_decoding = match self.decoder {
            Decoder::Sequential(_) | Decoder::Staged(_) => stored.len(),
            Decoder::Random(_) | Decoder::Stream { .. } => 0,
        };
        let is_turned = description.orientation.transposes();
        let for_turning = if is_turned {
            description.raster.len()
        } else {
            0
        };
        check_demand(self.demand, for_decoding + for_turning, &stored, file_len)
    }
}
