//! The values of maps, on their way between Python and the library.

use pyo3::exceptions::{PyOverflowError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyFloat, PyString};
use pyo3::{IntoPyObjectExt, intern};

use crate::bytes::bytes_like;
use crate::calling::{call_method, index};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ValueType {
    Int,
    Float,
    Str,
    Bytes,
    Object,
}

impl ValueType {
    pub const ALL: [Self; 5] = [Self::Int, Self::Float, Self::Str, Self::Bytes, Self::Object];

    pub fn name(self) -> &'static str {
        match self {
            Self::Int => "int",
            Self::Float => "float",
            Self::Str => "str",
            Self::Bytes => "bytes",
            Self::Object => "object",
        }
    }

    /// `object` as a value of this type.
    pub fn value_of(self, object: &Bound<PyAny>) -> PyResult<Value> {
        let py = object.py();
        let refusal = || match object.get_type().name() {
            Ok(actual) => PyTypeError::new_err(format!(
                "a value must be {}, not {actual}; value_type= chooses another type",
                if self == Self::Int {
                    "an integer"
                } else {
                    self.name()
                }
            )),
            Err(error) => error,
        };
        let has = |method| object.get_type().hasattr(method);
        Ok(match self {
            Self::Int => {
                let number = match index(object) {
                    Err(_) if !has(intern!(py, "__index__"))? => return Err(refusal()),
                    number => number?,
                };
                let too_large =
                    |_| PyOverflowError::new_err("a value must be from -2**63 to 2**63 - 1");
                Value::Int(number.extract().map_err(too_large)?)
            }
            Self::Float => Value::Float(match object.cast::<PyFloat>() {
                Ok(number) => number.value(),
                Err(_) if !has(intern!(py, "__float__"))? => return Err(refusal()),
                Err(_) => call_method(object, intern!(py, "__float__"), ())?.extract()?,
            }),
            Self::Str => {
                let bytes = object
                    .cast::<PyString>()
                    .map_err(|_| refusal())?
                    .encode_utf8()?;
                Value::Str(String::from_utf8_lossy(bytes.as_bytes()).into())
            }
            Self::Bytes => Value::Bytes(bytes_like(object)?.ok_or_else(refusal)?.as_bytes().into()),
            Self::Object => Value::Object(object.clone().unbind()),
        })
    }
}

impl FromPyObject<'_, '_> for ValueType {
    type Error = PyErr;

    fn extract(name: Borrowed<PyAny>) -> PyResult<Self> {
        let name: &str = name.extract()?;
        let unknown = || PyValueError::new_err(format!("no value is a {name:?}"));
        Self::ALL
            .into_iter()
            .find(|known| known.name() == name)
            .ok_or_else(unknown)
    }
}

/// Cloning an `Object` needs the GIL, and dropping one may run Python code.
#[derive(Clone)]
pub enum Value {
    /// A set's keys have the value zero.
    Int(i64),
    Float(f64),
    Str(Box<str>),
    Bytes(Box<[u8]>),
    Object(Py<PyAny>),
}

impl<'py> IntoPyObject<'py> for &Value {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        match self {
            Value::Int(number) => number.into_bound_py_any(py),
            Value::Float(number) => number.into_bound_py_any(py),
            Value::Str(text) => text.into_bound_py_any(py),
            Value::Bytes(bytes) => Ok(PyBytes::new(py, bytes).into_any()),
            Value::Object(object) => Ok(object.bind(py).clone()),
        }
    }
}

impl<'py> IntoPyObject<'py> for Value {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        (&self).into_pyobject(py)
    }
}

/// What the library holds for a value.
pub trait Stored: Clone + Send + Sync + 'static {
    fn into_value(self) -> Value;

    /// `None` if `value` is of another type.
    fn of(value: &Value) -> Option<Self>;
}

impl Stored for () {
    fn into_value(self) -> Value {
        Value::Int(0)
    }

    fn of(_: &Value) -> Option<Self> {
        Some(())
    }
}

macro_rules! stored_as {
    ($($stored:ty: $variant:ident),*) => {$(
        impl Stored for $stored {
            fn into_value(self) -> Value {
                Value::$variant(self.into())
            }

            fn of(value: &Value) -> Option<Self> {
                match value {
                    Value::$variant(inner) => inner.clone().try_into().ok(),
                    _ => None,
                }
            }
        }
    )*};
}

stored_as!(u32: Int, i64: Int, f64: Float, Box<str>: Str, Box<[u8]>: Bytes, Py<PyAny>: Object);
