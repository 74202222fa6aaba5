//! Placing nodes by the hash of their string, so that the nodes of a walk can load together.

use super::PathPhrases;
use crate::bits::GOLDEN;
use crate::factor::ends::Ends;
use crate::trie::Trie;
use crate::trie::raw::{Hint, NO_HINT, ROOT};

/// Deeper nodes are few, and are placed by their parent as usual.
const DEEPEST_HINT: usize = 63;
/// More than this would fill the processor's queue with loads that no walk needs.
const PREFETCHED_DEPTHS: usize = 9;

/// The hints of ever longer prefixes of a string.
#[derive(Clone, Copy)]
pub(super) struct PrefixHash<'t> {
    string: &'t [u8],
    depth: usize,
    state: u64,
}

impl<'t> PrefixHash<'t> {
    #[inline(always)]
    pub(super) fn new(string: &'t [u8]) -> Self {
        let state = 0x2545_F491_4F6C_DD1D;
        Self {
            string,
            depth: 0,
            state,
        }
    }

    /// The hint of the node that `depth` bytes lead to. Depths must not decrease.
    #[inline(always)]
    pub(super) fn hint(&mut self, depth: usize) -> Hint {
        if !(3..=DEEPEST_HINT).contains(&depth) {
            return NO_HINT;
        }
        for &byte in &self.string[self.depth..depth] {
            self.state = (self.state.rotate_left(23) ^ u64::from(byte)).wrapping_mul(GOLDEN);
        }
        self.depth = depth;
        (self.state >> 32) as Hint | 1
    }
}

/// The hints of one walk, computed and prefetched a few depths ahead of it.
pub(super) struct Lookahead<'t> {
    hash: PrefixHash<'t>,
    hints: [Hint; DEEPEST_HINT + 1],
}

impl<'t> Lookahead<'t> {
    #[inline(always)]
    pub(super) fn new(string: &'t [u8]) -> Self {
        Self {
            hash: PrefixHash::new(string),
            hints: [NO_HINT; DEEPEST_HINT + 1],
        }
    }
}

impl<T: Trie, E: Ends, const WORDS: usize, const HINTS: bool> PathPhrases<T, E, WORDS, HINTS> {
    /// The hint for `depth`, at least 3. If it is new, the nodes from there on start loading.
    #[inline(always)]
    pub(super) fn hint_ahead(&self, ahead: &mut Lookahead, depth: usize) -> Hint {
        if !Self::HINTED || depth > DEEPEST_HINT {
            return NO_HINT;
        }
        if depth > ahead.hash.depth {
            let trie = self.tree.trie();
            let last = DEEPEST_HINT.min(ahead.hash.string.len());
            let depths = depth..(depth + PREFETCHED_DEPTHS).min(last + 1);
            for depth in depths.clone() {
                ahead.hints[depth] = ahead.hash.hint(depth);
                let probe = trie.locate_at(ahead.hints[depth], ROOT, 0);
                trie.prefetch(probe);
                if !T::STABLE_IDS {
                    self.paths.items.prefetch(probe.home);
                }
            }
            // FK-hash must wait for the slots to know where the labels are.
            for depth in depths.filter(|_| T::STABLE_IDS) {
                let probe = trie.locate_at(ahead.hints[depth], ROOT, 0);
                self.paths.items.prefetch(trie.likely_node(probe));
            }
        }
        ahead.hints[depth]
    }
}
