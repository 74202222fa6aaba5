//! The library's errors as Python's exceptions, after the name of the file if there is one.

use std::fmt::Display;
use std::io;
use std::path::Path;

use lzpdt::dict::LoadError;
use lzpdt::{DecodeError, phrase};
use pyo3::exceptions::{PyMemoryError, PyOSError};
use pyo3::{PyErr, import_exception};

import_exception!(lzpdt._errors, FormatError);
import_exception!(lzpdt._errors, TruncatedError);

pub fn message(name: Option<&str>, error: &impl Display) -> String {
    name.map_or_else(|| error.to_string(), |name| format!("{name}: {error}"))
}

pub fn of_decoding(error: io::Error, name: Option<&str>) -> PyErr {
    let message = message(name, &error);
    match error.get_ref().and_then(|inner| inner.downcast_ref()) {
        Some(DecodeError::Truncated { .. }) => TruncatedError::new_err(message),
        Some(DecodeError::MemoryLimit { .. }) => PyMemoryError::new_err(message),
        Some(_) => FormatError::new_err(message),
        // A .Z file, where blocks are wanted.
        None if error.kind() == io::ErrorKind::Unsupported => FormatError::new_err(message),
        None => PyOSError::new_err(message),
    }
}

/// As Python's own errors for a file, with the number and the path.
pub fn of_file(error: io::Error, path: &Path) -> PyErr {
    let Some(number) = error.raw_os_error() else {
        return error.into();
    };
    let text = error
        .to_string()
        .replace(&format!(" (os error {number})"), "");
    PyOSError::new_err((number, text, path.as_os_str().to_owned()))
}

pub fn of_loading(error: LoadError, name: Option<&str>) -> PyErr {
    match error {
        LoadError::Io(error) => error.into(),
        LoadError::Truncated { .. } => TruncatedError::new_err(message(name, &error)),
        _ => FormatError::new_err(message(name, &error)),
    }
}

pub fn of_loading_table(error: phrase::LoadError, name: Option<&str>) -> PyErr {
    match error {
        phrase::LoadError::Truncated { .. } => TruncatedError::new_err(message(name, &error)),
        _ => FormatError::new_err(message(name, &error)),
    }
}
