//! Visiting keys in byte order, with a stack of its own so that height is no limit.
//!
//! The keys at and below a node come in the order of [`Fork::rank`]. A cursor counts ranks in its own
//! direction, and calls them *turns*.

use std::convert::Infallible;
use std::ops::{Bound, ControlFlow, Range};

use super::extremes::CROWDED;
use super::{Tree, TreeNode};
use crate::dict::labels::Label;
use crate::dict::order::{Direction, Ordered};
use crate::path::{Branch, Fork};
use crate::trie::Trie;

/// A child to go into or, with none, the node's own key.
#[derive(Clone, Copy, Debug)]
struct CursorStep {
    turn: u64,
    fork: Fork,
    child: Option<TreeNode>,
}

/// A node between the root and the present key.
#[derive(Clone, Debug)]
struct TreeAncestor {
    node: TreeNode,
    /// Where its label begins in its key.
    key_start: usize,
    /// Its part of `decoded`. That is empty for a plain label, which may be huge, and is read in place.
    decoded: Range<usize>,
    /// Its first turn that is still to come; `None` once all of those are in `steps`.
    next_turn: Option<u64>,
    first_step: usize,
}

/// It holds no borrow, so values may be taken from the tree between steps. Nodes must not move.
#[derive(Clone, Debug)]
pub(in crate::dict) struct TreeCursor {
    direction: Direction,
    ancestors: Vec<TreeAncestor>,
    /// For each ancestor, with the first step last.
    steps: Vec<CursorStep>,
    decoded: Vec<u8>,
    key: Vec<u8>,
    /// Often one key is all that is wanted. Until then, steps are picked and not sorted.
    has_yielded: bool,
    /// Whether it began at the first or at the last key. Many cursors may, so it uses crowds.
    is_from_end: bool,
}

impl AsRef<[u8]> for TreeCursor {
    fn as_ref(&self) -> &[u8] {
        &self.key
    }
}

/// The turn of a rank, and the rank of a turn.
#[inline(always)]
fn flipped(direction: Direction, place: u64, label: &[u8]) -> u64 {
    match direction {
        Direction::Ascending => place,
        Direction::Descending => Fork::last_rank(label.len()) - place,
    }
}

#[inline(always)]
fn turn(direction: Direction, fork: Fork, label: &[u8]) -> u64 {
    flipped(direction, fork.rank_on(label), label)
}

fn sort_last_first(steps: &mut [CursorStep]) {
    steps.sort_unstable_by_key(|step| !step.turn);
}

impl TreeAncestor {
    #[inline(always)]
    fn label<'a, V, T: Trie>(&self, tree: &'a Tree<V, T>, decoded: &'a [u8]) -> &'a [u8] {
        match self.decoded.is_empty().then(|| tree.label(self.node)) {
            Some(Label::Plain(label)) => label,
            _ => &decoded[self.decoded.clone()],
        }
    }
}

impl TreeCursor {
    /// Goes into `node`, whose label starts at `key_start`.
    #[inline]
    fn enter<V, T: Trie>(&mut self, tree: &Tree<V, T>, node: TreeNode, key_start: usize) {
        let decoded_start = self.decoded.len();
        if let Some(label @ Label::Coded(..)) = node.entry().map(|_| tree.label(node)) {
            label.append_to(&mut self.decoded);
        }
        self.ancestors.push(TreeAncestor {
            node,
            key_start,
            decoded: decoded_start..self.decoded.len(),
            next_turn: Some(0),
            first_step: self.steps.len(),
        });
    }

    /// Goes down along `bound`, and passes the turns before it.
    fn pass<V, T: Trie>(&mut self, tree: &Tree<V, T>, bound: &[u8], is_included: bool) {
        for passage in tree.way_of(bound) {
            self.enter(tree, passage.node, passage.depth);
            let ancestor = self.ancestors.last_mut().expect("it has just been entered");
            let label = ancestor.label(tree, &self.decoded);
            let fork = passage.comparison.fork(&bound[passage.depth..]);
            let fork = fork.unwrap_or(Fork::ending(label.len()));
            // Where the bound goes on in a child, that child's ancestor has the keys that are left of it.
            let is_to_come = is_included && fork.branch == Branch::END;
            ancestor.next_turn = Some(turn(self.direction, fork, label) + u64::from(!is_to_come));
        }
        self.key.extend_from_slice(bound);
    }
}

impl<V, T: Trie> Tree<V, T> {
    /// As `pick_step`, by the node's crowd. It makes one if the node turns out to have many children.
    fn pick_step_in_crowd(
        &self,
        node: TreeNode,
        label: &[u8],
        direction: Direction,
        least: u64,
    ) -> Option<CursorStep> {
        if least > Fork::last_rank(label.len()) {
            return None;
        }
        let (id, from) = (node.id as usize, flipped(direction, least, label));
        let child_at = |fork| self.child_on(node, label, fork);
        let Some(next) = self
            .top()
            .crowds
            .with(id, |crowd| crowd.next(label, (from, direction), child_at))
        else {
            let mut seen = 0;
            let step = self.pick_step(node, label, direction, least, &mut seen);
            if seen >= CROWDED {
                self.make_crowd(id, label);
            }
            return step;
        };
        let step = |fork, child| CursorStep {
            turn: turn(direction, fork, label),
            fork,
            child,
        };
        let own_key = Some(step(Fork::ending(label.len()), None)).filter(|step| step.turn >= least);
        let child = next.map(|(fork, child)| step(fork, Some(child)));
        own_key
            .into_iter()
            .chain(child)
            .min_by_key(|step| step.turn)
    }

    /// The first step of `node` from turn `least` on. It counts the children that it has `seen`.
    #[inline(always)]
    fn pick_step(
        &self,
        node: TreeNode,
        label: &[u8],
        direction: Direction,
        least: u64,
        seen: &mut usize,
    ) -> Option<CursorStep> {
        // A node can have hundreds of children, so this loop only takes a minimum, and has no branch to
        // mispredict. Turns before `least` wrap around, and come out far too late.
        let mut wait_for = |fork| {
            *seen += 1;
            turn(direction, fork, label).wrapping_sub(least)
        };
        let mut wait = wait_for(Fork::ending(label.len()));
        self.packed_children(node, label, |fork, _| wait = wait.min(wait_for(fork)));
        let lambda = self.settings.alphabet().lambda();
        self.children_in_top(
            node,
            #[inline(always)]
            |fork, _| {
                wait = wait.min(wait_for(fork));
                // No fork has a turn below its own number, so those that are still to come may be too late.
                let least_to_come = Fork::ending(fork.offset.saturating_sub(lambda)).number();
                match wait.saturating_add(least) < least_to_come {
                    true => ControlFlow::Break(()),
                    false => ControlFlow::Continue(()),
                }
            },
        );
        let turn = least.checked_add(wait)?;
        let fork = Fork::from_rank(flipped(direction, turn, label), label.len());
        let child = (fork != Fork::ending(label.len())).then(|| self.child_on(node, label, fork));
        let child = child.flatten();
        Some(CursorStep { turn, fork, child })
    }

    /// Appends all steps of `node` from turn `least` on, the first last.
    #[inline(always)]
    fn list_steps(
        &self,
        node: TreeNode,
        label: &[u8],
        direction: Direction,
        least: u64,
        steps: &mut Vec<CursorStep>,
    ) {
        let first = steps.len();
        let mut offer = |fork, child| {
            let turn = turn(direction, fork, label);
            if turn >= least {
                steps.push(CursorStep { turn, fork, child });
            }
        };
        offer(Fork::ending(label.len()), None);
        self.children(node, label, |fork, child| offer(fork, Some(child)));
        sort_last_first(&mut steps[first..]);
    }

    fn next_in_order(&self, cursor: &mut TreeCursor) -> Option<TreeNode> {
        let direction = cursor.direction;
        loop {
            let ancestor = cursor.ancestors.last_mut()?;
            let (node, label) = (ancestor.node, ancestor.label(self, &cursor.decoded));
            let step = match ancestor.next_turn.take() {
                Some(least) if !cursor.has_yielded => {
                    match cursor.is_from_end && node.entry().is_none() {
                        true => self.pick_step_in_crowd(node, label, direction, least),
                        false => self.pick_step(node, label, direction, least, &mut 0),
                    }
                    .inspect(|step| ancestor.next_turn = Some(step.turn + 1))
                }
                least => {
                    if let Some(least) = least {
                        self.list_steps(node, label, direction, least, &mut cursor.steps);
                    }
                    (cursor.steps.len() > ancestor.first_step)
                        .then(|| cursor.steps.pop())
                        .flatten()
                }
            };
            let Some(CursorStep { fork, child, .. }) = step else {
                cursor.decoded.truncate(ancestor.decoded.start);
                cursor.ancestors.pop();
                continue;
            };
            cursor.key.truncate(ancestor.key_start);
            fork.spell(label, &mut cursor.key);
            let found = match child {
                None => (node.entry().is_some() || self.has_key(node.id as usize)).then_some(node),
                Some(leaf) if self.is_packed_leaf(leaf) => {
                    self.label(leaf).append_to(&mut cursor.key);
                    Some(leaf)
                }
                Some(child) => {
                    cursor.enter(self, child, cursor.key.len());
                    None
                }
            };
            if found.is_some() {
                cursor.has_yielded = true;
                return found;
            }
        }
    }
}

impl<V, T: Trie> Ordered for Tree<V, T> {
    type Cursor = TreeCursor;
    type Item = TreeNode;
    type Error = Infallible;

    fn seek(&self, direction: Direction, from: Bound<&[u8]>) -> Result<TreeCursor, Infallible> {
        /// Enough for most keys, so that the buffers seldom grow.
        const USUAL_HEIGHT: usize = 16;
        const USUAL_KEY_LEN: usize = 128;
        let mut cursor = TreeCursor {
            direction,
            ancestors: Vec::with_capacity(USUAL_HEIGHT),
            steps: Vec::new(),
            decoded: Vec::new(),
            key: Vec::with_capacity(USUAL_KEY_LEN),
            has_yielded: false,
            is_from_end: from == Bound::Unbounded,
        };
        match from {
            Bound::Included(bound) | Bound::Excluded(bound) => {
                let is_included = matches!(from, Bound::Included(_));
                cursor.pass(self, bound, is_included)
            }
            Bound::Unbounded => self
                .root()
                .into_iter()
                .for_each(|root| cursor.enter(self, root, 0)),
        }
        Ok(cursor)
    }

    #[inline]
    fn advance(&self, cursor: &mut TreeCursor) -> Result<Option<TreeNode>, Infallible> {
        Ok(self.next_in_order(cursor))
    }
}
