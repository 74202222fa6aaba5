//! The endings that many labels share, such as `.html`, each replaced by one byte.
//!
//! A trie shares prefixes only. This table wins back a quarter of the label bytes of file paths.

use crate::trie::raw::{ROOT, RawTrie};
use crate::trie::{NodeId, Options, PlainFk, Trie};

const MAX_LEN: usize = 23;
/// A suffix must save a byte for every this many labels of the sample.
const LABELS_PER_SAVED_BYTE: usize = 400;

#[derive(Clone, Debug, Default)]
pub(super) struct Suffixes(Option<Box<Table>>);

#[derive(Clone, Debug)]
struct Table {
    /// Each suffix, padded, with its length in the last byte.
    texts: Vec<[u8; MAX_LEN + 1]>,
    /// The suffixes, spelled backwards.
    trie: PlainFk,
    /// By node, the suffix that ends there.
    tags: Vec<Option<u8>>,
}

fn byte_trie(max_load: u32) -> PlainFk {
    PlainFk::with_options(Options::new(256).max_load_percent(max_load))
        .expect("a byte alphabet fits")
}

fn add(trie: &mut PlainFk, parent: NodeId, byte: u8) -> NodeId {
    trie.add_child(parent, byte.into())
        .expect("a few short strings fit")
        .node
}

/// An ending of some labels of a sample.
#[derive(Clone, Copy, Default)]
struct Candidate {
    /// The candidate that is one byte shorter.
    parent: u32,
    labels: u32,
    byte: u8,
    len: u8,
    is_chosen: bool,
}

/// The endings that a few labels have, each after its parent. The first is the empty one.
fn candidates(labels: &mut [&[u8]]) -> Vec<Candidate> {
    const FEW: usize = 4;
    labels.sort_unstable_by(|a, b| a.iter().rev().cmp(b.iter().rev()));
    let mut found = vec![Candidate::default()];
    let mut pending = vec![(0, &*labels)];
    while let Some((parent, labels)) = pending.pop() {
        let len = usize::from(found[parent].len) + 1;
        let byte_of = |label: &[u8]| label.len().checked_sub(len).map(|at| label[at]);
        for run in labels.chunk_by(|a, b| byte_of(a) == byte_of(b)) {
            if let Some(byte) = byte_of(run[0]).filter(|_| run.len() >= FEW && len <= MAX_LEN) {
                pending.push((found.len(), run));
                found.push(Candidate {
                    parent: parent as u32,
                    labels: run.len() as u32,
                    byte,
                    len: len as u8,
                    is_chosen: false,
                });
            }
        }
    }
    found
}

/// The candidate that saves the most bytes beyond those already chosen, and that saving.
fn best(candidates: &[Candidate]) -> (usize, usize) {
    // A tag takes a byte, so having no suffix is as good as one of a byte.
    let mut covered_len = vec![1; candidates.len()];
    for (index, candidate) in candidates.iter().enumerate().skip(1) {
        covered_len[index] = match candidate.is_chosen {
            true => candidate.len,
            false => covered_len[candidate.parent as usize],
        };
    }
    let mut taken = vec![0; candidates.len()];
    let mut best = (0, 0);
    for (index, candidate) in candidates.iter().enumerate().skip(1).rev() {
        let saving =
            (candidate.labels - taken[index]) * u32::from(candidate.len - covered_len[index]);
        best = best.max((saving as usize, index));
        taken[candidate.parent as usize] += if candidate.is_chosen {
            candidate.labels
        } else {
            taken[index]
        };
    }
    (best.1, best.0)
}

impl Suffixes {
    pub(super) const MAX: usize = 253;

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    #[inline(always)]
    pub(super) fn get(&self, tag: u8) -> &[u8] {
        let text = self.0.as_ref().map(|table| &table.texts[usize::from(tag)]);
        text.map_or(&[], |text| &text[..usize::from(text[MAX_LEN])])
    }

    /// The tag and the length of the longest suffix that `label` ends with.
    #[inline]
    pub(super) fn longest_of(&self, label: &[u8]) -> Option<(u8, usize)> {
        let table = self.0.as_ref().filter(|_| label.len() >= 2)?;
        let (mut node, mut best) = (ROOT, None);
        for (&byte, len) in label.iter().rev().zip(1..) {
            let Ok(child) = table.trie.find(table.trie.locate(node, byte.into())) else {
                break;
            };
            (node, best) = (child, table.tags[child].map(|tag| (tag, len)).or(best));
        }
        best
    }

    /// Adds up to `quota` suffixes that would shorten `labels` the most.
    pub(super) fn learn(&mut self, labels: &mut [&[u8]], quota: usize) {
        // Where labels are short anyway, decoding would cost more than it saves.
        if labels.iter().map(|label| label.len()).sum::<usize>() < 3 * labels.len() {
            return;
        }
        let least_saving = labels.len() / LABELS_PER_SAVED_BYTE;
        let mut candidates = candidates(labels);
        let known = self.0.as_ref().map_or(0, |table| table.texts.len());
        for _ in 0..quota.min(Self::MAX - known) {
            let (mut index, saving) = best(&candidates);
            if saving <= least_saving {
                return;
            }
            candidates[index].is_chosen = true;
            let mut text = Vec::new();
            while index != 0 {
                text.push(candidates[index].byte);
                index = candidates[index].parent as usize;
            }
            self.insert(text);
        }
    }

    fn insert(&mut self, text: Vec<u8>) {
        let table = self.0.get_or_insert_with(|| {
            let (texts, trie, tags) = (Vec::new(), byte_trie(30), Vec::new());
            Box::new(Table { texts, trie, tags })
        });
        let node = (text.iter().rev()).fold(ROOT, |node, &byte| add(&mut table.trie, node, byte));
        table.tags.resize(table.trie.len(), None);
        table.tags[node] = Some(table.texts.len() as u8);
        let mut padded = [text.len() as u8; MAX_LEN + 1];
        padded[..text.len()].copy_from_slice(&text);
        table.texts.push(padded);
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.0.as_ref().map_or(0, |table| {
            let texts = table.texts.capacity() * (MAX_LEN + 1);
            size_of::<Table>() + texts + table.trie.heap_bytes() + 2 * table.tags.capacity()
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn learns_the_endings_that_save_most() {
        let names = (0..200).flat_map(|n| {
            [
                format!("{n}.html"),
                format!("{n}/index.html"),
                format!("{n}.png"),
            ]
        });
        let names: Vec<_> = names.collect();
        let mut suffixes = Suffixes::default();
        suffixes.learn(
            &mut names.iter().map(String::as_bytes).collect::<Vec<_>>(),
            3,
        );
        let ending = |label: &[u8]| suffixes.longest_of(label).map(|(tag, _)| suffixes.get(tag));
        assert_eq!(ending(b"a/index.html"), Some(&b"/index.html"[..]));
        assert_eq!(ending(b"dex.html"), Some(&b".html"[..]));
        assert_eq!(ending(b".png"), Some(&b".png"[..]));
        assert_eq!(ending(b"png"), None);
    }
}
