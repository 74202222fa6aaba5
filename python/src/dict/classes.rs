//! The methods that all dictionaries have.

use std::ops::Bound as End;
use std::path::PathBuf;
use std::sync::Arc;

use lzpdt::dict::{AutomatonError, Fuzzy, Pattern};
use pyo3::exceptions::{PyKeyError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyTuple};

use super::base::Dictionary;
use super::batch::in_batches;
use super::iterator::{DictionaryIterator, Yields, ends_of_prefix};
use super::keys::KeyType;
use super::persistence::{self, Kind};
use super::searches::{Matcher, Pair};
use super::shared::{Contents, wrong_kind};
use super::store::{Loaded, Number, Order};
use crate::errors;
use crate::forks::Busy;

/// For work that takes longer than finding any number of keys.
pub(super) const ALL_KEYS: usize = usize::MAX;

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

type Ends = (End<Vec<u8>>, End<Vec<u8>>);
type PyPair<'py> = (Bound<'py, PyAny>, i64);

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
        let bounds = (
            ends.0.as_ref().map(Vec::as_slice),
            ends.1.as_ref().map(Vec::as_slice),
        );
        self.shared
            .query(py, ALL_KEYS, |queries| queries.count(bounds))
    }

    fn decoded<'py>(
        &self,
        py: Python<'py>,
        pairs: impl IntoIterator<Item = Pair>,
    ) -> PyResult<Vec<PyPair<'py>>> {
        let decode = |(key, value): Pair| Ok((self.shared.key_type().decode(py, &key)?, value));
        pairs.into_iter().map(decode).collect()
    }

    pub(super) fn value(&self, key: &Bound<PyAny>) -> PyResult<Option<i64>> {
        let encoded = self.shared.key_type().encode_query(key)?;
        let encoded = encoded.as_ref().map(|key| key.as_bytes());
        (self.shared).query(key.py(), 1, |queries| {
            encoded.map_or(Ok(None), |key| queries.get(key))
        })
    }

    /// A list of what `answer` makes of the value of each of `keys`.
    pub(super) fn answers<'py, T: IntoPyObject<'py>>(
        &self,
        keys: &Bound<'py, PyAny>,
        answer: impl Fn(Option<i64>) -> T,
    ) -> PyResult<Bound<'py, PyList>> {
        let (py, key_type) = (keys.py(), self.shared.key_type());
        let answers = PyList::empty(py);
        in_batches(
            keys,
            |key, batch| {
                let key = key_type.encode_query(&key)?;
                batch.push(
                    key.as_ref().map_or(&[], |key| key.as_bytes()),
                    key.is_some(),
                );
                Ok(())
            },
            |batch| {
                let values = self
                    .shared
                    .query(py, batch.len(), |queries| queries.get_many(batch))?;
                (values.into_iter().zip(batch.iter())).try_for_each(|(value, (_, is_key))| {
                    answers.append(answer(value.filter(|_| is_key)))
                })
            },
        )?;
        Ok(answers)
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
        self.shared.query(py, 1, |queries| Ok(queries.len()))
    }

    fn __contains__(&self, key: &Bound<PyAny>) -> PyResult<bool> {
        Ok(self.value(key)?.is_some())
    }

    /// Whether each of `keys` is there, in about half the time of asking for each.
    #[pyo3(signature = (keys, /))]
    fn contains_many<'py>(&self, keys: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyList>> {
        self.answers(keys, |value| value.is_some())
    }

    #[getter(_has_bytes_keys)]
    fn has_bytes_keys(&self) -> bool {
        self.shared.key_type() == KeyType::Bytes
    }

    #[setter(_has_bytes_keys)]
    fn set_has_bytes_keys(&self, has_bytes_keys: bool) {
        (self.shared).set_key_type(if has_bytes_keys {
            KeyType::Bytes
        } else {
            KeyType::Str
        });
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
    ) -> PyResult<Vec<(Bound<'py, PyAny>, i64)>> {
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
            self.shared
                .query(py, ALL_KEYS, |queries| queries.top(prefix, count))?,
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

    /// Removes `key`, and returns its value; `None` if it was not there.
    fn _remove(&self, key: &Bound<PyAny>) -> PyResult<Option<i64>> {
        let encoded = self.shared.key_type().encode_query(key)?;
        let encoded = encoded.as_ref().map(|key| key.as_bytes());
        (self.shared).change(key.py(), 1, |loaded| {
            Ok(encoded.and_then(|key| loaded.remove(key)))
        })
    }

    /// As `_remove`, but it raises `KeyError` if `key` was not there.
    pub(super) fn _remove_present(&self, key: &Bound<PyAny>) -> PyResult<i64> {
        self._remove(key)?.ok_or_else(|| missing(key))
    }

    /// Removes the least key, and returns it with its value.
    fn _pop_first<'py>(&self, py: Python<'py>) -> PyResult<Option<(Bound<'py, PyAny>, i64)>> {
        let first = self.shared.change(py, 1, |loaded| match loaded {
            Loaded::Set(set) => Ok(set.pop_first().map(|(key, value)| (key, value.to_i64()))),
            Loaded::Map(map) => Ok(map.pop_first()),
            Loaded::Interner(_) => Err(wrong_kind()),
        })?;
        first
            .map(|(key, value)| Ok((self.shared.key_type().decode(py, &key)?, value)))
            .transpose()
    }

    fn _clear(&self, py: Python) -> PyResult<()> {
        self.shared.change(py, self.__len__(py)?, |loaded| {
            loaded.clear();
            Ok(())
        })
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
        persistence::save(self.shared.snapshot(file.py())?, file)
    }

    /// Returns why the new file lacks some of the old one's access rights or attributes, if it does.
    fn _save_to(&self, py: Python, path: PathBuf) -> PyResult<Option<String>> {
        let replaced = persistence::save_to(py, self.shared.snapshot(py)?, &path);
        let replaced = replaced.map_err(|error| errors::of_file(error, &path))?;
        Ok(replaced.access_error.map(|error| error.to_string()))
    }

    fn _load(&self, kind: Kind, file: &Bound<PyAny>, name: Option<&str>) -> PyResult<()> {
        self.shared
            .replace(file.py(), persistence::load(kind, file, name)?.into())
    }

    fn _open(&self, py: Python, kind: Kind, path: PathBuf, name: String) -> PyResult<()> {
        let view = py.detach(|| persistence::view(kind, &path));
        let view = view.map_err(|error| errors::of_loading(error, Some(&name)))?;
        self.shared
            .replace(py, Contents::Viewed(Arc::new(view), name))
    }

    fn _close(&self, py: Python) -> PyResult<()> {
        self.shared.replace(py, Contents::Closed)
    }
}
