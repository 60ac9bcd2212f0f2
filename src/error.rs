//! Every way in which a computation of this crate can end without an answer.

use std::fmt;

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Clone, Debug, PartialEq)]
pub enum Error {
    /// Each of these elements is given as below the next, and the last as below the first.
    Cycle(Vec<usize>),
    /// The input is malformed.
    Invalid(String),
    /// The input is past a documented size limit.
    TooLarge(String),
    /// The work needs more than this many bytes.
    Memory(usize),
    /// The work needs more than this many seconds.
    Timeout(f64),
    /// A file could not be read or written.
    Io(std::io::ErrorKind, String),
    /// The observer asked to stop.
    Interrupted,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Cycle(cycle) => write!(f, "the relations contain the cycle {cycle:?}"),
            Self::Invalid(message) | Self::TooLarge(message) | Self::Io(_, message) => {
                f.write_str(message)
            }
            Self::Memory(bytes) => {
                let megabytes = *bytes as f64 / 1e6;
                write!(f, "more memory is needed than the {megabytes:.1} MB allowed by max_memory")
            }
            Self::Timeout(seconds) => write!(f, "the timeout of {seconds} s has passed"),
            Self::Interrupted => f.write_str("interrupted"),
        }
    }
}

impl std::error::Error for Error {}
