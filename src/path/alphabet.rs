//! The symbols on the edges of a path-decomposed trie.

use crate::bits::bits_for;
use crate::trie::Symbol;

/// How a string leaves a label: by ending, or with a byte. Ending sorts first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Branch(u16);

impl Branch {
    pub(crate) const END: Self = Self(0);
    const COUNT: usize = 257;

    #[inline(always)]
    pub(crate) fn byte(byte: u8) -> Self {
        Self(u16::from(byte) + 1)
    }

    /// What `string` does at `index`.
    #[inline(always)]
    pub(crate) fn at(string: &[u8], index: usize) -> Self {
        string
            .get(index)
            .map_or(Self::END, |&byte| Self::byte(byte))
    }

    #[inline(always)]
    pub(crate) fn to_byte(self) -> Option<u8> {
        self.0.checked_sub(1).map(|byte| byte as u8)
    }
}

/// The point where a string leaves a label, after matching `offset` bytes of it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Fork {
    pub(crate) offset: usize,
    pub(crate) branch: Branch,
}

impl Fork {
    /// The place of this fork among all, in their order. It can outgrow 32 bits.
    #[inline(always)]
    pub(crate) fn number(self) -> u64 {
        self.offset as u64 * Branch::COUNT as u64 + u64::from(self.branch.0)
    }

    /// The place of this fork's keys among all that go along a label, in byte order.
    ///
    /// Keys that leave the label by a lower branch than its own come first, and the earlier they
    /// leave, the smaller they are. Then come the label's own key and the longer ones. Keys that leave
    /// by a higher branch come last, and the earlier they leave, the greater they are. `onward` is
    /// what the label does at this offset.
    #[inline(always)]
    pub(crate) fn rank(self, label_len: usize, onward: Branch) -> u64 {
        let (early, late) = (
            self.offset as u64,
            2 * label_len as u64 - self.offset as u64,
        );
        let offset = std::hint::select_unpredictable(self.branch > onward, late, early);
        offset * Branch::COUNT as u64 + u64::from(self.branch.0)
    }

    /// The `rank` of this fork on `label`.
    #[inline(always)]
    pub(crate) fn rank_on(self, label: &[u8]) -> u64 {
        self.rank(label.len(), Branch::at(label, self.offset))
    }

    /// The inverse of `rank`, for one that is at most the `last_rank`.
    #[inline(always)]
    pub(crate) fn from_rank(rank: u64, label_len: usize) -> Self {
        let place = rank / Branch::COUNT as u64;
        Self {
            offset: place.min(2 * label_len as u64 - place) as usize,
            branch: Branch((rank % Branch::COUNT as u64) as u16),
        }
    }

    /// The greatest `rank` on a label.
    #[inline(always)]
    pub(crate) fn last_rank(label_len: usize) -> u64 {
        (2 * label_len as u64 + 1) * Branch::COUNT as u64 - 1
    }

    /// Where a key ends after `offset` bytes of a label. At the label's end, that is its own key.
    #[inline(always)]
    pub(crate) fn ending(offset: usize) -> Self {
        let branch = Branch::END;
        Self { offset, branch }
    }

    /// Appends what a key that leaves `label` here has before its own label.
    #[inline(always)]
    pub(crate) fn spell(self, label: &[u8], key: &mut Vec<u8>) {
        key.extend_from_slice(&label[..self.offset]);
        key.extend(self.branch.to_byte());
    }

    /// An offset that no `usize` holds becomes the largest, which is beyond every label.
    #[inline(always)]
    pub(crate) fn from_number(number: u64) -> Self {
        Self {
            offset: usize::try_from(number / Branch::COUNT as u64).unwrap_or(usize::MAX),
            branch: Branch((number % Branch::COUNT as u64) as u16),
        }
    }
}

/// The step symbol, and 257 branches at each of λ offsets. A λ of 2^k - 1 fills k + 8 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct EdgeAlphabet {
    lambda: usize,
}

impl EdgeAlphabet {
    pub(crate) const STEP: Symbol = 0;
    pub(crate) const MAX_LAMBDA: usize = 4096;

    pub(crate) const fn new(lambda: usize) -> Self {
        assert!(lambda >= 1 && lambda <= Self::MAX_LAMBDA);
        Self { lambda }
    }

    #[inline(always)]
    pub(crate) fn lambda(self) -> usize {
        self.lambda
    }

    #[inline(always)]
    pub(crate) fn size(self) -> u64 {
        (self.lambda * Branch::COUNT) as u64 + 1
    }

    #[inline(always)]
    pub(crate) fn symbol_bits(self) -> u32 {
        bits_for(self.size() - 1)
    }

    /// The symbol of a fork whose offset is below λ.
    #[inline(always)]
    pub(crate) fn symbol(fork: Fork) -> Symbol {
        fork.number() + 1
    }

    /// The inverse of `symbol`; `None` for the step symbol.
    #[inline(always)]
    pub(crate) fn fork(symbol: Symbol) -> Option<Fork> {
        symbol.checked_sub(1).map(Fork::from_number)
    }
}
