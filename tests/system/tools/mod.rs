//! Other programs' files, and their opinion of ours.

mod conversions;
mod readers;
mod views;
