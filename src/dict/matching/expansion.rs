//! Running an automaton over one node: its label, the small subtrees that hang from it, and the forks to larger ones.
//!
//! A bundle and a bucket both store their keys so that each has its first `offset` bytes in common with the key
//! before it. The automaton goes on from its state at that offset. If it died earlier, the key is skipped unread.

use std::ops::Range;

use super::Automaton;
use crate::path::{Branch, Fork};

/// What a search has found on a node.
#[derive(Clone, Debug)]
pub(super) enum Finding<N, I, S> {
    /// A key that matches, with its item.
    Key(I),
    /// A child that is still to be searched, with the state before its label.
    Node(N, S),
}

/// A finding, and the bytes that lead to it: some of the node's label, and then a suffix.
#[derive(Clone, Debug)]
pub(super) struct Lead<N, I, S> {
    rank: u64,
    pub(super) label_bytes: usize,
    /// Where the suffix lies in `Expansion::suffixes`.
    pub(super) suffix: Range<usize>,
    pub(super) finding: Finding<N, I, S>,
}

/// The state of a search within its present node, and the leads that it has gathered on all nodes of its way.
pub(in crate::dict) struct Expansion<A: Automaton, N, I> {
    pub(super) automaton: A,
    /// The state before each byte of the label and after the last, as far as the automaton lives.
    label_states: Vec<A::State>,
    /// Where the latest key has left the label.
    fork_offset: usize,
    /// That key from there on, and the states along it, in the same manner.
    suffix: Vec<u8>,
    suffix_states: Vec<A::State>,
    pub(super) leads: Vec<Lead<N, I, A::State>>,
    pub(super) suffixes: Vec<u8>,
}

/// Appends the states after `bytes` to the last of `states`, and returns whether they end in a match.
#[inline(always)]
fn run<A: Automaton>(automaton: &A, states: &mut Vec<A::State>, bytes: &[u8]) -> bool {
    let mut state = states.last().expect("a run starts from a state").clone();
    for &byte in bytes {
        let Some(next) = automaton.step(&state, byte) else {
            return false;
        };
        states.push(next.clone());
        state = next;
    }
    automaton.is_match(&state)
}

impl<A: Automaton, N, I> Expansion<A, N, I> {
    pub(super) fn new(automaton: A) -> Self {
        Self {
            automaton,
            label_states: Vec::new(),
            fork_offset: 0,
            suffix: Vec::new(),
            suffix_states: Vec::new(),
            leads: Vec::new(),
            suffixes: Vec::new(),
        }
    }

    /// Starts on a node, and returns whether its whole `label` matches.
    #[inline(always)]
    pub(in crate::dict) fn enter(&mut self, state: A::State, label: &[u8]) -> bool {
        self.label_states.clear();
        self.label_states.push(state);
        run(&self.automaton, &mut self.label_states, label)
    }

    /// The last offset of the label at which a matching key can leave it.
    #[inline(always)]
    pub(in crate::dict) fn label_reach(&self) -> usize {
        self.label_states.len() - 1
    }

    /// The state after `fork`, if a matching key can take it.
    #[inline(always)]
    pub(in crate::dict) fn state_after(&self, fork: Fork) -> Option<A::State> {
        self.take_branch(self.label_states.get(fork.offset)?, fork.branch.to_byte())
    }

    #[inline(always)]
    fn take_branch(&self, state: &A::State, byte: Option<u8>) -> Option<A::State> {
        match byte {
            Some(byte) => self.automaton.step(state, byte),
            None => self.automaton.is_match(state).then(|| state.clone()),
        }
    }

    /// Whether a match can leave the latest key at `offset`, which is within its reach, by `byte` or by ending. Most keys fail
    /// this, and then need not be spelled.
    #[inline(always)]
    pub(in crate::dict) fn may_leave(&self, offset: usize, byte: Option<u8>) -> bool {
        let state = match offset <= self.fork_offset {
            true => &self.label_states[offset],
            false => &self.suffix_states[offset - self.fork_offset],
        };
        self.take_branch(state, byte).is_some()
    }

    #[inline(always)]
    fn add_lead(
        &mut self,
        label: &[u8],
        fork: Fork,
        suffix: Range<usize>,
        finding: Finding<N, I, A::State>,
    ) {
        self.leads.push(Lead {
            rank: fork.rank_on(label),
            label_bytes: fork.offset,
            suffix,
            finding,
        });
    }

    /// Adds a child that is to be searched later, from `state`.
    #[inline(always)]
    pub(in crate::dict) fn add_node(&mut self, label: &[u8], fork: Fork, node: N, state: A::State) {
        let start = self.suffixes.len();
        self.suffixes.extend(fork.branch.to_byte());
        self.add_lead(
            label,
            fork,
            start..self.suffixes.len(),
            Finding::Node(node, state),
        );
    }

    /// Adds the key that is the whole label.
    pub(in crate::dict) fn add_own_key(&mut self, label: &[u8], item: I) {
        self.add_lead(label, Fork::ending(label.len()), 0..0, Finding::Key(item));
    }

    /// Starts on the keys of a bundle or a bucket, and returns the greatest offset at which the first can match.
    #[inline(always)]
    pub(in crate::dict) fn begin_keys(&mut self) -> usize {
        self.fork_offset = self.label_reach();
        self.fork_offset
    }

    /// The byte at `offset` of the next key's parent. It is right only until the parent's first child there is spelled.
    #[inline(always)]
    pub(in crate::dict) fn byte_at(&self, label: &[u8], offset: usize) -> Option<u8> {
        match offset <= self.fork_offset {
            true => label.get(offset).copied(),
            false => self.suffix.get(offset - self.fork_offset).copied(),
        }
    }

    /// Cuts the latest key at `offset`, which is within its reach. The caller appends the rest of the next key.
    #[inline(always)]
    pub(in crate::dict) fn cut_key(&mut self, offset: usize) -> &mut Vec<u8> {
        if offset <= self.fork_offset {
            self.fork_offset = offset;
            self.suffix_states.clear();
            self.suffix_states.push(self.label_states[offset].clone());
        }
        self.suffix.truncate(offset - self.fork_offset);
        self.suffix_states.truncate(offset - self.fork_offset + 1);
        &mut self.suffix
    }

    /// Whether the key that has just been spelled matches, and the greatest offset at which the next can.
    #[inline(always)]
    pub(in crate::dict) fn test_key(&mut self) -> (bool, usize) {
        let unseen = &self.suffix[self.suffix_states.len() - 1..];
        let is_match = run(&self.automaton, &mut self.suffix_states, unseen);
        (is_match, self.fork_offset + self.suffix_states.len() - 1)
    }

    /// Adds the key that has just been tested.
    #[inline(always)]
    pub(in crate::dict) fn add_key(&mut self, label: &[u8], item: I) {
        let (offset, branch) = (self.fork_offset, Branch::at(&self.suffix, 0));
        let start = self.suffixes.len();
        self.suffixes.extend_from_slice(&self.suffix);
        self.add_lead(
            label,
            Fork { offset, branch },
            start..self.suffixes.len(),
            Finding::Key(item),
        );
    }

    /// Sorts the leads from `first` on, so that the least key is the last.
    pub(super) fn sort_leads(&mut self, first: usize) {
        let suffix_of = |lead: &Lead<N, I, A::State>| &self.suffixes[lead.suffix.clone()];
        self.leads[first..].sort_unstable_by(|a, b| {
            (b.rank.cmp(&a.rank)).then_with(|| suffix_of(b).cmp(suffix_of(a)))
        });
    }
}
