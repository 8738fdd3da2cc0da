//! Small files put together by hand, from the formats' documents.

#![allow(unused_imports, reason = "each test program uses only a part")]

mod amiga;
mod bmp;
mod bytes;
mod icons;
mod mac;
mod paint;
mod photographs;
mod plan9;
mod programs;
mod rfc797;
mod sprite;
mod starbase;
mod sun;
mod tiff;
mod winhelp;
mod wrappers;
mod x11;

pub use amiga::*;
pub use bmp::*;
pub use bytes::*;
pub use icons::*;
pub use mac::*;
pub use paint::*;
pub use photographs::*;
pub use plan9::*;
pub use programs::*;
pub use rfc797::*;
pub use sprite::*;
pub use starbase::*;
pub use sun::*;
pub use tiff::*;
pub use winhelp::*;
pub use wrappers::*;
pub use x11::*;
