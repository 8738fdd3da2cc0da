//! The progress bar, which shows only if standard error is a terminal.

use indicatif::{ProgressBar, ProgressStyle};
use parking_lot::Mutex;

use super::walk::WalkProgress;

static SHOWN: Mutex<Option<ProgressBar>> = Mutex::new(None);

/// It is cleared when it is dropped.
pub(super) struct Bar(Option<ProgressBar>);

impl Bar {
    pub fn show() -> Self {
        let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} files found so far");
        let bar =
            ProgressBar::new(0).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        let bar = (!bar.is_hidden()).then_some(bar);
        SHOWN.lock().clone_from(&bar);
        Self(bar)
    }

    pub fn update(&self, WalkProgress { found, done }: WalkProgress) {
        if let Some(bar) = &self.0 {
            bar.set_length(found);
            bar.set_position(done);
        }
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        SHOWN
            .lock()
            .take()
            .iter()
            .for_each(ProgressBar::finish_and_clear);
    }
}

/// Takes the bar away while `print` writes to the terminal.
pub(super) fn aside<T>(print: impl FnOnce() -> T) -> T {
    let shown = SHOWN.lock().clone();
    match shown {
        Some(bar) => bar.suspend(print),
        None => print(),
    }
}
