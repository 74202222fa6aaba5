//! Writing the tree.

use std::io::{self, Write};

use super::chunks::ChunkWriter;
use super::{FileInfo, Persist};
use crate::bits::varint;
use crate::dict::LabelKind;
use crate::dict::tree::{Decomposer, Heavy, Subtrie, Tree};
use crate::trie::Trie;

struct PathNode<'a> {
    depth: usize,
    fork: crate::path::Fork,
    is_last_child: bool,
    has_children: bool,
    label: &'a [u8],
}

struct NodeWriter<W> {
    chunks: ChunkWriter<W>,
    /// For each depth, the least number that the next fork there can have.
    least_forks: Vec<u64>,
}

impl<W: Write> NodeWriter<W> {
    fn write<V: Persist>(&mut self, path: &PathNode, value: Option<&V>) -> io::Result<()> {
        let stream = &mut self.chunks.buffer;
        self.least_forks.truncate(path.depth);
        if let Some(least) = self.least_forks.last_mut() {
            let gap = path.fork.number() - std::mem::replace(least, path.fork.number() + 1);
            varint::push(stream, gap << 1 | u64::from(path.is_last_child));
        }
        self.least_forks.push(0);
        varint::push(
            stream,
            (path.label.len() as u64) << 1 | u64::from(path.has_children),
        );
        stream.extend_from_slice(path.label);
        let start = stream.len();
        stream.resize(start + V::SIZE, 0);
        value
            .expect("a saved node has a key")
            .write(&mut stream[start..]);
        self.chunks.spill()
    }
}

pub(in crate::dict) fn save<V: Persist, T: Trie>(
    tree: &Tree<V, T>,
    labels: LabelKind,
    next_id: Option<u64>,
    output: impl Write,
) -> io::Result<()> {
    const { assert!(V::NAME.len() <= u8::MAX as usize) };
    let mut nodes = NodeWriter {
        chunks: ChunkWriter::new(output)?,
        least_forks: Vec::new(),
    };
    let header = FileInfo {
        keys: tree.len() as u64,
        next_id,
        value_name: V::NAME.into(),
        value_size: V::SIZE as u64,
        backend: Some(T::BACKEND),
        labels: Some(labels),
    };
    header.write(&mut nodes.chunks.buffer);

    let mut decomposer = Decomposer::new(tree, Heavy::Most);
    let mut pending = Vec::from_iter(Subtrie::whole(tree).map(|whole| (whole, 0, true)));
    let (mut label, mut children) = (Vec::new(), Vec::new());
    while let Some((subtrie, depth, is_last_child)) = pending.pop() {
        label.clear();
        let fork = subtrie.fork;
        let node = decomposer.path(tree, subtrie, &mut label, &mut children);
        let (has_children, label) = (!children.is_empty(), &label[..]);
        let path = PathNode {
            depth,
            fork,
            is_last_child,
            has_children,
            label,
        };
        nodes.write(&path, tree.value(node))?;
        let children = children.drain(..).rev().enumerate();
        pending.extend(children.map(|(index, child)| (child, depth + 1, index == 0)));
    }
    nodes.chunks.finish()
}
