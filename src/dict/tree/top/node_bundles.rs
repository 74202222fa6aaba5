//! The bundles of one node of the top.
//!
//! Most nodes have one. Several lie in a *directory*, a record whose values are the bundles:
//!
//! ```text
//! | least edge number of each bundle: 2 bytes | room | bundles |
//! ```

use super::Outline;
use crate::bits::CACHE_LINE;
use crate::dict::bundle::{Bundle, EntryEdge};
use crate::dict::record::Record;
use crate::trie::Relocation;

/// Loading more of a bundle than this before its columns say what is needed only wastes time.
const MAX_LINES_TO_SEARCH: usize = 16;

/// Both kinds have the outline in the same place, so reading it takes no branch.
#[derive(Clone)]
#[repr(u8, align(32))]
pub(in crate::dict::tree) enum NodeBundles<V> {
    One(Outline, Bundle<V>),
    /// For a node with too many small subtrees for one bundle. Each bundle has a range of edges, in
    /// descending order, and the record's bytes have the least `edge_number` in each.
    Many(Outline, Record<Bundle<V>>),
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
fn least_edge_numbers<V>(directory: &Record<Bundle<V>>) -> &[[u8; 2]] {
    &directory.bytes().as_chunks().0[..directory.values().len()]
}

impl<V> NodeBundles<V> {
    pub(super) fn many(len: usize) -> Vec<Self> {
        (0..len).map(|_| Self::default()).collect()
    }

    /// Follows a trie that has grown.
    pub(super) fn grow(by_id: &mut Vec<Self>, id_bound: usize, moves: Option<&Relocation>) {
        for (old, bundles) in std::mem::replace(by_id, Self::many(id_bound))
            .into_iter()
            .enumerate()
        {
            if let Some(new) = moves.map_or(Some(old), |moves| moves.new_id(old)) {
                by_id[new] = bundles;
            }
        }
    }

    #[inline(always)]
    pub(in crate::dict::tree) fn outline(&self) -> &Outline {
        let (Self::One(outline, _) | Self::Many(outline, _)) = self;
        outline
    }

    #[inline(always)]
    pub(super) fn outline_mut(&mut self) -> &mut Outline {
        let (Self::One(outline, _) | Self::Many(outline, _)) = self;
        outline
    }

    #[inline(always)]
    pub(super) fn all(&self) -> &[Bundle<V>] {
        match self {
            Self::One(_, bundle) => std::slice::from_ref(bundle),
            Self::Many(_, directory) => directory.values(),
        }
    }

    /// The values of bundle `number`.
    #[inline(always)]
    pub(in crate::dict::tree) fn values_mut(&mut self, number: usize) -> &mut [V] {
        match self {
            Self::One(_, bundle) => bundle.values_mut(),
            Self::Many(_, directory) => directory.values_mut()[number].values_mut(),
        }
    }

    /// The bundle for a child with `edge`, and its number. It starts loading it.
    #[inline(always)]
    pub(in crate::dict::tree) fn open(&self, edge: EntryEdge) -> (usize, &Bundle<V>) {
        let (number, bundle) = match self {
            Self::One(_, bundle) => (0, bundle),
            Self::Many(_, directory) => {
                self.prefetch_directory();
                let is_before = |least: &[u8; 2]| u16::from_le_bytes(*least) > edge_number(edge);
                let number = least_edge_numbers(directory).partition_point(is_before);
                (number, &directory.values()[number])
            }
        };
        bundle.prefetch(self.outline().bundle_lines.into());
        (number, bundle)
    }

    /// Starts loading what `open` reads.
    #[inline(always)]
    pub(in crate::dict::tree) fn prefetch_directory(&self) {
        /// The edge numbers, and the addresses of about a dozen bundles.
        const DIRECTORY_LINES: usize = 2;
        if let Self::Many(_, directory) = self {
            directory.prefetch(DIRECTORY_LINES);
        }
    }

    #[inline(always)]
    pub(in crate::dict::tree) fn edit<R>(
        &mut self,
        number: usize,
        edit: impl FnOnce(&mut Bundle<V>) -> R,
    ) -> R {
        let (outline, bundle) = match self {
            Self::One(outline, bundle) => (outline, bundle),
            Self::Many(outline, directory) => (outline, &mut directory.values_mut()[number]),
        };
        let result = edit(bundle);
        outline.bundle_lines = lines_of(bundle);
        result
    }

    pub(in crate::dict::tree) fn take_all(&mut self) -> Vec<Bundle<V>> {
        self.rearrange(|_, bundles| std::mem::replace(bundles, vec![Bundle::default()]))
    }

    /// Gives `bundles`, which are in order, to a node that has none.
    pub(in crate::dict::tree) fn set_all(&mut self, bundles: Vec<Bundle<V>>) {
        self.replace(0, bundles);
    }

    /// Puts `parts`, which are in order, in the place of bundle `number`.
    pub(in crate::dict::tree) fn replace(&mut self, number: usize, mut parts: Vec<Bundle<V>>) {
        parts.retain(|part| part.entries().len() > 0);
        if parts.len() <= 1 {
            return self.edit(number, |bundle| *bundle = parts.pop().unwrap_or_default());
        }
        self.rearrange(|edge_numbers, bundles| {
            let above = |next: &Bundle<V>| (edge_number(next.entries().edge(0)) + 1).to_le_bytes();
            edge_numbers.splice(number..number, parts[1..].iter().map(above));
            bundles.splice(number..=number, parts);
        });
    }

    /// Takes out bundle `number`, of several. Its range of edges falls to the one before it, or that
    /// of the first to the second.
    pub(in crate::dict::tree) fn remove(&mut self, number: usize) -> Bundle<V> {
        self.rearrange(|edge_numbers, bundles| {
            edge_numbers.remove(number.saturating_sub(1));
            bundles.remove(number)
        })
    }

    /// Changes the list of bundles, and that of their least edge numbers.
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
            let mut directory = Record::new(edge_numbers.len(), bundles.into_iter());
            directory.bytes_mut()[..edge_numbers.len()].copy_from_slice(edge_numbers);
            Self::Many(outline, directory)
        };
        result
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let directory = match self {
            Self::One(..) => 0,
            Self::Many(_, directory) => directory.heap_bytes(),
        };
        directory + self.all().iter().map(Bundle::heap_bytes).sum::<usize>()
    }
}
