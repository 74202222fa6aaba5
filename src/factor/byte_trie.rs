//! The interface through which the factorizers run on a trie of the caller's own.

use crate::trie::NodeId;

/// A trie over bytes, for [`Factorizer::factorize_on`](super::Factorizer::factorize_on).
///
/// The root is node 0. Ids index arrays of the factorizer, so they should be not much larger than the number of
/// nodes. A trie that breaks these rules gives wrong factors or a panic.
///
/// ```
/// use std::collections::HashMap;
/// use lzpdt::factor::{Algorithm, ByteTrie, Factorizer};
///
/// #[derive(Default)]
/// struct Edges(HashMap<(usize, u8), usize>);
///
/// impl ByteTrie for Edges {
///     fn child(&self, parent: usize, byte: u8) -> Option<usize> {
///         self.0.get(&(parent, byte)).copied()
///     }
///
///     fn add_child(&mut self, parent: usize, byte: u8) -> usize {
///         self.0.insert((parent, byte), self.0.len() + 1);
///         self.0.len()
///     }
///
///     fn heap_bytes(&self) -> usize {
///         self.0.capacity() * size_of::<((usize, u8), usize)>()
///     }
/// }
///
/// let factors = Factorizer::new(Algorithm::Lzd).factorize_on(Edges::default(), b"abbaababaaba$")?;
/// assert_eq!(factors.count(), 5);
/// # Ok::<(), lzpdt::factor::Error>(())
/// ```
pub trait ByteTrie: Send + 'static {
    /// The child of `parent` along `byte`.
    fn child(&self, parent: NodeId, byte: u8) -> Option<NodeId>;

    /// Adds a child that `parent` does not have yet, and returns its id. All other ids must stay as they are.
    fn add_child(&mut self, parent: NodeId, byte: u8) -> NodeId;

    /// The bytes that the trie holds now.
    fn heap_bytes(&self) -> usize;

    /// How many nodes can be added before [`grow`](Self::grow) must be called. By default there is no limit.
    fn spare(&self) -> usize {
        usize::MAX
    }

    /// Makes [`spare`](Self::spare) at least `additional`. That number comes from the same estimate, by the rest of the
    /// text, that sizes the built-in backends.
    ///
    /// If this changes any id, it must call `moved` with the old and the new id of every node.
    fn grow(&mut self, additional: usize, moved: &mut dyn FnMut(NodeId, NodeId)) {
        let _ = (additional, moved);
    }
}
