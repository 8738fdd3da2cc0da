//! What the options have been set to.

use crate::formats::ViewKind;
use crate::view::Style;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Command {
    Mount,
    Convert,
    Info,
    Check,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Settings {
    pub style: Style,
    /// The view that stands in a bitmap's place, instead of a folder.
    pub flat: Option<ViewKind>,
    pub flat_names: FlatNames,
    /// Whether a file with several images is a directory of their flat views.
    pub split: bool,
    /// Whether directories get pages, and what those link to can be looked up.
    pub gallery: bool,
    /// What the gallery calls its root.
    pub title: Option<String>,
    /// Whether listings leave out all that does not lead to a picture.
    pub pictures_only: bool,
}

/// What the view of a bitmap is called in the flat layout.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum FlatNames {
    /// `NAME.VIEW`, instead of the source.
    #[default]
    Suffix,
    /// `NAME`.
    Same,
    /// `NAME.VIEW`, beside the source.
    Both,
}

impl Settings {
    /// Fails if an option lacks another that it needs.
    pub fn check(&self, command: Command) -> Result<(), &'static str> {
        if self.style.options.pad && self.style.options.fit.is_none() {
            Err("--pad needs --fit WxH, which gives the size to pad to")
        } else if self.flat_names != FlatNames::Suffix && self.flat.is_none() {
            Err("--flat-names needs --flat VIEW")
        } else if self.split && command == Command::Mount && self.flat.is_none() {
            Err("--split needs --flat VIEW")
        } else {
            Ok(())
        }
    }
}
