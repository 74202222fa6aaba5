//! The methods that all dictionaries have.

use std::ops::Bound as End;
use std::path::PathBuf;
use std::sync::Arc;

use lzpdt::dict::{AutomatonError, Fuzzy, LoadError, Pattern};
use lzpdt::fs::MappedFile;
use pyo3::exceptions::{PyKeyError, PyValueError};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyDict, PyList, PyTuple};
use pyo3::{IntoPyObjectExt, PyTraverseError, PyVisit};

use super::base::Dictionary;
use super::bulk;
use super::iterator::{DictionaryIterator, Ends, Yields, bounds_of, ends_of_prefix};
use super::persistence::{self, Kind};
use super::queries::Order;
use super::searches::{Matcher, Pair, owned};
use super::shared::{ALL_KEYS, Contents, wrong_kind};
use super::store::{FileBytes, Loaded, with_map};
use super::values::{Value, ValueType};
use crate::forks::Busy;
use crate::keys::{KeyType, Row};
use crate::{errors, saving};

impl FromPyObject<'_, '_> for Kind {
    type Error = PyErr;

    fn extract(name: Borrowed<PyAny>) -> PyResult<Self> {
        match name.extract()? {
            "set" => Ok(Self::Set),
            "map" => Ok(Self::Map),
            "interner" => Ok(Self::Interner),
            name => Err(PyValueError::new_err(format!(
                "no dictionary is a {name:?}"
            ))),
        }
    }
}

impl FromPyObject<'_, '_> for Yields {
    type Error = PyErr;

    fn extract(name: Borrowed<PyAny>) -> PyResult<Self> {
        match name.extract()? {
            "keys" => Ok(Self::Keys),
            "values" => Ok(Self::Values),
            "items" => Ok(Self::Items),
            name => Err(PyValueError::new_err(format!(
                "no iterator yields {name:?}"
            ))),
        }
    }
}

fn order(reverse: bool) -> Order {
    if reverse {
        Order::Descending
    } else {
        Order::Ascending
    }
}

pub(super) fn missing(key: &Bound<PyAny>) -> PyErr {
    // On its own, a tuple would become the arguments.
    PyKeyError::new_err((key.clone().unbind(),))
}

type PyPair<'py> = (Bound<'py, PyAny>, Value);

/// Makes an automaton, which can take some tenths of a second.
fn compile<A: Send>(
    py: Python,
    make: impl FnOnce() -> Result<A, AutomatonError> + Send,
) -> PyResult<A> {
    let automaton = py.detach(|| {
        // A child of a fork would wait for ever for tables that another thread was making.
        let _busy = Busy::new();
        make()
    });
    automaton.map_err(|error| PyValueError::new_err(error.to_string()))
}

impl Dictionary {
    fn ends(&self, start: Option<&Bound<PyAny>>, stop: Option<&Bound<PyAny>>) -> PyResult<Ends> {
        let bytes = |key| (self.shared.key_type().encode(key)).map(|key| key.as_bytes().to_vec());
        Ok((
            (start.map(bytes).transpose()?).map_or(End::Unbounded, End::Included),
            (stop.map(bytes).transpose()?).map_or(End::Unbounded, End::Excluded),
        ))
    }

    fn count_between(&self, py: Python, ends: &Ends) -> PyResult<usize> {
        (self.shared).query(py, ALL_KEYS, |queries| queries.count(bounds_of(ends)))
    }

    fn decoded<'py>(
        &self,
        py: Python<'py>,
        pairs: impl IntoIterator<Item = Pair>,
    ) -> PyResult<Vec<PyPair<'py>>> {
        let decode = |(key, value): Pair| Ok((self.shared.key_type().decode(py, &key)?, value));
        pairs.into_iter().map(decode).collect()
    }

    pub(super) fn value(&self, key: &Bound<PyAny>) -> PyResult<Option<Value>> {
        let encoded = self.shared.key_type().encode_query(key)?;
        let encoded = encoded.as_ref().map(|key| key.as_bytes());
        (self.shared).query(key.py(), 1, |queries| {
            encoded.map_or(Ok(None), |key| queries.get(key))
        })
    }

    fn open(
        &self,
        py: Python,
        kind: Kind,
        name: Option<String>,
        bytes: impl FnOnce() -> Result<FileBytes, LoadError> + Send,
    ) -> PyResult<()> {
        let view = py.detach(|| persistence::view(kind, bytes()?));
        let view = view.map_err(|error| errors::of_loading(error, name.as_deref()))?;
        self.shared
            .replace(py, Contents::Viewed(Arc::new(view), name))
    }
}

#[pymethods]
impl Dictionary {
    /// A view that is not open yet.
    #[new]
    #[pyo3(signature = (*_args, **_kwargs))]
    fn new(_args: &Bound<PyTuple>, _kwargs: Option<&Bound<PyDict>>) -> PyClassInitializer<Self> {
        Self::of(Contents::Closed)
    }

    fn __len__(&self, py: Python) -> PyResult<usize> {
        self.shared.len(py)
    }

    fn __contains__(&self, key: &Bound<PyAny>) -> PyResult<bool> {
        Ok(self.value(key)?.is_some())
    }

    /// Whether each of `keys` is there, in about half the time of asking for each.
    #[pyo3(signature = (keys, /))]
    fn contains_many<'py>(&self, keys: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyList>> {
        bulk::answers(&self.shared, keys, |value| {
            value.is_some().into_bound_py_any(keys.py())
        })
    }

    fn _has_any(&self, keys: &Bound<PyAny>) -> PyResult<bool> {
        bulk::finds_one(&self.shared, keys, |_, values| {
            values.iter().any(Option::is_some)
        })
    }

    /// A null is no key, so it is not lacking.
    fn _lacks_any(&self, keys: &Bound<PyAny>) -> PyResult<bool> {
        bulk::finds_one(&self.shared, keys, |rows, values| {
            values.iter().any(Option::is_none) || rows.iter().any(|row| row == Row::Other)
        })
    }

    fn _remove_many(&self, keys: &Bound<PyAny>) -> PyResult<()> {
        bulk::remove(&self.shared, keys)
    }

    fn _remove_prefix(&self, prefix: &Bound<PyAny>) -> PyResult<usize> {
        let ends = ends_of_prefix(self.shared.key_type().encode(prefix)?.as_bytes());
        bulk::remove_between(prefix.py(), &self.shared, ends)
    }

    #[getter(_value_type)]
    fn value_type(&self) -> &'static str {
        self.shared.value_type().name()
    }

    fn __traverse__(&self, visit: PyVisit) -> Result<(), PyTraverseError> {
        self.shared.traverse(&visit)
    }

    fn __clear__(this: &Bound<Self>) -> PyResult<()> {
        match this.get().shared.value_type() {
            ValueType::Object => this.get()._clear(this.py()),
            _ => Ok(()),
        }
    }

    #[getter(_has_bytes_keys)]
    fn has_bytes_keys(&self) -> bool {
        self.shared.key_type() == KeyType::Bytes
    }

    #[setter(_has_bytes_keys)]
    fn set_has_bytes_keys(&self, has_bytes_keys: bool) {
        self.shared.set_key_type(KeyType::of(has_bytes_keys));
    }

    #[pyo3(signature = (yields, start = None, stop = None, reverse = false))]
    fn _range(
        this: Bound<Self>,
        yields: Yields,
        start: Option<&Bound<PyAny>>,
        stop: Option<&Bound<PyAny>>,
        reverse: bool,
    ) -> PyResult<DictionaryIterator> {
        let ends = this.get().ends(start, stop)?;
        Ok(DictionaryIterator::new(this, ends, order(reverse), yields))
    }

    fn _with_prefix(
        this: Bound<Self>,
        yields: Yields,
        prefix: &Bound<PyAny>,
        reverse: bool,
    ) -> PyResult<DictionaryIterator> {
        let ends = ends_of_prefix(this.get().shared.key_type().encode(prefix)?.as_bytes());
        Ok(DictionaryIterator::new(this, ends, order(reverse), yields))
    }

    fn _prefixes_of<'py>(
        &self,
        query: &Bound<'py, PyAny>,
    ) -> PyResult<Vec<(Bound<'py, PyAny>, Value)>> {
        let (py, key_type) = (query.py(), self.shared.key_type());
        let query = key_type.encode(query)?;
        let query = query.as_bytes();
        let found = self
            .shared
            .query(py, 1, |queries| queries.prefixes_of(query))?;
        (found.into_iter())
            .map(|(len, value)| Ok((key_type.decode(py, &query[..len])?, value)))
            .collect()
    }

    /// The number of keys that begin with `prefix`. It is much quicker than iterating.
    #[pyo3(signature = (prefix, /))]
    fn count_with_prefix(&self, prefix: &Bound<PyAny>) -> PyResult<usize> {
        let ends = ends_of_prefix(self.shared.key_type().encode(prefix)?.as_bytes());
        self.count_between(prefix.py(), &ends)
    }

    /// The number of keys from `start` to before `stop`.
    #[pyo3(signature = (start = None, stop = None))]
    fn count_range(
        &self,
        py: Python,
        start: Option<&Bound<PyAny>>,
        stop: Option<&Bound<PyAny>>,
    ) -> PyResult<usize> {
        self.count_between(py, &self.ends(start, stop)?)
    }

    fn _search<'py>(
        &self,
        py: Python<'py>,
        pattern: &str,
        limit: usize,
    ) -> PyResult<Vec<PyPair<'py>>> {
        let pattern = compile(py, || Pattern::new(pattern))?;
        let matcher = Matcher::Pattern(&pattern);
        self.decoded(
            py,
            self.shared
                .query(py, ALL_KEYS, |queries| queries.search(matcher, limit))?,
        )
    }

    /// Each key near `word` with its value, and the distance of each.
    fn _fuzzy<'py>(
        &self,
        word: &Bound<'py, PyAny>,
        distance: u32,
        is_prefix: bool,
        limit: usize,
    ) -> PyResult<(Vec<PyPair<'py>>, Vec<u32>)> {
        let (py, word) = (word.py(), self.shared.key_type().encode(word)?);
        let word = str::from_utf8(word.as_bytes())
            .map_err(|_| PyValueError::new_err("the word of a fuzzy search must be UTF-8"))?;
        let make = if is_prefix { Fuzzy::prefix } else { Fuzzy::new };
        let fuzzy = compile(py, || make(word, distance))?;
        let matcher = Matcher::Fuzzy(&fuzzy);
        let pairs = self
            .shared
            .query(py, ALL_KEYS, |queries| queries.search(matcher, limit))?;
        let distances = pairs
            .iter()
            .filter_map(|pair| fuzzy.distance(&pair.0))
            .collect();
        Ok((self.decoded(py, pairs)?, distances))
    }

    fn _top<'py>(&self, prefix: &Bound<'py, PyAny>, count: usize) -> PyResult<Vec<PyPair<'py>>> {
        let (py, prefix) = (prefix.py(), self.shared.key_type().encode(prefix)?);
        let prefix = prefix.as_bytes();
        self.decoded(
            py,
            self.shared.inspect(py, ALL_KEYS, |contents| {
                contents.ask_greatest(|greatest| greatest.top(prefix, count))
            })?,
        )
    }

    /// The rank of `key` in a view. It raises `KeyError` if that is not there.
    fn _rank(&self, key: &Bound<PyAny>) -> PyResult<usize> {
        let encoded = self.shared.key_type().encode_query(key)?;
        let encoded = encoded.as_ref().map(|key| key.as_bytes());
        let rank = self.shared.query(key.py(), 1, |queries| {
            (queries.ranks().zip(encoded)).map_or(Ok(None), |(ranks, key)| ranks.rank(key))
        })?;
        rank.ok_or_else(|| missing(key))
    }

    fn _select<'py>(&self, py: Python<'py>, rank: usize) -> PyResult<Option<PyPair<'py>>> {
        let pair = (self.shared).query(py, 1, |queries| {
            queries.ranks().map_or(Ok(None), |ranks| ranks.select(rank))
        })?;
        Ok(self.decoded(py, pair)?.pop())
    }

    /// Removes `key`, and returns its value. If it was not there, it returns `default`, or without one raises `KeyError`.
    #[pyo3(signature = (key, *default))]
    pub(super) fn _remove<'py>(
        &self,
        key: &Bound<'py, PyAny>,
        default: &Bound<'py, PyTuple>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let encoded = self.shared.key_type().encode_query(key)?;
        let encoded = encoded.as_ref().map(|key| key.as_bytes());
        match (self.shared).change(key.py(), 1, |loaded| {
            Ok(encoded.and_then(|key| loaded.remove(key)))
        })? {
            Some(value) => value.into_bound_py_any(key.py()),
            None => default.iter().next().ok_or_else(|| missing(key)),
        }
    }

    /// Removes the least key, and returns it with its value.
    fn _pop_first<'py>(&self, py: Python<'py>) -> PyResult<Option<PyPair<'py>>> {
        let first = self.shared.change(py, 1, |loaded| {
            with_map!(loaded, map => Ok(map.pop_first().map(owned)), _ => Err(wrong_kind()))
        })?;
        Ok(self.decoded(py, first)?.pop())
    }

    fn _clear(&self, py: Python) -> PyResult<()> {
        let objects = (self.shared).change(py, self.__len__(py)?, |loaded| Ok(loaded.clear()));
        objects.map(drop)
    }

    fn _heap_bytes(&self, py: Python) -> PyResult<usize> {
        self.shared
            .inspect(py, 1, |contents| Ok(contents.loaded()?.heap_bytes()))
    }

    /// The copy of a view shares its memory map.
    fn _copy_from(&self, py: Python, other: &Self) -> PyResult<()> {
        let copy = other
            .shared
            .inspect(py, ALL_KEYS, |contents| match contents {
                Contents::Loaded(loaded) => Ok(Loaded::clone(loaded).into()),
                view => Ok(view.clone()),
            })?;
        self.shared.replace(py, copy)
    }

    fn _save(&self, file: &Bound<PyAny>) -> PyResult<()> {
        saving::to_file(self.shared.snapshot(file.py())?, file)
    }

    fn _save_to(&self, py: Python, path: PathBuf) -> PyResult<Option<String>> {
        saving::to_path(py, self.shared.snapshot(py)?, &path)
    }

    fn _load(&self, kind: Kind, file: &Bound<PyAny>, name: Option<&str>) -> PyResult<()> {
        self.shared
            .replace(file.py(), persistence::load(kind, file, name)?.into())
    }

    fn _open(&self, py: Python, kind: Kind, path: PathBuf, name: String) -> PyResult<()> {
        self.open(py, kind, Some(name), || {
            // SAFETY: the bytes must not change while they are mapped. `save` and the command replace a file and
            // never change it in place, and the manual tells other programs not to.
            Ok(FileBytes::Mapped(unsafe { MappedFile::open(&path) }?))
        })
    }

    fn _open_bytes(&self, py: Python, kind: Kind, bytes: PyBackedBytes) -> PyResult<()> {
        self.open(py, kind, None, || Ok(FileBytes::InMemory(bytes)))
    }

    fn _close(&self, py: Python) -> PyResult<()> {
        self.shared.replace(py, Contents::Closed)
    }
}
