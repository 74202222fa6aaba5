//! What the two ways to keep the labels of paths have in common.

use crate::factor::phrase_set::{NumberQuery, Substring};
use crate::path::EdgeAlphabet;
use crate::trie::NodeId;
use crate::trie::raw::Payload;

/// A path as its [`PathLabels`] see it.
#[derive(Clone, Copy)]
pub(in crate::factor::phrase_set) struct StoredPath<'a> {
    pub(super) node: NodeId,
    pub(super) payload: &'a Payload,
}

/// The low bytes of `bits`. A payload that is put together in memory would be slow to read back.
#[inline(always)]
pub(super) fn payload_from(bits: u128) -> Payload {
    *bits
        .to_le_bytes()
        .first_chunk()
        .expect("a payload is shorter")
}

/// How a label compares with the text.
#[derive(Clone, Copy)]
pub(in crate::factor::phrase_set) struct Agreement {
    pub(super) matched: usize,
    /// Whether the string goes on, and only a child could have its next byte.
    pub(super) forks: bool,
}

/// A way to keep the labels of paths, where phrases end along them, and their numbers.
///
/// An offset counts the label's bytes before a place. `rest` is what is left of a string where the label begins.
pub(in crate::factor::phrase_set) trait PathLabels:
    Send + 'static
{
    const ALPHABET: EdgeAlphabet;
    /// Whether each place is the end of a phrase. A new path then has an empty label.
    const PREFIX_CLOSED: bool;

    fn new(id_bound: usize) -> Self;
    fn compare(&self, path: StoredPath, rest: Substring) -> Agreement;
    /// One more than the last offset up to `offset` at which a phrase ends; 0 if there is none.
    fn past_end(&self, path: StoredPath, offset: usize) -> usize;
    /// A new path with one phrase, which ends where `rest` does.
    fn create(&mut self, node: NodeId, rest: Substring, number: u32) -> Payload;
    /// The path with one more phrase, which ends where `rest` does. That may lengthen its label.
    fn add_end(&mut self, path: StoredPath, rest: Substring, number: u32) -> Payload;
    /// The classes of the forks of the path's children.
    fn fork_classes(path: StoredPath) -> u32;
    fn add_fork_class(payload: &mut Payload, class: u32);
    /// Writes the number for each query.
    fn answer<'a>(
        &mut self,
        queries: &[NumberQuery],
        path_in: impl Fn(usize) -> StoredPath<'a>,
        numbers: &mut [u32],
    );
    fn heap_bytes(&self) -> usize;
}
