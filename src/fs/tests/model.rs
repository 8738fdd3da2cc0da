//! The reference model: what a mount should show, from a map of paths to contents and link targets,
//! and the library's conversions of those contents.

use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};

use crate::settings::{FlatNames, Settings};
use crate::{Bitmap, ViewKind};

/// The directories of every source, beside its root.
pub const DIRECTORIES: [&str; 2] = ["d", "d/e"];

#[derive(Clone, Debug, PartialEq)]
pub enum Content {
    Bytes(Vec<u8>),
    Link(PathBuf),
    Directory,
    Page(PageFacts),
}

/// What the gallery's page of a directory says.
#[derive(Clone, Debug, PartialEq)]
pub struct PageFacts {
    /// The names of its pictures, in order.
    pub tiles: Vec<String>,
    /// The pictures in and below it, if it has folders and counts them.
    pub in_all: Option<usize>,
    pub admits_a_gap: bool,
}

/// All that a tree has, by path.
pub type Files = BTreeMap<PathBuf, Content>;

pub struct Model<'a> {
    /// Where the source is, for absolute links.
    pub root: &'a Path,
    /// Its files and symlinks.
    pub sources: &'a Files,
    pub settings: &'a Settings,
}

impl Model<'_> {
    /// All that the mount lists.
    pub fn listed(&self) -> Files {
        let is_listed = |path: &Path| !self.settings.pictures_only || self.leads_to_pictures(path);
        // A link to a directory is not enough to have its own directory listed.
        let is_reached =
            |path: &Path| path.iter().count() == 1 || path.parent().is_some_and(is_listed);
        let sources = self
            .sources
            .keys()
            .filter(|path| is_listed(path) && is_reached(path));
        let mut listed = Files::from_iter(sources.flat_map(|path| self.shown_for(path)));
        let directories = Vec::from_iter(directories().filter(|path| is_listed(path)));
        listed.extend(
            directories
                .iter()
                .map(|&path| (path.into(), Content::Directory)),
        );
        if self.settings.gallery {
            let with_pages = directories.into_iter().chain([Path::new("")]);
            listed.extend(with_pages.map(|path| (path.join("index.html"), self.page(path))));
        }
        listed
    }

    /// All that can be opened of the source's files and symlinks, listed or not.
    pub fn reachable(&self) -> Files {
        self.sources
            .keys()
            .flat_map(|path| self.shown_for(path))
            .collect()
    }

    fn shown_for(&self, path: &Path) -> Vec<(PathBuf, Content)> {
        let unchanged = (path.to_owned(), self.sources[path].clone());
        let Some(kind) = self.settings.flat else {
            return self.folder(path).unwrap_or(vec![unchanged]);
        };
        match self.settings.flat_names {
            FlatNames::Suffix => vec![self.flat_view(path, kind, 0).unwrap_or(unchanged)],
            FlatNames::Both => [unchanged]
                .into_iter()
                .chain(self.flat_view(path, kind, 0))
                .collect(),
            FlatNames::Same => {
                let view = self.bitmap(path).and_then(|bitmap| convert(&bitmap, kind));
                vec![view.map_or(unchanged, |view| (path.into(), view))]
            }
        }
    }

    fn folder(&self, path: &Path) -> Option<Vec<(PathBuf, Content)>> {
        let bitmap = self.bitmap(path)?;
        let name = path.file_name()?.display();
        let (text_name, text) = match bitmap.header(0) {
            Ok(header) => ("header.txt", header),
            Err(error) => ("error.txt", format!("{name}: {error}\n")),
        };
        let mut shown = vec![
            (path.into(), Content::Directory),
            (path.join(text_name), Content::Bytes(text.into())),
            (path.join("original"), self.sources[path].clone()),
        ];
        for kind in ViewKind::all().filter(|kind| kind.is_default()) {
            let view = convert(&bitmap, kind);
            shown.extend(view.map(|view| (path.join(format!("{name}.{kind}")), view)));
        }
        Some(shown)
    }

    /// The view of `path`, or the link to a view, under the name that it has in the flat layout.
    fn flat_view(&self, path: &Path, kind: ViewKind, hops: usize) -> Option<(PathBuf, Content)> {
        let suffixed = PathBuf::from(format!("{}.{kind}", path.display()));
        let free_name = (!self.sources.contains_key(&suffixed)).then_some(suffixed);
        match self.sources.get(path)? {
            Content::Link(target) if target.is_relative() && hops <= self.sources.len() => {
                let (next, _) = self.flat_view(&self.resolve(path, target), kind, hops + 1)?;
                let own_name = (self.settings.flat_names == FlatNames::Suffix).then(|| path.into());
                Some((
                    free_name.or(own_name)?,
                    Content::Link(target.with_file_name(next.file_name()?)),
                ))
            }
            _ => Some((free_name?, convert(&self.bitmap(path)?, kind)?)),
        }
    }

    fn page(&self, directory: &Path) -> Content {
        let in_it = |path: &&Path| path.parent() == Some(directory);
        let name = |path: &Path| path.file_name().unwrap().display().to_string();
        let mut entries = self
            .sources
            .keys()
            .map(PathBuf::as_path)
            .chain(directories());
        let has_folders = entries
            .any(|path| in_it(&path) && self.leads_to_pictures(path) && !self.is_picture(path));
        Content::Page(PageFacts {
            tiles: self
                .pictures_under(directory)
                .filter(in_it)
                .map(name)
                .collect(),
            in_all: (self.settings.pictures_only && has_folders)
                .then(|| self.pictures_under(directory).count()),
            admits_a_gap: false,
        })
    }

    fn leads_to_pictures(&self, path: &Path) -> bool {
        self.end_of_chain(path)
            .is_some_and(|end| self.pictures_under(&end).next().is_some())
    }

    /// The pictures and the links to pictures at or below `top`.
    fn pictures_under(&self, top: &Path) -> impl Iterator<Item = &Path> {
        let paths = self.sources.keys().map(PathBuf::as_path);
        paths.filter(move |path| path.starts_with(top) && self.is_picture(path))
    }

    fn is_picture(&self, path: &Path) -> bool {
        self.end_of_chain(path)
            .is_some_and(|end| self.bitmap(&end).is_some())
    }

    /// Gives `None` for a loop.
    fn end_of_chain(&self, path: &Path) -> Option<PathBuf> {
        let mut path = path.to_owned();
        for _ in 0..=self.sources.len() {
            let Some(Content::Link(target)) = self.sources.get(&path) else {
                return Some(path);
            };
            path = self.resolve(&path, target);
        }
        None
    }

    /// No target has a link before its last name, or leaves the source.
    fn resolve(&self, link: &Path, target: &Path) -> PathBuf {
        if let Ok(path) = target.strip_prefix(self.root) {
            return path.into();
        }
        let mut path = link.parent().unwrap().to_owned();
        for component in target.components() {
            match component {
                Component::ParentDir => assert!(path.pop()),
                name => path.push(name),
            }
        }
        path
    }

    fn bitmap(&self, path: &Path) -> Option<Bitmap> {
        let Content::Bytes(bytes) = self.sources.get(path)? else {
            return None;
        };
        Bitmap::from_bytes(
            path.file_name()?,
            bytes.clone(),
            &self.settings.style.options,
        )
        .ok()
    }
}

fn directories<'a>() -> impl Iterator<Item = &'a Path> {
    DIRECTORIES.into_iter().map(Path::new)
}

fn convert(bitmap: &Bitmap, kind: ViewKind) -> Option<Content> {
    let mut out = Vec::new();
    bitmap.view(0, kind).ok()?.write_to(&mut out).unwrap();
    Some(Content::Bytes(out))
}

impl PageFacts {
    pub fn read(html: &str) -> Self {
        let titles = html.split(" title=\"").skip(1);
        let names = titles.filter_map(|rest| rest.split('"').next()?.split_once("&#10;"));
        let mut tiles = Vec::from_iter(names.map(|(name, _)| name.to_owned()));
        tiles.sort();
        let number_before = |(before, _): (&str, &str)| {
            let (start, _noun) = before.rsplit_once(' ')?;
            start
                .rsplit(|letter: char| !letter.is_ascii_digit())
                .next()?
                .parse()
                .ok()
        };
        let gaps = ["at least", "not counted", "cannot be read"];
        Self {
            tiles,
            in_all: html.split_once(" in all").and_then(number_before),
            admits_a_gap: gaps.iter().any(|words| html.contains(words)),
        }
    }
}
