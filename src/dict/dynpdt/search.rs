//! Following a key down from the root: steps 1 and 2 of an insertion (Section 3.1), and all of a lookup (Section 3.2).

use super::DynPdt;
use crate::path::{Comparison, Fork};
use crate::trie::raw::Probe;
use crate::trie::{NodeId, Trie};

/// A node on a key's way. The default is the root.
#[derive(Clone, Copy, Debug, Default)]
pub struct Position {
    pub id: NodeId,
    /// Where the node's label starts in the key. The rest of the key is the paper's S.
    pub start: usize,
}

impl Position {
    /// The position of the child `id`, by which `key` leaves this node at `fork`.
    #[inline(always)]
    pub fn child(self, id: NodeId, fork: Fork, key: &[u8]) -> Self {
        let start = self.start_after(fork, key);
        Self { id, start }
    }

    /// Where the label of the child at `fork` starts in `key`.
    #[inline(always)]
    pub fn start_after(self, fork: Fork, key: &[u8]) -> usize {
        (self.start + fork.offset + 1).min(key.len())
    }
}

/// The last node on a key's way, and how its label compares with the rest of the key.
#[derive(Clone, Copy, Debug, Default)]
pub struct Exit {
    pub at: Position,
    pub comparison: Comparison,
}

impl Exit {
    /// The edge that `key` would take next; `None` if this is the node of `key`.
    #[inline(always)]
    pub fn fork(self, key: &[u8]) -> Option<Fork> {
        self.comparison.fork(&key[self.at.start..])
    }
}

/// What a caller knows about the nodes, by which a search can skip reading memory. It changes no result.
pub trait Shortcuts {
    /// Compares the label at `at` with the rest of `key`; `None` if the label map must be read for that.
    fn compare(&self, key: &[u8], at: Position) -> Option<Comparison>;

    /// False only if `id` has no child at `fork`.
    fn may_have_child(&self, id: NodeId, fork: Fork) -> bool;

    /// Starts loading what the caller knows about `id` and the next few ids.
    fn prefetch_from(&self, id: NodeId);
}

impl<V, T: Trie> DynPdt<V, T> {
    /// Follows `key` from `at`, a node on its way, for as long as there are edges.
    #[inline(always)]
    pub fn search(&self, key: &[u8], mut at: Position, shortcuts: &impl Shortcuts) -> Exit {
        loop {
            // Step 1: compare S with the label, and stop if they are equal.
            let comparison = match shortcuts.compare(key, at) {
                Some(comparison) => comparison,
                None => {
                    self.prefetch_label(at.id);
                    self.compare(key, at)
                }
            };
            let exit = Exit { at, comparison };
            let Some(fork) = exit.fork(key) else {
                return exit;
            };
            // Step 2: they first differ at offset i, so go on in the child (S[i], i).
            let Some(probe) = self.aim(at.id, fork, shortcuts) else {
                return exit;
            };
            let Some(child) = self.shape.find(probe) else {
                return exit;
            };
            at = at.child(child, fork, key);
        }
    }

    #[inline(always)]
    pub fn compare(&self, key: &[u8], at: Position) -> Comparison {
        Comparison::of(self.label(at.id), &key[at.start..])
    }

    /// Prepares the search for the child of `id` at `fork`; `None` if it is already clear that there is none.
    #[inline(always)]
    pub fn aim(&self, id: NodeId, fork: Fork, shortcuts: &impl Shortcuts) -> Option<Probe> {
        if !shortcuts.may_have_child(id, fork) {
            return None;
        }
        let probe = self.shape.locate(id, fork)?;
        // With m-Bonsai the child's id is its slot, which is at or just after the slot where probing starts.
        if !T::STABLE_IDS {
            shortcuts.prefetch_from(probe.home);
            self.prefetch_address(probe.home);
        }
        Some(probe)
    }

    /// Starts loading the address of a label, which `prefetch_label` needs.
    #[inline(always)]
    pub fn prefetch_address(&self, id: NodeId) {
        self.labels.prefetch_address(id);
    }

    #[inline(always)]
    pub fn prefetch_label(&self, id: NodeId) {
        self.labels.prefetch_group(id);
    }
}
