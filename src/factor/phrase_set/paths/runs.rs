//! Many short, growing arrays of words in one arena.

use crate::bits::Buffer;

/// The address of a run, in pairs of words. The owner keeps its length.
pub(super) type Run = u32;

/// The powers of two that a length can round up to.
const SIZES: usize = u32::BITS as usize + 1;

/// A run takes the next power of two of words. The space of an outgrown run is used again.
#[derive(Debug)]
pub(super) struct Runs {
    words: Buffer<u32>,
    used: usize,
    /// For each size, the first free run, which holds the address of the next. Zero ends a list.
    free: [Run; SIZES],
}

impl Runs {
    pub(super) fn new() -> Self {
        Self {
            words: Buffer::default(),
            // No run has the address zero.
            used: 2,
            free: [0; SIZES],
        }
    }

    /// The words from the start of `run` on.
    #[inline(always)]
    pub(super) fn get(&self, run: Run) -> &[u32] {
        &self.words[run as usize * 2..]
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, run: Run) {
        self.words.prefetch(run as usize * 2);
    }

    #[inline(always)]
    pub(super) fn word_mut(&mut self, run: Run, index: usize) -> &mut u32 {
        &mut self.words[run as usize * 2 + index]
    }

    #[inline(always)]
    fn size_class(len: usize) -> usize {
        len.max(2).next_power_of_two().trailing_zeros() as usize
    }

    #[inline(always)]
    fn allocate(&mut self, class: usize) -> Run {
        let mut run = self.free[class];
        if run == 0 {
            run = Run::try_from(self.used / 2).expect("a text's phrases fit");
            self.used += 1 << class;
            self.words.ensure(self.used);
        } else {
            self.free[class] = self.get(run)[0];
        }
        run
    }

    #[inline(always)]
    pub(super) fn create<const N: usize>(&mut self, words: [u32; N]) -> Run {
        let run = self.allocate(Self::size_class(N));
        self.words[run as usize * 2..][..N].copy_from_slice(&words);
        run
    }

    /// Inserts `words` at `index` of a run of `len`, and returns the run's new address.
    #[inline(always)]
    pub(super) fn insert<const N: usize>(
        &mut self,
        run: Run,
        len: usize,
        index: usize,
        words: [u32; N],
    ) -> Run {
        let (class, new_class) = (Self::size_class(len), Self::size_class(len + N));
        let outgrown = new_class != class;
        let new_run = if outgrown {
            self.allocate(new_class)
        } else {
            run
        };
        let (from, to) = (run as usize * 2, new_run as usize * 2);
        if index < len {
            self.words
                .copy_within(from + index..from + len, to + index + N);
        }
        self.words[to + index..][..N].copy_from_slice(&words);
        if outgrown {
            self.words.copy_within(from..from + index, to);
            self.words[from] = std::mem::replace(&mut self.free[class], run);
        }
        new_run
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.words.heap_bytes()
    }
}
