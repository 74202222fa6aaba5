//! Adding a phrase: as a new path, by lengthening a path, or as an end within one.

use std::ops::Range;

use super::lookahead::PrefixHash;
use super::{LINK, PathPhrases, SHAPE, head_at, root_fork};
use crate::factor::ends::{Ends, Marks};
use crate::factor::phrases::{Cursor, Match, Phrases};
use crate::path::{Branch, Fork};
use crate::trie::raw::{Hint, NO_HINT, ROOT};
use crate::trie::{NodeId, Trie};

impl<T: Trie, E: Ends, const WORDS: usize, const HINTS: bool> PathPhrases<T, E, WORDS, HINTS> {
    #[inline(always)]
    fn hint(hash: &mut PrefixHash, depth: usize) -> Hint {
        if Self::HINTED {
            hash.hint(depth)
        } else {
            NO_HINT
        }
    }

    /// Where the phrase ends in the trie or leaves it, searching on from `cursor` if that is valid.
    #[inline(always)]
    fn settle(&self, text: &[u8], phrase: &Range<usize>, mut cursor: Cursor) -> Cursor {
        if cursor.depth == 0 || cursor.depth > phrase.len() || cursor.epoch != self.paths.epoch {
            let first =
                root_fork(text, phrase.start).and_then(|fork| self.child(ROOT, fork, NO_HINT));
            let Some(first) = first else {
                return Cursor::default();
            };
            (cursor.node, cursor.depth) = (first, 2);
        }
        let mut hash = PrefixHash::new(&text[phrase.start..]);
        loop {
            let visit = self.visit(text, phrase.start + cursor.depth, cursor.node);
            cursor.matched = visit.matched;
            let depth = cursor.depth + visit.matched + 1;
            let fork = visit.fork().filter(|_| depth <= phrase.len());
            match fork.and_then(|fork| self.child(cursor.node, fork, Self::hint(&mut hash, depth)))
            {
                Some(child) => (cursor.node, cursor.depth) = (child, depth),
                None => return cursor,
            }
        }
    }

    #[inline(always)]
    pub(super) fn add(
        &mut self,
        text: &[u8],
        phrase: Range<usize>,
        mut cursor: Cursor,
        value: u32,
    ) {
        if cursor.version != self.version
            || cursor.epoch != self.paths.epoch
            || cursor.depth > phrase.len()
        {
            cursor = self.settle(text, &phrase, cursor);
        }
        let Cursor {
            node,
            depth,
            matched,
            ..
        } = cursor;
        if depth == 0 {
            let fork = root_fork(text, phrase.start).expect("a phrase has two bytes");
            return self.attach(
                ROOT,
                fork,
                NO_HINT,
                text,
                phrase.start + 2..phrase.end,
                value,
            );
        }
        let (label, offset, marks) = (phrase.start + depth, phrase.len() - depth, self.marks(node));
        let label_len = E::label_len(&self.runs, marks);
        if matched < offset.min(label_len) {
            let fork = Fork {
                offset: matched,
                branch: Branch::byte(text[label + matched]),
            };
            let hint = Self::hint(
                &mut PrefixHash::new(&text[phrase.start..]),
                depth + matched + 1,
            );
            self.attach(
                node,
                fork,
                hint,
                text,
                label + matched + 1..phrase.end,
                value,
            );
        } else if offset > label_len {
            let marks = E::add(&mut self.runs, marks, offset, value);
            self.set_path(node, text, label, marks);
        } else if E::last_end(&self.runs, marks, offset) == Some(offset) {
            let len = phrase.len();
            *self.value(Match { len, node, offset }) = value;
        } else {
            let marks = E::add(&mut self.runs, marks, offset, value);
            self.paths.items[node][SHAPE] = marks.shape;
            self.paths.items[node][LINK] = marks.link;
        }
    }

    #[inline(always)]
    fn set_path(&mut self, node: NodeId, text: &[u8], label: usize, marks: Marks) {
        let words = [label as u32, marks.shape, marks.link, head_at(text, label)];
        self.paths
            .put::<T>(node, std::array::from_fn(|word| words[word]));
    }

    #[inline(always)]
    fn attach(
        &mut self,
        mut parent: NodeId,
        fork: Fork,
        hint: Hint,
        text: &[u8],
        label: Range<usize>,
        value: u32,
    ) {
        if !self.tree.has_room_for(parent, fork) {
            parent = self.grow(parent, fork);
        }
        let node = self.tree.attach(parent, fork, hint, |_| {});
        let marks = E::single(&mut self.runs, label.len(), value);
        self.set_path(node, text, label.start, marks);
    }

    #[cold]
    fn grow(&mut self, node: NodeId, fork: Fork) -> NodeId {
        let moves = self.tree.reserve(self.tree.nodes_to_attach(fork));
        (self.paths).follow(self.tree.trie(), moves, node, self.runs.heap_bytes())
    }
}
