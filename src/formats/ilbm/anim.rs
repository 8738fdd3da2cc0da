//! An `ANIM`, whose first frame is a whole `ILBM`. The later frames are changes to it.

use std::io;

use super::chunks::{Form, Frames};
use crate::codec::iff::Chunks;
use crate::codec::reader::Probe;
use crate::source::Source;

/// The name and the length that come before a chunk's data.
const CHUNK_HEAD_LEN: u64 = 8;
/// Those and the type of a form.
const FORM_HEAD_LEN: usize = 12;

/// The first `ILBM` among the chunks of an `ANIM`.
pub(super) fn first_frame(probe: &Probe, mut chunks: Chunks) -> io::Result<Option<Form>> {
    while let Some(offset) = next_form(&mut chunks)? {
        let head = probe.read_vec(offset, FORM_HEAD_LEN)?;
        let Some((b"ILBM", frame_chunks)) = Chunks::of_form(probe, &head, offset) else {
            continue;
        };
        let mut form = Form::read(probe, frame_chunks)?;
        // What follows the form is another frame, and must not pass for pixels of this one.
        if let Some(body) = &mut form.body {
            body.end = form.end.clamp(body.start, body.end);
        }
        form.frames = match next_form(&mut chunks)? {
            Some(_) => Some(Frames::Several),
            None => Some(Frames::One),
        };
        return Ok(Some(form));
    }
    Ok(None)
}

/// Where the next chunk that is a form starts.
fn next_form(chunks: &mut Chunks) -> io::Result<Option<u64>> {
    while let Some((id, data)) = chunks.next()? {
        if &id == b"FORM" {
            return Ok(Some(data.start - CHUNK_HEAD_LEN));
        }
    }
    Ok(None)
}
