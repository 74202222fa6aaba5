//! Reading the tree, and checking that it is one.

use std::io::Read;

use super::chunks::ChunkReader;
use super::{FileInfo, LoadError, Persist};
use crate::dict::MAX_KEY_LEN;
use crate::dict::options::Settings;
use crate::dict::tree::{Builder, Tree};
use crate::path::{Branch, Fork};
use crate::trie::Trie;

pub(in crate::dict) struct Contents<V, T> {
    pub(in crate::dict) tree: Tree<V, T>,
    /// Zero unless it is an interner.
    pub(in crate::dict) next_id: u64,
    /// The length of the file.
    pub(in crate::dict) len: u64,
}

/// A node that has children still to come.
struct Parent {
    depth: usize,
    key_start: usize,
    /// Where its label begins in `Ancestors::labels`. It runs to the end.
    label_start: usize,
    least_fork: u64,
}

/// Where the next node hangs.
#[derive(Clone, Copy, Default)]
struct Attachment {
    depth: usize,
    fork: Fork,
    key_start: usize,
    /// Whether the key ends at the fork, which leaves it neither a label nor children.
    has_ended: bool,
}

#[derive(Default)]
struct Ancestors {
    parents: Vec<Parent>,
    labels: Vec<u8>,
}

impl Ancestors {
    /// Reads the fork of the next node; `None` once the tree is whole.
    #[inline(always)]
    fn next(&mut self, stream: &mut ChunkReader) -> Result<Option<Attachment>, LoadError> {
        let Some(parent) = self.parents.last_mut() else {
            return Ok(None);
        };
        let (code, label) = (stream.number()?, &self.labels[parent.label_start..]);
        let number = parent.least_fork + code / 2;
        let fork = Fork::from_number(number);
        if fork.offset > label.len() || fork.branch == Branch::at(label, fork.offset) {
            return Err(stream.corrupt("a path does not leave its parent's label"));
        }
        parent.least_fork = number + 1;
        let has_ended = fork.branch == Branch::END;
        let key_start = parent.key_start + fork.offset + usize::from(!has_ended);
        let depth = parent.depth + 1;
        if code % 2 == 1 {
            self.labels.truncate(parent.label_start);
            self.parents.pop();
        }
        Ok(Some(Attachment {
            depth,
            fork,
            key_start,
            has_ended,
        }))
    }
}

fn check_type<V: Persist>(header: &FileInfo, wants_interner: bool) -> Result<(), LoadError> {
    let describe = |is_interner, name: &str, size| match is_interner {
        true => "keys with ids".into(),
        false => format!("{size}-byte values of type `{}`", name.escape_debug()),
    };
    let is_interner = header.next_id.is_some();
    if (header.value_name == V::NAME && header.value_size == V::SIZE as u64)
        && (is_interner || !wants_interner)
    {
        return Ok(());
    }
    Err(LoadError::WrongType {
        expected: describe(wants_interner, V::NAME, V::SIZE as u64),
        actual: describe(
            is_interner && !wants_interner,
            &header.value_name,
            header.value_size,
        ),
    })
}

pub(in crate::dict) fn load<V: Persist, T: Trie>(
    mut input: impl Read,
    settings: Settings,
    wants_interner: bool,
) -> Result<Contents<V, T>, LoadError> {
    let stream = &mut ChunkReader::new(&mut input)?;
    let header = FileInfo::parse(stream)?;
    check_type::<V>(&header, wants_interner)?;
    let mut builder = Builder::new(Tree::new(settings));
    let mut ancestors = Ancestors::default();
    let mut next = (header.keys > 0).then(Attachment::default);
    while let Some(Attachment {
        depth,
        fork,
        key_start,
        has_ended,
    }) = next
    {
        let code = stream.number()?;
        if has_ended && code != 0 {
            return Err(stream.corrupt("a key goes on after its end"));
        }
        if key_start as u64 + code / 2 > MAX_KEY_LEN as u64 {
            return Err(stream.corrupt("a key is 4 GiB or longer"));
        }
        let (label, value) = stream
            .bytes(((code / 2) as usize).saturating_add(V::SIZE))?
            .split_at((code / 2) as usize);
        let Some(value) = V::read(value) else {
            return Err(stream.corrupt("a value is not valid for its type"));
        };
        builder.push(depth, fork, label, value);
        if code % 2 == 1 {
            let label_start = ancestors.labels.len();
            ancestors.labels.extend_from_slice(label);
            ancestors.parents.push(Parent {
                depth,
                key_start,
                label_start,
                least_fork: 0,
            });
        }
        next = ancestors.next(stream)?;
    }
    stream.finish()?;
    let tree = builder.finish();
    if tree.len() as u64 != header.keys {
        return Err(stream.corrupt("the header has another number of keys"));
    }
    Ok(Contents {
        tree,
        next_id: header.next_id.unwrap_or(0),
        len: stream.file_len,
    })
}
