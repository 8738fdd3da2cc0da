//! The files of a tree that were passed over as not bitmaps.

use crate::formats::Format;
use crate::survey::FormatsOff;

#[derive(Default)]
pub(super) struct Skipped {
    pub count: usize,
    readable: FormatsOff,
}

impl Skipped {
    pub fn add(&mut self, format: Option<Format>) {
        self.count += 1;
        if let Some(format) = format {
            self.readable.add(format);
        }
    }

    /// The end of a summary, if another `--formats` would read some of them.
    pub fn hint(&self) -> String {
        let advice = self.readable.advice("read");
        advice.map(|text| format!("; {text}")).unwrap_or_default()
    }
}
