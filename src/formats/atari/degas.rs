//! Degas and Degas Elite: the resolution, the palette, the screen, and perhaps 32 bytes that cycle
//! its colours. With the top bit of the resolution set, the screen is in PackBits.

use super::screen::{SCREEN_LEN, Screen};
use crate::codec::reader::{Found, Probe};
use crate::codec::runs::{PackBits, measure};
use crate::error::Result;
use crate::source::Source;

pub(in crate::formats) const EXTENSIONS: [&str; 6] = ["pi1", "pi2", "pi3", "pc1", "pc2", "pc3"];

const HEADER_LEN: u64 = 34;
const ANIMATION_LEN: u64 = 32;

pub(in crate::formats) fn probe(probe: &Probe) -> Result<Found> {
    let Some(screen) = screen(probe) else {
        return Ok(Found::none());
    };
    let is_packed = probe.head[0] != 0;
    let end = match is_packed {
        true => measure(probe, PackBits, HEADER_LEN, SCREEN_LEN)?
            .filter(|&(_, surplus)| surplus == 0)
            .map(|(end, _)| end),
        false => Some(HEADER_LEN + SCREEN_LEN),
    };
    let is_degas = match end.and_then(|end| probe.len().checked_sub(end)) {
        Some(0 | ANIMATION_LEN) => true,
        Some(tail) => is_named(probe) && (is_packed || tail < ANIMATION_LEN),
        None => false,
    };
    let image = || {
        let mut image = screen.image(probe, "degas", HEADER_LEN, is_packed)?;
        image
            .description
            .field("compressed", if is_packed { "yes" } else { "no" });
        Ok(image)
    };
    Ok(is_degas.then(image).into())
}

pub(in crate::formats) fn may_start(start: &Probe) -> bool {
    screen(start).is_some()
}

/// The screen that the header describes, if its palette or the file's name vouches for it.
fn screen(probe: &Probe) -> Option<Screen> {
    let [0 | 0x80, resolution, ref palette @ ..] = probe.head[..] else {
        return None;
    };
    Screen::new(resolution.into(), palette)
        .filter(|screen| is_named(probe) || screen.proves_itself())
}

fn is_named(probe: &Probe) -> bool {
    EXTENSIONS
        .iter()
        .any(|extension| probe.has_extension(extension))
}
