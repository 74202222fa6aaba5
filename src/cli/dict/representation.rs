//! A dictionary in any representation, chosen at run time.

use std::io::{self, Read, Write};

use anyhow::{Context, Result, bail};
use lzpdt::dict::{
    FileInfo, IdsExhausted, LabelKind, Labels, LoadError, Map, Plain, Sparse, Stats, Storable,
    TrieInterner,
};
use lzpdt::trie::{Backend, CompactBonsai, CompactFk, PlainBonsai, PlainFk, Trie};

use super::workers::ThreadFlags;
use crate::files::Input;
use crate::flags::one_of;

/// The methods of `TrieInterner` that the commands use.
pub trait AnyInterner {
    fn intern_many(&mut self, keys: &[&[u8]]) -> Result<Vec<u32>, IdsExhausted>;
    fn remove_many(&mut self, keys: &[&[u8]]);
    fn key(&self, id: u32) -> Option<Vec<u8>>;
    fn len(&self) -> usize;
    fn next_id(&self) -> u64;
    fn stats(&self) -> Stats;
    fn save(&self, output: &mut dyn Write) -> io::Result<()>;
    fn load(&mut self, input: &mut dyn Read) -> Result<(), LoadError>;
}

impl<T: Trie, L: Labels<T>> AnyInterner for TrieInterner<T, L> {
    fn intern_many(&mut self, keys: &[&[u8]]) -> Result<Vec<u32>, IdsExhausted> {
        self.intern_many(keys.iter().copied())
    }

    fn remove_many(&mut self, keys: &[&[u8]]) {
        for &key in keys {
            self.remove(key);
        }
    }

    fn key(&self, id: u32) -> Option<Vec<u8>> {
        self.key(id)
    }

    fn len(&self) -> usize {
        self.len()
    }

    fn next_id(&self) -> u64 {
        self.next_id()
    }

    fn stats(&self) -> Stats {
        self.as_map().stats()
    }

    fn save(&self, output: &mut dyn Write) -> io::Result<()> {
        self.save(output)
    }

    fn load(&mut self, input: &mut dyn Read) -> Result<(), LoadError> {
        Self::load(input).map(|loaded| *self = loaded)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::Args)]
#[command(next_help_heading = "Representation")]
pub struct Representation {
    /// The trie backend; compact-bonsai is the smallest
    #[arg(long, value_name = "NAME", value_parser = one_of(Backend::ALL, Backend::name), default_value_t)]
    pub trie: Backend,
    /// The label map
    #[arg(long, value_parser = one_of(LabelKind::ALL, LabelKind::name), default_value_t)]
    pub labels: LabelKind,
}

impl Representation {
    /// How many threads fill such a dictionary; `None` for one. The concurrent types have only the default representation.
    pub fn threads(self, flags: ThreadFlags) -> Option<usize> {
        flags.several().filter(|_| self == Self::default())
    }

    pub fn empty(self) -> Result<Box<dyn AnyInterner>> {
        fn over<T: Trie>(labels: LabelKind) -> Box<dyn AnyInterner> {
            match labels {
                LabelKind::Plain => Box::new(TrieInterner::<T, Plain>::new()),
                _ => Box::new(TrieInterner::<T, Sparse>::new()),
            }
        }
        Ok(match self.trie {
            Backend::PlainBonsai => over::<PlainBonsai>(self.labels),
            Backend::CompactBonsai => over::<CompactBonsai>(self.labels),
            Backend::PlainFk => over::<PlainFk>(self.labels),
            Backend::CompactFk => over::<CompactFk>(self.labels),
            other => bail!("no dictionary is built on {other}"),
        })
    }
}

/// The header of a dictionary, and the bytes that were read for it. Keeping those lets a pipe be read too.
pub fn read_header(input: &mut Input) -> Result<(FileInfo, Vec<u8>), LoadError> {
    /// More than the first chunk, which has the header.
    const START_LEN: u64 = 1 << 17;
    let mut start = Vec::new();
    input.take(START_LEN).read_to_end(&mut start)?;
    Ok((FileInfo::read(&start[..])?, start))
}

/// A dictionary that has been loaded, to be changed or described.
pub enum Loaded {
    Ids(Box<dyn AnyInterner>),
    /// Only the default representation is compiled for these.
    Numbers(Box<Map<i64>>),
}

impl Loaded {
    pub fn len(&self) -> usize {
        match self {
            Self::Ids(interner) => interner.len(),
            Self::Numbers(map) => map.len(),
        }
    }

    pub fn save(&self, output: &mut dyn Write) -> io::Result<()> {
        match self {
            Self::Ids(interner) => interner.save(output),
            Self::Numbers(map) => map.save(output),
        }
    }
}

/// Loads a dictionary. One with ids keeps the representation that it was built with.
pub fn load_as_built(input: &mut Input, quiet: bool) -> Result<(Loaded, Representation)> {
    let (_bar, name) = (
        input.task().count(!quiet, &input.consumed),
        input.name.clone(),
    );
    let (header, start) = read_header(input).with_context(|| name.clone())?;
    let whole: &mut dyn Read = &mut start.chain(input);
    if header.value_name == i64::stored_name() {
        let map = Map::load(whole).context(name)?;
        return Ok((Loaded::Numbers(Box::new(map)), Representation::default()));
    }
    let representation = Representation {
        trie: header.backend.unwrap_or_default(),
        labels: header.labels.unwrap_or_default(),
    };
    let mut interner = representation.empty()?;
    interner.load(whole).context(name)?;
    Ok((Loaded::Ids(interner), representation))
}
