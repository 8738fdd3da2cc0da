//! Words to look for in a text, which is far quicker than making tokens of it.

use std::sync::OnceLock;

use memchr::memmem::Finder;

pub(crate) struct Needle {
    word: &'static str,
    finder: OnceLock<Finder<'static>>,
}

impl Needle {
    pub const fn new(word: &'static str) -> Self {
        Self {
            word,
            finder: OnceLock::new(),
        }
    }

    pub fn find(&self, text: &[u8]) -> Option<usize> {
        self.finder
            .get_or_init(|| Finder::new(self.word))
            .find(text)
    }

    pub fn is_in(&self, text: &[u8]) -> bool {
        self.find(text).is_some()
    }

    /// Where each occurrence ends.
    pub fn ends(&self, text: &[u8]) -> impl Iterator<Item = usize> {
        let after = |start: usize| Some(start + self.find(&text[start..])? + self.word.len());
        std::iter::successors(after(0), move |&end| after(end))
    }
}
