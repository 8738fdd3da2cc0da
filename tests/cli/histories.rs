//! Seeded histories of a source and its outputs. After each step `--update` gives what a fresh run
//! does, and has touched nothing else.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use fastrand::Rng;
use image::ImageFormat;

use crate::support::files::*;
use crate::support::links::reachable;
use crate::support::mount::Scratch;
use crate::support::process::try_sh;
use crate::support::snapshot::snapshot;

const DIRECTORIES: [&str; 4] = [".", "a", "b", "a/c"];
const NAMES: [&str; 4] = ["x", "x.image-2", "y.png", "z.php.bmp"];
const OPTIONS: [&str; 6] = [
    "",
    "--formats any",
    "--invert",
    "--fit 4x4",
    "--formats any --depth 24",
    "--salvage",
];
const STEPS: usize = 14;

struct History {
    scratch: Scratch,
    random: Rng,
    /// The flags that say what is written.
    layout: &'static str,
    options: &'static str,
    /// The files that someone else has put among the outputs.
    foreign: BTreeSet<PathBuf>,
    log: Vec<String>,
}

impl History {
    fn run(seed: u64, layout: &'static str) {
        let mut history = Self {
            scratch: Scratch::new(),
            random: Rng::with_seed(seed),
            layout,
            options: "",
            foreign: BTreeSet::new(),
            log: vec![format!("seed {seed}")],
        };
        history.scratch.put("always", xbm("a", 8, 1, &[1]));
        history.scratch.sh("mkdir out");
        for _ in 0..8 {
            history.put_picture();
        }
        for _ in 0..STEPS {
            history.update_and_compare();
            for _ in 0..history.random.usize(1..4) {
                history.change();
            }
        }
    }

    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.random.usize(..choices.len())]
    }

    fn any_path(&mut self) -> String {
        format!("{}/{}", self.pick(&DIRECTORIES), self.pick(&NAMES))
    }

    /// Most have the same length, so that only their pixels tell them apart.
    fn any_picture(&mut self) -> Vec<u8> {
        let mut dots = || {
            xbm(
                "a",
                8,
                8,
                &Vec::from_iter((0..8).map(|_| self.random.u8(..))),
            )
        };
        let several = [dots(), dots(), dots()];
        match self.random.u8(..8) {
            0 => several[..2].concat().into(),
            1 => several.concat().into(),
            2 => striped_rle(self.random.usize(260..300), 200),
            3 | 4 => encoded(
                &scenery(12, 9, self.random.u32(..99)).into(),
                ImageFormat::Png,
            ),
            _ => several[0].clone().into(),
        }
    }

    fn put_picture(&mut self) {
        let path = self.any_path();
        let picture = self.any_picture();
        self.log
            .push(format!("put {} bytes at {path}", picture.len()));
        self.scratch.put(&path, picture);
        self.scratch.sh(&format!("touch -d 2001-01-01 src/{path}"));
    }

    fn change(&mut self) {
        let file = format!("src/{}", self.any_path());
        let other = format!("src/{}", self.any_path());
        let directory = self.pick(&DIRECTORIES[1..]);
        let script = match self.random.u8(..13) {
            0..=2 => return self.put_picture(),
            3 => format!("cp -p {other} {file}; chmod -R u+w out"),
            4 => format!("mv {other} {file}"),
            5 => format!("rm {file}"),
            6 => "mv src/a swap; mv src/b src/a; mv swap src/b".into(),
            7 => format!("chmod {} {file}", self.pick(&["600", "640", "644", "644"])),
            8 => format!(
                "chmod {} src/{directory}",
                self.pick(&["700", "750", "755", "755"])
            ),
            9 => return self.cut_an_output(),
            10 => return self.put_foreign_file(),
            _ => {
                self.options = self.pick(&OPTIONS);
                return self.log.push(format!("options {}", self.options));
            }
        };
        // A step whose file is missing changes nothing.
        try_sh(&self.scratch.path(""), &format!("set +e; {script}"));
        self.log.push(script);
    }

    /// As a power cut does.
    fn cut_an_output(&mut self) {
        let mut outputs = snapshot(&self.scratch.path("out"));
        outputs.retain(|path, entry| entry.content.is_some() && !self.foreign.contains(path));
        let Some(path) = self.random.choice(outputs.keys()) else {
            return;
        };
        self.log.push(format!("empty {path:?}"));
        fs::write(self.scratch.path("out").join(path), "").unwrap();
    }

    fn put_foreign_file(&mut self) {
        let path = PathBuf::from(self.pick(&["notes.html", "own/index.html", "own.png", "z.png"]));
        self.log.push(format!("someone writes {path:?}"));
        self.scratch
            .put(Path::new("../out").join(&path), "not by bitmapfs");
        self.foreign.insert(path);
    }

    fn update_and_compare(&mut self) {
        let source = snapshot(&self.scratch.path("src"));
        let before = snapshot(&self.scratch.path("out"));
        let convert = |to: &str| {
            let script = format!(
                "umask 022; bitmapfs convert src {to} {} {}",
                self.layout, self.options
            );
            try_sh(&self.scratch.path(""), &script)
        };
        let _ = fs::remove_dir_all(self.scratch.path("fresh"));
        let updated = convert("out --update");
        let fresh = convert("fresh");
        let said = String::from_utf8_lossy(&updated.stderr);
        let story = format!("{}\n{said}", self.log.join("\n"));
        assert_eq!(updated.status, fresh.status, "{story}");
        assert_eq!(snapshot(&self.scratch.path("src")), source, "{story}");

        let outputs = snapshot(&self.scratch.path("out"));
        for (path, wanted) in snapshot(&self.scratch.path("fresh")) {
            let found = outputs.get(&path).map(|entry| (entry.content, entry.mode));
            assert_eq!(
                found,
                Some((wanted.content, wanted.mode)),
                "{path:?} after\n{story}"
            );
        }
        for path in &self.foreign {
            assert_eq!(
                outputs.get(path),
                before.get(path),
                "{path:?} after\n{story}"
            );
        }
        if self.layout == "--gallery" {
            let [ours, theirs] = ["out", "fresh"].map(|site| reachable(&self.scratch.path(site)));
            assert_eq!(ours, theirs, "{story}");
        }
        convert("out --update");
        assert_eq!(
            snapshot(&self.scratch.path("out")),
            outputs,
            "a second update after\n{story}"
        );
        self.log.push("update".into());
    }
}

/// `BITMAPFS_HISTORIES` asks for more than the usual few.
fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("BITMAPFS_HISTORIES").map_or(6, |count| count.parse().unwrap())
}

#[test]
fn an_updated_tree_equals_a_fresh_one() {
    for seed in seeds() {
        History::run(seed, if seed % 2 == 0 { "" } else { "--all-images" });
    }
}

#[test]
fn an_updated_site_equals_a_fresh_one() {
    for seed in seeds() {
        History::run(seed, "--gallery");
    }
}
