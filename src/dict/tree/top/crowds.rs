//! The forks of a node with very many children, in the order of their keys.
//!
//! Children are stored in no such order, so finding the first or the last means looking at them all. A queue
//! that pops from a node with 100,000 children would take milliseconds for each key. So where a search
//! from an end of the map meets many children, their forks are sorted once, into a *crowd*.
//!
//! A crowd is told of each fork that its node gains, but not of the forks that it loses. A lookup checks what it finds,
//! and drops the forks that lead nowhere.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use crate::dict::MAX_KEY_LEN;
use crate::dict::order::Direction;
use crate::path::{Branch, Fork};
use crate::trie::NodeId;

/// The ranks of the forks, as if the label were as long as a key can be. They then hold when its end changes.
///
/// On the label `mm`, the keys `a`, `ma`, `mm`, `mmz`, `mz` and `z` are in that order. The first two leave by a lower
/// byte than the label's, and their ranks count up from 0 with the offset. The last three leave by a higher byte, and
/// their ranks count down from the top with the offset. Only the gap in the middle depends on the label's length.
#[derive(Clone, Debug)]
pub struct Crowd(BTreeSet<u64>);

fn rank_of(fork: Fork, label: &[u8]) -> u64 {
    fork.rank(MAX_KEY_LEN, Branch::at(label, fork.offset))
}

impl Crowd {
    pub fn of(forks: Vec<Fork>, label: &[u8]) -> Self {
        Self(forks.into_iter().map(|fork| rank_of(fork, label)).collect())
    }

    pub fn add(&mut self, fork: Fork, label: &[u8]) {
        self.0.insert(rank_of(fork, label));
    }

    /// The first fork from the rank `from` on for which `child_at` finds a child, and that child.
    pub fn next<C>(
        &mut self,
        label: &[u8],
        (from, direction): (u64, Direction),
        child_at: impl Fn(Fork) -> Option<C>,
    ) -> Option<(Fork, C)> {
        // A rank after the node's own key moves across the wider gap.
        let from = match from > Fork::ending(label.len()).rank_on(label) {
            true => from + Fork::last_rank(MAX_KEY_LEN) - Fork::last_rank(label.len()),
            false => from,
        };
        loop {
            let rank = *match direction {
                Direction::Ascending => self.0.range(from..).next(),
                Direction::Descending => self.0.range(..=from).next_back(),
            }?;
            let fork = Fork::from_rank(rank, MAX_KEY_LEN);
            if fork.offset <= label.len()
                && fork.branch != Branch::at(label, fork.offset)
                && rank_of(fork, label) == rank
                && let Some(child) = child_at(fork)
            {
                return Some((fork, child));
            }
            self.0.remove(&rank);
        }
    }

    /// Follows a label that has changed from `offset` on. The forks there may now come before its own key
    /// instead of after it, or the other way round.
    pub fn follow_label(&mut self, label: &[u8], offset: usize) {
        let (onward, last) = (Branch::at(label, offset), Branch::byte(u8::MAX));
        let rank = |branch, onward| Fork { offset, branch }.rank(MAX_KEY_LEN, onward);
        // The lower forks from `onward` up, and the higher forks up to `onward`, have changed sides.
        let now_after = rank(onward, last)..=rank(last, last);
        let now_before =
            rank(Branch::byte(0), Branch::END)..=rank(onward.max(Branch::byte(0)), Branch::END);
        let moved = self.0.range(now_after).chain(self.0.range(now_before));
        for old in moved.copied().collect::<Vec<_>>() {
            self.0.remove(&old);
            self.add(Fork::from_rank(old, MAX_KEY_LEN), label);
        }
    }
}

/// The crowds of a few nodes, with the most recently used last. Readers make crowds, so there is a lock.
#[derive(Debug, Default)]
pub struct Crowds(Mutex<Vec<(NodeId, Crowd)>>);

/// Crowds are only a cache, so the copy of a map starts without any.
impl Clone for Crowds {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl Crowds {
    /// In a balanced tree, the ways to the first and to the last key have fewer nodes than this.
    const MOST: usize = 64;

    fn locked<R>(&self, work: impl FnOnce(&mut Vec<(NodeId, Crowd)>) -> R) -> R {
        work(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }

    #[inline(always)]
    fn all_mut(&mut self) -> &mut Vec<(NodeId, Crowd)> {
        self.0.get_mut().unwrap_or_else(PoisonError::into_inner)
    }

    /// Runs `work` on the crowd of node `id`; `None` if the node has no crowd.
    pub fn with<R>(&self, id: NodeId, work: impl FnOnce(&mut Crowd) -> R) -> Option<R> {
        self.locked(|all| {
            let index = all.iter().rposition(|crowd| crowd.0 == id)?;
            all[index..].rotate_left(1);
            all.last_mut().map(|crowd| work(&mut crowd.1))
        })
    }

    pub fn keep(&self, id: NodeId, crowd: Crowd) {
        self.locked(|all| {
            // Another reader may have been quicker.
            all.retain(|crowd| crowd.0 != id);
            if all.len() == Self::MOST {
                all.remove(0);
            }
            all.push((id, crowd));
        });
    }

    #[inline(always)]
    pub fn get_mut(&mut self, id: NodeId) -> Option<&mut Crowd> {
        let found = self.all_mut().iter_mut().find(|crowd| crowd.0 == id);
        found.map(|crowd| &mut crowd.1)
    }

    pub fn take(&mut self, id: NodeId) -> Option<Crowd> {
        let index = self.all_mut().iter().position(|crowd| crowd.0 == id)?;
        Some(self.all_mut().remove(index).1)
    }

    /// An estimate, as a B-tree does not report its size.
    pub(super) fn heap_bytes(&self) -> usize {
        const BYTES_PER_FORK: usize = 12;
        BYTES_PER_FORK * self.locked(|all| all.iter().map(|crowd| crowd.1.0.len()).sum::<usize>())
    }
}

#[test]
fn a_crowd_is_made_by_the_first_pop_and_lasts_as_the_label_shrinks() {
    let key = |zeros: usize, byte: u8| [vec![0; zeros], vec![byte]].concat();
    let keys = (0..300)
        .rev()
        .flat_map(|zeros| [key(zeros, 1), key(zeros, 2)]);
    let mut map = crate::Map::from_iter(keys.clone().map(|key| (key, ())));
    let has_crowd = |map: &crate::Map<()>| map.tree.top().crowds().with(0, |_| ()).is_some();
    assert!(!has_crowd(&map));
    for key in keys.take(20) {
        assert_eq!(map.pop_first(), Some((key, ())));
        assert!(has_crowd(&map));
    }
}
