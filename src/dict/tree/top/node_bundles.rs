//! The bundles and the outline of each node of the top.
//!
//! Most nodes have one bundle. A node with too many small subtrees for that has several, each for a range
//! of edges. They lie in a *directory*, a parcel whose values are the bundles:
//!
//! ```text
//! | least edge number of each bundle: 2 bytes | room | bundles, in descending order of their edges |
//! ```

use super::outline::Outline;
use crate::bits::{CACHE_LINE, Parcel, prefetch};
use crate::dict::bundle::{Bundle, Entries, EntryEdge};
use crate::dict::dynpdt::{Growth, Position, Shortcuts};
use crate::dict::learning::{CodedBundles, LabelCoder};
use crate::path::{Comparison, Fork};
use crate::trie::NodeId;

/// Loading more of a bundle than this before its columns say what is needed only wastes time.
const MAX_LINES_TO_SEARCH: usize = 16;

type Directory<V> = Parcel<Bundle<V>, true>;

/// Both variants have the outline in the same place, so reading it takes no branch.
#[derive(Clone)]
#[repr(u8, align(32))]
pub enum NodeBundles<V> {
    One(Outline, Bundle<V>),
    Many(Outline, Directory<V>),
}

impl<V> Default for NodeBundles<V> {
    fn default() -> Self {
        Self::One(Outline::default(), Bundle::default())
    }
}

/// An edge as a number, in the same order.
#[inline(always)]
fn edge_number(edge: EntryEdge) -> u16 {
    u16::from_be_bytes([edge.start as u8, edge.byte])
}

fn lines_of<V>(bundle: &Bundle<V>) -> u8 {
    // An allocation seldom starts a cache line, so it mostly touches one more than it fills.
    ((bundle.heap_bytes() + CACHE_LINE * 3 / 2) / CACHE_LINE).min(MAX_LINES_TO_SEARCH) as u8
}

#[inline(always)]
fn least_edge_numbers<V>(directory: &Directory<V>) -> &[[u8; 2]] {
    &directory.bytes().as_chunks().0[..directory.values().len()]
}

impl<V> NodeBundles<V> {
    #[inline(always)]
    fn outline(&self) -> &Outline {
        let (Self::One(outline, _) | Self::Many(outline, _)) = self;
        outline
    }

    #[inline(always)]
    fn outline_mut(&mut self) -> &mut Outline {
        let (Self::One(outline, _) | Self::Many(outline, _)) = self;
        outline
    }

    /// Changes the list of bundles, and the list of their least edge numbers.
    fn rearrange<R>(
        &mut self,
        change: impl FnOnce(&mut Vec<[u8; 2]>, &mut Vec<Bundle<V>>) -> R,
    ) -> R {
        let mut outline = *self.outline();
        let (mut edge_numbers, mut bundles) = match std::mem::take(self) {
            Self::One(_, bundle) => (vec![[0; 2]], vec![bundle]),
            Self::Many(_, mut directory) => (
                least_edge_numbers(&directory).to_vec(),
                directory.take_values(),
            ),
        };
        let result = change(&mut edge_numbers, &mut bundles);
        outline.bundle_lines = lines_of(&bundles[0]);
        *self = if bundles.len() == 1 {
            Self::One(outline, bundles.remove(0))
        } else {
            let edge_numbers = edge_numbers.as_flattened();
            let mut directory = Parcel::new(edge_numbers.len(), bundles.into_iter());
            directory.bytes_mut()[..edge_numbers.len()].copy_from_slice(edge_numbers);
            Self::Many(outline, directory)
        };
        result
    }
}

/// The `NodeBundles` of each id. It is empty in a tree without bundles.
#[derive(Clone)]
pub struct BundleTable<V>(Vec<NodeBundles<V>>);

impl<V> BundleTable<V> {
    pub(super) fn new(id_bound: usize) -> Self {
        Self((0..id_bound).map(|_| NodeBundles::default()).collect())
    }

    pub(super) fn is_in_use(&self) -> bool {
        !self.0.is_empty()
    }

    pub(super) fn follow(&mut self, growth: &Growth) {
        if self.is_in_use() {
            growth.follow(&mut self.0);
        }
    }

    #[inline(always)]
    pub(super) fn note_label(&mut self, id: NodeId, label: &[u8]) {
        if let Some(node) = self.0.get_mut(id) {
            node.outline_mut().set_label(label);
        }
    }

    #[inline(always)]
    pub(super) fn note_child(&mut self, id: NodeId, fork: Fork) {
        if let Some(node) = self.0.get_mut(id) {
            node.outline_mut().note_child(fork);
        }
    }

    /// Takes out the bundles and the outline of `id`.
    pub(super) fn clear(&mut self, id: NodeId) -> NodeBundles<V> {
        self.0.get_mut(id).map(std::mem::take).unwrap_or_default()
    }

    /// Gives what `clear` has taken out to a node that has no children in the top yet.
    pub(super) fn put(&mut self, id: NodeId, mut bundles: NodeBundles<V>) {
        if let Some(node) = self.0.get_mut(id) {
            bundles.outline_mut().forget_children();
            *node = bundles;
        }
    }

    #[inline(always)]
    pub fn of(&self, id: NodeId) -> &[Bundle<V>] {
        match self.0.get(id) {
            Some(NodeBundles::One(_, bundle)) => std::slice::from_ref(bundle),
            Some(NodeBundles::Many(_, directory)) => directory.values(),
            None => &[],
        }
    }

    /// The number of leading bundles of `id` whose labels all start after `start`. It reads none of them.
    #[inline(always)]
    pub fn count_beyond(&self, id: NodeId, start: usize) -> usize {
        let Some(NodeBundles::Many(_, directory)) = self.0.get(id) else {
            return 0;
        };
        let is_beyond = |least: &[u8; 2]| usize::from(u16::from_le_bytes(*least) >> 8) > start;
        least_edge_numbers(directory).partition_point(is_beyond)
    }

    #[inline(always)]
    pub fn get(&self, id: NodeId, number: usize) -> &Bundle<V> {
        match &self.0[id] {
            NodeBundles::One(_, bundle) => bundle,
            NodeBundles::Many(_, directory) => &directory.values()[number],
        }
    }

    #[inline(always)]
    pub fn values_mut(&mut self, id: NodeId, number: usize) -> &mut [V] {
        match &mut self.0[id] {
            NodeBundles::One(_, bundle) => bundle.values_mut(),
            NodeBundles::Many(_, directory) => directory.values_mut()[number].values_mut(),
        }
    }

    /// The bundle for the child of `id` with `edge`, and its number. It starts loading the bundle.
    /// `None` if such a child cannot be in a bundle.
    #[inline(always)]
    pub fn open(&self, id: NodeId, edge: EntryEdge) -> Option<(usize, &Bundle<V>)> {
        let node = self.0.get(id).filter(|_| edge.fits())?;
        let (number, bundle) = match node {
            NodeBundles::One(_, bundle) => (0, bundle),
            NodeBundles::Many(_, directory) => {
                self.prefetch_directory(id);
                let is_before = |least: &[u8; 2]| u16::from_le_bytes(*least) > edge_number(edge);
                let number = least_edge_numbers(directory).partition_point(is_before);
                (number, &directory.values()[number])
            }
        };
        bundle.prefetch(node.outline().bundle_lines.into());
        Some((number, bundle))
    }

    #[inline(always)]
    pub fn prefetch_outline(&self, id: NodeId) {
        prefetch(self.0.as_ptr().wrapping_add(id));
    }

    /// Starts loading what `open` reads.
    #[inline(always)]
    pub fn prefetch_directory(&self, id: NodeId) {
        /// The edge numbers, and the addresses of about a dozen bundles.
        const DIRECTORY_LINES: usize = 2;
        if let Some(NodeBundles::Many(_, directory)) = self.0.get(id) {
            directory.prefetch(DIRECTORY_LINES);
        }
    }

    #[inline(always)]
    pub fn edit<R>(
        &mut self,
        id: NodeId,
        number: usize,
        edit: impl FnOnce(&mut Bundle<V>) -> R,
    ) -> R {
        let (outline, bundle) = match &mut self.0[id] {
            NodeBundles::One(outline, bundle) => (outline, bundle),
            NodeBundles::Many(outline, directory) => (outline, &mut directory.values_mut()[number]),
        };
        let result = edit(bundle);
        // A write that changes nothing would still take the cache line from other threads.
        if outline.bundle_lines != lines_of(bundle) {
            outline.bundle_lines = lines_of(bundle);
        }
        result
    }

    /// Takes out all bundles of `id`, and leaves it an empty one.
    pub fn take_all(&mut self, id: NodeId) -> Vec<Bundle<V>> {
        self.0[id].rearrange(|_, bundles| std::mem::replace(bundles, vec![Bundle::default()]))
    }

    /// Puts the bundles of `new`, which are in order, in the place of bundle `number`.
    pub fn replace(&mut self, id: NodeId, number: usize, mut new: Vec<Bundle<V>>) {
        new.retain(|bundle| !bundle.is_empty());
        if new.len() <= 1 {
            return self.edit(id, number, |bundle| *bundle = new.pop().unwrap_or_default());
        }
        self.0[id].rearrange(|edge_numbers, bundles| {
            let above = |next: &Bundle<V>| (edge_number(next.entries().edge(0)) + 1).to_le_bytes();
            edge_numbers.splice(number..number, new[1..].iter().map(above));
            bundles.splice(number..=number, new);
        });
    }

    /// Takes out one of several bundles. Its range of edges goes to the bundle before it, or from the first to the second.
    pub fn remove(&mut self, id: NodeId, number: usize) -> Bundle<V> {
        self.0[id].rearrange(|edge_numbers, bundles| {
            edge_numbers.remove(number.saturating_sub(1));
            bundles.remove(number)
        })
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let directories = self.0.iter().map(|node| match node {
            NodeBundles::One(..) => 0,
            NodeBundles::Many(_, directory) => directory.heap_bytes(),
        });
        let bundles = (0..self.0.len()).flat_map(|id| self.of(id));
        size_of_val(&self.0[..])
            + directories
                .chain(bundles.map(Bundle::heap_bytes))
                .sum::<usize>()
    }
}

impl<V> Shortcuts for BundleTable<V> {
    #[inline(always)]
    fn compare(&self, key: &[u8], at: Position) -> Option<Comparison> {
        self.0.get(at.id)?.outline().compare(key, at.start)
    }

    #[inline(always)]
    fn may_have_child(&self, id: NodeId, fork: Fork) -> bool {
        (self.0.get(id)).is_none_or(|node| node.outline().may_have_child(fork))
    }

    #[inline(always)]
    fn prefetch_from(&self, id: NodeId) {
        // Nearly every child lies within eight slots of where probing starts, and two outlines share a cache line.
        for distance in [0, 2, 4, 6] {
            self.prefetch_outline(id + distance);
        }
    }
}

impl<V> CodedBundles for BundleTable<V> {
    fn id_bound(&self) -> usize {
        self.0.len()
    }

    fn entries(&self, id: NodeId, number: usize) -> Option<Entries<'_>> {
        self.of(id).get(number).map(Bundle::entries)
    }

    fn recode(&mut self, id: NodeId, coder: &mut LabelCoder) {
        for number in 0..self.of(id).len() {
            self.edit(id, number, |bundle| coder.bring_up_to_date(bundle));
        }
    }
}
