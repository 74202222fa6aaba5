//! Turning a page into a draft, and drafts into pages.

mod choose;

use std::marker::PhantomData;
use std::ops::Range;
use std::sync::OnceLock;

pub(super) use choose::Subtrees;

use super::draft::{Draft, Link};
use super::index::Index;
use super::page::Page;
use super::{Node, Portal, Tree};
use crate::bits::{Buffer, with_bit_instructions};
use crate::dict::codec::portal_of;
use crate::dict::labels::{Labels, Store};
use crate::path::{Fork, PathTrie};
use crate::trie::Trie;
use crate::trie::raw::{NO_HINT, ROOT};

/// The labels that new suffixes are learned from.
const SAMPLE: usize = 12_000;

impl<V, T: Trie, L: Labels<T>> Tree<V, T, L> {
    /// The highest load and the step of growth, in percent. Two or three steps double a page.
    const POLICY: (u32, u32) = if T::COMPACT { (90, 126) } else { (80, 141) };

    /// Splits a page that has reached its size. False if it has not, or has no subtrees to give.
    #[inline(never)]
    pub(super) fn split(&mut self, number: u32) -> bool {
        let nodes = self.pages[number as usize].shape.trie().len();
        if nodes * 9 / 8 < self.options.page_nodes as usize {
            return false;
        }
        let (mut draft, ids) = self.sketch(number);
        let Some(spans) = Subtrees::of(&draft, &[]).choose(draft.len() / 2, draft.len() / 16)
        else {
            return false;
        };
        let store = &mut self.pages[number as usize].store;
        for (value, id) in draft.values.iter_mut().zip(ids) {
            // SAFETY: each value is read once, and the store is emptied below without dropping any.
            *value = store
                .value(id as usize)
                .map(|value| unsafe { value.read() });
        }
        *store = Store::build(1, 8, std::iter::empty());
        self.learn_suffixes(&mut draft);
        let moved = self.cut(&mut draft, &spans, &mut []);
        let headroom = Self::POLICY.1 as usize - 100;
        for (draft, number) in [(moved, self.pages.len() as u32), (draft, number)] {
            let spare = draft.len() * headroom / 100;
            self.install(draft, number, spare);
        }
        true
    }

    /// A page's nodes without their values, and the id of each.
    fn sketch(&self, number: u32) -> (Draft<V>, Vec<u32>) {
        let page = &self.pages[number as usize];
        let index = Index::of(&page.shape);
        let nodes = page.shape.trie().len();
        let (mut draft, mut ids) = (Draft::with_capacity(nodes), Vec::with_capacity(nodes));
        let root = |&portal: &u32| {
            (
                Link::Root { portal },
                self.portals[portal as usize].target.id as usize,
            )
        };
        let mut pending: Vec<_> = page.entries.iter().map(root).collect();
        with_bit_instructions(
            #[inline(always)]
            || {
                while let Some((link, id)) = pending.pop() {
                    let parent = draft.push(link, page.store.label(id), None);
                    ids.push(id as u32);
                    index.children(id, |fork, child| {
                        pending.push((Link::Child { parent, fork }, child))
                    });
                }
            },
        );
        (draft, ids)
    }

    /// Learns from the first full page, which is a sample of everything so far, and a little from
    /// later ones in case the keys change in kind.
    pub(super) fn learn_suffixes(&mut self, draft: &mut Draft<V>) {
        let pages = self.pages.len();
        if pages > 1 && !pages.is_power_of_two() {
            return;
        }
        let labels = (0..draft.len())
            .step_by(draft.len().div_ceil(SAMPLE))
            .map(|node| draft.label(node));
        let mut sample: Vec<_> = labels
            .filter(|label| !label.is_encoded)
            .map(|label| label.bytes)
            .collect();
        let quota = if self.codec.suffixes.is_empty() {
            190
        } else {
            8
        };
        self.codec.suffixes.learn(&mut sample, quota);
        if !self.codec.suffixes.is_empty() {
            draft.encode_again(&mut self.codec);
        }
    }

    pub(super) fn cut(
        &mut self,
        draft: &mut Draft<V>,
        spans: &[Range<usize>],
        held: &mut [usize],
    ) -> Draft<V> {
        draft.extract(spans, held, || {
            self.portals.push(Portal::default());
            u32::try_from(self.portals.len() - 1).expect("fewer than 2^32 portals")
        })
    }

    /// The trie nodes that a draft makes, step nodes and the trie's root included.
    fn trie_nodes(&self, draft: &Draft<V>) -> usize {
        let lambda = self.alphabet().lambda();
        let (mut steps, mut roots) = (vec![0; draft.len()], 0);
        for sketch in &draft.nodes {
            match sketch.link() {
                Link::Root { .. } => roots += 1,
                Link::Child { fork, .. } if fork.offset < lambda => {}
                Link::Child { parent, fork } => {
                    steps[parent] = steps[parent].max((fork.offset / lambda) as u32)
                }
            }
        }
        let steps: usize = steps.into_iter().map(|steps| steps as usize).sum();
        1 + Fork::from_number(roots as u64).offset / lambda + draft.len() + steps
    }

    /// Makes `draft` page `number`, new or not, with room for `spare` more nodes.
    pub(super) fn install(&mut self, mut draft: Draft<V>, number: u32, spare: usize) {
        let (nodes, (load, growth)) = (self.trie_nodes(&draft) + spare, Self::POLICY);
        let mut shape = PathTrie::<T>::new(self.alphabet(), |options| {
            (options.seed(self.seed()).capacity(nodes))
                .max_load_percent(load)
                .growth_percent(growth)
        });
        let id_bound = shape.trie().id_bound();
        assert!(
            u32::try_from(id_bound).is_ok(),
            "a page has more than 2^32 nodes"
        );
        let (mut entries, mut exits) = (Vec::new(), Vec::new());
        let mut ids = Vec::<u32>::with_capacity(draft.len());
        // One more than the number of the draft's node that has each id.
        let mut owners = Buffer::<u32>::zeroed(id_bound);
        with_bit_instructions(
            #[inline(always)]
            || {
                for (index, sketch) in draft.nodes.iter().enumerate() {
                    let (parent, fork) = match sketch.link() {
                        Link::Root { .. } => (ROOT, Fork::from_number(entries.len() as u64)),
                        Link::Child { parent, fork } => (ids[parent] as usize, fork),
                    };
                    let id = shape.attach(parent, fork, NO_HINT, |_| {});
                    let node = Node {
                        page: number,
                        id: id as u32,
                    };
                    ids.push(node.id);
                    owners[id] = index as u32 + 1;
                    if let Link::Root { portal } = sketch.link() {
                        self.portals[portal as usize].target = node;
                        entries.push(portal);
                    }
                    if let Some((portal, _)) = portal_of(sketch.label(&draft.labels)) {
                        self.portals[portal as usize].stub = node;
                        exits.push(portal);
                    }
                }
            },
        );
        let mut occupied = ids;
        occupied.clear();
        occupied.extend(
            (0..)
                .zip(owners.iter())
                .filter(|(_, owner)| **owner > 0)
                .map(|(id, _)| id),
        );
        let items = occupied.iter().map(|&id| {
            let index = owners[id as usize] as usize - 1;
            (
                id as usize,
                draft.nodes[index].label(&draft.labels),
                draft.values[index].take(),
            )
        });
        self.epoch += 1;
        let page = Page {
            store: Store::build(id_bound, self.group_size(), items),
            shape,
            entries,
            exits,
            index: OnceLock::new(),
            epoch: self.epoch,
            owns: PhantomData,
        };
        match self.pages.get_mut(number as usize) {
            Some(old) => *old = page,
            None => self.pages.push(page),
        }
    }
}
