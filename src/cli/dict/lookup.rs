//! A dictionary that is searched where it lies, whatever its values are.

use std::fmt;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use lzpdt::dict::{FileInfo, InternerView, LoadError, MapView, Storable};
use memmap2::Mmap;

use super::query::Query;
use super::representation::read_header;
use crate::files::Input;

enum FileBytes {
    Mapped(Mmap),
    Read(Vec<u8>),
}

impl AsRef<[u8]> for FileBytes {
    fn as_ref(&self) -> &[u8] {
        match self {
            Self::Mapped(bytes) => bytes,
            Self::Read(bytes) => bytes,
        }
    }
}

enum Keys {
    Ids(InternerView<FileBytes>),
    Set(MapView<(), FileBytes>),
    /// What `build --values` and the Python package save a map as.
    Numbers(MapView<i64, FileBytes>),
}

impl Keys {
    fn read(input: &mut Input, quiet: bool) -> Result<Self, LoadError> {
        let bytes = if let Some(bytes) = input.map() {
            FileBytes::Mapped(bytes)
        } else {
            let _bar = input.task().count(!quiet, &input.consumed);
            let (_, mut bytes) = read_header(input)?;
            input.read_to_end(&mut bytes)?;
            FileBytes::Read(bytes)
        };
        let value_name = FileInfo::read(bytes.as_ref())?.value_name;
        Ok(if value_name == <()>::stored_name() {
            Self::Set(MapView::new(bytes)?)
        } else if value_name == i64::stored_name() {
            Self::Numbers(MapView::new(bytes)?)
        } else {
            Self::Ids(InternerView::new(bytes)?)
        })
    }
}

/// Evaluates `$work` with `$view` as the `MapView` of a `Lookup`.
macro_rules! with_view {
    ($lookup:expr, $view:ident => $work:expr) => {
        match &$lookup.keys {
            Keys::Ids(interner) => {
                let $view = interner.as_map();
                $work
            }
            Keys::Set($view) => $work,
            Keys::Numbers($view) => $work,
        }
    };
}

/// What a dictionary has for a key, as `dict get` prints it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    Absent,
    /// It is in a set, which has no values.
    Present,
    Number(i64),
}

impl From<()> for Answer {
    fn from((): ()) -> Self {
        Self::Present
    }
}

impl From<u32> for Answer {
    fn from(id: u32) -> Self {
        Self::Number(id.into())
    }
}

impl From<i64> for Answer {
    fn from(value: i64) -> Self {
        Self::Number(value)
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Absent => f.write_str("-"),
            Self::Present => f.write_str("+"),
            Self::Number(number) => number.fmt(f),
        }
    }
}

pub struct Lookup {
    keys: Keys,
    name: String,
}

impl Lookup {
    pub fn open(path: &Path, quiet: bool) -> Result<Self> {
        let mut input = Input::open(path)?;
        let name = input.name.clone();
        let keys = Keys::read(&mut input, quiet).with_context(|| name.clone())?;
        Ok(Self { keys, name })
    }

    pub fn len(&self) -> usize {
        with_view!(self, view => view.len())
    }

    /// Fails for a set, as `flag` needs values or ids.
    pub fn require_values(&self, flag: &str) -> Result<()> {
        ensure!(
            !matches!(self.keys, Keys::Set(_)),
            "{}: is a set, and has no values for {flag}",
            self.name
        );
        Ok(())
    }

    fn named<R>(&self, result: Result<R, LoadError>) -> Result<R> {
        result.with_context(|| self.name.clone())
    }

    pub fn answers(&self, keys: &[&[u8]]) -> Result<Vec<Answer>> {
        self.named(with_view!(self, view => {
            view.get_many(keys).map(|found| Ok(found?.map_or(Answer::Absent, Answer::from))).collect()
        }))
    }

    pub fn key(&self, id: u32) -> Result<Option<Vec<u8>>> {
        let Keys::Ids(view) = &self.keys else {
            bail!(
                "{}: the dictionary holds a set or a map, not keys with ids",
                self.name
            )
        };
        self.named(view.key(id))
    }

    pub fn count(&self, query: &Query) -> Result<usize> {
        self.named(with_view!(self, view => query.count(view)))
    }

    /// Calls `visit` with each key of `query` in byte order, or with the `top` so many by their values.
    pub fn for_each(
        &self,
        query: &Query,
        top: Option<usize>,
        mut visit: impl FnMut(&[u8], Answer) -> Result<()>,
    ) -> Result<()> {
        with_view!(self, view => {
            let mut pairs = match top {
                None => query.pairs(view),
                Some(count) => Box::new(self.named(query.top(view, count))?.into_iter().map(Ok)),
            };
            pairs.try_for_each(|pair| self.named(pair).and_then(|(key, value)| visit(&key, value.into())))
        })
    }
}
