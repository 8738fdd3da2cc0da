//! The readers and writers, through the library's public items.

mod amiga;
mod atari;
mod bit_order;
mod blit;
mod bmp;
mod bmp_quirks;
mod conversions;
mod detection;
mod dialects;
mod fax;
mod fuzz_targets;
mod gif;
mod icons;
mod jpeg;
mod mac;
mod modern;
mod paint;
mod picfile;
mod plan9;
mod png;
mod programs;
mod properties;
mod resources;
mod rfc797;
mod robustness;
mod selection;
mod starbase;
mod sun;
#[path = "../support/mod.rs"]
mod support;
mod text_forms;
mod tiff;
mod wrappers;
mod xbm;
mod xpm;
mod xwd;
