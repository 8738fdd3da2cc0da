//! The names that a gallery takes in a directory. An entry of the source always wins, so each is
//! the first of some candidates that is free.

use std::ffi::OsStr;

use crate::survey::TakenNames;

pub(crate) const INDEX: &str = "index.html";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum GalleryName {
    /// The first is 1.
    Page(usize),
    /// A directory with the folders of the pictures that are listed as files.
    Folders,
    /// A directory with the originals under their own names.
    Originals,
    SearchPage,
    SearchData,
}

impl GalleryName {
    /// The gallery's file that may have this name. [`GalleryName::name`] says whether it does.
    pub fn called(name: &OsStr) -> Option<Self> {
        let name = name.to_str()?;
        let number = || {
            name.strip_prefix("index.page-")?
                .strip_suffix(".html")?
                .trim_end_matches('~')
                .parse()
                .ok()
        };
        match name.trim_end_matches('~') {
            "index.files" => Some(Self::Folders),
            "index.originals" => Some(Self::Originals),
            _ if name == INDEX => Some(Self::Page(1)),
            _ => number().map(Self::Page),
        }
    }

    /// The same, for the files that only the root has.
    pub fn of_search(name: &OsStr) -> Option<Self> {
        let rest = name.to_str()?.strip_prefix("index.search")?;
        match rest.trim_start_matches('~') {
            ".html" => Some(Self::SearchPage),
            ".js" => Some(Self::SearchData),
            _ => None,
        }
    }

    pub fn name(self, taken: &TakenNames) -> String {
        self.candidates()
            .find(|name| !taken.has(name))
            .unwrap_or_default()
    }

    /// As many of a directory's names as decide those of `wanted`, without listing it.
    pub fn taken(wanted: &[Self], has_entry: impl Fn(&OsStr) -> bool) -> TakenNames {
        TakenNames::among(
            wanted
                .iter()
                .flat_map(|own| own.candidates().take_while(|name| has_entry(name.as_ref()))),
        )
    }

    fn candidates(self) -> impl Iterator<Item = String> {
        let with_tildes = (0..).map(move |count| {
            let tildes = "~".repeat(count);
            match self {
                Self::Page(number) => format!("index.page-{number}{tildes}.html"),
                Self::Folders => format!("index.files{tildes}"),
                Self::Originals => format!("index.originals{tildes}"),
                Self::SearchPage => format!("index.search{tildes}.html"),
                Self::SearchData => format!("index.search{tildes}.js"),
            }
        });
        (self == Self::Page(1))
            .then(|| INDEX.into())
            .into_iter()
            .chain(with_tildes)
    }
}
