//! Other programs' files, and their opinion of ours.

mod conversions;
mod depth;
mod jpeg;
mod png;
mod readers;
mod views;
