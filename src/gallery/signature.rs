//! Telling the pages that any release has written from other people's files.

use super::search_list;

/// So many bytes from the start of a file decide. A title can be as long as one argument.
pub(crate) const SIGNATURE_LEN: usize = 1 << 20;

/// How `templates/frame.html` starts, and how it goes on after the title. If the template changes,
/// these must stay beside the new ones, or earlier sites can no longer be updated.
const BEFORE_TITLE: &str = r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<link rel="icon" href="data:,">
<title>"#;
const AFTER_TITLE: &str = "</title>\n<style>\n:root { --page: ";

/// Whether a file that starts like this is a page of a gallery, or the list of its search.
pub(crate) fn has_signature(start: &[u8]) -> bool {
    let Some(title) = start.strip_prefix(BEFORE_TITLE.as_bytes()) else {
        return start.starts_with(search_list::START.as_bytes());
    };
    // A title has its own angle brackets escaped.
    let end = memchr::memchr(b'<', title).unwrap_or(title.len());
    title[end..].starts_with(AFTER_TITLE.as_bytes())
}
