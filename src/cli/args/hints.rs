//! The command that was meant by one that cannot work.

use std::ffi::OsStr;
use std::path::Path;

use crate::cli::report::shown;

/// A line to add to the failure of a command with these `operands`, which are its arguments less
/// any options.
pub(in crate::cli) fn for_operands(operands: &[&OsStr]) -> Option<String> {
    let (first, rest) = operands.split_first()?;
    let command = |start: &str, operands: &[&OsStr], end: &str| {
        let operands = operands.iter().map(|operand| quoted(operand));
        let words = ["bitmapfs".into(), start.into()]
            .into_iter()
            .chain(operands)
            .chain([end.into()]);
        words
            .filter(|word: &String| !word.is_empty())
            .collect::<Vec<_>>()
            .join(" ")
    };
    let (purpose, meant) = match (first.to_str(), rest) {
        _ if Path::new(first).is_dir() && rest.len() < 2 => return None,
        (Some("mount"), [_, _]) => ("mounting needs no command", command("", rest, "")),
        (Some("mount"), _) => (
            "mounting needs no command",
            command("", &[], "SOURCE MOUNTPOINT"),
        ),
        (Some("umount" | "unmount"), [point]) => {
            ("to unmount", format!("fusermount3 -u {}", quoted(point)))
        }
        (Some("list" | "ls" | "find"), [_, ..]) => {
            ("to list the pictures there", command("info", rest, "--csv"))
        }
        (Some("help"), _) => ("for help", command("", rest, "--help")),
        (Some("cp" | "copy"), [_, _, ..]) => ("to convert", command("convert", rest, "")),
        _ if !Path::new(first).is_file() => return None,
        (_, []) => ("to describe a file", command("info", operands, "")),
        _ => ("to convert", command("convert", operands, "")),
    };
    Some(format!("{purpose}: {meant}"))
}

/// A word as a shell takes it.
fn quoted(word: &OsStr) -> String {
    let text = shown(Path::new(word));
    let is_plain = |c: char| c.is_alphanumeric() || "%+,-./:=@_".contains(c);
    if !text.is_empty() && text.chars().all(is_plain) {
        text
    } else {
        format!("'{}'", text.replace('\'', r"'\''"))
    }
}
