//! Writing the tree.

use std::io::{self, Write};

use super::chunks::ChunkWriter;
use super::{FileInfo, Persist};
use crate::bits::varint;
use crate::dict::LabelKind;
use crate::dict::tree::{Heavy, Order, PathNode, Tree, Walker};
use crate::trie::Trie;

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

    if tree.has_dead_nodes() {
        // Decomposing afresh leaves the removed keys out.
        let mut paths = tree.decompose(Heavy::Most);
        while let Some(path) = paths.next(tree) {
            nodes.write(&path, tree.value(path.node))?;
        }
    } else {
        let mut walker = Walker::new(tree, Order::Forks);
        while let Some(visit) = walker.next(tree) {
            let path = PathNode {
                depth: visit.depth,
                fork: visit.fork,
                is_last_child: visit.is_last_child,
                has_children: visit.has_children,
                label: walker.label(),
                node: visit.node,
            };
            nodes.write(&path, tree.value(visit.node))?;
        }
    }
    nodes.chunks.finish()
}
