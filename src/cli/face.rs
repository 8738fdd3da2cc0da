//! `bitmapfs face`: the lookup of Plan 9's face(6).

use std::cmp::Reverse;
use std::ffi::OsStr;
use std::io::{self, Write};
use std::os::unix::ffi::OsStrExt;
use std::path::{Component, Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, bail};
use regex_lite::Regex;

use super::args::FaceArgs;
use super::{say, shown};
use crate::escape::Escaped;

pub(super) fn run(args: &FaceArgs) -> anyhow::Result<ExitCode> {
    let (user, machine) = &args.address;
    let sizes = sizes(&args.directory, args.depth.unwrap_or(u32::MAX))
        .with_context(|| shown(&args.directory))?;
    let key = [&domain(&args.directory, machine)?[..], user.as_bytes()].join(&b'/');
    for size in sizes {
        for (_, file) in pairs(&size.join(".dict"))?.iter().filter(|(entry, _)| *entry == key) {
            let file = Path::new(OsStr::from_bytes(file));
            let stays_inside = file
                .components()
                .all(|part| matches!(part, Component::Normal(_) | Component::CurDir));
            let path = size.join(file);
            // In a mount, a face is a folder.
            if stays_inside && path.exists() {
                io::stdout().write_all(&[path.as_os_str().as_bytes(), b"\n"].concat())?;
                return Ok(ExitCode::SUCCESS);
            }
            say(format_args!(
                "{}: the entry {} is not a file under it",
                shown(&size.join(".dict")),
                shown(file)
            ));
        }
    }
    let limit = args.depth.map(|depth| format!(" at depth {depth} or less")).unwrap_or_default();
    let address = format!("{user}@{machine}");
    bail!(
        "{}: no face for {}{limit}; looked for {}",
        shown(&args.directory),
        Escaped(address.as_bytes()),
        Escaped(&key)
    )
}

/// The directories named like `48x48x2`: deepest first, and of those the smallest.
fn sizes(directory: &Path, max_depth: u32) -> io::Result<Vec<PathBuf>> {
    let mut sizes = Vec::new();
    for entry in directory.read_dir()? {
        let entry = entry?;
        let numbers: Result<Vec<u32>, _> =
            entry.file_name().to_string_lossy().split('x').map(str::parse).collect();
        if let Ok(&[width, _, depth]) = numbers.as_deref()
            && depth <= max_depth
        {
            sizes.push((Reverse(depth), width, entry.path()));
        }
    }
    sizes.sort();
    Ok(sizes.into_iter().map(|(.., path)| path).collect())
}

/// What the `.dict` files call `machine`: the domain of the first pattern to match all of it.
fn domain(directory: &Path, machine: &str) -> anyhow::Result<Vec<u8>> {
    let list = directory.join(".machinelist");
    for (pattern, domain) in pairs(&list)? {
        match Regex::new(&format!("^(?:{})$", String::from_utf8_lossy(&pattern))) {
            Ok(regex) if regex.is_match(machine) => return Ok(domain),
            Ok(_) => {}
            Err(error) => say(format_args!(
                "{}: skipping the pattern {}: {error}",
                shown(&list),
                Escaped(&pattern)
            )),
        }
    }
    Ok(machine.into())
}

/// The first two words of each line, less comments. A file that is missing has none.
fn pairs(path: &Path) -> anyhow::Result<Vec<(Vec<u8>, Vec<u8>)>> {
    let text = match std::fs::read(path) {
        Err(error)
            if matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::NotADirectory) =>
        {
            Vec::new()
        }
        text => text.with_context(|| shown(path))?,
    };
    let pair = |line: &[u8]| {
        let line = line.split(|&byte| byte == b'#').next()?;
        let mut words = line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
        Some((words.next()?.to_vec(), words.next()?.to_vec()))
    };
    let text = text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&text);
    Ok(text.split(|byte| matches!(byte, b'\n' | b'\r')).filter_map(pair).collect())
}
