//! Following the text down the trie.

use std::hint::select_unpredictable as select;

use super::lookahead::Lookahead;
use super::{HEAD, HEAD_BYTES, PathPhrases, SHAPE, START, root_fork};
use crate::bits::common_prefix_within;
use crate::factor::ends::Ends;
use crate::factor::phrases::{Cursor, Match};
use crate::path::{Branch, Fork};
use crate::trie::raw::{NO_HINT, ROOT};
use crate::trie::{NodeId, Trie};

/// How a label compares with the text.
#[derive(Clone, Copy)]
pub(super) struct Visit {
    pub(super) matched: usize,
    /// The byte that leaves the label; `None` if the label or the text has ended.
    pub(super) branch: Option<u8>,
    /// One more than the offset of the last phrase end that was passed; 0 if there was none.
    past_end: usize,
}

impl Visit {
    #[inline(always)]
    pub(super) fn fork(self) -> Option<Fork> {
        self.branch.map(|byte| Fork {
            offset: self.matched,
            branch: Branch::byte(byte),
        })
    }
}

impl<T: Trie, E: Ends, const WORDS: usize, const HINTS: bool> PathPhrases<T, E, WORDS, HINTS> {
    /// Compares the label of `node` with the text from `at`.
    #[inline(always)]
    pub(super) fn visit(&self, text: &[u8], at: usize, node: NodeId) -> Visit {
        let path = &self.paths.items[node];
        let (Some(&head), Some(word)) = (path.get(HEAD), text.get(at..at + 8)) else {
            return self.visit_text(text, at, node, 0);
        };
        let word = u64::from_le_bytes(word.try_into().expect("eight bytes"));
        let label_len = E::short_label_len(path[SHAPE]);
        let matched = ((head ^ word as u32).trailing_zeros() as usize / 8).min(label_len);
        if matched == HEAD_BYTES {
            return self.visit_text(text, at, node, HEAD_BYTES);
        }
        Visit {
            matched,
            branch: (matched < label_len).then_some((word >> (8 * matched)) as u8),
            past_end: E::past_near_end(path[SHAPE], matched),
        }
    }

    /// As `visit`, reading the label from the text after the `known` bytes that match.
    #[inline(always)]
    fn visit_text(&self, text: &[u8], at: usize, node: NodeId, known: usize) -> Visit {
        let marks = self.marks(node);
        let (label, label_len) = (
            self.paths.items[node][START] as usize,
            E::label_len(&self.runs, marks),
        );
        let limit = label_len.min(text.len() - at);
        let mut matched = known;
        if limit > known {
            matched += common_prefix_within(text, label + known, at + known, limit - known);
        }
        Visit {
            matched,
            branch: (matched < limit).then(|| text[at + matched]),
            past_end: E::last_end(&self.runs, marks, matched).map_or(0, |end| end + 1),
        }
    }

    #[inline(always)]
    pub(super) fn search(&self, text: &[u8], start: usize) -> (Match, Cursor) {
        let mut cursor = Cursor {
            epoch: self.paths.epoch,
            version: self.version,
            ..Cursor::default()
        };
        let mut ahead = Lookahead::new(&text[start..]);
        self.hint_ahead(&mut ahead, 3);
        let Some(mut node) =
            root_fork(text, start).and_then(|fork| self.child(ROOT, fork, NO_HINT))
        else {
            return (Match::default(), cursor);
        };
        // Where the best phrase's label begins is packed with `past_end`, to save a register.
        let (mut best_node, mut best) = (ROOT, (start as u64) << 32 | 1);
        let mut at = start + 2;
        let matched = loop {
            let visit = self.visit(text, at, node);
            best_node = select(visit.past_end > 0, node, best_node);
            best = select(
                visit.past_end > 0,
                (at as u64) << 32 | visit.past_end as u64,
                best,
            );
            let Some(fork) = visit.fork() else {
                break visit.matched;
            };
            let next = at + visit.matched + 1;
            match self.child(node, fork, self.hint_ahead(&mut ahead, next - start)) {
                Some(child) => (node, at) = (child, next),
                None => break visit.matched,
            }
        };
        (cursor.node, cursor.depth, cursor.matched) = (node, at - start, matched);
        let offset = best as u32 as usize - 1;
        let len = (best >> 32) as usize + offset - start;
        let node = best_node;
        (Match { len, node, offset }, cursor)
    }
}
