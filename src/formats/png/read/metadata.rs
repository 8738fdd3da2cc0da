//! The chunks before the pixels. An optional one that is damaged is left out.

use std::io;

use super::chunks::{CUT_SHORT, Head, OrDamage};
use super::header::Header;
use crate::codec::budget::Input;
use crate::codec::bytes::be32;
use crate::codec::{decompress, exif, profile};
use crate::escape::Escaped;
use crate::image::{Colorimetry, Description, Orientation};
use crate::source::Cursor;

/// Exif's orientation is near its start, and no other chunk that is read is nearly as long.
const LONGEST_CHUNK: u32 = 1 << 20;
/// A profile at the limit, if it does not compress.
const LONGEST_PROFILE: u32 = profile::LARGEST as u32 + (64 << 10);

/// Whether an embedded colour profile is wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::formats) enum Profile {
    Keep,
    Skip,
}

/// `cursor` stands after the signature.
pub(super) fn read_header(cursor: &mut Cursor) -> io::Result<OrDamage<Header>> {
    Ok(match Head::peek(cursor)? {
        Some(head) if (&head.kind, head.len) == (b"IHDR", 13) => {
            head.read(cursor)?.and_then(Header::parse)
        }
        Some(head) => Err(format!(
            "it starts with \"{}\"; expected an IHDR chunk of 13 bytes",
            Escaped(&head.kind)
        )),
        None => Err(CUT_SHORT.into()),
    })
}

#[derive(Default)]
pub(super) struct Metadata {
    pub palette: Vec<u8>,
    pub transparency: Vec<u8>,
    pub orientation: Option<Orientation>,
    resolution: Option<[u32; 2]>,
    frames: Option<u32>,
    /// Its length and its bytes. Past the limit, the length says only that.
    profile: Option<(usize, Vec<u8>)>,
    colorimetry: Colorimetry,
    has_code_points: bool,
}

impl Metadata {
    /// Leaves `cursor` at the first `IDAT` chunk.
    pub fn read(
        input: &Input,
        cursor: &mut Cursor,
        profile: Profile,
    ) -> io::Result<OrDamage<Self>> {
        let mut metadata = Self::default();
        while let Some(head) = Head::peek(cursor)? {
            let wants_profile = profile == Profile::Keep && metadata.profile.is_none();
            let longest = match &head.kind {
                b"IDAT" => return Ok(Ok(metadata)),
                b"IEND" => return Ok(Err("it has no pixel data".into())),
                b"iCCP" if wants_profile => {
                    metadata.profile =
                        (head.len > LONGEST_PROFILE).then(|| (usize::MAX, Vec::new()));
                    LONGEST_PROFILE
                }
                b"PLTE" | b"tRNS" | b"pHYs" | b"acTL" | b"eXIf" | b"gAMA" | b"cHRM" | b"sRGB"
                | b"cICP" => LONGEST_CHUNK,
                [b'a'..=b'z', ..] => 0,
                kind => {
                    let kind = Escaped(kind);
                    let offset = head.offset;
                    return Ok(Err(format!(
                        "it has a critical chunk \"{kind}\" at offset {offset} that is not known"
                    )));
                }
            };
            if head.len == 0 || head.len > longest {
                cursor.skip(head.span());
                continue;
            }
            match head.read(cursor)? {
                Ok(data) => metadata.take(input, &head.kind, data)?,
                Err(why) if &head.kind == b"PLTE" => return Ok(Err(why)),
                Err(_) => {}
            }
        }
        Ok(Err(CUT_SHORT.into()))
    }

    fn take(&mut self, input: &Input, kind: &[u8; 4], data: &[u8]) -> io::Result<()> {
        const METRE: u8 = 1;
        match (kind, data) {
            (b"PLTE", _) => self.palette = data.to_vec(),
            (b"tRNS", _) => self.transparency = data.to_vec(),
            (b"pHYs", [_, _, _, _, _, _, _, _, METRE]) => {
                let both = Some([be32(data, 0), be32(data, 4)]);
                self.resolution = both.filter(|both| both.iter().all(|&pixels| pixels as i32 > 0));
            }
            (b"acTL", [_, _, _, _, ..]) => self.frames = Some(be32(data, 0)),
            (b"eXIf", _) => {
                self.orientation = exif::orientation(data.strip_prefix(b"Exif\0\0").unwrap_or(data))
            }
            (b"gAMA", _) => {
                self.colorimetry.gamma = data.try_into().ok().filter(|gamma| *gamma != [0; 4])
            }
            (b"cHRM", _) => self.colorimetry.chromaticities = data.try_into().ok(),
            (b"sRGB", &[intent @ ..=3]) => self.colorimetry.srgb_intent = Some([intent]),
            (b"cICP", _) => self.has_code_points = true,
            (b"iCCP", _) => {
                // A name, its NUL and the compression method come first.
                let stream = memchr::memchr(0, data).and_then(|end| data.get(end + 2..));
                let bytes =
                    decompress::inflate(input, stream.unwrap_or_default(), profile::LARGEST + 1)?;
                self.profile =
                    Some(bytes.map_or((data.len(), Vec::new()), |bytes| (bytes.len(), bytes)));
            }
            _ => {}
        }
        Ok(())
    }

    pub fn describe(&self, description: &mut Description) {
        description.resolution = self.resolution;
        description.colorimetry = self.colorimetry;
        if let Some(frames) = self.frames {
            description.is_part_of_more = frames > 1;
            description.note(format!(
                "only the still image is shown of an animation of {frames} frames"
            ));
        }
        if let Some((len, bytes)) = &self.profile {
            profile::keep(*len, bytes, description);
        }
        let chunks = Vec::from_iter(
            self.colorimetry
                .chunks()
                .map(|(kind, _)| Escaped(kind).to_string()),
        );
        if !chunks.is_empty() {
            description.note(format!(
                "the colour space ({}) goes into the PNG views; the pixels are not converted by it",
                chunks.join(", ")
            ));
        }
        if self.has_code_points {
            description.note("the colour space (cICP) is dropped");
        }
    }
}
