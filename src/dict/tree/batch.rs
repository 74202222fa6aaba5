//! Following many keys at once, so that their cache misses overlap.
//!
//! All keys go through the top a level at a time. Then each search is finished in turn, while the bundles
//! of the next few keys load.

use super::filter::KeyHash;
use super::search::{open_bundle, search_below, search_from};
use super::top::{ChangeCounts, Top};
use super::{SearchEnd, Tree, TreeNode, search};
use crate::bits::{prefetch, with_bit_instructions};
use crate::dict::dynpdt::{Exit, Shortcuts};
use crate::path::Fork;
use crate::trie::Trie;
use crate::trie::raw::Probe;

/// The keys that are searched together.
pub const BATCH_KEYS: usize = 64;
/// How many keys ahead a bundle starts loading.
const LOOKAHEAD: usize = 3;

/// The numbers of some keys of a batch.
#[derive(Clone, Copy)]
struct KeyList {
    numbers: [u8; BATCH_KEYS],
    len: usize,
}

impl KeyList {
    const EMPTY: Self = Self {
        numbers: [0; BATCH_KEYS],
        len: 0,
    };

    /// It takes no branch, as `condition` is hard to predict.
    #[inline(always)]
    fn push_if(&mut self, condition: bool, number: usize) {
        self.numbers[self.len % BATCH_KEYS] = number as u8;
        self.len += usize::from(condition);
    }

    /// Empties the list, and yields what it held.
    #[inline(always)]
    fn take(&mut self) -> impl Iterator<Item = usize> + use<> {
        let len = std::mem::take(&mut self.len);
        (self.numbers.into_iter().take(len)).map(|number| usize::from(number) % BATCH_KEYS)
    }
}

/// Finds the `edge` that `key` would take after `exit`, and starts loading its slot; `None` if there is no such edge.
#[inline(always)]
fn aim<V, T: Trie>(
    top: &Top<V, T>,
    key: &[u8],
    exit: Exit,
    edge: &mut (Fork, Probe),
) -> Option<()> {
    let fork = exit.fork(key)?;
    *edge = (fork, top.nodes().aim(exit.at.id, fork, top.bundles())?);
    top.shape().paths().trie().prefetch_wide(edge.1);
    Some(())
}

/// The steps of [`DynPdt::search`](crate::dict::dynpdt::DynPdt::search), each for all keys before the next.
#[inline(always)]
fn search_top<V, T: Trie>(top: &Top<V, T>, keys: &[&[u8]], exits: &mut [Exit; BATCH_KEYS]) {
    let (nodes, bundles) = (top.nodes(), top.bundles());
    let mut edges = [(Fork::default(), Probe::default()); BATCH_KEYS];
    let [mut at_node, mut needing_label, mut at_edge] = [KeyList::EMPTY; 3];
    (0..keys.len()).for_each(|number| at_node.push_if(true, number));
    while at_node.len > 0 {
        for number in at_node.take() {
            let (key, exit) = (keys[number], &mut exits[number]);
            if let Some(comparison) = bundles.compare(key, exit.at) {
                exit.comparison = comparison;
                at_edge.push_if(aim(top, key, *exit, &mut edges[number]).is_some(), number);
            } else {
                nodes.prefetch_label(exit.at.id);
                needing_label.push_if(true, number);
            }
        }
        for number in needing_label.take() {
            let (key, exit) = (keys[number], &mut exits[number]);
            exit.comparison = nodes.compare(key, exit.at);
            at_edge.push_if(aim(top, key, *exit, &mut edges[number]).is_some(), number);
        }
        for number in at_edge.take() {
            let ((fork, probe), at) = (edges[number], &mut exits[number].at);
            if let Some(child) = top.shape().find(probe) {
                *at = at.child(child, fork, keys[number]);
                bundles.prefetch_outline(child);
                nodes.prefetch_address(child);
                at_node.push_if(true, number);
            }
        }
    }
    for exit in &exits[..keys.len()] {
        bundles.prefetch_directory(exit.at.id);
    }
}

#[inline(always)]
fn change_counts<V, T: Trie>(tree: &Tree<V, T>) -> ChangeCounts {
    (tree.try_top()).map_or(ChangeCounts::default(), |top| top.moves().counts())
}

/// Up to `BATCH_KEYS` keys, and where each leaves the top.
pub struct KeyBatch<'a> {
    keys: &'a [&'a [u8]],
    exits: [Exit; BATCH_KEYS],
    /// The counts when the exits were found.
    counts: ChangeCounts,
    /// Once the top is reshaped, the exits are of no use. This remembers it, as a tree that is emptied counts from zero again.
    is_stale: bool,
}

impl<'a> KeyBatch<'a> {
    #[inline(never)]
    pub fn start<V, T: Trie>(tree: &Tree<V, T>, keys: &'a [&'a [u8]]) -> Self {
        let mut exits = [Exit::default(); BATCH_KEYS];
        for key in keys {
            prefetch(key.as_ptr());
            prefetch(key.as_ptr().wrapping_add(key.len()));
        }
        if let Some(top) = tree.try_top() {
            with_bit_instructions(
                #[inline(always)]
                || search_top(top, keys, &mut exits),
            );
        }
        for (key, &exit) in keys.iter().zip(&exits).take(LOOKAHEAD) {
            let _ = open_bundle(tree, key, exit);
        }
        Self {
            keys,
            exits,
            counts: change_counts(tree),
            is_stale: false,
        }
    }

    /// Finishes the search for the key with `number`. One key may have been added or removed since the last call.
    #[inline(never)]
    pub fn finish<V, T: Trie>(&mut self, tree: &Tree<V, T>, number: usize) -> SearchEnd {
        let (key, counts) = (self.keys[number], change_counts(tree));
        if self.is_stale || counts.reshapings != self.counts.reshapings {
            self.is_stale = true;
            return search(tree, key);
        }
        with_bit_instructions(
            #[inline(always)]
            || {
                if let Some(ahead) = self.keys.get(number + LOOKAHEAD) {
                    let _ = open_bundle(tree, ahead, self.exits[number + LOOKAHEAD]);
                }
                match counts.attachments == self.counts.attachments {
                    true => search_below(tree, key, self.exits[number]),
                    false => search_from(tree, key, self.exits[number].at),
                }
            },
        )
    }
}

/// Calls `visit` with the number and the node of each of up to `BATCH_KEYS` `keys` that has a node.
#[inline]
pub fn find_many<V, T: Trie>(
    tree: &Tree<V, T>,
    keys: &[&[u8]],
    mut visit: impl FnMut(usize, TreeNode),
) {
    let (mut passed, mut passed_keys) = (KeyList::EMPTY, [&[][..]; BATCH_KEYS]);
    let mut hashes = [KeyHash::default(); BATCH_KEYS];
    if let Some(filter) = tree.filter() {
        for (key, hash) in keys.iter().zip(&mut hashes) {
            *hash = KeyHash::of(key);
            filter.prefetch(*hash);
        }
    }
    for (number, (&key, hash)) in keys.iter().zip(hashes).enumerate() {
        passed_keys[passed.len % BATCH_KEYS] = key;
        let may_have = (tree.filter()).is_none_or(|filter| filter.may_have(key, hash));
        passed.push_if(may_have, number);
    }
    let mut batch = KeyBatch::start(tree, &passed_keys[..passed.len]);
    for (place, number) in passed.take().enumerate() {
        if let Some(node) = batch.finish(tree, place).node() {
            visit(number, node);
        }
    }
}
