//! Visiting keys in byte order, with a stack of its own so that height is no limit.
//!
//! The keys at and below a node come in the order of [`Fork::rank`]. A cursor counts ranks in its own
//! direction, and calls them *turns*.

use std::convert::Infallible;
use std::ops::{Bound, ControlFlow, Range};

use super::subtree::SortedSubtree;
use super::{NodeRef, way_of};
use crate::bits::with_bit_instructions;
use crate::dict::labels::Label;
use crate::dict::order::{Direction, Ordered};
use crate::dict::tree::top::Crowd;
use crate::dict::tree::{Tree, TreeNode};
use crate::path::{Branch, Fork};
use crate::trie::Trie;

/// A search from an end makes a crowd for a node with so many children. Looking at fewer takes about as long as an insertion.
const CROWDED: usize = 64;

/// More bundles than this would push each other out of the nearest cache before they are read.
const MOST_PREFETCHED_BUNDLES: usize = 16;

/// A child to go into or, with no child, the node's own key.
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
    /// Where its label lies in `decoded`. The range is empty for a plain label, which may be huge, and is read in place.
    decoded: Range<usize>,
    /// Its first turn that is still to come; `None` once all its remaining steps are in `steps`.
    next_turn: Option<u64>,
    first_step: usize,
}

/// A cursor borrows nothing, so values may be taken from the tree between steps. Nodes must not move.
#[derive(Clone, Debug)]
pub struct TreeCursor {
    direction: Direction,
    ancestors: Vec<TreeAncestor>,
    /// The steps that are to come for each ancestor, with the next step last.
    steps: Vec<CursorStep>,
    decoded: Vec<u8>,
    key: Vec<u8>,
    /// The keys of a packed child that come before the next step, and where that child's label starts in them.
    subtree: Option<Box<SortedSubtree>>,
    subtree_start: usize,
    /// Often one key is all that is wanted. So until the first key, steps are picked one at a time and not sorted.
    has_yielded: bool,
    /// Whether it began at the first or at the last key. A queue makes such a cursor for each pop, so it uses crowds.
    is_from_end: bool,
}

impl AsRef<[u8]> for TreeCursor {
    fn as_ref(&self) -> &[u8] {
        &self.key
    }
}

/// The turn of a rank on `label`, and the rank of a turn.
#[inline(always)]
fn flip(direction: Direction, place: u64, label: &[u8]) -> u64 {
    match direction {
        Direction::Ascending => place,
        Direction::Descending => Fork::last_rank(label.len()) - place,
    }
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
        if let Some(label @ Label::Coded(..)) = (!node.is_in_top()).then(|| tree.packed_label(node))
        {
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
        for passage in way_of(tree, bound) {
            self.enter(tree, passage.node, passage.start);
            let ancestor = self.ancestors.last_mut().expect("it has just been entered");
            let label = ancestor.label(tree, &self.decoded);
            let fork = passage.comparison.fork(&bound[passage.start..]);
            let fork = fork.unwrap_or(Fork::ending(label.len()));
            // If the bound goes on in a child, the next ancestor lists what remains of that child's keys.
            let is_to_come = is_included && fork.branch == Branch::END;
            let turn = flip(self.direction, fork.rank_on(label), label);
            ancestor.next_turn = Some(turn + u64::from(!is_to_come));
        }
        self.key.extend_from_slice(bound);
    }

    #[inline(always)]
    fn next<V, T: Trie>(&mut self, tree: &Tree<V, T>) -> Option<TreeNode> {
        loop {
            if let Some(subtree) = &mut self.subtree
                && let Some((rest, node)) = subtree.next(self.direction)
            {
                self.key.truncate(self.subtree_start);
                self.key.extend_from_slice(rest);
                return Some(node);
            }
            let ancestor = self.ancestors.last_mut()?;
            let (node, label) = (ancestor.node, ancestor.label(tree, &self.decoded));
            let steps = Steps {
                tree,
                node,
                label,
                direction: self.direction,
            };
            let step = match ancestor.next_turn.take() {
                Some(least) if !self.has_yielded => match self.is_from_end && node.is_in_top() {
                    true => steps.pick_by_crowd(least),
                    false => steps.pick(least, &mut 0),
                }
                .inspect(|step| ancestor.next_turn = Some(step.turn + 1)),
                least => {
                    least.inspect(|&least| steps.list(least, &mut self.steps));
                    let has_step = self.steps.len() > ancestor.first_step;
                    self.steps.pop_if(|_| has_step)
                }
            };
            let Some(CursorStep { fork, child, .. }) = step else {
                self.decoded.truncate(ancestor.decoded.start);
                self.ancestors.pop();
                continue;
            };
            self.key.truncate(ancestor.key_start);
            fork.spell(label, &mut self.key);
            let found = match child {
                None => tree.has_value(node).then_some(node),
                Some(leaf) if NodeRef::new(tree, leaf).is_packed_leaf() => {
                    tree.packed_label(leaf).append_to(&mut self.key);
                    Some(leaf)
                }
                Some(child) => {
                    self.subtree_start = self.key.len();
                    let is_worth_spelling = self.has_yielded && !child.is_in_top();
                    if !(is_worth_spelling
                        && self
                            .subtree
                            .get_or_insert_default()
                            .spell(tree, child, self.direction))
                    {
                        self.enter(tree, child, self.key.len());
                    }
                    None
                }
            };
            if found.is_some() {
                self.has_yielded = true;
                return found;
            }
        }
    }
}

/// The steps that a cursor can take from one node.
struct Steps<'a, V, T> {
    tree: &'a Tree<V, T>,
    node: TreeNode,
    label: &'a [u8],
    direction: Direction,
}

impl<V, T: Trie> Steps<'_, V, T> {
    #[inline(always)]
    fn turn(&self, fork: Fork) -> u64 {
        flip(self.direction, fork.rank_on(self.label), self.label)
    }

    #[inline(always)]
    fn step(&self, fork: Fork, child: Option<TreeNode>) -> CursorStep {
        let turn = self.turn(fork);
        CursorStep { turn, fork, child }
    }

    /// As `pick`, by the node's crowd. It makes a crowd if the node turns out to have many children.
    fn pick_by_crowd(&self, least: u64) -> Option<CursorStep> {
        let (node, label) = (NodeRef::new(self.tree, self.node), self.label);
        if least > Fork::last_rank(label.len()) {
            return None;
        }
        let from = flip(self.direction, least, label);
        let child_at = |fork| node.child_on(label, fork);
        let search = |crowd: &mut Crowd| crowd.next(label, (from, self.direction), child_at);
        let Some(next) = self.tree.top().crowds().with(self.node.id(), search) else {
            let mut seen = 0;
            let step = self.pick(least, &mut seen);
            if seen >= CROWDED {
                node.make_crowd(label);
            }
            return step;
        };
        let own_key = Some(self.step(Fork::ending(label.len()), None));
        let child = next.map(|(fork, child)| self.step(fork, Some(child)));
        let steps = own_key.filter(|step| step.turn >= least).into_iter();
        steps.chain(child).min_by_key(|step| step.turn)
    }

    /// The first step from turn `least` on. It counts the children that it has `seen`.
    #[inline(always)]
    fn pick(&self, least: u64, seen: &mut usize) -> Option<CursorStep> {
        let (node, label) = (NodeRef::new(self.tree, self.node), self.label);
        // A node can have hundreds of children, so this loop only takes a minimum, and has no branch to
        // mispredict. Turns before `least` wrap around, and come out far too late.
        let mut wait_for = |fork| {
            *seen += 1;
            self.turn(fork).wrapping_sub(least)
        };
        let mut wait = wait_for(Fork::ending(label.len()));
        node.packed_children(label, |fork, _| wait = wait.min(wait_for(fork)));
        let lambda = self.tree.settings().alphabet().lambda();
        node.children_in_top(
            #[inline(always)]
            |fork, _| {
                wait = wait.min(wait_for(fork));
                // No fork has a turn below its own number, so all forks that are still to come may be too late.
                let least_to_come = Fork::ending(fork.offset.saturating_sub(lambda)).number();
                match wait.saturating_add(least) < least_to_come {
                    true => ControlFlow::Break(()),
                    false => ControlFlow::Continue(()),
                }
            },
        );
        let turn = least.checked_add(wait)?;
        let fork = Fork::from_rank(flip(self.direction, turn, label), label.len());
        let child = (fork != Fork::ending(label.len())).then(|| node.child_on(label, fork));
        let child = child.flatten();
        Some(CursorStep { turn, fork, child })
    }

    /// Appends all steps from turn `least` on, with the first step last.
    #[inline(always)]
    fn list(&self, least: u64, steps: &mut Vec<CursorStep>) {
        let first = steps.len();
        if self.node.is_in_top() {
            // Keys are read in another order than they lie in, so the processor would load line after line.
            let bundles = self.tree.bundles(self.node.id()).iter();
            bundles
                .take(MOST_PREFETCHED_BUNDLES)
                .for_each(|bundle| bundle.prefetch_whole());
        }
        let mut offer = |fork, child| {
            let step = self.step(fork, child);
            if step.turn >= least {
                steps.push(step);
            }
        };
        offer(Fork::ending(self.label.len()), None);
        NodeRef::new(self.tree, self.node).children(
            self.label,
            #[inline(always)]
            |fork, child| {
                if child.is_in_top() {
                    self.tree.top().prefetch_node(child.id());
                }
                offer(fork, Some(child));
            },
        );
        sort_last_first(&mut steps[first..]);
    }
}

/// It is not generic, so the sort is compiled once.
fn sort_last_first(steps: &mut [CursorStep]) {
    steps.sort_unstable_by_key(|step| !step.turn);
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
            subtree: None,
            subtree_start: 0,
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
        Ok(with_bit_instructions(
            #[inline(always)]
            || cursor.next(self),
        ))
    }
}
