//! Why a request failed. It is logged once, at the edge.

use std::io;

use rustix::io::Errno;

use crate::error::Error;

#[derive(Debug)]
pub(crate) struct Failure {
    pub errno: Errno,
    /// The line for the log, if the number alone does not tell the story.
    pub report: Option<String>,
}

pub(super) type Result<T, E = Failure> = std::result::Result<T, E>;

impl From<Errno> for Failure {
    fn from(errno: Errno) -> Self {
        Self { errno, report: None }
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Error::from(error).into()
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let errno = match &error {
            Error::Io(error) => Errno::from_io_error(error),
            _ => None,
        };
        match errno {
            Some(errno @ (Errno::STALE | Errno::ACCESS)) => errno.into(),
            _ => Self { errno: Errno::IO, report: Some(error.to_string()) },
        }
    }
}
