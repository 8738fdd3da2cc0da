//! Names, which are in Mac OS Roman.

use crate::escape::Escaped;
use crate::image::Value;

/// The characters from 128 on, 32 a line.
const UPPER_HALF: &str = "\
    ÄÅÇÉÑÖÜáàâäãåçéèêëíìîïñóòôöõúùûü\
    †°¢£§•¶ß®©™´¨≠ÆØ∞±≤≥¥µ∂∑∏π∫ªºΩæø\
    ¿¡¬√ƒ≈∆«»…\u{a0}ÀÃÕŒœ–—“”‘’÷◊ÿŸ⁄€‹›ﬁﬂ\
    ‡·‚„‰ÂÊÁËÈÍÎÏÌÓÔ\u{f8ff}ÒÚÛÙıˆ˜¯˘˙˚¸˝˛ˇ";

pub(super) fn decode(bytes: &[u8]) -> String {
    let character = |&byte: &u8| match byte.checked_sub(128) {
        None => Some(char::from(byte)),
        Some(index) => UPPER_HALF.chars().nth(index.into()),
    };
    bytes.iter().filter_map(character).collect()
}

/// As the value of a header field.
pub(super) fn value(bytes: &[u8]) -> Value {
    Escaped(decode(bytes).as_bytes()).to_string().into()
}
