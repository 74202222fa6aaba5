//! What a dictionary file says about itself.

use std::io::{self, Read, Write};

use super::chunks::{self, ChunkReader};
use super::{LoadError, Storable};
use crate::bits::varint;
use crate::dict::LabelKind;
use crate::trie::Backend;

/// The numbers of these in the file are their places here.
const BACKENDS: [Backend; 4] = [
    Backend::PlainBonsai,
    Backend::CompactBonsai,
    Backend::PlainFk,
    Backend::CompactFk,
];
const LABELS: [LabelKind; 2] = [LabelKind::Plain, LabelKind::Sparse];

/// The header of a dictionary file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FileInfo {
    /// The version of the format.
    pub version: u8,
    /// The number of keys that it claims.
    pub keys: u64,
    /// For an interner, the id of its next key.
    pub next_id: Option<u64>,
    /// The [name](Storable::stored_name) of its values.
    pub value_name: String,
    /// The bytes of each value; 0 if they vary.
    pub value_size: u64,
    /// Whether the values are of a type that has no fixed size, such as `String`.
    pub value_size_varies: bool,
    /// The trie that saved it, if this version knows it. Any other can load it too.
    pub backend: Option<Backend>,
    /// The label map that saved it, if this version knows it.
    pub labels: Option<LabelKind>,
}

/// What a file is opened as. That of an interner is also a map of its ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::dict) enum OpenedAs {
    Map,
    Interner,
}

fn describe(kind: OpenedAs, name: &str, size: Option<u64>) -> String {
    match (kind, size) {
        (OpenedAs::Interner, _) => "keys with ids".into(),
        (_, Some(size)) => format!("{size}-byte values of type `{}`", name.escape_debug()),
        (_, None) => format!("values of type `{}`", name.escape_debug()),
    }
}

fn number_of<X: PartialEq>(known: &[X], item: Option<X>) -> u64 {
    known
        .iter()
        .position(|known| Some(known) == item.as_ref())
        .unwrap_or(known.len()) as u64
}

fn numbered<X: Copy>(known: &[X], number: u64) -> Option<X> {
    known.get(usize::try_from(number).ok()?).copied()
}

impl FileInfo {
    /// Reads and checks the start of a dictionary file.
    ///
    /// # Errors
    /// - [`LoadError::Io`] if reading fails.
    /// - [`LoadError::NotADictionary`] or [`LoadError::NewerVersion`] if the file is in an unknown format.
    /// - [`LoadError::Truncated`] or [`LoadError::Corrupt`] if the header is cut short or damaged.
    pub fn read(mut input: impl Read) -> Result<Self, LoadError> {
        Self::parse(&mut ChunkReader::new(&mut input)?)
    }

    pub(super) fn parse(stream: &mut ChunkReader) -> Result<Self, LoadError> {
        let (keys, next_id) = (stream.number()?, stream.number()?.checked_sub(1));
        let backend = numbered(&BACKENDS, stream.number()?);
        let labels = numbered(&LABELS, stream.number()?);
        let (value_size, name_len) = match stream.version {
            1 => (Some(stream.number()?), stream.bytes(1)?[0].into()),
            _ => (stream.number()?.checked_sub(1), stream.number()?),
        };
        let name = stream.bytes(usize::try_from(name_len).unwrap_or(usize::MAX))?;
        Ok(Self {
            value_name: String::from_utf8_lossy(name).into_owned(),
            version: stream.version,
            keys,
            next_id,
            value_size: value_size.unwrap_or(0),
            value_size_varies: value_size.is_none(),
            backend,
            labels,
        })
    }

    pub(super) fn new<V: Storable>(
        keys: u64,
        next_id: Option<u64>,
        backend: Backend,
        labels: LabelKind,
    ) -> Self {
        Self {
            version: chunks::VERSION,
            keys,
            next_id,
            value_name: V::stored_name(),
            value_size: V::STORED_SIZE.unwrap_or(0) as u64,
            value_size_varies: V::STORED_SIZE.is_none(),
            backend: Some(backend),
            labels: Some(labels),
        }
    }

    fn fixed_value_size(&self) -> Option<u64> {
        (!self.value_size_varies).then_some(self.value_size)
    }

    pub(super) fn write(&self, output: &mut dyn Write) -> io::Result<()> {
        let numbers = [
            self.keys,
            self.next_id.map_or(0, |id| id + 1),
            number_of(&BACKENDS, self.backend),
            number_of(&LABELS, self.labels),
            self.fixed_value_size().map_or(0, |size| size + 1),
            self.value_name.len() as u64,
        ];
        let mut header = Vec::new();
        for number in numbers {
            varint::push(&mut header, number);
        }
        header.extend_from_slice(self.value_name.as_bytes());
        chunks::write_start(&header, output)
    }

    pub(in crate::dict) fn check_type<V: Storable>(
        &self,
        wanted: OpenedAs,
    ) -> Result<(), LoadError> {
        let (name, size) = (V::stored_name(), V::STORED_SIZE.map(|size| size as u64));
        let kind = self.next_id.map_or(OpenedAs::Map, |_| OpenedAs::Interner);
        let has_values = self.value_name == name && self.fixed_value_size() == size;
        if has_values && (wanted == OpenedAs::Map || kind == OpenedAs::Interner) {
            return Ok(());
        }
        // Where an interner was wanted too, it is the values that differ.
        let actual = if wanted == kind { OpenedAs::Map } else { kind };
        Err(LoadError::WrongType {
            expected: describe(wanted, &name, size),
            actual: describe(actual, &self.value_name, self.fixed_value_size()),
        })
    }
}
