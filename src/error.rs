//! What can go wrong with a bitmap, split by cause.

use std::io;
use std::sync::Arc;

/// Why a bitmap or one of its views cannot be read.
///
/// The message gives the cause. The caller knows the file's name and puts it in front.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Reading the source or writing the result failed.
    #[error(transparent)]
    Io(Arc<io::Error>),
    /// The content is in none of the formats that were asked for.
    #[error("not a bitmap in any of the formats that are read")]
    NotABitmap,
    /// The file breaks the rules of its format, or is cut short.
    #[error("{0}")]
    Damaged(String),
    /// The file is a variant that is not read, or the image does not fit the view asked for.
    #[error("{0}")]
    Unsupported(String),
    /// The image is larger, or costs more to read, than a limit allows.
    #[error("{0}")]
    OverLimit(String),
}

impl Error {
    /// Damage that salvaging would read past.
    pub(crate) fn salvageable(damage: &str) -> Self {
        Self::Damaged(format!("{damage} (--salvage shows what is there)"))
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        // A limit that is passed while reading comes this way.
        error
            .downcast()
            .unwrap_or_else(|error| Self::Io(Arc::new(error)))
    }
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;
