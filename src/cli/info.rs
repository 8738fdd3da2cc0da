//! `bitmapfs info`: what `header.txt` holds.

use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use serde_json::{Map, json};

use super::args::InfoArgs;
use super::inputs::Input;
use super::report::{cause, exit_code, fault, say, shown};
use crate::image::Value;
use crate::view::Header;

pub(super) fn run(args: &InfoArgs) -> anyhow::Result<ExitCode> {
    let options = args.settings.style.options;
    let mut out = io::stdout().lock();
    let (mut objects, mut success) = (Vec::new(), true);
    for path in &args.files {
        let input = Input::named(path, &options);
        match input.as_ref().map_err(Clone::clone).and_then(|input| input.bitmap.header_parts(0)) {
            Ok(header) if args.json => objects.push(object(path, &header)),
            Ok(header) if args.files.len() == 1 => write!(out, "{header}")?,
            Ok(header) => writeln!(out, "file: {}\n{header}", shown(path))?,
            Err(error) => {
                say(fault(path, 0, &error));
                objects.push(json!({ "file": path.to_string_lossy(), "error": cause(&error) }));
                success = false;
            }
        }
    }
    if args.json {
        writeln!(out, "{:#}", json!(objects))?;
    }
    Ok(exit_code(success))
}

fn object(path: &Path, header: &Header) -> serde_json::Value {
    let mut object = Map::new();
    let mut put = |key: &str, value| object.insert(key.to_owned(), value);
    put("file", json!(path.to_string_lossy()));
    for (key, value) in &header.fields {
        match value {
            Value::Number(number) => put(key, json!(number)),
            Value::Text(text) => put(key, json!(text)),
        };
    }
    put("lossy", json!(header.lossy));
    put("note", json!(header.notes));
    put("palette", header.colours().map(|colour| colour.to_string()).collect());
    object.into()
}
