//! Parsers for the values of options.

use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::formats::ViewKind;
pub(super) fn view_kind() -> impl TypedValueParser<Value = ViewKind> {
    PossibleValuesParser::new(ViewKind::with_forms().map(ViewKind::name))
        .try_map(|name| name.parse::<ViewKind>())
}

/// Bytes, with an optional binary unit: `64K`, `256M`, `1GiB`.
pub(super) fn size(text: &str) -> Result<usize, String> {
    let (number, unit) = text.split_at(
        text.find(|c: char| !c.is_ascii_digit())
            .unwrap_or(text.len()),
    );
    let shift = match unit.to_ascii_lowercase().as_str() {
        "" | "b" => Some(0),
        "k" | "kb" | "kib" => Some(10),
        "m" | "mb" | "mib" => Some(20),
        "g" | "gb" | "gib" => Some(30),
        _ => None,
    };
    let bytes = shift.and_then(|shift| number.parse::<usize>().ok()?.checked_mul(1 << shift));
    bytes.ok_or_else(|| "expected a whole number of bytes, with K, M or G if you like: 256M".into())
}

pub(super) fn seconds(text: &str) -> Result<Duration, String> {
    let duration = text
        .parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or_else(|| "expected a number of seconds, such as 0, 0.5 or 60".into())
}

/// The user and the machine.
pub(super) fn address(text: &str) -> Result<(String, String), String> {
    match text.rsplit_once('@') {
        Some((user, machine)) if !user.is_empty() && !machine.is_empty() => {
            Ok((user.into(), machine.into()))
        }
        _ => Err("expected USER@MACHINE".into()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_binary_units_and_refuse_the_rest() {
        assert_eq!(
            ["0", "512", "64k", "256M", "2GiB"].map(size),
            [0, 512, 65_536, 268_435_456, 2_147_483_648].map(Ok)
        );
        for text in ["", "M", "-1", "1.5G", "1X", "99999999999999999999G"] {
            assert!(size(text).is_err(), "{text}");
        }
    }
}
