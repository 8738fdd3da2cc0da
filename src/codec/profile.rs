//! Embedded ICC profiles. They travel into the views that can hold one, and never change a pixel.

use crate::image::Description;

/// A profile is kept with its image's description, so its size is bounded.
pub(crate) const LARGEST: usize = 2 << 20;

/// Keeps a profile of `len` bytes if the views can use it, and notes what became of it. `profile`
/// need not have been read if it is over [`LARGEST`].
pub(crate) fn keep(len: usize, profile: &[u8], description: &mut Description) {
    if len > LARGEST {
        return description
            .note("an embedded colour profile is dropped: it is over the limit of 2 MiB");
    }
    let fate = match declared_rgb_profile(profile) {
        _ if profile.len() < len => "is dropped: it is cut short",
        Some(declared) => {
            description.profile = Some(declared.into());
            "goes into the PNG and BMP views; the pixels are not converted by it"
        }
        None => "is dropped: it is not an ICC profile for RGB",
    };
    description.note(format!("an embedded colour profile of {len} bytes {fate}"));
}

/// The profile that `bytes` start with. Decoders refuse one whose space is not that of their
/// pixels, or whose length is not the one that it declares.
fn declared_rgb_profile(bytes: &[u8]) -> Option<&[u8]> {
    let profile = bytes.get(..u32::from_be_bytes(*bytes.first_chunk()?) as usize)?;
    let header: &[u8; 128] = profile.first_chunk()?;
    (&header[16..20] == b"RGB " && &header[36..40] == b"acsp").then_some(profile)
}
