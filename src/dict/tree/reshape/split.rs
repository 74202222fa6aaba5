//! Making room in a bundle: promoting subtrees to the top, or dividing the bundle.
//!
//! A bundle holds whole subtrees of its *owner*, a node of the top. When it is full, the root of the largest
//! subtree moves to the top and owns the rest of that subtree. No key gets another parent.
//!
//! ```text
//! top      technology              technology ─ (i, 5) cs
//!              |            ->         |               |
//! bundles  [cal, cs, lly, ue]        [cal]         [lly, ue]
//! ```
//!
//! If no subtree is large enough to be worth a node of the top, the owner gets two bundles in place of one.
//! [`Capacity`](crate::dict::bundle::Capacity) chooses, and this module moves the entries.

use crate::dict::bundle::{Bundle, Destination, EntryEdge, Subtree, Unpacked};
use crate::dict::tree::top::Handle;
use crate::dict::tree::{Tree, TreeNode};
use crate::trie::Trie;

/// Takes a step towards room for an entry with `edge`, in the place of `node`.
#[inline(never)]
pub fn make_room<V, T: Trie>(tree: &mut Tree<V, T>, node: TreeNode, edge: EntryEdge) {
    tree.bring_up_to_date(node);
    let mut bundle = tree.swap_bundle(node, Bundle::default());
    let mut unpacked = bundle.unpack();
    if tree.try_top().is_none() {
        // The first entry of the sole bundle is the root of the tree.
        let label = tree.release_entry(unpacked.entries.remove(0), unpacked.coding);
        tree.create_top(&label, unpacked.values.remove(0));
        if tree.settings().has_bundles() {
            tree.swap_bundle(node, unpacked.pack());
        }
        return;
    }
    let mut subtrees = tree.capacity().subtrees(&unpacked.entries);
    if edge.fits() {
        tree.capacity().relieve(&mut subtrees);
    } else {
        // The new label would start too far from the owner's. Starts are counted afresh below a promoted node, so
        // the subtree of the new entry's parent is promoted, however small it is. That parent lies just before `node`.
        let has_parent = |subtree: &&mut Subtree| subtree.entries.contains(&(node.index() - 1));
        let subtree = subtrees.iter_mut().find(has_parent);
        subtree.expect("every entry is in a subtree").destination = Destination::Promoted;
    }
    let owner = tree.top_mut().hold(node.id());
    let bundles = settle(tree, owner, unpacked, &subtrees);
    let owner = tree.top_mut().release(owner);
    (tree.top_mut().bundles_mut()).replace(owner, node.bundle(), bundles);
}

/// Promotes the `subtrees` that are to be promoted, as children of `owner`, and returns the bundles of the others.
pub fn settle<V, T: Trie>(
    tree: &mut Tree<V, T>,
    owner: Handle,
    mut unpacked: Unpacked<V>,
    subtrees: &[Subtree],
) -> Vec<Bundle<V>> {
    let (coding, mut values) = (unpacked.coding, unpacked.values.into_iter());
    // Vectors that grow would make threads wait for each other in the allocator.
    let (mut kept, mut kept_values) = (
        Vec::with_capacity(values.len()),
        Vec::with_capacity(values.len()),
    );
    let mut bundles = Vec::new();
    for subtree in subtrees {
        if subtree.destination == Destination::StartsBundle {
            bundles.push(Bundle::new(&kept, kept_values.drain(..), coding));
            kept.clear();
        }
        let entries = &mut unpacked.entries[subtree.entries.clone()];
        if subtree.destination != Destination::Promoted {
            kept.extend_from_slice(entries);
            kept_values.extend(values.by_ref().take(entries.len()));
            continue;
        }
        let (root, below) = entries.split_first_mut().expect("a subtree has a root");
        let (label, top) = (tree.release_entry(*root, coding), tree.top_mut());
        let owner = top.id(owner);
        let fork = (root.edge).fork(EntryEdge::OWNER_START, top.nodes().label(owner));
        let id = top.attach(owner, fork, &label, values.next());
        for entry in below.iter_mut() {
            entry.edge.start -= root.edge.start;
        }
        let values = Vec::from_iter(values.by_ref().take(below.len()));
        let bundle = Bundle::new(below, values.into_iter(), coding);
        top.give_bundles(id, vec![bundle]);
    }
    bundles.push(Bundle::new(&kept, kept_values.into_iter(), coding));
    bundles
}
