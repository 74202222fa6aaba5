//! A dictionary to look things up in, loaded only if it cannot be searched where it lies.

use std::fmt;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, bail};
use lzpdt::Interner;
use lzpdt::dict::{FileInfo, InternerView, LoadError, MapView, Options, Storable};
use memmap2::Mmap;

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
    Viewed(Box<InternerView<FileBytes>>),
    /// An interner from a file of version 1.
    Loaded(Box<Interner>),
    Set(Box<MapView<(), FileBytes>>),
    /// What the Python package saves a map as.
    Numbers(Box<MapView<i64, FileBytes>>),
}

impl Keys {
    fn view(bytes: FileBytes, header: &FileInfo) -> Result<Self, LoadError> {
        Ok(if header.value_name == <()>::stored_name() {
            Self::Set(Box::new(MapView::new(bytes)?))
        } else if header.value_name == i64::stored_name() {
            Self::Numbers(Box::new(MapView::new(bytes)?))
        } else {
            Self::Viewed(Box::new(InternerView::new(bytes)?))
        })
    }

    fn read(input: &mut Input, quiet: bool) -> Result<Self, LoadError> {
        if let Some(bytes) = input.map() {
            let header = FileInfo::read(&bytes[..])?;
            if header.version > 1 {
                return Self::view(FileBytes::Mapped(bytes), &header);
            }
        }
        let _bar = input.task().count(!quiet, &input.consumed);
        let (header, mut bytes) = read_header(input)?;
        if header.version == 1 {
            // Coding its labels would take longer than the lookups.
            let options = Options::new().phrases(false);
            return Interner::load_with((&bytes[..]).chain(input), options)
                .map(Box::new)
                .map(Self::Loaded);
        }
        input.read_to_end(&mut bytes)?;
        Self::view(FileBytes::Read(bytes), &header)
    }
}

/// What a dictionary has for a key, as `dict get` prints it.
#[derive(Clone, Copy, Debug)]
pub enum Answer {
    Absent,
    /// It is in a set, which has no values.
    Present,
    Number(i64),
}

impl Answer {
    fn of(value: Option<impl Into<i64>>) -> Self {
        value.map_or(Self::Absent, |value| Self::Number(value.into()))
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
        match &self.keys {
            Keys::Viewed(view) => view.len(),
            Keys::Loaded(interner) => interner.len(),
            Keys::Set(view) => view.len(),
            Keys::Numbers(view) => view.len(),
        }
    }

    pub fn answers(&self, keys: &[&[u8]]) -> Result<Vec<Answer>> {
        let answers: Result<_, LoadError> = match &self.keys {
            Keys::Viewed(view) => (view.as_map().get_many(keys))
                .map(|id| id.map(Answer::of))
                .collect(),
            Keys::Loaded(interner) => Ok((interner.as_map().get_many(keys))
                .map(|id| Answer::of(id.copied()))
                .collect()),
            Keys::Set(view) => (view.get_many(keys))
                .map(|found| Ok(found?.map_or(Answer::Absent, |()| Answer::Present)))
                .collect(),
            Keys::Numbers(view) => (view.get_many(keys))
                .map(|value| value.map(Answer::of))
                .collect(),
        };
        answers.with_context(|| self.name.clone())
    }

    pub fn key(&self, id: u32) -> Result<Option<Vec<u8>>> {
        match &self.keys {
            Keys::Viewed(view) => view.key(id).with_context(|| self.name.clone()),
            Keys::Loaded(interner) => Ok(interner.key(id)),
            Keys::Set(_) | Keys::Numbers(_) => {
                bail!(
                    "{}: the dictionary holds a set or a map, not keys with ids",
                    self.name
                )
            }
        }
    }

    /// Calls `visit` with each key that begins with `prefix`, in byte order.
    pub fn for_each_key(
        &self,
        prefix: &[u8],
        mut visit: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        match &self.keys {
            Keys::Viewed(view) => self.for_each_viewed(view.as_map(), prefix, visit),
            Keys::Loaded(interner) => {
                (interner.as_map().with_prefix(prefix)).try_for_each(|(key, _)| visit(&key))
            }
            Keys::Set(view) => self.for_each_viewed(view, prefix, visit),
            Keys::Numbers(view) => self.for_each_viewed(view, prefix, visit),
        }
    }

    fn for_each_viewed<V: Storable>(
        &self,
        view: &MapView<V, FileBytes>,
        prefix: &[u8],
        mut visit: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let mut pairs = view.with_prefix(prefix);
        while let Some(pair) = pairs.next_ref() {
            visit(pair.with_context(|| self.name.clone())?.0)?;
        }
        Ok(())
    }
}
