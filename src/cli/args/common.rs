//! Groups of arguments that several commands take.

use std::num::NonZero;

use clap::Args;

use super::values;
use crate::options::{Background, Dither, Fit, Formats, Options, Plan9Palette, PngCompression};
use crate::source::Jobs;

#[derive(Args)]
pub(in crate::cli) struct BatchArgs {
    /// How many files to work on at once [default: one a core, and up to 64 on slow storage]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZero<u16>>,
}

impl BatchArgs {
    pub fn jobs(&self) -> Jobs {
        self.jobs.map_or_else(Jobs::parallel, |count| Jobs::exactly(count.into()))
    }
}

#[derive(Args)]
pub(in crate::cli) struct ConversionArgs {
    /// Scale converted views down to fit this size, keeping the aspect
    #[arg(long, value_name = "WxH")]
    fit: Option<Fit>,
    /// What alpha is laid on in views that have none: #rrggbb or an X11 name
    #[arg(long, value_name = "COLOUR", default_value = "white")]
    background: Background,
    /// What happens to colours that a view cannot hold
    #[arg(long, value_name = "METHOD", default_value = "ordered", value_parser = values::dither())]
    dither: Dither,
    /// Convert damaged files too, leaving white what cannot be read
    #[arg(long)]
    salvage: bool,
    #[command(flatten)]
    reading: ReadingArgs,
}

impl ConversionArgs {
    pub fn options(&self, png_compression: PngCompression) -> Options {
        Options {
            fit: self.fit,
            background: self.background,
            dither: self.dither,
            salvage: self.salvage,
            png_compression,
            ..self.reading.options()
        }
    }
}

#[derive(Args)]
pub(in crate::cli) struct ReadingArgs {
    /// The colours of Plan 9 files at ldepth 3; auto takes rgb332 for *.3 and *.3c
    #[arg(long, value_name = "PALETTE", default_value = "auto")]
    #[arg(value_parser = values::plan9_palette())]
    plan9_palette: Plan9Palette,
    /// Refuse images with more pixels than this
    #[arg(long, value_name = "N", default_value_t = Options::default().max_pixels)]
    max_pixels: u64,
    /// Which files count as bitmaps in a mount or a tree, separated by commas
    ///
    /// default is bmp, xbm, plan9, starbase, rfc797 and sun-icon. legacy adds xpm, ico, os2-icon,
    /// sun-raster, xwd, blit and picfile. all adds png, jpeg and pnm. A file that you name is read
    /// in whichever format it has.
    #[arg(long, value_name = "LIST", default_value = "default")]
    formats: Formats,
}

impl ReadingArgs {
    pub fn options(&self) -> Options {
        Options {
            plan9_palette: self.plan9_palette,
            max_pixels: self.max_pixels,
            formats: self.formats,
            ..Options::default()
        }
    }
}
