//! `read-heads DIRECTORY THREADS [cold]`: reads the first 4 KiB of every file in a tree, as the least
//! that a search for pictures must do. With `cold` the kernel is told to read no more than that. Prints
//! how many files there were.

use std::error::Error;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

/// Paths, and whether each is a directory.
type Entries = io::Result<Vec<(PathBuf, bool)>>;

/// Runs `work` on each path, and gathers what it gives.
fn each(paths: &[PathBuf], threads: usize, work: impl Fn(&PathBuf) -> Entries + Sync) -> Entries {
    let next = AtomicUsize::new(0);
    let run = || {
        let mut found = Vec::new();
        while let Some(path) = paths.get(next.fetch_add(1, Ordering::Relaxed)) {
            found.extend(work(path)?);
        }
        Ok(found)
    };
    thread::scope(|scope| {
        let workers = Vec::from_iter((0..threads).map(|_| scope.spawn(run)));
        let found: io::Result<Vec<_>> = workers
            .into_iter()
            .map(|worker| worker.join().expect("no work panics"))
            .collect();
        Ok(found?.into_iter().flatten().collect())
    })
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments = Vec::from_iter(std::env::args().skip(1));
    let [root, threads, rest @ ..] = &arguments[..] else {
        return Err("expected DIRECTORY and THREADS".into());
    };
    let is_cold = rest == ["cold"];
    let threads = threads.parse()?;
    let mut directories = vec![PathBuf::from(root)];
    let mut files = Vec::new();
    while !directories.is_empty() {
        let listed = each(&std::mem::take(&mut directories), threads, |directory| {
            let kept = |entry: io::Result<fs::DirEntry>| {
                entry.and_then(|entry| Ok((entry.path(), entry.file_type()?)))
            };
            let entries = fs::read_dir(directory)?
                .map(kept)
                .collect::<io::Result<Vec<_>>>()?;
            Ok(entries
                .into_iter()
                .filter(|(_, kind)| !kind.is_symlink())
                .map(|(path, kind)| (path, kind.is_dir()))
                .collect())
        })?;
        for (path, is_directory) in listed {
            if is_directory {
                &mut directories
            } else {
                &mut files
            }
            .push(path);
        }
    }
    each(&files, threads, |file| {
        let mut file = File::open(file)?;
        if is_cold {
            rustix::fs::fadvise(&file, 0, None, rustix::fs::Advice::Random)?;
        }
        file.read(&mut [0; 4096]).map(|_| Vec::new())
    })?;
    println!("{}", files.len());
    Ok(())
}
