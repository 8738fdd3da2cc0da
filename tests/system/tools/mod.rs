//! Other programs' files, and their opinion of ours.

mod conversions;
mod jpeg;
mod png;
mod readers;
mod views;
