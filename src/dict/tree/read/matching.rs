//! The nodes of a tree as a search by an automaton sees them.

use std::borrow::Cow;
use std::convert::Infallible;
use std::ops::ControlFlow;

use super::NodeRef;
use super::scan::ForkStack;
use crate::bits::with_bit_instructions;
use crate::dict::Automaton;
use crate::dict::labels::Label;
use crate::dict::matching::{Expansion, Searchable};
use crate::dict::tree::{Tree, TreeNode};
use crate::trie::Trie;

type TreeExpansion<A> = Expansion<A, TreeNode, TreeNode>;

/// Tests the entries of a bundle from `first` on. They hang from a node with `label`.
#[inline(always)]
fn search_bundle<V, T: Trie, A: Automaton>(
    tree: &Tree<V, T>,
    first: TreeNode,
    label: &[u8],
    forks: &mut ForkStack,
    expansion: &mut TreeExpansion<A>,
) {
    let entries = tree.bundle(first).entries();
    let (mut reach, mut next) = (expansion.begin_keys(), first.index());
    let (mut known, mut label_at) = (0, entries.label_at(0));
    forks.clear();
    while let Some(index) = entries.next_starting_by(next, reach + 1) {
        let edge = entries.edge(index);
        let offset = edge.start - 1;
        let branch = forks.branch_of(edge, || expansion.byte_at(label, offset));
        (next, reach) = (index + 1, offset);
        if !expansion.may_leave(offset, branch) {
            continue;
        }
        label_at += entries.label_bytes(std::mem::replace(&mut known, index)..index);
        let entry = entries.entry_with_label_at(index, label_at);
        let key = expansion.cut_key(offset);
        key.extend(branch);
        tree.coder()
            .read(entry.label, entries.coding())
            .append_to(key);
        let is_match;
        (is_match, reach) = expansion.test_key();
        if is_match {
            expansion.add_key(label, first.with_index(index));
        }
    }
}

impl<'a, V, T: Trie> Searchable<'a> for &'a Tree<V, T> {
    /// A node of the top, or the root of a tree that has no top.
    type Node = TreeNode;
    type Item = TreeNode;
    type Error = Infallible;

    fn root_node(self) -> Option<TreeNode> {
        self.root()
    }

    fn prefetch_found(self, node: &TreeNode) {
        self.top().prefetch_contents(node.id());
    }

    fn expand<A: Automaton>(
        self,
        node: TreeNode,
        state: A::State,
        expansion: &mut TreeExpansion<A>,
    ) -> Result<Cow<'a, [u8]>, Infallible> {
        let bundles = self.bundles(node.id());
        let label = match self.label(node) {
            Label::Plain(label) => Cow::Borrowed(label),
            coded => Cow::Owned(coded.to_vec()),
        };
        if expansion.enter(state, &label) && self.has_value(node) {
            expansion.add_own_key(&label, node);
        }
        let last_offset = expansion.label_reach() + self.settings().alphabet().lambda();
        with_bit_instructions(
            #[inline(always)]
            || {
                NodeRef::new(self, node).children_in_top(
                    #[inline(always)]
                    |fork, child| {
                        if let Some(state) = expansion.state_after(fork) {
                            self.top().prefetch_node(child.id());
                            expansion.add_node(&label, fork, child, state);
                        }
                        match fork.offset > last_offset {
                            true => ControlFlow::Break(()),
                            false => ControlFlow::Continue(()),
                        }
                    },
                );
                let (first_entry, forks) =
                    (usize::from(!node.is_in_top()), &mut ForkStack::default());
                let unreachable = (self.try_top()).map_or(0, |top| {
                    (top.bundles()).count_beyond(node.id(), expansion.label_reach() + 1)
                });
                for number in unreachable..bundles.len() {
                    let first = TreeNode::packed(node.id(), number, first_entry);
                    search_bundle(self, first, &label, forks, expansion);
                }
            },
        );
        Ok(label)
    }
}
