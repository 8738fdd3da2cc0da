//! `bitmapfs face`: the lookup of Plan 9's face(6).

use std::cmp::Reverse;
use std::ffi::OsStr;
use std::io::{self, Write};
use std::os::unix::ffi::OsStrExt;
use std::path::{Component, Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;

use anyhow::{Context, bail};
use regex_lite::Regex;

use super::args::FaceArgs;
use super::report::{say, shown};
use crate::escape::Escaped;
use crate::source::{DirEntry, Source, SourceFile, Stat, Tree};

/// The user, and the machine, whose face stands for those that have none.
const UNKNOWN: &str = "unknown";

pub(super) fn run(args: &FaceArgs) -> anyhow::Result<ExitCode> {
    let (user, machine) = &args.address;
    let dictionaries = dictionaries(&args.directory, args.depth.unwrap_or(u32::MAX))?;
    let domains = domains(&args.directory, &machine.to_lowercase())?;
    let keys_of = |user: &str| {
        domains
            .iter()
            .map(|domain| format!("{domain}/{user}"))
            .collect()
    };
    let mut keys: Vec<_> = keys_of(&user.to_lowercase());
    if args.or_unknown {
        keys.append(&mut keys_of(UNKNOWN));
        keys.push(format!("{UNKNOWN}/{UNKNOWN}"));
    }
    let find = |key: &String| {
        dictionaries
            .iter()
            .find_map(|dictionary| dictionary.find(key))
    };
    if let Some(path) = keys.iter().find_map(find) {
        io::stdout().write_all(&[path.as_os_str().as_bytes(), b"\n"].concat())?;
        return Ok(ExitCode::SUCCESS);
    }
    let limit = args
        .depth
        .map(|depth| format!(" at depth {depth} or less"))
        .unwrap_or_default();
    bail!(
        "{}: no face for {}{limit}; looked for {}",
        shown(&args.directory),
        Escaped(format!("{user}@{machine}").as_bytes()),
        Escaped(keys.join(", ").as_bytes())
    )
}

/// The `.dict` of a directory of faces.
struct Dictionary {
    directory: PathBuf,
    entries: Vec<(Vec<u8>, Vec<u8>)>,
}

impl Dictionary {
    /// The first face that is there for `key`, which is in lower case.
    fn find(&self, key: &str) -> Option<PathBuf> {
        let is_for_key = |entry: &[u8]| String::from_utf8_lossy(entry).to_lowercase() == key;
        for (_, file) in self.entries.iter().filter(|(entry, _)| is_for_key(entry)) {
            let file = Path::new(OsStr::from_bytes(file));
            let stays_inside = file
                .components()
                .all(|part| matches!(part, Component::Normal(_) | Component::CurDir));
            let path = self.directory.join(file);
            // In a mount, a face is a folder.
            if stays_inside && Stat::of_path(&path).is_ok() {
                return Some(path);
            }
            say(format_args!(
                "{}: the entry {} is not a file under it",
                shown(&self.directory.join(".dict")),
                shown(file)
            ));
        }
        None
    }
}

/// Those of the directories named like `48x48x2`, deepest first.
fn dictionaries(directory: &Path, max_depth: u32) -> anyhow::Result<Vec<Dictionary>> {
    let mut found = Vec::new();
    for DirEntry { name, .. } in entries(directory).with_context(|| shown(directory))? {
        let depth = name
            .to_str()
            .and_then(|name| name.strip_prefix("48x48x")?.parse().ok());
        if let Some(depth) = depth.filter(|&depth: &u32| depth <= max_depth) {
            found.push((Reverse(depth), directory.join(name)));
        }
    }
    found.sort();
    let read = |(_, directory): (_, PathBuf)| {
        Ok(Dictionary {
            entries: pairs(&directory.join(".dict"))?,
            directory,
        })
    };
    found.into_iter().map(read).collect()
}

fn entries(directory: &Path) -> io::Result<Vec<DirEntry>> {
    let tree = Tree::fixed(directory)?;
    let (root, _) = tree.root_dir()?;
    tree.open_dir(&Arc::new(root))?.entries()
}

/// What the `.dict` files may call `machine`, best first: its own name, its domain in
/// `.machinelist`, then the parent domains of that and of its own name.
fn domains(directory: &Path, machine: &str) -> anyhow::Result<Vec<String>> {
    let listed = listed_domain(directory, machine)?;
    let names = listed.as_deref().into_iter().chain([machine]);
    let with_parents =
        |name| std::iter::successors(Some(name), |name: &&str| Some(name.split_once('.')?.1));
    let mut domains = vec![machine.to_owned()];
    for domain in names.flat_map(with_parents) {
        if !domains.iter().any(|known| known == domain) {
            domains.push(domain.to_owned());
        }
    }
    Ok(domains)
}

/// The domain of the first pattern in `.machinelist` to match all of `machine`.
fn listed_domain(directory: &Path, machine: &str) -> anyhow::Result<Option<String>> {
    let list = directory.join(".machinelist");
    for (pattern, domain) in pairs(&list)? {
        match Regex::new(&format!("(?i)^(?:{})$", String::from_utf8_lossy(&pattern))) {
            Ok(regex) if regex.is_match(machine) => {
                return Ok(Some(String::from_utf8_lossy(&domain).to_lowercase()));
            }
            Ok(_) => {}
            Err(error) => say(format_args!(
                "{}: skipping the pattern {}: {error}",
                shown(&list),
                Escaped(&pattern)
            )),
        }
    }
    Ok(None)
}

/// The first two words of each line that is not a comment. A file that is missing has none.
fn pairs(path: &Path) -> anyhow::Result<Vec<(Vec<u8>, Vec<u8>)>> {
    let text = match SourceFile::open(path).and_then(|file| file.read_vec(0, usize::MAX)) {
        Err(error)
            if matches!(
                error.kind(),
                io::ErrorKind::NotFound | io::ErrorKind::NotADirectory
            ) =>
        {
            Vec::new()
        }
        text => text.with_context(|| shown(path))?,
    };
    let pair = |line: &[u8]| {
        let mut words = line
            .split(u8::is_ascii_whitespace)
            .filter(|word| !word.is_empty());
        Some((
            words
                .next()
                .filter(|first| !first.starts_with(b"#"))?
                .to_vec(),
            words.next()?.to_vec(),
        ))
    };
    let text = text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&text);
    Ok(text
        .split(|byte| matches!(byte, b'\n' | b'\r'))
        .filter_map(pair)
        .collect())
}
