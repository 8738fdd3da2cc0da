//! Other programs' files, and their opinion of ours.

mod readers;
mod views;
