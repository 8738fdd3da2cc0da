//! The pictures inside C programs: Sun icons, XBM, XPM and Blit textures among other declarations
//! and functions. A program gives those of the first of these formats that it has.
//!
//! Most programs have none. So each format first looks for a word that it cannot do without.

use super::{blit, sun_icon, xbm, xpm};
use crate::codec::ctext::Text;
use crate::codec::reader::{Found, Probe};
use crate::error::Result;

/// A file of up to this many bytes has been read whole before any reader looks at it.
pub(super) const SHORT: u64 = 16 << 10;

pub(super) struct Search {
    pub format: &'static str,
    /// Whether a text could have such pictures.
    may_have: fn(&[u8]) -> bool,
    /// Finds them in a file that has nothing else, and in a program.
    probe: fn(&Probe) -> Result<Found>,
    pub search: fn(&Probe) -> Result<Found>,
}

#[rustfmt::skip]
pub(super) const SEARCHES: [Search; 4] = [
    Search { format: "sun-icon", may_have: sun_icon::may_be_in,   probe: sun_icon::probe,   search: sun_icon::search },
    Search { format: "xbm",      may_have: xbm::may_be_in,        probe: xbm::probe,        search: xbm::search },
    Search { format: "xpm",      may_have: xpm::may_be_in,        probe: xpm::probe,        search: xpm::search },
    Search { format: "blit",     may_have: blit::text::may_be_in, probe: blit::text::probe, search: blit::text::search },
];

pub(super) fn probe(probe: &Probe) -> Result<Found> {
    let text = Text::searchable(probe);
    if text.start(256)?.contains(&0) {
        return Ok(Found::none());
    }
    let bytes = text.start(u64::MAX)?;
    for Search {
        probe: alone,
        search,
        ..
    } in SEARCHES.iter().filter(|search| (search.may_have)(&bytes))
    {
        let found = search(probe)?;
        if !found.is_empty() {
            // A file of nothing but pictures is no program. It has come here since its format is off.
            return Ok(if alone(probe)?.is_empty() {
                found
            } else {
                Found::none()
            });
        }
    }
    Ok(Found::none())
}
