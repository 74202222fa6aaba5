//! Which subtrees of a draft should move to a new page.

use std::cmp::Reverse;
use std::ops::Range;

use crate::dict::tree::draft::Draft;

/// A stub and a portal cost about as much as eight nodes, so smaller subtrees than this stay.
const SMALLEST_CUT: usize = 64;

pub(in crate::dict::tree) struct Subtrees {
    sizes: Vec<u32>,
    has_stub: Vec<bool>,
    /// Whether the node is a root, and so needs no stub to move.
    is_root: Vec<bool>,
    smallest_cut: usize,
}

/// What may be moved.
#[derive(Clone, Copy)]
enum Rule {
    /// Whole roots: no search gets longer.
    Roots,
    /// Subtrees up to a size that lead to no other page, so that chains of portals stay short.
    Leaves(usize),
    Any,
}

impl Subtrees {
    /// The subtrees of the nodes in `unfinished` may still get nodes, and never move.
    pub(in crate::dict::tree) fn of<V>(draft: &Draft<V>, unfinished: &[usize]) -> Self {
        let mut sizes = vec![1; draft.len()];
        let mut has_stub: Vec<_> = (0..draft.len()).map(|node| draft.is_stub(node)).collect();
        for (node, sketch) in draft.nodes.iter().enumerate().rev() {
            if let Some(parent) = sketch.parent() {
                sizes[parent] += sizes[node];
                has_stub[parent] |= has_stub[node];
            }
        }
        for &node in unfinished {
            sizes[node] = u32::MAX;
        }
        Self {
            sizes,
            has_stub,
            is_root: draft
                .nodes
                .iter()
                .map(|sketch| sketch.parent().is_none())
                .collect(),
            smallest_cut: SMALLEST_CUT.min(draft.len() / 16).max(2),
        }
    }

    /// Subtrees of about `goal` nodes in all, in ascending order; `None` if there are too few.
    /// Those up to `preferred_size` go first: they can grow for long before they must be cut again.
    pub(in crate::dict::tree) fn choose(
        &self,
        goal: usize,
        preferred_size: usize,
    ) -> Option<Vec<Range<usize>>> {
        let rules = [Rule::Roots, Rule::Leaves(preferred_size), Rule::Any];
        rules
            .into_iter()
            .find_map(|rule| self.choose_by(rule, goal))
    }

    fn choose_by(&self, rule: Rule, goal: usize) -> Option<Vec<Range<usize>>> {
        let most = goal + goal / 4;
        let (mut spans, mut node) = (Vec::new(), 0);
        while node < self.sizes.len() {
            let size = self.sizes[node] as usize;
            let fits = match rule {
                Rule::Roots => self.is_root[node] && size <= most,
                Rule::Leaves(largest) => !self.has_stub[node] && size <= largest,
                Rule::Any => size <= most,
            };
            if fits && (self.is_root[node] || size >= self.smallest_cut) {
                spans.push(node..node + size);
            }
            node += if fits { size } else { 1 };
        }
        spans.sort_unstable_by_key(|span| (Reverse(span.len()), span.start));
        let mut total = 0;
        spans.retain(|span| {
            let is_taken = total < goal && total + span.len() <= most;
            total += if is_taken { span.len() } else { 0 };
            is_taken
        });
        spans.sort_unstable_by_key(|span| span.start);
        (total > goal / 2).then_some(spans)
    }
}
