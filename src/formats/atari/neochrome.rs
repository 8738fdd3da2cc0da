//! NEOchrome: a word of 0, the resolution, the palette, and the screen after 128 bytes in all.

use super::screen::{SCREEN_LEN, Screen};
use crate::codec::reader::{Found, Probe};
use crate::error::Result;
use crate::source::Source;

const HEADER_LEN: u64 = 128;

pub(in crate::formats) fn probe(probe: &Probe) -> Result<Found> {
    let screen = match probe.head[..] {
        [0, 0, 0, resolution, ref palette @ ..] if probe.len() == HEADER_LEN + SCREEN_LEN => {
            Screen::new(resolution.into(), palette)
        }
        _ => None,
    };
    let screen = screen.filter(|screen| probe.has_extension("neo") || screen.proves_itself());
    Ok(screen
        .map(|screen| screen.image(probe, "neochrome", HEADER_LEN, false))
        .into())
}
