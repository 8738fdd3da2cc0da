//! The readers and writers, through the library's public items.

mod blit;
mod bmp;
mod bmp_quirks;
mod conversions;
mod detection;
mod dialects;
mod icons;
mod jpeg;
mod modern;
mod picfile;
mod plan9;
mod png;
mod programs;
mod properties;
mod rfc797;
mod robustness;
mod starbase;
mod sun;
#[path = "../support/mod.rs"]
mod support;
mod text_forms;
mod xbm;
mod xpm;
mod xwd;
