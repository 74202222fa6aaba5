//! The parameters of a dictionary.

use super::LabelKind;
use super::dynpdt::{Parameters, TableSizes};
use crate::path::EdgeAlphabet;
use crate::trie::Trie;

/// A bundle may have this many entries for each node of a group.
const BUNDLE_ENTRIES_PER_GROUP_NODE: usize = 8;
/// Fewer label bytes than this cannot pay for a phrase table.
const FIRST_TRAINING_BYTES: u32 = 1 << 20;

/// The number of nodes that share an address in a [`Sparse`](super::Sparse) label map. A
/// [bundle](Options::bundles) holds up to eight times as many, and at most 255. Larger groups are
/// smaller and slower.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum GroupSize {
    /// 8 nodes.
    Of8 = 8,
    /// 16 nodes.
    Of16 = 16,
    /// 32 nodes.
    Of32 = 32,
    /// 64 nodes.
    Of64 = 64,
}

impl GroupSize {
    /// Every size.
    pub const ALL: &[Self] = &[Self::Of8, Self::Of16, Self::Of32, Self::Of64];

    /// The number of nodes.
    pub fn get(self) -> usize {
        self as usize
    }
}

/// Settings for a map, a set or an interner. The settings affect speed and memory, and never the contents.
///
/// ```
/// let options = lzpdt::dict::Options::new().phrases(false).seed(7);
/// let mut ports = lzpdt::Map::with_options(options);
/// ports.insert("http", 80);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct Options {
    lambda: Option<u16>,
    group_size: Option<GroupSize>,
    seed: Option<u64>,
    has_phrases: bool,
    has_bundles: bool,
    has_filter: bool,
    /// Only tests change these two.
    bundle_entries: Option<u8>,
    first_training_bytes: u32,
}

/// Options with the defaults of one representation filled in.
#[derive(Clone, Copy, Debug)]
pub(super) struct Settings {
    lambda: u16,
    /// It is 1 for a plain label map.
    group_size: u8,
    /// The most that a bundle holds; zero if there are no bundles.
    pub(super) bundle_entries: u8,
    /// The label bytes from which phrases are learned; `None` if they never are.
    pub(super) first_training_bytes: Option<u32>,
    pub(super) has_filter: bool,
    seed: Option<u64>,
}

impl Settings {
    pub(super) fn new<T: Trie>(options: Options, labels: LabelKind) -> Self {
        // Few keys leave a label after 15 bytes, and each doubling of λ adds a bit to every cell. Plain m-Bonsai rounds
        // a small table's cells up to 32 bits, so fewer step nodes cost it nothing. Without bundles, step nodes are
        // more frequent.
        let (lambda, group_size) = match (options.has_bundles, T::COMPACT, T::STABLE_IDS) {
            (false, _, _) => (31, GroupSize::Of64),
            (true, true, _) => (15, GroupSize::Of32),
            (true, false, true) => (15, GroupSize::Of16),
            (true, false, false) => (63, GroupSize::Of16),
        };
        let group_size = options.group_size.unwrap_or(group_size).get();
        let entries = u8::try_from(group_size * BUNDLE_ENTRIES_PER_GROUP_NODE).unwrap_or(u8::MAX);
        let is_sparse = labels == LabelKind::Sparse;
        Self {
            lambda: options.lambda.unwrap_or(lambda),
            group_size: if is_sparse { group_size as u8 } else { 1 },
            bundle_entries: options.bundle_entries.unwrap_or(entries)
                * u8::from(options.has_bundles),
            first_training_bytes: (is_sparse && options.has_phrases && options.has_bundles)
                .then_some(options.first_training_bytes),
            has_filter: options.has_filter,
            seed: options.seed,
        }
    }

    pub(super) fn parameters<T: Trie>(self) -> Parameters {
        // With bundles, a free slot also has an outline of 32 bytes, so a compact table grows in smaller steps.
        let (max_load_percent, step) = if T::COMPACT {
            (90, 1.0 / 3.0)
        } else {
            (80, 0.5)
        };
        let with_bundles = TableSizes {
            max_load_percent,
            step,
        };
        Parameters {
            alphabet: self.alphabet(),
            group_size: self.group_size.into(),
            table_sizes: if self.has_bundles() {
                with_bundles
            } else {
                TableSizes::NEARLY_FULL
            },
            seed: self.seed,
        }
    }

    /// For a tree that is given its phrase tables.
    #[cfg(feature = "concurrent")]
    pub(super) fn without_learning(mut self) -> Self {
        self.first_training_bytes = None;
        self
    }

    pub(super) fn alphabet(self) -> EdgeAlphabet {
        EdgeAlphabet::new(self.lambda.into())
    }

    #[inline(always)]
    pub(super) fn has_bundles(self) -> bool {
        self.bundle_entries > 0
    }
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}

impl Options {
    /// The largest λ.
    pub const MAX_LAMBDA: usize = EdgeAlphabet::MAX_LAMBDA;

    /// Bundles, phrases, no filter, a random seed, and the λ and the group size that suit the backend: λ = 63 for plain m-Bonsai
    /// and 15 for the others, and groups of 32 for the compact backends and 16 for the plain ones.
    /// Without bundles, λ is 31 and groups have 64 nodes.
    pub const fn new() -> Self {
        Self {
            lambda: None,
            group_size: None,
            seed: None,
            has_phrases: true,
            has_bundles: true,
            has_filter: false,
            bundle_entries: None,
            first_training_bytes: FIRST_TRAINING_BYTES,
        }
    }

    /// Sets λ, the label offsets that an edge can name without a step node; clamped to
    /// `1..=`[`MAX_LAMBDA`](Self::MAX_LAMBDA).
    ///
    /// An edge takes log2(257 λ + 1) bits, rounded up, so 7, 15, 31 and 63 waste nothing. A larger
    /// λ suits keys that part late in long labels.
    pub fn lambda(self, lambda: usize) -> Self {
        let lambda = Some(lambda.clamp(1, Self::MAX_LAMBDA) as u16);
        Self { lambda, ..self }
    }

    /// Sets the group size of a sparse label map, and with it the size of bundles.
    pub fn group_size(self, size: GroupSize) -> Self {
        let group_size = Some(size);
        Self { group_size, ..self }
    }

    /// Fixes the seed of the hash function, which makes memory and iteration order repeat from run
    /// to run. Keep the random default if an adversary chooses the keys.
    pub fn seed(self, seed: u64) -> Self {
        let seed = Some(seed);
        Self { seed, ..self }
    }

    /// Whether a sparse label map learns a [phrase table](crate::PhraseTable) as it grows, and codes
    /// the labels in bundles with it. On by default.
    ///
    /// It does so only where that pays: from about 1 MiB of labels on, unless keys are short or
    /// random. Turned off, long keys take up to 1.7 times the memory and are quicker to insert.
    pub fn phrases(mut self, has_phrases: bool) -> Self {
        self.has_phrases = has_phrases;
        self
    }

    /// Whether small subtrees are packed into *bundles*, whose nodes need no slots in the trie. On
    /// by default.
    ///
    /// Turned off, every key is a node of the trie and no label is coded, as in the paper. That is
    /// larger and slower, and is there to be measured.
    pub fn bundles(mut self, has_bundles: bool) -> Self {
        self.has_bundles = has_bundles;
        self
    }

    /// Whether a Bloom filter of the keys is kept, which rejects most absent keys without a search. Off by default.
    ///
    /// It suits joins and filters, where most lookups miss. It takes one to two bytes a key, or up to twice that while
    /// keys are removed. Insertions take up to a third longer, and so does a hit that follows a miss. It never hides a key,
    /// but it lets a removed key through until it is rebuilt.
    /// A file does not have the filter, so give this option to `load_with` too.
    ///
    /// Without [`bundles`](Self::bundles), filling the filter needs the index of an ordered walk, which takes about two thirds
    /// of the map's memory again.
    ///
    /// ```
    /// use lzpdt::{Set, dict::Options};
    ///
    /// let mut blocked = Set::with_options(Options::new().filter(true));
    /// blocked.insert("example.org");
    /// assert!(blocked.contains("example.org") && !blocked.contains("example.com"));
    /// ```
    pub fn filter(mut self, has_filter: bool) -> Self {
        self.has_filter = has_filter;
        self
    }

    /// Lets a test reach many bundles and many phrase tables with few keys.
    #[cfg(test)]
    pub(super) fn in_miniature(self, bundle_entries: u8, first_training_bytes: u32) -> Self {
        Self {
            bundle_entries: Some(bundle_entries),
            first_training_bytes,
            ..self
        }
    }
}
