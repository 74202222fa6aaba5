//! Adding a key, and growing its page.

use super::draft::Draft;
use super::search::depth_after;
use super::{ENTRANCE, NODE_WEIGHT, Node, Place, Portal, Tree};
use crate::bits::with_bit_instructions;
use crate::dict::MAX_KEY_LEN;
use crate::dict::codec::SCRATCH;
use crate::dict::labels::{Labels, Store};
use crate::trie::Trie;
use crate::trie::raw::NO_HINT;

impl<V, T: Trie, L: Labels<T>> Tree<V, T, L> {
    /// Inserts a key that is absent, at the place that a search has just given.
    pub(in crate::dict) fn insert_at(&mut self, key: &[u8], mut place: Place, value: V) -> Node {
        assert!(
            key.len() <= MAX_KEY_LEN,
            "a key is longer than {MAX_KEY_LEN} bytes"
        );
        let (at, fork) = loop {
            match place {
                Place::EmptyTree => return self.plant(key, value),
                Place::At(at) => return self.revive(at.node, value),
                Place::Off(at, fork)
                    if self
                        .page(at.node)
                        .shape
                        .has_room_for(at.node.id as usize, fork) =>
                {
                    break (at, fork);
                }
                Place::Off(at, fork) => {
                    let nodes = self.page(at.node).shape.nodes_to_attach(fork);
                    if !self.split(at.node.page) {
                        self.grow(at.node.page, nodes);
                    }
                    place = self.search(key);
                }
            }
        };
        let label = &key[depth_after(at, fork, key)..];
        self.count_in(label.len());
        with_bit_instructions(
            #[inline(always)]
            || {
                let page = &mut self.pages[at.node.page as usize];
                let mut index = page.index.get_mut();
                let id = page
                    .shape
                    .attach(at.node.id as usize, fork, NO_HINT, |edge| {
                        index.iter_mut().for_each(|index| index.add(edge));
                    });
                page.store.prefetch_insertion(id);
                page.store
                    .insert(id, self.codec.encode(label, &mut { SCRATCH }), value);
                at.node.with_id(id)
            },
        )
    }

    pub(super) fn count_in(&mut self, label_len: usize) {
        self.len += 1;
        self.live_weight += NODE_WEIGHT + label_len;
    }

    /// Makes the first key the root.
    #[cold]
    fn plant(&mut self, key: &[u8], value: V) -> Node {
        let mut draft = Draft::default();
        draft.push_root(
            ENTRANCE,
            self.codec.encode(key, &mut { SCRATCH }),
            Some(value),
        );
        self.portals = vec![Portal::default()];
        self.pages.reserve_exact(1);
        self.install(
            draft,
            0,
            self.expected_nodes.min(self.options.page_nodes as usize),
        );
        self.count_in(key.len());
        self.portals[0].target
    }

    /// Gives a value to the node of a key that was removed.
    fn revive(&mut self, node: Node, value: V) -> Node {
        let label_len = self.label(node).len();
        self.dead_weight -= NODE_WEIGHT + label_len;
        self.count_in(label_len);
        self.pages[node.page as usize]
            .store
            .put_value(node.id as usize, value);
        node
    }

    /// Makes room for `additional` keys as far as one page goes. Further pages come as they fill.
    pub(in crate::dict) fn reserve(&mut self, additional: usize) {
        let page_nodes = self.options.page_nodes as usize;
        match &self.pages[..] {
            [] => self.expected_nodes = self.expected_nodes.max(additional.saturating_add(1)),
            [page] => {
                let room = page_nodes.saturating_sub(page.shape.trie().len());
                self.grow(0, additional.min(room));
            }
            _ => {}
        }
    }

    #[inline(never)]
    fn grow(&mut self, number: u32, nodes: usize) {
        let page = &mut self.pages[number as usize];
        if nodes <= page.shape.trie().spare() {
            return;
        }
        page.index.take();
        let moves = page.shape.reserve(nodes);
        let id_bound = page.shape.trie().id_bound();
        assert!(
            u32::try_from(id_bound).is_ok(),
            "a page has more than 2^32 nodes"
        );
        page.store.grow(id_bound, moves.as_ref());
        let Some(moves) = moves else { return };
        self.epoch += 1;
        page.epoch = self.epoch;
        let translate = |node: &mut Node| *node = node.with_id(moves.moved(node.id as usize));
        for &portal in &page.entries {
            translate(&mut self.portals[portal as usize].target);
        }
        for &portal in &page.exits {
            translate(&mut self.portals[portal as usize].stub);
        }
    }
}
