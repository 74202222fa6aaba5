//! The log of what has moved in the top, for those who keep ids or positions from before.
//!
//! | Reader | Keeps | Reads |
//! |---|---|---|
//! | a batch of keys | where each key left the top | the [`ChangeCounts`] |
//! | the interner's locator | the owner of each value | the receivers |
//! | the learner | how far it has recoded the bundles | the receivers |

use crate::trie::NodeId;

/// It is quicker to look at all nodes than to list more receivers than this.
const MOST_RECEIVERS: usize = 1 << 16;
/// Most changes have fewer receivers, and fewer handles. Room for more is given back.
pub(super) const KEPT_ROOM: usize = 16;

#[derive(Clone, Copy, Debug)]
pub(super) enum Move {
    /// The node is new. Its value and bundles may come from other nodes.
    Attached(NodeId),
    /// The node has another label or has lost a child, and may have got values from other nodes.
    Reshaped(NodeId),
    /// The node has got bundles from another node.
    Received(NodeId),
    /// All nodes have new ids.
    Renumbered,
}

/// How often the top has changed. A tree without a top has zeros.
#[derive(Clone, Copy, Debug, Default)]
pub struct ChangeCounts {
    /// After an attachment, a search may get further than it did before.
    pub attachments: u64,
    /// After a reshaping, the place where a search ended may no longer be on its key's way.
    pub reshapings: u64,
}

#[derive(Clone, Debug, Default)]
pub struct MoveLog {
    counts: ChangeCounts,
    receivers: Vec<u32>,
    /// Whether `receivers` is complete.
    has_all_receivers: bool,
}

impl MoveLog {
    /// Every move of a node is recorded here.
    #[inline]
    pub(super) fn record(&mut self, what: Move) {
        let counts = &mut self.counts;
        counts.attachments += u64::from(matches!(what, Move::Attached(_)));
        counts.reshapings += u64::from(matches!(what, Move::Reshaped(_) | Move::Renumbered));
        match what {
            Move::Attached(id) | Move::Reshaped(id) | Move::Received(id)
                if self.receivers.len() < MOST_RECEIVERS =>
            {
                self.receivers.push(id as u32)
            }
            _ => self.has_all_receivers = false,
        }
    }

    #[inline(always)]
    pub(super) fn forget_receivers(&mut self) {
        // A write that changes nothing would still take the cache line from other threads.
        if !self.receivers.is_empty() || !self.has_all_receivers {
            self.has_all_receivers = true;
            self.receivers.clear();
            self.receivers.shrink_to(KEPT_ROOM);
        }
    }

    #[inline(always)]
    pub fn counts(&self) -> ChangeCounts {
        self.counts
    }

    /// The nodes that may have got values or bundles from other nodes in the latest change; `None` if any node may.
    pub fn receivers(&self) -> Option<&[u32]> {
        self.has_all_receivers.then_some(&self.receivers)
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.receivers.capacity() * size_of::<u32>()
    }
}
