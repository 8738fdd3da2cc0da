//! The files of a tree that were passed over as not bitmaps.

use std::collections::BTreeSet;

use crate::formats::Format;
use crate::options::Group;

#[derive(Default)]
pub(super) struct Skipped {
    pub count: usize,
    /// How many of them are in a format that is off.
    readable: usize,
    formats: BTreeSet<&'static str>,
    /// The smallest group that has all of those formats.
    group: Option<Group>,
}

impl Skipped {
    pub fn add(&mut self, format: Option<Format>) {
        self.count += 1;
        if let Some(format) = format {
            self.readable += 1;
            self.formats.insert(format.name());
            self.group = self.group.max(Some(format.group()));
        }
    }

    /// The end of a summary, if another `--formats` would read some of them.
    pub fn hint(&self) -> String {
        let advice = self.advice("read");
        advice.map(|text| format!("; {text}")).unwrap_or_default()
    }

    /// Names the `--formats` that would do `what` to more of them, if any would.
    pub fn advice(&self, what: &str) -> Option<String> {
        let group = self.group?.name();
        let count = self.readable;
        let formats = Vec::from_iter(self.formats.iter().copied()).join(", ");
        Some(format!(
            "--formats {group} would {what} {count} more ({formats})"
        ))
    }
}
