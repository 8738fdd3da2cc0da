//! Reads legacy bitmaps (Windows and OS/2 BMP, XBM, Plan 9, HP Starbase, RFC 797) and converts
//! them, by byte range and with exact sizes. [`Options::formats`] adds their neighbours, such as XPM
//! and icons. This is the library under the `bitmapfs` command.
//!
//! ```
//! use bitmapfs::{Bitmap, Options};
//!
//! let xbm = "#define dot_width 8\n#define dot_height 1\nstatic char dot_bits[] = { 0x01 };";
//! let bitmap = Bitmap::from_bytes("dot.xbm", xbm.into(), &Options::default())?;
//! assert!(bitmap.header(0)?.starts_with("format: xbm\nwidth: 8\nheight: 1\n"));
//!
//! let mut view = bitmap.view(0, "rfc797".parse()?)?;
//! assert_eq!(view.size()?, 11);
//! let mut bytes = Vec::new();
//! view.write_to(&mut bytes)?;
//! assert_eq!(bytes, [0, 0, 0, 8, 0, 0, 0, 1, 1, 1, 0x80]);
//! # Ok::<(), bitmapfs::Error>(())
//! ```
//!
//! # Features
//!
//! | Feature | Adds |
//! |---|---|
//! | `cli` | The `bitmapfs` command, with `convert`, `info`, `check` and `face` |
//! | `fuse` | Mounting, in that command |
//!
//! Both are on by default. The library needs neither: use `default-features = false`.

#![cfg_attr(
    not(feature = "fuse"),
    allow(
        dead_code,
        unused_imports,
        reason = "the layers below have parts that only a mount uses"
    )
)]

#[cfg(feature = "fuse")]
mod allocator;
mod bitmap;
mod cache;
#[cfg(feature = "cli")]
mod cli;
mod codec;
mod error;
mod escape;
mod formats;
#[cfg(feature = "fuse")]
mod fs;
#[cfg(feature = "fuse")]
mod fuse;
#[cfg(feature = "cli")]
mod gallery;
mod image;
mod options;
#[cfg(feature = "cli")]
mod semaphore;
#[cfg(feature = "cli")]
mod settings;
mod source;
#[cfg(feature = "cli")]
mod survey;
mod threads;
mod view;

pub use bitmap::Bitmap;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main;
pub use error::Error;
pub use formats::ViewKind;
pub use options::{
    Background, Depth, Dither, Fit, Formats, Options, Plan9Palette, PngCompression, Threshold,
};
pub use view::View;
