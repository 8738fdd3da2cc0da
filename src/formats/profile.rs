//! Embedded ICC profiles. They travel into the views that can hold one, and never change a pixel.

use crate::image::Description;

/// A profile is kept with its image's description, so its size is bounded.
pub(super) const LARGEST: usize = 2 << 20;

/// Keeps a profile of `len` bytes if the views can use it, and notes what became of it. `profile`
/// need not have been read if it is over [`LARGEST`].
pub(super) fn keep(len: usize, profile: &[u8], description: &mut Description) {
    let fate = match (profile.get(16..20), profile.get(36..40)) {
        _ if len > LARGEST => "is dropped: it is over the limit of 2 MiB",
        _ if profile.len() < len => "is dropped: it is cut short",
        (Some(b"RGB "), Some(b"acsp")) => {
            description.profile = Some(profile.into());
            "goes into the PNG and BMP views; the pixels are not converted by it"
        }
        _ => "is dropped: it is not an ICC profile for RGB",
    };
    description.note(format!("an embedded colour profile of {len} bytes {fate}"));
}
