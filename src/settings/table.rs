//! The table of options. `--help` and the man pages list them in this order.

use std::fmt::Display;
use std::str::FromStr;

use super::values::Command::{self, Check, Convert, Info, Mount};
use super::values::{FlatNames, Settings};
use crate::formats::ViewKind;
use crate::options::{Dither, Plan9Palette, PngCompression};

pub(crate) struct Setting {
    /// The long flag, less its dashes.
    pub name: &'static str,
    pub value: Value,
    pub commands: &'static [Command],
    /// Only those that shape views and their layout do: never a limit, nor which files are read.
    pub works_in_paths: bool,
    pub heading: &'static str,
    /// A line, and perhaps a paragraph for `--help` after an empty one.
    pub help: &'static str,
}

pub(crate) enum Value {
    Switch(fn(&mut Settings, bool)),
    One(Parser),
    /// Names with commas between them.
    List(Parser),
}

pub(crate) struct Parser {
    /// What `--help` calls the value.
    pub placeholder: &'static str,
    pub default: Option<&'static str>,
    /// All values that there are, if they are few.
    pub choices: fn() -> Vec<&'static str>,
    set: fn(&mut Settings, &str) -> Result<(), String>,
}

impl Parser {
    /// The choices, or else the placeholder.
    pub fn syntax(&self) -> String {
        match (self.choices)() {
            choices if choices.is_empty() => self.placeholder.into(),
            choices => choices.join("|"),
        }
    }
}

impl Setting {
    /// The first line of its help.
    pub fn summary(&self) -> &'static str {
        self.help.lines().next().unwrap_or_default()
    }

    pub fn named(name: &str) -> Option<&'static Self> {
        SETTINGS.iter().find(|setting| setting.name == name)
    }

    /// Sets an option that takes a value.
    pub fn apply(&self, settings: &mut Settings, value: &str) -> Result<(), String> {
        match &self.value {
            Value::One(parser) | Value::List(parser) => (parser.set)(settings, value),
            Value::Switch(_) => Err("it takes no value".into()),
        }
    }

    pub fn validate(&self, value: &str) -> Result<(), String> {
        self.apply(&mut Settings::default(), value)
    }
}

fn parse<T: FromStr<Err: Display>>(text: &str) -> Result<T, String> {
    text.parse().map_err(|error: T::Err| error.to_string())
}

fn pick<T: Copy>(choices: &[(&'static str, T)], text: &str) -> Result<T, String> {
    let found = choices.iter().find(|(name, _)| *name == text);
    found.map(|&(_, value)| value).ok_or_else(|| {
        let known = names(choices).join(", ");
        format!("{text:?} is not a choice; expected one of {known}")
    })
}

fn names<T>(choices: &[(&'static str, T)]) -> Vec<&'static str> {
    choices.iter().map(|(name, _)| *name).collect()
}

const DITHERS: &[(&str, Dither)] = &[
    ("ordered", Dither::Ordered),
    ("diffusion", Dither::Diffusion),
    ("none", Dither::None),
];
const COMPRESSIONS: &[(&str, PngCompression)] = &[
    ("none", PngCompression::None),
    ("fast", PngCompression::Fast),
    ("best", PngCompression::Best),
];
const PALETTES: &[(&str, Plan9Palette)] = &[
    ("auto", Plan9Palette::Auto),
    ("rgbv", Plan9Palette::Rgbv),
    ("rgb332", Plan9Palette::Rgb332),
];
const FLAT_NAMES: &[(&str, FlatNames)] = &[
    ("suffix", FlatNames::Suffix),
    ("same", FlatNames::Same),
    ("both", FlatNames::Both),
];

const READING: &str = "Which files are read";
const LAYOUT: &str = "What the tree looks like";
const SIZE: &str = "Size of converted pictures";
const COLOUR: &str = "Colours of converted pictures";
const OTHER: &str = "Other options for converted pictures";

const EVERY_COMMAND: &[Command] = &[Mount, Convert, Info, Check];
const CONVERTING: &[Command] = &[Mount, Convert];

pub(crate) const SETTINGS: &[Setting] = &[
    Setting {
        name: "formats",
        value: Value::List(Parser {
            placeholder: "LIST",
            default: Some("default"),
            choices: Vec::new,
            set: |settings, text| {
                parse(text).map(|formats| settings.style.options.formats = formats)
            },
        }),
        commands: EVERY_COMMAND,
        works_in_paths: false,
        heading: READING,
        help: "The formats to look for in a directory, separated by commas\n\n\
            default is bmp, xbm, plan9, starbase, rfc797 and sun-icon. legacy adds xpm, ico, \
            os2-icon, sun-raster, xwd, blit and picfile. all adds png, jpeg and pnm. any adds \
            ilbm, pcx, tga, sgi, degas, neochrome, amiga-icon, tiff, gif, macpaint, pict, \
            riscos-sprite, the wrappers gzip, compress and szdd, and the containers. containers is \
            resources (Windows and OS/2 programs), mac-resources, winhelp and c-source. web is png, \
            jpeg and gif. A - before a name \
            takes it out, as in any,-web. A file that you name is read in whichever format it has.",
    },
    Setting {
        name: "max-pixels",
        value: Value::One(Parser {
            placeholder: "N",
            default: Some("1073741824"),
            choices: Vec::new,
            set: |settings, text| {
                parse(text).map(|count| settings.style.options.max_pixels = count)
            },
        }),
        commands: EVERY_COMMAND,
        works_in_paths: false,
        heading: READING,
        help: "Refuse pictures with more pixels than this",
    },
    Setting {
        name: "salvage",
        value: Value::Switch(|settings, is_on| settings.style.options.salvage = is_on),
        commands: &[Mount, Convert, Info],
        works_in_paths: true,
        heading: READING,
        help: "Read damaged files too; what is lost becomes white",
    },
    Setting {
        name: "plan9-palette",
        value: Value::One(Parser {
            placeholder: "PALETTE",
            default: Some("auto"),
            choices: || names(PALETTES),
            set: |settings, text| {
                pick(PALETTES, text).map(|palette| settings.style.options.plan9_palette = palette)
            },
        }),
        commands: EVERY_COMMAND,
        works_in_paths: true,
        heading: READING,
        help: "The palette of 8-bit Plan 9 files, which do not name theirs\n\n\
            auto reads files named *.3 or *.3c with rgb332, and uses rgbv for everything else.",
    },
    Setting {
        name: "views",
        value: Value::List(Parser {
            placeholder: "LIST",
            default: Some("default"),
            choices: Vec::new,
            set: |settings, text| parse(text).map(|views| settings.style.views = views),
        }),
        commands: &[Mount],
        works_in_paths: true,
        heading: LAYOUT,
        help: "The conversions in each picture's folder, separated by commas\n\n\
            default is bmp, png, xbm, plan9, rfc797, starbase, face, cursor, and pbm, which here means \
            the planes of a Starbase file. You can also ask for pnm, pgm, ppm and thumb.",
    },
    Setting {
        name: "flat",
        value: Value::One(Parser {
            placeholder: "VIEW",
            default: None,
            choices: || ViewKind::with_forms().map(ViewKind::name).collect(),
            set: |settings, text| parse(text).map(|kind| settings.flat = Some(kind)),
        }),
        commands: &[Mount],
        works_in_paths: true,
        heading: LAYOUT,
        help: "Show each picture as one file in this format, instead of a folder",
    },
    Setting {
        name: "flat-names",
        value: Value::One(Parser {
            placeholder: "NAMES",
            default: Some("suffix"),
            choices: || names(FLAT_NAMES),
            set: |settings, text| pick(FLAT_NAMES, text).map(|names| settings.flat_names = names),
        }),
        commands: &[Mount],
        works_in_paths: true,
        heading: LAYOUT,
        help: "What --flat calls its files\n\n\
            suffix shows a.xbm as a.xbm.png. same keeps the name a.xbm for the PNG, so that old links \
            work, and leaves programs and animations as they are. both shows the original a.xbm with a.xbm.png beside it.",
    },
    Setting {
        name: "split",
        value: Value::Switch(|settings, is_on| settings.split = is_on),
        commands: CONVERTING,
        works_in_paths: true,
        heading: LAYOUT,
        help: "With --flat, show a file of several images as a directory with a file for each\n\n\
            fax.tif then holds fax.01.png, fax.02.png and so on.",
    },
    Setting {
        name: "pictures-only",
        value: Value::Switch(|settings, is_on| settings.pictures_only = is_on),
        commands: &[Mount],
        works_in_paths: true,
        heading: LAYOUT,
        help: "List only pictures, and directories with a picture somewhere below\n\n\
            Everything else can still be opened by its name. With --gallery, each directory is shown \
            with its number of pictures and a few of them.",
    },
    Setting {
        name: "gallery",
        value: Value::Switch(|settings, is_on| settings.gallery = is_on),
        commands: CONVERTING,
        works_in_paths: true,
        heading: LAYOUT,
        help: "Give each directory an index.html that shows its pictures in a browser",
    },
    Setting {
        name: "title",
        value: Value::One(Parser {
            placeholder: "TEXT",
            default: None,
            choices: Vec::new,
            set: |settings, text| parse(text).map(|title| settings.title = Some(title)),
        }),
        commands: CONVERTING,
        works_in_paths: true,
        heading: LAYOUT,
        help: "The gallery's title [default: the source directory's name]",
    },
    Setting {
        name: "square-pixels",
        value: Value::Switch(|settings, is_on| settings.style.options.square_pixels = is_on),
        commands: CONVERTING,
        works_in_paths: true,
        heading: SIZE,
        help: "Show faxes and Amiga or Atari screens in their true proportions\n\n\
            Where pixels are not square, this repeats rows or columns, before --fit. header.txt gives \
            the factors as stretch.",
    },
    Setting {
        name: "fit",
        value: Value::One(Parser {
            placeholder: "WxH",
            default: None,
            choices: Vec::new,
            set: |settings, text| parse(text).map(|fit| settings.style.options.fit = Some(fit)),
        }),
        commands: CONVERTING,
        works_in_paths: true,
        heading: SIZE,
        help: "Scale larger pictures down to fit this size, keeping their proportions",
    },
    Setting {
        name: "pad",
        value: Value::Switch(|settings, is_on| settings.style.options.pad = is_on),
        commands: CONVERTING,
        works_in_paths: true,
        heading: SIZE,
        help: "Add a border, so that every picture has exactly the size of --fit",
    },
    Setting {
        name: "depth",
        value: Value::One(Parser {
            placeholder: "BITS",
            default: None,
            choices: || vec!["1", "4", "8", "24", "32"],
            set: |settings, text| {
                parse(text).map(|depth| settings.style.options.depth = Some(depth))
            },
        }),
        commands: CONVERTING,
        works_in_paths: true,
        heading: COLOUR,
        help: "Bits a pixel, instead of as few as the picture needs\n\n\
            1 is black and white. At 4 and 8 a palette is chosen if the picture has too many colours. \
            Only 32 keeps transparency. A format that lacks a depth takes the next one that it has.",
    },
    Setting {
        name: "background",
        value: Value::One(Parser {
            placeholder: "COLOUR",
            default: Some("white"),
            choices: Vec::new,
            set: |settings, text| {
                parse(text).map(|colour| settings.style.options.background = colour)
            },
        }),
        commands: CONVERTING,
        works_in_paths: true,
        heading: COLOUR,
        help: "The colour behind transparent pixels, in formats without transparency\n\n\
            It is #rrggbb or an X11 name, and is also the colour of the border that --pad adds.",
    },
    Setting {
        name: "invert",
        value: Value::Switch(|settings, is_on| settings.style.options.invert = is_on),
        commands: CONVERTING,
        works_in_paths: true,
        heading: COLOUR,
        help: "Make the negative of the picture, with its background and border",
    },
    Setting {
        name: "dither",
        value: Value::One(Parser {
            placeholder: "METHOD",
            default: Some("ordered"),
            choices: || names(DITHERS),
            set: |settings, text| {
                pick(DITHERS, text).map(|dither| settings.style.options.dither = dither)
            },
        }),
        commands: CONVERTING,
        works_in_paths: true,
        heading: COLOUR,
        help: "How to show colours that the format or the depth lacks\n\n\
            ordered makes a regular pattern, diffusion suits photographs, and none takes the nearest \
            colour.",
    },
    Setting {
        name: "threshold",
        value: Value::One(Parser {
            placeholder: "N|auto",
            default: None,
            choices: Vec::new,
            set: |settings, text| {
                parse(text).map(|level| settings.style.options.threshold = Some(level))
            },
        }),
        commands: CONVERTING,
        works_in_paths: true,
        heading: COLOUR,
        help: "In black and white, make pixels darker than N (0 to 255) black, without dithering\n\n\
            auto finds a level for each picture, by Otsu's method.",
    },
    Setting {
        name: "png-compression",
        value: Value::One(Parser {
            placeholder: "LEVEL",
            default: Some("none"),
            choices: || names(COMPRESSIONS),
            set: |settings, text| {
                pick(COMPRESSIONS, text).map(|level| settings.style.options.png_compression = level)
            },
        }),
        commands: CONVERTING,
        works_in_paths: true,
        heading: OTHER,
        help: "How much PNG files are compressed\n\n\
            In a mount, fast and best have to convert a picture to learn its size, so ls -l is slower.",
    },
];
