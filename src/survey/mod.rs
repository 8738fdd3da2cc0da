//! What a tree holds, from the headers of its files.
//!
//! A command [walks](walk()) a tree once and in order. A mount asks a [`Survey`] again and again,
//! which remembers each directory. Both sum up a directory and all below it as a [`Total`].

#![forbid(unsafe_code)]

mod contents;
mod query;
mod record;
mod records;
mod total;
mod walk;

pub(crate) use contents::{Contents, Survey};
pub(crate) use query::Goal;
pub(crate) use record::counts_as_picture;
pub(crate) use total::{Cover, Likeness, Reserved, Spot, Total};
pub(crate) use walk::{Progress, Visitor, walk};
