//! `image-peer IN OUT.png`: the `image` crate at its fast setting, as a peer for the benchmark.

use std::error::Error;
use std::fs::File;
use std::io::{BufWriter, Write};

use image::codecs::png::{CompressionType, FilterType, PngEncoder};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments = Vec::from_iter(std::env::args_os().skip(1));
    let [input, output] = &arguments[..] else {
        return Err("expected IN and OUT".into());
    };
    let mut out = BufWriter::new(File::create(output)?);
    let png = PngEncoder::new_with_quality(&mut out, CompressionType::Fast, FilterType::Adaptive);
    image::open(input)?.write_with_encoder(png)?;
    Ok(out.flush()?)
}
