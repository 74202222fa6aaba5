//! Removing keys: mark now, and rebuild once enough is marked.

use super::{Builder, Heavy, NODE_WEIGHT, Node, Order, Tree, Walker};
use crate::dict::labels::{Labels, Store};
use crate::trie::Trie;

impl<V, T: Trie, L: Labels<T>> Tree<V, T, L> {
    /// Takes the value and leaves the node, which other keys may pass through.
    pub(in crate::dict) fn take(&mut self, node: Node) -> Option<V> {
        let value = self.pages[node.page as usize]
            .store
            .take_value(node.id as usize)?;
        let weight = NODE_WEIGHT + self.label(node).len();
        self.len -= 1;
        self.live_weight -= weight;
        self.dead_weight += weight;
        Some(value)
    }

    /// Rebuilds if the marked nodes weigh half as much as the others. So the tree is never much
    /// more than 1.5 times its fresh size, and each removal pays for two insertions.
    pub(in crate::dict) fn collect_garbage(&mut self) {
        if self.dead_weight <= self.live_weight / 2 {
            return;
        }
        let mut old = self.reset();
        let mut walker = Walker::new(&old, Order::Any);
        while old.len > 0 {
            let node = walker.next(&old).expect("a node for every key").node;
            if let Some(value) = old.take(node) {
                let key = walker.key(&old);
                self.insert_at(key, self.search(key), value);
            }
            // Old pages go as the walk leaves them, so the two trees are never both whole.
            for page in walker.finished_pages.drain(..) {
                old.install(Default::default(), page, 0);
            }
        }
    }

    /// Empties the tree, and returns what it was.
    pub(in crate::dict) fn reset(&mut self) -> Self {
        std::mem::replace(self, self.successor())
    }

    /// Rebuilds along centroid paths, in full tables.
    pub(in crate::dict) fn shrink_to_fit(&mut self) {
        let mut old = self.reset();
        let mut builder = Builder::new(self.successor());
        let mut paths = old.decompose(Heavy::Most);
        while let Some(record) = paths.next(&old) {
            let value = old.take(record.node).expect("a path ends at a key");
            builder.push(record.depth, record.fork, record.label, value);
        }
        drop(old);
        *self = builder.finish();
    }
}
