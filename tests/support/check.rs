//! What `bitmapfs check` says of files.

use std::collections::HashMap;
use std::fs;
use std::path::Path;

use super::process::try_sh;

/// The first fault that one run of `check` lists for each file in `directory`, by the file's name.
/// Each is read as a file that is named to the command.
pub fn faults_in(directory: &Path) -> HashMap<String, String> {
    let output = try_sh(directory, "bitmapfs check --json -- *");
    let listed: Vec<serde_json::Value> = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(output.status.code(), Some(i32::from(!listed.is_empty())));
    let text = |fault: &serde_json::Value, key| fault[key].as_str().unwrap().to_owned();
    listed
        .iter()
        .rev()
        .map(|fault| (text(fault, "file"), text(fault, "error")))
        .collect()
}

/// The first fault that `check` lists for each of `files`, or an empty text.
pub fn faults_of(files: &[Vec<u8>]) -> Vec<String> {
    let directory = tempfile::tempdir().unwrap();
    for (number, file) in files.iter().enumerate() {
        fs::write(directory.path().join(number.to_string()), file).unwrap();
    }
    let mut faults = faults_in(directory.path());
    (0..files.len())
        .map(|number| faults.remove(&number.to_string()).unwrap_or_default())
        .collect()
}

pub fn fault_of(file: impl Into<Vec<u8>>) -> String {
    faults_of(&[file.into()]).remove(0)
}
