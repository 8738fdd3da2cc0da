//! Finding the colour of any palette that is nearest to a pixel, exactly.
//!
//! The colour cube is halved each way, again and again, and each cell lists the colours that can be
//! nearest to something in it. Most lists are one group of eight, which are compared side by side.

use std::array::from_fn;

use multiversion::multiversion;

use crate::image::colour::Colour;
use crate::image::dither::{Dither, bayer};
use crate::image::palette::Palette;

const LANES: usize = 8;
/// Directions have so many bits after the point.
const UNIT_BITS: u32 = 12;

/// Colours with their indices, as red, green, blue and index from the low byte up.
type Group = [u32; LANES];

pub(crate) struct Nearest {
    palette: Palette,
    /// The cube has two to the power of this many cells a side.
    levels: u32,
    /// For each cell, its first group and how many it has.
    cells: Vec<(u32, u32)>,
    groups: Vec<Group>,
    /// For each index.
    neighbours: Vec<Neighbours>,
}

/// The colours that one of the palette is mixed with by ordered dithering.
#[derive(Clone, Default)]
struct Neighbours {
    /// The way to each, a channel at a time, at length 1.
    directions: [[i32; LANES]; 3],
    /// How far each is, in the same unit.
    distances: [i32; LANES],
    indices: [u8; LANES],
}

impl Nearest {
    /// The table is as fine as is worth it for so many `lookups`.
    pub fn new(palette: Palette, lookups: u64) -> Self {
        let levels = (lookups.max(1).ilog2() / 3).saturating_sub(2).min(5);
        let cells = vec![(0, 0); 1 << (3 * levels)];
        let mut nearest = Self {
            palette,
            levels,
            cells,
            groups: Vec::new(),
            neighbours: Vec::new(),
        };
        let is_first = |&index: &u8| {
            !nearest.palette[..index.into()].contains(&nearest.palette[usize::from(index)])
        };
        let distinct: Vec<_> = (0..=u8::MAX)
            .take(nearest.palette.len())
            .filter(is_first)
            .collect();
        nearest.divide([0; 3], 256, &distinct);
        nearest
    }

    /// Gets ready to dither too.
    pub fn with_neighbours(mut self) -> Self {
        self.neighbours = self
            .palette
            .iter()
            .map(|&colour| Neighbours::of(colour, &self.palette))
            .collect();
        self
    }

    pub fn palette(&self) -> &Palette {
        &self.palette
    }

    pub fn memory(&self) -> usize {
        size_of_val(&*self.cells) + size_of_val(&*self.groups) + size_of_val(&*self.neighbours)
    }

    /// The mean distance from a colour to the nearest other, in levels.
    pub fn spacing(&self) -> i16 {
        let sum: i64 = self
            .neighbours
            .iter()
            .map(|neighbours| i64::from(neighbours.distances[0]))
            .sum();
        ((sum / self.neighbours.len() as i64) >> UNIT_BITS).max(1) as i16
    }

    /// Fills the cells of the cube that has this corner and side, from the colours of the one above.
    fn divide(&mut self, corner: [i32; 3], side: i32, candidates: &[u8]) {
        let reach = |index: u8, to: fn(i32, i32) -> i32| -> i32 {
            let colour = self.palette[usize::from(index)];
            let along = |c: usize| {
                to(
                    corner[c] - i32::from(colour[c]),
                    i32::from(colour[c]) - (corner[c] + side - 1),
                )
            };
            (0..3).map(|c| along(c).pow(2)).sum()
        };
        let sure = candidates
            .iter()
            .map(|&index| reach(index, i32::min))
            .min()
            .unwrap_or(0);
        let can_win = |&index: &u8| reach(index, |before, after| before.max(after).max(0)) <= sure;
        let candidates: Vec<_> = candidates.iter().copied().filter(can_win).collect();
        let cell_side = 256 >> self.levels;
        if side > cell_side && candidates.len() > LANES {
            for octant in 0..8 {
                self.divide(
                    from_fn(|c| corner[c] + (octant >> c & 1) * side / 2),
                    side / 2,
                    &candidates,
                );
            }
            return;
        }
        let span = (
            self.groups.len() as u32,
            candidates.len().div_ceil(LANES) as u32,
        );
        for indices in candidates.chunks(LANES) {
            let word = |index: u8, [r, g, b]: Colour| u32::from_le_bytes([r, g, b, index]);
            let indices: [u8; LANES] = from_fn(|lane| indices[lane % indices.len()]);
            self.groups
                .push(indices.map(|index| word(index, self.palette[usize::from(index)])));
        }
        let steps = |c: usize| {
            (corner[c]..corner[c] + side)
                .step_by(cell_side as usize)
                .map(|level| level as u8)
        };
        for (r, g) in steps(0).flat_map(|r| steps(1).map(move |g| (r, g))) {
            let first = self.cell_of([r, g, corner[2] as u8]);
            self.cells[first..][..(side / cell_side) as usize].fill(span);
        }
    }

    #[inline(always)]
    fn cell_of(&self, colour: Colour) -> usize {
        let step = |c: usize| usize::from(colour[c]) >> (8 - self.levels);
        (step(0) << self.levels | step(1)) << self.levels | step(2)
    }

    /// Of colours that are equally near, this gives the first.
    #[inline(always)]
    pub fn index_of(&self, colour: Colour) -> u8 {
        let (first, count) = self.cells[self.cell_of(colour)];
        let words = self.groups[first as usize..][..count as usize].as_flattened();
        // A distance sits above an index, so that the least number also names the nearest colour.
        let mut least = [u32::MAX; LANES];
        for group in words.as_chunks::<LANES>().0 {
            for (least, word) in least.iter_mut().zip(group) {
                let gap = |c: usize| (word >> (8 * c) & 0xff) as i32 - i32::from(colour[c]);
                let distance = gap(0) * gap(0) + gap(1) * gap(1) + gap(2) * gap(2);
                *least = (*least).min((distance as u32) << 8 | word >> 24);
            }
        }
        least.into_iter().fold(u32::MAX, u32::min) as u8
    }

    /// Gives the indices for row `y`.
    pub(in crate::image) fn convert(
        &self,
        dither: Dither,
        colours: &[Colour],
        y: u32,
        out: &mut [u8],
    ) {
        nearest_indices(self, colours, out);
        if dither == Dither::Ordered {
            mix_with_neighbours(self, colours, y, out);
        }
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn nearest_indices(nearest: &Nearest, colours: &[Colour], out: &mut [u8]) {
    for (out, &colour) in out.iter_mut().zip(colours) {
        *out = nearest.index_of(colour);
    }
}

/// A pixel that lies a part of the way from its nearest colour to a neighbour takes that neighbour
/// in about the same part of the Bayer matrix. The first eighth of the way does not count, or a
/// slight tint would be shown by rare dots of a far colour.
#[multiversion(targets("x86_64+avx2"))]
fn mix_with_neighbours(nearest: &Nearest, colours: &[Colour], y: u32, indices: &mut [u8]) {
    let thresholds: [i32; 8] = from_fn(|x| 2 * i32::from(bayer(x as u32, y)) + 1);
    for ((index, colour), threshold) in indices
        .iter_mut()
        .zip(colours)
        .zip(thresholds.iter().cycle())
    {
        // No pixel is over half way.
        if *threshold > 64 {
            continue;
        }
        let own = nearest.palette[usize::from(*index)];
        let Neighbours {
            directions,
            distances,
            indices,
        } = &nearest.neighbours[usize::from(*index)];
        let error: [i32; 3] = from_fn(|c| i32::from(colour[c]) - i32::from(own[c]));
        let along = |lane: usize| {
            error[0] * directions[0][lane]
                + error[1] * directions[1][lane]
                + error[2] * directions[2][lane]
        };
        let ranked: [i32; LANES] =
            from_fn(|lane| (along(lane) - distances[lane] / 8) << 3 | (LANES - 1 - lane) as i32);
        let best = ranked.into_iter().fold(i32::MIN, i32::max);
        let lane = LANES - 1 - best as usize % LANES;
        let is_taken = (best >> 3) * 128 > threshold * distances[lane] / 4 * 3;
        *index = std::hint::select_unpredictable(is_taken, indices[lane], *index);
    }
}

impl Neighbours {
    /// The nearest come first. Lanes that are left over lead nowhere, and are never taken.
    fn of(colour: Colour, palette: &Palette) -> Self {
        let way_to = |other: &Colour| -> [i64; 3] {
            from_fn(|c| i64::from(other[c]) - i64::from(colour[c]))
        };
        let distance = |other| {
            (way_to(other).iter().map(|step| step * step).sum::<i64>() << (2 * UNIT_BITS)).isqrt()
        };
        let mut others: Vec<_> = palette
            .iter()
            .zip(0..=u8::MAX)
            .map(|(other, index)| (distance(other), *other, index))
            .collect();
        others.sort_unstable();
        others.dedup_by_key(|(_, other, _)| *other);
        let mut neighbours = Self::default();
        for (lane, (distance, other, index)) in others.into_iter().skip(1).take(LANES).enumerate() {
            for (directions, step) in neighbours.directions.iter_mut().zip(way_to(&other)) {
                directions[lane] = ((step << (2 * UNIT_BITS)) / distance) as i32;
            }
            neighbours.distances[lane] = distance as i32;
            neighbours.indices[lane] = index;
        }
        neighbours
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_table_of_any_fineness_agrees_with_trying_every_colour() {
        let mut random = fastrand::Rng::with_seed(3);
        for (count, spread) in [(1, 255), (16, 255), (256, 255), (256, 20)] {
            let mut colour = |most| [(); 3].map(|()| random.u8(..=most));
            let palette = Palette::new((0..count).map(|_| colour(spread)).collect());
            for nearest in
                [1, 1 << 12, 1 << 30].map(|lookups| Nearest::new(palette.clone(), lookups))
            {
                for pixel in (0..2000).map(|n| colour(if n % 2 == 0 { 255 } else { spread })) {
                    let distance = |&index: &usize| -> u32 {
                        (0..3)
                            .map(|c| u32::from(palette[index][c].abs_diff(pixel[c])).pow(2))
                            .sum()
                    };
                    assert_eq!(
                        Some(nearest.index_of(pixel).into()),
                        (0..count).min_by_key(distance)
                    );
                }
            }
        }
    }
}
