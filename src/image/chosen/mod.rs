//! A palette that is chosen for one picture.
//!
//! A [`ColourSampler`] finds the picture's colours if they are few, and else takes a sample, which is
//! [clustered](cluster). [`Nearest`] then finds any colour's place. Each step gives the same result
//! on any machine.

mod cluster;
mod nearest;
mod sampler;

pub(crate) use nearest::Nearest;
pub(super) use sampler::ColourSampler;
