//! `bitmapfs info`: what `header.txt` holds, or an inventory with a row for each image.

use std::path::Path;
use std::process::ExitCode;

use serde_json::{Map, Value, json};

use super::args::InfoArgs;
use super::batch::TreeFile;
use super::hash;
use super::inputs::{InputFile, is_directory};
use super::panics;
use super::paths::for_each_picture;
use super::report::{cause, exit_code, fault, print, say, shown};
use super::table::{JsonArray, message_field, path_field, path_string};
use crate::error::{Error, Result};
use crate::image;
use crate::source::Stat;
use crate::view::{Header, Summary};

const COLUMNS: &str = "file,image,format,width,height,depth,bytes,modified,error";

pub(super) fn run(args: &InfoArgs) -> anyhow::Result<ExitCode> {
    if args.csv || args.json {
        inventory(args)
    } else {
        headers(args)
    }
}

fn headers(args: &InfoArgs) -> anyhow::Result<ExitCode> {
    let mut success = true;
    for path in &args.paths {
        let read = || {
            InputFile::named(path, &args.settings.style.options)?
                .bitmap
                .header(0)
        };
        match panics::as_error(read) {
            Ok(header) if args.paths.len() == 1 => print(&header)?,
            Ok(header) => print(&format!("file: {}\n{header}\n", shown(path)))?,
            Err(error) => {
                let hint = if is_directory(path) {
                    " (--csv or --json lists the pictures in a directory)"
                } else {
                    ""
                };
                say(fault(path, 0, &error) + hint);
                success = false;
            }
        }
    }
    Ok(exit_code(success))
}

fn inventory(args: &InfoArgs) -> anyhow::Result<ExitCode> {
    if args.csv {
        print(&format!(
            "{COLUMNS}{}\n",
            if args.hash { ",hash" } else { "" }
        ))?;
    }
    let mut images = 0;
    let mut failures = 0;
    let mut array = JsonArray::default();
    let list = |path: &Path, rows: Result<Vec<Row>>| {
        let mut text = String::new();
        for row in rows.unwrap_or_else(|error| {
            vec![Row {
                error: Some(error),
                ..Row::default()
            }]
        }) {
            match &row.error {
                Some(error) => {
                    say(fault(path, row.image.unwrap_or(0), error));
                    failures += 1;
                }
                None => images += 1,
            }
            text += &if args.csv {
                row.csv(path, args.hash)
            } else {
                array.next(&row.json(path))
            };
        }
        print(&text)
    };
    let all_rows = |input: &InputFile| {
        Vec::from_iter((0..input.bitmap.image_count()).map(|image| Row::new(input, image, args)))
    };
    let named = |input: &InputFile| match args.csv {
        true => all_rows(input),
        false => vec![Row {
            image: None,
            stat: None,
            format: None,
            ..Row::new(input, 0, args)
        }],
    };
    let found = |found: &TreeFile| {
        if args.hash {
            found.read(all_rows)
        } else {
            found.open().map(|input| all_rows(&input))
        }
    };
    let skipped = for_each_picture(
        &args.paths,
        &args.settings.style.options,
        args.jobs.get(),
        named,
        found,
        list,
    )?;
    if args.json {
        print(array.end())?;
    }
    if args.paths.iter().any(|path| is_directory(path)) {
        say(format_args!(
            "{images} listed, {failures} unreadable, {} skipped as not bitmaps{}",
            skipped.count,
            skipped.hint()
        ));
    }
    Ok(exit_code(failures == 0))
}

/// What is said of one image, or of a path that has none.
#[derive(Default)]
struct Row {
    image: Option<usize>,
    format: Option<&'static str>,
    summary: Option<Summary>,
    /// Only for JSON.
    header: Map<String, Value>,
    stat: Option<Stat>,
    error: Option<Error>,
    hash: Option<String>,
}

impl Row {
    fn new(InputFile { bitmap, stat, .. }: &InputFile, image: usize, args: &InfoArgs) -> Self {
        let mut row = Self {
            image: Some(image),
            stat: *stat,
            ..Self::default()
        };
        let mut describe = || -> Result<()> {
            let picture = bitmap.picture(image)?;
            row.format = Some(picture.format().name());
            let summary = picture.summary(bitmap.options())?;
            row.format = Some(summary.format);
            row.summary = Some(summary);
            if args.json {
                row.header = object(&bitmap.header_parts(image)?);
            }
            row.hash = args
                .hash
                .then(|| hash::of_pixels(bitmap, image))
                .transpose()?;
            Ok(())
        };
        let error = describe().err();
        Self { error, ..row }
    }

    fn csv(self, path: &Path, with_hash: bool) -> String {
        fn field(value: Option<impl ToString>) -> String {
            value.map_or_else(String::new, |value| value.to_string())
        }
        let fields = [
            path_field(path),
            field(self.image.map(|image| image + 1)),
            field(self.format),
            field(self.summary.as_ref().map(|summary| summary.size.width)),
            field(self.summary.as_ref().map(|summary| summary.size.height)),
            field(self.summary.as_ref().map(|summary| summary.depth)),
            field(self.stat.map(|stat| stat.version.size)),
            field(self.stat.and_then(modified)),
            field(self.error.map(|error| message_field(&cause(&error)))),
        ];
        Vec::from_iter(
            fields
                .into_iter()
                .chain(with_hash.then(|| field(self.hash))),
        )
        .join(",")
            + "\n"
    }

    fn json(self, path: &Path) -> Value {
        let mut object = Map::from_iter([("file".to_owned(), json!(path_string(path)))]);
        let fields = [
            ("image", self.image.map(|image| json!(image + 1))),
            ("bytes", self.stat.map(|stat| json!(stat.version.size))),
            ("modified", self.stat.and_then(modified).map(Value::from)),
            ("hash", self.hash.map(Value::from)),
            ("error", self.error.map(|error| json!(cause(&error)))),
            ("format", self.format.map(Value::from)),
        ];
        object.extend(
            fields
                .into_iter()
                .filter_map(|(key, value)| Some((key.to_owned(), value?))),
        );
        object.extend(self.header);
        object.into()
    }
}

/// As in RFC 3339, in UTC and to the second.
fn modified(stat: Stat) -> Option<String> {
    jiff::Timestamp::try_from(stat.version.mtime)
        .ok()
        .map(|time| format!("{time:.0}"))
}

fn object(header: &Header) -> Map<String, Value> {
    let mut object = Map::new();
    let mut put = |key: &str, value| object.insert(key.to_owned(), value);
    for (key, value) in &header.fields {
        match value {
            image::Value::Number(number) => put(key, json!(number)),
            image::Value::Text(text) => put(key, json!(text)),
        };
    }
    put("lossy", json!(header.lossy));
    put("note", json!(header.notes));
    put(
        "palette",
        header.colours().map(|colour| colour.to_string()).collect(),
    );
    object
}
