//! Searching by an automaton: the trait, two automata, and the walk that a tree and a file share.

#[cfg(any(feature = "fuzzy", feature = "regex"))]
mod error;
mod expansion;
#[cfg(feature = "fuzzy")]
mod fuzzy;
#[cfg(feature = "regex")]
mod pattern;
mod search;

#[cfg(any(feature = "fuzzy", feature = "regex"))]
pub use error::AutomatonError;
pub(super) use expansion::Expansion;
#[cfg(feature = "fuzzy")]
pub use fuzzy::Fuzzy;
#[cfg(feature = "regex")]
pub use pattern::Pattern;
pub(super) use search::{Search, Searchable};

/// Decides which keys a [`search`](super::TrieMap::search) finds, a byte at a time.
///
/// The features `fuzzy` and `regex` provide the automata `Fuzzy` and `Pattern`. The automaton in this example finds
/// keys by a template, in which `?` is any byte:
///
/// ```
/// use lzpdt::{Set, dict::Automaton};
///
/// struct Template(&'static [u8]);
///
/// impl Automaton for Template {
///     /// The bytes that have matched.
///     type State = usize;
///
///     fn start(&self) -> usize {
///         0
///     }
///
///     fn step(&self, &matched: &usize, byte: u8) -> Option<usize> {
///         [byte, b'?'].contains(self.0.get(matched)?).then_some(matched + 1)
///     }
///
///     fn is_match(&self, &matched: &usize) -> bool {
///         matched == self.0.len()
///     }
/// }
///
/// let words = Set::from(["cart", "cat", "cot", "dog"]);
/// assert!(words.search(Template(b"c?t")).eq([b"cat", b"cot"]));
/// ```
pub trait Automaton {
    /// What the automaton knows of the bytes so far. A search keeps a state for each byte of the current key.
    type State: Clone;

    /// The state before the first byte.
    fn start(&self) -> Self::State;

    /// The state after `byte`; `None` if no key that begins with the bytes so far can match. The search then skips
    /// all such keys.
    fn step(&self, state: &Self::State, byte: u8) -> Option<Self::State>;

    /// Whether a key that ends in `state` matches.
    fn is_match(&self, state: &Self::State) -> bool;
}

impl<A: Automaton + ?Sized> Automaton for &A {
    type State = A::State;

    #[inline]
    fn start(&self) -> A::State {
        A::start(self)
    }

    #[inline]
    fn step(&self, state: &A::State, byte: u8) -> Option<A::State> {
        A::step(self, state, byte)
    }

    #[inline]
    fn is_match(&self, state: &A::State) -> bool {
        A::is_match(self, state)
    }
}
