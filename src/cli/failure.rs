//! Why a command ends without its result.

use std::{fmt::Display, path::Path};

pub enum Failure {
    Input(String),
    /// A file, or stdout, cannot be written.
    Output(String),
    Usage(String),
    Z3(String),
    /// Nobody reads stdout any more.
    Closed,
}

pub fn unusable(verb: &str, path: &Path, error: impl Display) -> Failure {
    Failure::Input(format!("cannot {verb} {}: {error}", path.display()))
}

pub fn unwritable(path: &Path, error: impl Display) -> Failure {
    Failure::Output(format!("cannot write {}: {error}", path.display()))
}

impl From<synrg::Error> for Failure {
    fn from(error: synrg::Error) -> Failure {
        match error {
            synrg::Error::Z3(cause) => Failure::Z3(cause),
            synrg::Error::Argument(cause) => Failure::Usage(cause),
            other => Failure::Input(other.to_string()),
        }
    }
}

impl From<synrg::InputError> for Failure {
    fn from(error: synrg::InputError) -> Failure {
        Failure::Input(error.to_string())
    }
}
