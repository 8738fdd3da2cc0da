//! Choosing the colours that leave a sample of a picture the least squared error.
//!
//! The cluster whose cut removes the most error is cut, until there are enough. Lloyd's iteration
//! then moves each colour to the mean of those that are nearest to it.

use std::ops::AddAssign;

use super::nearest::Nearest;
use crate::image::colour::Colour;
use crate::image::palette::Palette;

/// Close colours are taken together, until there are at most so many.
const MOST_POINTS: usize = 1 << 15;
const MOST_ROUNDS: usize = 20;

/// Some pixels: how many, and the sums of their samples.
#[derive(Clone, Copy, Default)]
struct Mass {
    count: u64,
    sums: [u64; 3],
}

impl Mass {
    fn of(colour: Colour) -> Self {
        Self {
            count: 1,
            sums: colour.map(u64::from),
        }
    }

    fn total(masses: impl IntoIterator<Item = Self>) -> Self {
        let mut total = Self::default();
        masses.into_iter().for_each(|mass| total += mass);
        total
    }

    fn mean(self) -> Option<Colour> {
        (self.count > 0).then(|| {
            self.sums
                .map(|sum| ((sum + self.count / 2) / self.count) as u8)
        })
    }

    /// The squared error that is removed by parting these pixels from the others of `whole`.
    fn gain(self, whole: Self) -> f64 {
        let own = self.count as f64;
        let others = (whole.count - self.count) as f64;
        let gap =
            |c: usize| self.sums[c] as f64 / own - (whole.sums[c] - self.sums[c]) as f64 / others;
        own * others / (own + others) * (gap(0) * gap(0) + gap(1) * gap(1) + gap(2) * gap(2))
    }
}

impl AddAssign for Mass {
    fn add_assign(&mut self, other: Self) {
        self.count += other.count;
        self.sums = std::array::from_fn(|c| self.sums[c] + other.sums[c]);
    }
}

/// Close colours, and their mean.
type Point = (Colour, Mass);

/// Up to `count` colours for `samples`, with `pinned` among them.
pub(super) fn choose(samples: Vec<Colour>, count: usize, pinned: Option<Colour>) -> Vec<Colour> {
    let points = points(samples);
    let free = count - usize::from(pinned.is_some());
    let mut clusters = vec![Cluster::new(points.clone())];
    while clusters.len() < free
        && let Some(best) = clusters.iter_mut().max_by(|a, b| a.gain.total_cmp(&b.gain))
        && best.gain > 0.0
    {
        let other = best.split();
        clusters.push(other);
    }
    let means = clusters.iter().filter_map(|cluster| cluster.mass.mean());
    let mut colours: Vec<_> = pinned.into_iter().chain(means).collect();
    for _ in 0..MOST_ROUNDS {
        let nearest = Nearest::new(Palette::new(colours.clone()), points.len() as u64);
        let mut masses = vec![Mass::default(); colours.len()];
        points
            .iter()
            .for_each(|&(colour, mass)| masses[usize::from(nearest.index_of(colour))] += mass);
        for (colour, mass) in colours.iter_mut().zip(masses).skip(count - free) {
            *colour = mass.mean().unwrap_or(*colour);
        }
        if colours == **nearest.palette() {
            break;
        }
    }
    colours
}

/// Takes together the samples in each cube of the smallest size that leaves few enough.
fn points(mut samples: Vec<Colour>) -> Vec<Point> {
    // With the bits of the three channels interleaved, every cube is a run of the sorted samples.
    let spread: [u32; 256] = std::array::from_fn(|level| {
        (0..8)
            .map(|bit| (level as u32 >> bit & 1) << (3 * bit))
            .sum()
    });
    let key = |colour: &Colour| {
        colour
            .iter()
            .fold(0, |key, &level| key << 1 | spread[usize::from(level)])
    };
    samples.sort_unstable_by_key(key);
    let cubes = |size: u32| samples.chunk_by(move |a, b| (key(a) ^ key(b)) >> (3 * size) == 0);
    let size = (0..8)
        .find(|&size| cubes(size).count() <= MOST_POINTS)
        .unwrap_or(8);
    let masses = cubes(size).map(|cube| Mass::total(cube.iter().copied().map(Mass::of)));
    masses
        .filter_map(|mass| Some((mass.mean()?, mass)))
        .collect()
}

struct Cluster {
    points: Vec<Point>,
    mass: Mass,
    /// What its best cut gains, and where that is: a channel, and the last level on one side.
    gain: f64,
    cut: (usize, u8),
}

impl Cluster {
    fn new(points: Vec<Point>) -> Self {
        let mass = Mass::total(points.iter().map(|point| point.1));
        let mut cluster = Self {
            points,
            mass,
            gain: 0.0,
            cut: (0, 0),
        };
        for channel in 0..3 {
            let mut by_level = [Mass::default(); 256];
            let mut below = Mass::default();
            cluster
                .points
                .iter()
                .for_each(|(colour, mass)| by_level[usize::from(colour[channel])] += *mass);
            for (at_level, level) in by_level
                .into_iter()
                .zip(0..=u8::MAX)
                .filter(|(mass, _)| mass.count > 0)
            {
                below += at_level;
                if below.count < mass.count && below.gain(mass) > cluster.gain {
                    cluster.gain = below.gain(mass);
                    cluster.cut = (channel, level);
                }
            }
        }
        cluster
    }

    /// Keeps one side of its best cut, and gives the other.
    fn split(&mut self) -> Self {
        let (channel, level) = self.cut;
        let (low, high) = self
            .points
            .iter()
            .partition(|(colour, _)| colour[channel] <= level);
        *self = Self::new(low);
        Self::new(high)
    }
}
