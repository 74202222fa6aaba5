//! Reading the tree of a file of version 1, and checking that it is a valid tree.

use crate::dict::MAX_KEY_LEN;
use crate::dict::file::chunks::ChunkReader;
use crate::dict::file::{FileInfo, LoadError, Storable};
use crate::dict::tree::{Tree, TreeBuilder};
use crate::path::{Branch, Fork};
use crate::trie::Trie;

/// A node that has children still to come.
struct Parent {
    depth: usize,
    key_start: usize,
    /// Where its label begins in `OpenParents::labels`. It runs to the end.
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
struct OpenParents {
    parents: Vec<Parent>,
    labels: Vec<u8>,
}

impl OpenParents {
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

/// `stream` is after the header, and `tree` is empty.
pub(super) fn read<V: Storable, T: Trie>(
    stream: &mut ChunkReader,
    header: &FileInfo,
    tree: Tree<V, T>,
) -> Result<Tree<V, T>, LoadError> {
    let mut builder = TreeBuilder::new(tree);
    let mut open_parents = OpenParents::default();
    let mut next = (header.keys > 0).then(Attachment::default);
    while let Some(place) = next {
        let (depth, key_start) = (place.depth, place.key_start);
        let code = stream.number()?;
        if place.has_ended && code != 0 {
            return Err(stream.corrupt("a key goes on after its end"));
        }
        if key_start as u64 + code / 2 > MAX_KEY_LEN as u64 {
            return Err(stream.corrupt("a key is 4 GiB or longer"));
        }
        let (label, mut value) = stream
            .bytes(((code / 2) as usize).saturating_add(header.value_size as usize))?
            .split_at((code / 2) as usize);
        let Some(value) = V::restore(&mut value) else {
            return Err(stream.corrupt("a value is not valid for its type"));
        };
        builder.push(depth, place.fork, label, value);
        if code % 2 == 1 {
            let label_start = open_parents.labels.len();
            open_parents.labels.extend_from_slice(label);
            open_parents.parents.push(Parent {
                depth,
                key_start,
                label_start,
                least_fork: 0,
            });
        }
        next = open_parents.next(stream)?;
    }
    stream.finish()?;
    Ok(builder.finish())
}
