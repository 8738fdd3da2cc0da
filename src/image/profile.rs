//! Embedded ICC profiles. They are carried and never applied, so only their header is read.

/// The kinds of device that a view's profile can describe.
#[derive(Clone, Copy)]
pub(crate) enum ColourSpace {
    Rgb,
    Grey,
}

const HEADER_LEN: usize = 128;

/// The profile that `bytes` start with, if it is whole and for `space`. A decoder refuses a
/// profile whose space is not that of its pixels, or whose length is not the one that it declares.
pub(super) fn profile_for(bytes: &[u8], space: ColourSpace) -> Option<&[u8]> {
    let profile = bytes.get(..u32::from_be_bytes(*bytes.first_chunk()?) as usize)?;
    let header: &[u8; HEADER_LEN] = profile.first_chunk()?;
    let signature = match space {
        ColourSpace::Rgb => b"RGB ",
        ColourSpace::Grey => b"GRAY",
    };
    (&header[16..20] == signature && &header[36..40] == b"acsp").then_some(profile)
}
