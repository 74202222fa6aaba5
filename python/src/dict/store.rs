//! The kinds of dictionaries: in memory or in a file, and by the type of their values.

use std::io::{self, Write};

use lzpdt::dict::{InternerView, MapView};
use lzpdt::fs::MappedFile;
use lzpdt::{Interner, Map};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use super::queries::Queries;
use super::searches::Greatest;
use super::values::{Stored, Value, ValueType};

/// A dictionary in memory. A set is a map without values, whose file is the same.
#[derive(Clone)]
pub enum Loaded {
    Set(Map<()>),
    Ints(Map<i64>),
    Floats(Map<f64>),
    Strs(Map<Box<str>>),
    Bytes(Map<Box<[u8]>>),
    Objects(Map<Py<PyAny>>),
    Interner(Interner),
}

/// Runs `$with_map` for a set or a map with any values, and otherwise `$with_interner`.
macro_rules! with_map {
    ($loaded:expr, $map:ident => $with_map:expr, $interner:pat => $with_interner:expr $(,)?) => {
        match $loaded {
            Loaded::Set($map) => $with_map,
            Loaded::Ints($map) => $with_map,
            Loaded::Floats($map) => $with_map,
            Loaded::Strs($map) => $with_map,
            Loaded::Bytes($map) => $with_map,
            Loaded::Objects($map) => $with_map,
            Loaded::Interner($interner) => $with_interner,
        }
    };
}

pub(super) use with_map;

impl Loaded {
    pub fn empty_map(value_type: ValueType) -> Self {
        match value_type {
            ValueType::Int => Self::Ints(Map::new()),
            ValueType::Float => Self::Floats(Map::new()),
            ValueType::Str => Self::Strs(Map::new()),
            ValueType::Bytes => Self::Bytes(Map::new()),
            ValueType::Object => Self::Objects(Map::new()),
        }
    }

    pub fn value_type(&self) -> ValueType {
        match self {
            Self::Set(_) | Self::Ints(_) | Self::Interner(_) => ValueType::Int,
            Self::Floats(_) => ValueType::Float,
            Self::Strs(_) => ValueType::Str,
            Self::Bytes(_) => ValueType::Bytes,
            Self::Objects(_) => ValueType::Object,
        }
    }

    pub fn queries(&self) -> &dyn Queries {
        with_map!(self, map => map, interner => interner.as_map())
    }

    /// `None` unless its values are integers.
    pub fn greatest(&self) -> Option<&dyn Greatest> {
        match self {
            Self::Ints(map) => Some(map),
            Self::Interner(interner) => Some(interner.as_map()),
            _ => None,
        }
    }

    pub fn remove(&mut self, key: &[u8]) -> Option<Value> {
        with_map!(
            self,
            map => map.remove(key).map(Stored::into_value),
            interner => interner.remove(key).map(Stored::into_value),
        )
    }

    /// Returns the Python objects that it had, as dropping those may run Python code.
    pub fn clear(&mut self) -> Option<Map<Py<PyAny>>> {
        if let Self::Objects(map) = self {
            return Some(std::mem::take(map));
        }
        with_map!(self, map => map.clear(), interner => interner.clear());
        None
    }

    /// As for a `dict`, Python objects are not counted.
    pub fn heap_bytes(&self) -> usize {
        let of_values = match self {
            Self::Strs(map) => map.values().map(|text| text.len()).sum(),
            Self::Bytes(map) => map.values().map(|bytes| bytes.len()).sum(),
            _ => 0,
        };
        of_values + with_map!(self, map => map.heap_bytes(), interner => interner.heap_bytes())
    }

    pub fn save(&self, output: &mut dyn Write) -> io::Result<()> {
        match self {
            Self::Set(set) => set.save(output),
            Self::Ints(map) => map.save(output),
            Self::Floats(map) => map.save(output),
            Self::Strs(map) => map.save(output),
            Self::Bytes(map) => map.save(output),
            Self::Objects(_) => Err(io::ErrorKind::Unsupported.into()),
            Self::Interner(interner) => interner.save(output),
        }
    }
}

/// What a view reads.
pub enum FileBytes {
    Mapped(MappedFile),
    InMemory(PyBackedBytes),
}

impl AsRef<[u8]> for FileBytes {
    #[inline]
    fn as_ref(&self) -> &[u8] {
        match self {
            Self::Mapped(file) => file.as_ref(),
            Self::InMemory(bytes) => bytes,
        }
    }
}

/// A dictionary that is searched in its file.
pub enum Viewed {
    Set(MapView<(), FileBytes>),
    Ints(MapView<i64, FileBytes>),
    Floats(MapView<f64, FileBytes>),
    Strs(MapView<Box<str>, FileBytes>),
    Bytes(MapView<Box<[u8]>, FileBytes>),
    /// The ids of an interner as the values of a map, or any other map of `u32`.
    Ids(MapView<u32, FileBytes>),
    Interner(InternerView<FileBytes>),
}

impl Viewed {
    pub fn value_type(&self) -> ValueType {
        match self {
            Self::Set(_) | Self::Ints(_) | Self::Ids(_) | Self::Interner(_) => ValueType::Int,
            Self::Floats(_) => ValueType::Float,
            Self::Strs(_) => ValueType::Str,
            Self::Bytes(_) => ValueType::Bytes,
        }
    }

    pub fn queries(&self) -> &dyn Queries {
        match self {
            Self::Set(view) => view,
            Self::Ints(view) => view,
            Self::Floats(view) => view,
            Self::Strs(view) => view,
            Self::Bytes(view) => view,
            Self::Ids(view) => view,
            Self::Interner(view) => view.as_map(),
        }
    }

    /// `None` unless its values are integers.
    pub fn greatest(&self) -> Option<&dyn Greatest> {
        match self {
            Self::Ints(view) => Some(view),
            Self::Ids(view) => Some(view),
            Self::Interner(view) => Some(view.as_map()),
            _ => None,
        }
    }
}
