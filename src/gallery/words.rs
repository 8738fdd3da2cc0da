//! A name that may wrap only between its words.

use askama::Template;

#[derive(Template)]
#[template(
    source = "{% for word in words() %}{% if !loop.first %}<wbr>{% endif %}{{ word }}{% endfor %}",
    ext = "html"
)]
pub(super) struct Words<'a> {
    name: &'a str,
}

impl<'a> Words<'a> {
    pub fn of(name: &'a str) -> Self {
        Self { name }
    }

    /// A browser finds the breaks after blanks and hyphens by itself. A dot stays with its extension.
    fn words(&self) -> Vec<&'a str> {
        let mut words = Vec::new();
        let mut start = 0;
        let pairs = self.name.chars().zip(self.name.char_indices().skip(1));
        for (before, (at, after)) in pairs {
            let starts_capital_word = before.is_lowercase() && after.is_uppercase();
            if matches!(before, '_' | '/' | ',') || after == '.' || starts_capital_word {
                words.push(&self.name[start..at]);
                start = at;
            }
        }
        words.push(&self.name[start..]);
        words
    }
}
