//! Small files put together by hand, from the formats' documents.

#![allow(unused_imports, reason = "each test program uses only a part")]

mod bmp;
mod bytes;
mod icons;
mod photographs;
mod plan9;
mod rfc797;
mod starbase;
mod sun;
mod x11;

pub use bmp::*;
pub use bytes::*;
pub use icons::*;
pub use photographs::*;
pub use plan9::*;
pub use rfc797::*;
pub use starbase::*;
pub use sun::*;
pub use x11::*;
