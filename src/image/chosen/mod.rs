//! A palette that is chosen for one picture.
//!
//! A [`Census`] finds the picture's colours if they are few, and else takes a sample, which is
//! [clustered](cluster). [`Nearest`] then finds any colour's place. Each step gives the same result
//! on any machine.

mod census;
mod cluster;
mod nearest;

pub(super) use census::Census;
pub(crate) use nearest::Nearest;
