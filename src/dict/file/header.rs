//! What a dictionary file says about itself.

use std::io::Read;

use super::LoadError;
use super::chunks::ChunkReader;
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
    /// The number of keys that it claims.
    pub keys: u64,
    /// For an interner, the id of its next key.
    pub next_id: Option<u64>,
    /// The [`Persist::NAME`](super::Persist::NAME) of its values.
    pub value_name: String,
    /// The bytes of each value.
    pub value_size: u64,
    /// The trie that saved it, if this version knows it. Any other can load it too.
    pub backend: Option<Backend>,
    /// The label map that saved it, if this version knows it.
    pub labels: Option<LabelKind>,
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
    pub fn read(mut input: impl Read) -> Result<Self, LoadError> {
        Self::parse(&mut ChunkReader::new(&mut input)?)
    }

    pub(super) fn parse(stream: &mut ChunkReader) -> Result<Self, LoadError> {
        let (keys, next_id) = (stream.number()?, stream.number()?.checked_sub(1));
        let backend = numbered(&BACKENDS, stream.number()?);
        let labels = numbered(&LABELS, stream.number()?);
        let value_size = stream.number()?;
        let name_len = stream.bytes(1)?[0];
        let value_name = String::from_utf8_lossy(stream.bytes(name_len.into())?).into_owned();
        Ok(Self {
            keys,
            next_id,
            value_name,
            value_size,
            backend,
            labels,
        })
    }

    pub(super) fn write(&self, stream: &mut Vec<u8>) {
        let numbers = [
            self.keys,
            self.next_id.map_or(0, |id| id + 1),
            number_of(&BACKENDS, self.backend),
            number_of(&LABELS, self.labels),
            self.value_size,
        ];
        for number in numbers {
            varint::push(stream, number);
        }
        stream.push(self.value_name.len() as u8);
        stream.extend_from_slice(self.value_name.as_bytes());
    }
}
