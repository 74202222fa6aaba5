//! A dictionary to look things up in, loaded only if it cannot be searched where it lies.

use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result};
use lzpdt::Interner;
use lzpdt::dict::{InternerView, LoadError, Options};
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
    /// From a file of version 1.
    Loaded(Box<Interner>),
}

pub struct Lookup {
    keys: Keys,
    name: String,
}

impl Lookup {
    pub fn open(path: &Path, quiet: bool) -> Result<Self> {
        let mut input = Input::open(path)?;
        let name = input.name.clone();
        let keys = Self::read(&mut input, quiet).with_context(|| name.clone())?;
        Ok(Self { keys, name })
    }

    fn read(input: &mut Input, quiet: bool) -> Result<Keys, LoadError> {
        match (input.map()).map(|bytes| InternerView::new(FileBytes::Mapped(bytes))) {
            None | Some(Err(LoadError::NotViewable { .. })) => {}
            Some(view) => return view.map(Box::new).map(Keys::Viewed),
        }
        let _bar = input.task().count(!quiet, &input.consumed);
        let (header, mut bytes) = read_header(input)?;
        if header.version == 1 {
            // Coding its labels would take longer than the lookups.
            let options = Options::new().phrases(false);
            return Interner::load_with((&bytes[..]).chain(input), options)
                .map(Box::new)
                .map(Keys::Loaded);
        }
        input.read_to_end(&mut bytes)?;
        InternerView::new(FileBytes::Read(bytes))
            .map(Box::new)
            .map(Keys::Viewed)
    }

    pub fn len(&self) -> usize {
        match &self.keys {
            Keys::Viewed(view) => view.len(),
            Keys::Loaded(interner) => interner.len(),
        }
    }

    pub fn ids(&self, keys: &[&[u8]]) -> Result<Vec<Option<u32>>> {
        let ids: Result<_, LoadError> = match &self.keys {
            Keys::Viewed(view) => view.as_map().get_many(keys).collect(),
            Keys::Loaded(interner) => {
                Ok((interner.as_map().get_many(keys).map(Option::<&u32>::copied)).collect())
            }
        };
        ids.with_context(|| self.name.clone())
    }

    pub fn key(&self, id: u32) -> Result<Option<Vec<u8>>> {
        match &self.keys {
            Keys::Viewed(view) => view.key(id).with_context(|| self.name.clone()),
            Keys::Loaded(interner) => Ok(interner.key(id)),
        }
    }

    /// Calls `visit` with each key that begins with `prefix`, in byte order.
    pub fn for_each_key(
        &self,
        prefix: &[u8],
        mut visit: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        match &self.keys {
            Keys::Viewed(view) => {
                let mut pairs = view.as_map().with_prefix(prefix);
                while let Some(pair) = pairs.next_ref() {
                    visit(pair.with_context(|| self.name.clone())?.0)?;
                }
                Ok(())
            }
            Keys::Loaded(interner) => {
                (interner.as_map().with_prefix(prefix)).try_for_each(|(key, _)| visit(&key))
            }
        }
    }
}
