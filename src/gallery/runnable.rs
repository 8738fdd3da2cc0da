//! The names under which a web server or a browser might run a file, whatever else it is.
//!
//! Servers look at every extension of a name, so `a.php.png` may be run as PHP.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::{OsStrExt, OsStringExt};

/// Each also stands for itself with a version after it, as in `php8`.
const EXTENSIONS: &str = "asa asax ascx ashx asis asmx asp aspx axd bash bat cer cfc cfm cfml cgi \
    cmd config cshtml csh ctp erb fcgi hphp hta htaccess htm html inc js jsf jsp jspa jspf jspx \
    jsw jsv ksh lua mht mhtml mjs perl phar php phps phpt pht phtm phtml pl plx psgi psp py pyc \
    rb rbx rem rhtml scgi sh shtm shtml soap ssi stm svc svg svgz swf tcl var vbhtml vbs wsgi xamlx \
    xht xhtm xhtml xml xsl xslt";

/// Servers also take some hidden files for their own settings.
pub(crate) fn may_be_run(name: &OsStr) -> bool {
    let name = name.as_bytes();
    name.starts_with(b".") || name.split(|&byte| byte == b'.').skip(1).any(is_runnable)
}

/// `name` with a `_` in place of the dot before each extension that may be run.
pub(crate) fn made_harmless(name: &OsStr) -> OsString {
    let mut parts = name.as_bytes().split(|&byte| byte == b'.');
    let mut harmless = parts.next().unwrap_or_default().to_vec();
    for part in parts {
        harmless.push(if is_runnable(part) { b'_' } else { b'.' });
        harmless.extend(part);
    }
    OsString::from_vec(harmless)
}

fn is_runnable(extension: &[u8]) -> bool {
    // Some servers end a name at a blank, a semicolon or a line end, as in `a.asp;.png`.
    let ends_name = |byte: &u8| matches!(byte, 0..=b' ' | b';' | b':' | b'%' | b'\\');
    let extension = extension.split(ends_name).next().unwrap_or_default();
    let letters = extension
        .iter()
        .take_while(|byte| byte.is_ascii_alphabetic())
        .count();
    let (word, version) = extension.split_at(letters);
    version.iter().all(u8::is_ascii_digit)
        && EXTENSIONS
            .split_whitespace()
            .any(|known| word.eq_ignore_ascii_case(known.as_bytes()))
}
