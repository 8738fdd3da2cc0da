//! NEOchrome: a word of 0, the resolution, the palette, and the screen after 128 bytes in all.

use super::screen::{SCREEN_LEN, Screen};
use crate::codec::reader::{Found, Probe};
use crate::error::Result;
use crate::source::Source;

const HEADER_LEN: u64 = 128;

pub(in crate::formats) fn probe(probe: &Probe) -> Result<Found> {
    if probe.len() != HEADER_LEN + SCREEN_LEN {
        return Ok(Found::none());
    }
    Ok(screen(probe)
        .map(|screen| screen.image(probe, "neochrome", HEADER_LEN, false))
        .into())
}

pub(in crate::formats) fn may_start(start: &Probe) -> bool {
    screen(start).is_some()
}

/// The screen that the header describes, if its palette or the file's name vouches for it.
fn screen(probe: &Probe) -> Option<Screen> {
    let [0, 0, 0, resolution, ref palette @ ..] = probe.head[..] else {
        return None;
    };
    Screen::new(resolution.into(), palette)
        .filter(|screen| probe.has_extension("neo") || screen.proves_itself())
}
