//! Following the links of a gallery through its files.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::fs;
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};

use percent_encoding::percent_decode_str;

/// Every file that the pages under `root` lead to from its `index.html`, relative to `root`.
/// Panics at a link that is dead or leaves it.
pub fn reachable(root: &Path) -> BTreeSet<PathBuf> {
    let mut found = BTreeSet::new();
    let mut pending = vec![PathBuf::from("index.html")];
    while let Some(name) = pending.pop() {
        assert!(
            root.join(&name).is_file(),
            "{name:?} is linked to, and is no file"
        );
        if found.insert(name.clone()) && name.extension().is_some_and(|found| found == "html") {
            let page = String::from_utf8_lossy(&fs::read(root.join(&name)).unwrap()).into_owned();
            pending.extend(links_in(&page).map(|link| resolve(&name, link)));
        }
    }
    found
}

/// The folders whose pages the links with `rel` lead through under `root`, from `start` on.
pub fn follow(root: &Path, start: &str, rel: &str) -> String {
    let mut pages = vec![PathBuf::from(start)];
    loop {
        let page = pages.last().unwrap();
        let text = fs::read_to_string(root.join(page)).unwrap();
        let Some((before, _)) = text.split_once(&format!("\" rel=\"{rel}\"")) else {
            let names = pages
                .iter()
                .map(|page| page.parent().unwrap().display().to_string());
            return Vec::from_iter(names).join(" ");
        };
        let next = resolve(page, before.rsplit_once('"').unwrap().1);
        assert!(!pages.contains(&next), "{pages:?} go round");
        pages.push(next);
    }
}

fn links_in(page: &str) -> impl Iterator<Item = &str> {
    let values = [" href=\"", " src=\"", " action=\""]
        .into_iter()
        .flat_map(|start| page.split(start).skip(1));
    let links = values.filter_map(|rest| rest.split(['"', '#', '?']).next());
    links.filter(|link| !link.is_empty() && !link.starts_with("data:"))
}

/// Where a browser goes for `link` on `page`.
fn resolve(page: &Path, link: &str) -> PathBuf {
    let mut path = page.parent().unwrap().to_owned();
    for part in link.split('/') {
        match part {
            ".." => assert!(path.pop(), "{link} on {page:?} leaves the gallery"),
            _ => path.push(OsString::from_vec(percent_decode_str(part).collect())),
        }
    }
    path
}
