//! Removing keys. An entry of a bundle goes at once. A node of the top is only marked, and the tree is
//! rebuilt once enough is marked.

use super::{Builder, Drain, Heavy, Node, Scan, Tree};
use crate::dict::bundle::Key;
use crate::trie::Trie;

/// About what a key takes besides its label.
const KEY_BYTES: usize = 8;
/// About what a node of the top takes more, in a tree with bundles.
const OWNER_BYTES: usize = 56;

impl<V, T: Trie> Tree<V, T> {
    pub(super) fn dead_node_bytes(&self, label_len: usize) -> usize {
        KEY_BYTES
            + label_len
            + if self.settings.has_bundles() {
                OWNER_BYTES
            } else {
                0
            }
    }

    /// Removes the key of `node`. No node of the top moves.
    pub(in crate::dict) fn take(&mut self, node: Node) -> Option<V> {
        let value = match node.entry() {
            Some(index) => self.take_entry(node, index),
            None => {
                let value = self.top.as_mut()?.labels.take_value(node.id as usize)?;
                let label_len = self.label(node).len();
                self.label_bytes -= label_len;
                self.dead_bytes += self.dead_node_bytes(label_len);
                value
            }
        };
        self.len -= 1;
        Some(value)
    }

    /// If the entry has children, one that leaves its label last becomes its *heir*: it takes over
    /// the label up to there, and with it the other children.
    fn take_entry(&mut self, node: Node, index: usize) -> V {
        self.bring_up_to_date(node);
        let entries = self.bundle(node).entries();
        let key = entries.key(index);
        let Some((first_child, last_fork)) = entries.descendants(index + 1, key.start).next()
        else {
            return self.remove_entry(node);
        };
        let (mut label, offset) = (self.label(node).to_vec(), last_fork.start - key.start - 1);
        // A key that ends there is named by the label's next byte, so it cannot stay if that changes.
        let ending = (label.get(offset))
            .and_then(|&byte| entries.child(first_child, Key { byte, ..last_fork }));
        let heir = node.with_entry(ending.unwrap_or(first_child));
        label.truncate(offset);
        if ending.is_none() {
            label.push(last_fork.byte);
            self.label(heir).append_to(&mut label);
        }
        let (heirs_value, value) = (self.remove_entry(heir), self.remove_entry(node));
        self.label_bytes += label.len();
        self.put_entry(node, key, &label, heirs_value);
        value
    }

    fn remove_entry(&mut self, node: Node) -> V {
        self.label_bytes -= self.label(node).len();
        self.edit_bundle(node, |bundle, coder| {
            coder
                .long
                .release(bundle.entries().entry(node.entry.into()).label);
            bundle.remove(node.entry.into())
        })
    }

    /// Rebuilds if the marked nodes weigh half as much as all keys. So the tree is never much more
    /// than 1.5 times its fresh size.
    pub(in crate::dict) fn collect_garbage(&mut self) {
        if self.len > 0 && self.dead_bytes <= (KEY_BYTES * self.len + self.label_bytes) / 2 {
            return;
        }
        let old = self.reset();
        let mut old = Drain::new(Scan::of_keys(&old), old);
        while old.len() > 0
            && let Some(value) = old.next_value()
        {
            self.insert_at(old.key(), self.search(old.key()), value);
        }
    }

    /// Rebuilds along centroid paths.
    pub(in crate::dict) fn shrink_to_fit(&mut self) {
        let mut old = self.reset();
        let coder = old.inherited_coder();
        let mut builder = Builder::new(Self {
            coder,
            ..self.successor()
        });
        let mut paths = old.decompose(Heavy::Most);
        // A bundle gives up its values all at once, when the first of them is wanted.
        let mut taken = std::collections::HashMap::<(u32, u16), (usize, Vec<Option<V>>)>::new();
        while let Some(path) = paths.next(&old) {
            let node = path.node;
            let value = match node.entry() {
                None => old
                    .top
                    .as_mut()
                    .and_then(|top| top.labels.take_value(node.id as usize)),
                Some(entry) => {
                    let (left, values) = taken.entry((node.id, node.bundle)).or_insert_with(|| {
                        let values = old.edit_bundle(node, |bundle, _| bundle.take_values());
                        (values.len(), values.into_iter().map(Some).collect())
                    });
                    let value = values[entry].take();
                    *left -= 1;
                    if *left == 0 {
                        taken.remove(&(node.id, node.bundle));
                    }
                    value
                }
            };
            builder.push(
                path.depth,
                path.fork,
                path.label,
                value.expect("a path ends at a key"),
            );
        }
        drop(old);
        *self = builder.finish();
    }
}
