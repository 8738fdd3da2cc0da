//! Other programs' files, and their opinion of ours.

mod views;
