//! One key between Python and the library.

use pyo3::exceptions::{PyOverflowError, PyTypeError, PyUnicodeEncodeError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyString};
use pyo3::{IntoPyObjectExt, intern};

use crate::bytes::{bytes_like, is_bytes_like};

/// The Python type of a dictionary's keys.
///
/// Text is stored as UTF-8. Other bytes appear in it as lone surrogates, as in the names of files, so every
/// dictionary file can be read as text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum KeyType {
    Str,
    Bytes,
}

fn encode_text<'py>(text: &Bound<'py, PyString>) -> PyResult<Bound<'py, PyBytes>> {
    // `to_str` would leave a copy in each string that is not ASCII, larger than the key is in a set.
    text.encode_utf8().or_else(|error| {
        let py = text.py();
        let arguments = (text, "utf-8", "surrogateescape");
        let bytes = py
            .get_type::<PyString>()
            .call_method1(intern!(py, "encode"), arguments)?;
        // Surrogates that spell valid UTF-8 would be a second name for another key.
        match decode_escaped(&bytes)?.as_any().eq(text)? {
            true => Ok(bytes.cast_into()?),
            false => Err(error),
        }
    })
}

fn decode_escaped<'py>(bytes: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyString>> {
    PyString::from_encoded_object(bytes, Some(c"utf-8"), Some(c"surrogateescape"))
}

pub(super) fn too_long() -> PyErr {
    PyOverflowError::new_err("a key must be shorter than 4 GiB")
}

impl KeyType {
    pub fn of(is_bytes: bool) -> Self {
        if is_bytes { Self::Bytes } else { Self::Str }
    }

    /// `None` if `key` is of another type.
    fn try_encode<'py>(self, key: &Bound<'py, PyAny>) -> PyResult<Option<Bound<'py, PyBytes>>> {
        match self {
            Self::Str => key.cast().ok().map(encode_text).transpose(),
            Self::Bytes => bytes_like(key),
        }
    }

    pub(super) fn is_type_of(self, object: &Bound<PyAny>) -> bool {
        match self {
            Self::Str => object.is_instance_of::<PyString>(),
            Self::Bytes => is_bytes_like(object),
        }
    }

    /// The error for an `object` of another type. `noun` says what it was meant to be.
    fn refusal(self, noun: &str, object: &Bound<PyAny>, advice: &str) -> PyErr {
        let wanted = if self == Self::Str { "str" } else { "bytes" };
        match object.get_type().name() {
            Ok(actual) => {
                PyTypeError::new_err(format!("{noun} must be {wanted}, not {actual}{advice}"))
            }
            Err(error) => error,
        }
    }

    /// The bytes of a key to insert, or of a prefix or a bound.
    pub fn encode<'py>(self, key: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyBytes>> {
        match self.try_encode(key)? {
            Some(bytes) if bytes.as_bytes().len() > lzpdt::dict::MAX_KEY_LEN => Err(too_long()),
            Some(bytes) => Ok(bytes),
            None if is_bytes_like(key) => {
                Err(self.refusal("a key", key, "; key_type=bytes allows that"))
            }
            None => Err(self.refusal("a key", key, "")),
        }
    }

    /// As `encode`, for an `object` that is not a key. An error calls it `noun`.
    pub fn encode_as<'py>(
        self,
        noun: &str,
        object: &Bound<'py, PyAny>,
    ) -> PyResult<Bound<'py, PyBytes>> {
        match self.is_type_of(object) {
            true => self.encode(object),
            false => Err(self.refusal(noun, object, "")),
        }
    }

    /// The bytes of a key to look up; `None` if it could not have been inserted.
    pub fn encode_query<'py>(
        self,
        key: &Bound<'py, PyAny>,
    ) -> PyResult<Option<Bound<'py, PyBytes>>> {
        match self.try_encode(key) {
            Err(error) if error.is_instance_of::<PyUnicodeEncodeError>(key.py()) => Ok(None),
            encoded => encoded,
        }
    }

    pub fn decode<'py>(self, py: Python<'py>, key: &[u8]) -> PyResult<Bound<'py, PyAny>> {
        match self {
            Self::Bytes => PyBytes::new(py, key).into_bound_py_any(py),
            Self::Str => (PyString::from_bytes(py, key))
                .or_else(|_| decode_escaped(&PyBytes::new(py, key)))
                .map(Bound::into_any),
        }
    }
}
