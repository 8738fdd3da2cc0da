//! Other programs' files, and their opinion of ours.

mod conversions;
mod depth;
mod home;
mod jpeg;
mod noise;
mod png;
mod programs;
mod readers;
mod tiff;
mod views;
