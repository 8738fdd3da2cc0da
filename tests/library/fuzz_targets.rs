//! Every reader has a fuzz target, and files for it to start from.

use std::fs;
use std::path::Path;

use bitmapfs::{Bitmap, Formats, Options};

use crate::support::specimens::specimens;

/// The name of each reader. The message for an unknown one lists the table, after its groups.
fn readers() -> Vec<String> {
    let message = "?".parse::<Formats>().unwrap_err().to_string();
    let (_, names) = message.split_once("one of ").unwrap();
    names
        .split(", ")
        .skip_while(|&name| name != "bmp")
        .map(String::from)
        .collect()
}

/// What a target passes to `run`, beside the bytes.
struct Target {
    program: String,
    formats: String,
    file_name: String,
}

impl Target {
    /// Any further formats are there for a wrapper to hold.
    fn reader(&self) -> &str {
        self.formats.split(',').next().unwrap()
    }
}

fn targets() -> Vec<Target> {
    let directory = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fuzz");
    let manifest = fs::read_to_string(directory.join("Cargo.toml")).unwrap();
    let programs = manifest.lines().filter_map(|line| {
        line.strip_prefix("path = \"targets/")?
            .strip_suffix(".rs\"")
    });
    let target = |program: &str| {
        let code = fs::read_to_string(directory.join(format!("targets/{program}.rs"))).unwrap();
        let [formats, file_name] = [1, 3].map(|nth| code.split('"').nth(nth).unwrap().to_owned());
        Target {
            program: program.into(),
            formats,
            file_name,
        }
    };
    programs.map(target).collect()
}

/// The specimens, and each as a part of a C program.
fn candidates() -> Vec<(String, Vec<u8>)> {
    let in_program = |(name, bytes): (String, Vec<u8>)| {
        (
            format!("program-{name}"),
            [b"int main() {}\n", &bytes[..]].concat(),
        )
    };
    specimens()
        .into_iter()
        .chain(specimens().into_iter().map(in_program))
        .collect()
}

/// With `BITMAPFS_SEEDS` set, this also writes the files there.
#[test]
fn every_reader_has_a_fuzz_target_and_files_to_start_from() {
    let targets = targets();
    let readers = readers();
    assert!(readers.len() > 20, "{readers:?}");
    for reader in readers {
        assert!(
            targets.iter().any(|target| target.reader() == reader),
            "{reader} has no target"
        );
    }
    let candidates = candidates();
    for target in targets {
        let program = &target.program;
        let is_read_with = |formats: &str, bytes: &[u8]| {
            let mut options = Options::default();
            options.formats = formats.parse().unwrap();
            Bitmap::from_bytes(&target.file_name, bytes.into(), &options)
                .is_ok_and(|bitmap| bitmap.verify(0).is_ok())
        };
        let others = format!("{},-{}", target.formats, target.reader());
        let needs_reader = |(_, bytes): &&(String, Vec<u8>)| {
            is_read_with(&target.formats, bytes) && !is_read_with(&others, bytes)
        };
        let seeds = Vec::from_iter(candidates.iter().filter(needs_reader));
        assert!(
            !seeds.is_empty(),
            "no specimen reaches the reader of {program}"
        );
        if let Some(root) = std::env::var_os("BITMAPFS_SEEDS") {
            let directory = Path::new(&root).join(program);
            fs::create_dir_all(&directory).unwrap();
            for (name, bytes) in seeds {
                fs::write(directory.join(name), bytes).unwrap();
            }
        }
    }
}
