//! Building a whole tree from its nodes in preorder, with no searching and no growing.

use super::draft::{Draft, Link};
use super::split::Subtrees;
use super::{ENTRANCE, Portal, Tree};
use crate::dict::codec::SCRATCH;
use crate::dict::labels::Labels;
use crate::path::Fork;
use crate::trie::Trie;

/// Nodes gather in a draft, and finished subtrees leave it a page at a time.
pub(in crate::dict) struct Builder<V, T: Trie, L: Labels<T>> {
    tree: Tree<V, T, L>,
    draft: Draft<V>,
    /// The way from the root to the last node.
    ancestors: Vec<usize>,
    next_cut: usize,
}

impl<V, T: Trie, L: Labels<T>> Builder<V, T, L> {
    /// `tree` is empty.
    pub(in crate::dict) fn new(tree: Tree<V, T, L>) -> Self {
        Self {
            next_cut: tree.options.page_nodes as usize,
            tree,
            draft: Draft::default(),
            ancestors: Vec::new(),
        }
    }

    /// Adds a node below the last one that is `depth` - 1 edges from the root. The caller sees to
    /// it that the nodes make a valid tree.
    #[inline]
    pub(in crate::dict) fn push(&mut self, depth: usize, fork: Fork, label: &[u8], value: V) {
        self.ancestors.truncate(depth);
        let link = match self.ancestors.last() {
            Some(&parent) => Link::Child { parent, fork },
            None => {
                self.tree.portals.push(Portal::default());
                Link::Root { portal: ENTRANCE }
            }
        };
        self.tree.count_in(label.len());
        let node = self.draft.push(
            link,
            self.tree.codec.encode(label, &mut { SCRATCH }),
            Some(value),
        );
        self.ancestors.push(node);
        if self.draft.len() >= self.next_cut {
            self.cut_page();
        }
    }

    #[inline(never)]
    fn cut_page(&mut self) {
        let page_nodes = self.tree.options.page_nodes as usize;
        let goal = page_nodes * 4 / 5;
        let Some(spans) = Subtrees::of(&self.draft, &self.ancestors).choose(goal, goal) else {
            self.next_cut = self.draft.len() + self.draft.len() / 4;
            return;
        };
        let mut page = self.tree.cut(&mut self.draft, &spans, &mut self.ancestors);
        self.tree.learn_suffixes(&mut page);
        self.tree.install(page, self.tree.pages.len() as u32, 0);
        self.next_cut = page_nodes.max(self.draft.len() + self.draft.len() / 4);
    }

    pub(in crate::dict) fn finish(mut self) -> Tree<V, T, L> {
        if self.draft.len() > 0 {
            self.tree.pages.reserve_exact(1);
            self.tree
                .install(self.draft, self.tree.pages.len() as u32, 0);
        }
        self.tree.pages.shrink_to_fit();
        self.tree.portals.shrink_to_fit();
        self.tree
    }
}
