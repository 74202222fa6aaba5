//! Adding a key.
//!
//! A search has said where the key belongs. Mostly that is a gap in a bundle with room, and the key
//! becomes an entry there. If the bundle is full, [`split`] takes it apart and the search is made again, as
//! the key's parent may now be in the top. Before the top gets a node that can have children,
//! [`balance`] checks whether a path on the key's way should be rotated.

use super::reshape::{balance, split};
use super::search::EntryPlace;
use super::{SearchEnd, Tree, TreeNode, filter, search};
use crate::dict::MAX_KEY_LEN;
use crate::path::Branch;
use crate::trie::Trie;

/// Inserts a key that is absent, where a search for it has just ended.
pub fn insert_at<V, T: Trie>(
    tree: &mut Tree<V, T>,
    key: &[u8],
    end: SearchEnd,
    value: V,
) -> TreeNode {
    assert!(
        key.len() <= MAX_KEY_LEN,
        "a key is longer than {MAX_KEY_LEN} bytes"
    );
    let node = tree.change(1, |tree| {
        let may_add_to_top = match end {
            SearchEnd::InBundle(place) if has_room(tree, place) => {
                return insert_entry(tree, key, place, value);
            }
            SearchEnd::InBundle(_) => true,
            SearchEnd::InTop(_, fork) => fork.branch != Branch::END,
            SearchEnd::At(_) => false,
        };
        let has_moved = may_add_to_top && balance::before_insertion(tree, key);
        insert_unbalanced(
            tree,
            key,
            if has_moved { search(tree, key) } else { end },
            value,
        )
    });
    filter::note_new_key(tree, key);
    node
}

#[inline(always)]
fn has_room<V, T: Trie>(tree: &Tree<V, T>, place: EntryPlace) -> bool {
    let bundle = tree.bundle(place.node);
    place.edge.fits() && !(tree.capacity()).is_reached(bundle.entries().len(), bundle.heap_bytes())
}

/// As `insert_at`, within a change that has begun. No path is rotated.
#[inline(never)]
pub fn insert_unbalanced<V, T: Trie>(
    tree: &mut Tree<V, T>,
    key: &[u8],
    mut end: SearchEnd,
    value: V,
) -> TreeNode {
    loop {
        match end {
            SearchEnd::At(node) => {
                tree.top_mut().give_value(node.id(), value);
                return node;
            }
            SearchEnd::InTop(at, fork) => {
                let (top, label) = (tree.top_mut(), &key[at.start_after(fork, key)..]);
                top.note_new_key(at.id, &key[at.start..]);
                return TreeNode::of_top(top.attach(at.id, fork, label, Some(value)));
            }
            SearchEnd::InBundle(place) if has_room(tree, place) => {
                return insert_entry(tree, key, place, value);
            }
            SearchEnd::InBundle(place) => {
                split::make_room(tree, place.node, place.edge);
                end = search(tree, key);
            }
        }
    }
}

#[inline(always)]
fn insert_entry<V, T: Trie>(
    tree: &mut Tree<V, T>,
    key: &[u8],
    place: EntryPlace,
    value: V,
) -> TreeNode {
    let EntryPlace { node, edge, origin } = place;
    if tree.try_top().is_some() {
        tree.top_mut().note_new_key(node.id(), &key[origin..]);
    }
    let label = key.get(origin + edge.start..).unwrap_or_default();
    let stored_bytes = tree.put_entry(node, edge, label, value);
    tree.count_new_label(label.len(), stored_bytes);
    node
}
