//! Yielding the matches of an automaton in byte order.
//!
//! A search takes one node at a time. It tests all keys that are stored with the node in the order in which they lie,
//! which is the quickest, and sorts only the matches and the children that may have some.

use std::borrow::Cow;

use super::Automaton;
use super::expansion::{Expansion, Finding};

/// A key, and its item.
type Match<I> = (Vec<u8>, I);

/// A tree or a file.
pub(in crate::dict) trait Searchable<'a>: Copy {
    type Node;
    type Item;
    type Error;

    fn root_node(self) -> Option<Self::Node>;

    /// Starts loading a node that an `expand` has found.
    fn prefetch_found(self, _: &Self::Node) {}

    /// Enters `node` in `state`, adds all that it finds there to `expansion`, and returns the node's label.
    fn expand<A: Automaton>(
        self,
        node: Self::Node,
        state: A::State,
        expansion: &mut Expansion<A, Self::Node, Self::Item>,
    ) -> Result<Cow<'a, [u8]>, Self::Error>;
}

/// A node between the root and the present key.
struct SearchedNode<'a> {
    label: Cow<'a, [u8]>,
    /// Where the label begins in the key.
    key_start: usize,
    /// Where its leads and their suffixes begin.
    first_lead: usize,
    first_suffix_byte: usize,
}

pub(in crate::dict) struct Search<'a, S: Searchable<'a>, A: Automaton> {
    keys: S,
    /// The root, until it has been expanded.
    root: Option<S::Node>,
    way: Vec<SearchedNode<'a>>,
    expansion: Expansion<A, S::Node, S::Item>,
    key: Vec<u8>,
}

impl<'a, S: Searchable<'a>, A: Automaton> Search<'a, S, A> {
    pub(in crate::dict) fn new(keys: S, automaton: A) -> Self {
        Self {
            keys,
            root: keys.root_node(),
            way: Vec::new(),
            expansion: Expansion::new(automaton),
            key: Vec::new(),
        }
    }

    fn expand(&mut self, node: S::Node, state: A::State) -> Result<(), S::Error> {
        let (first_lead, first_suffix_byte) =
            (self.expansion.leads.len(), self.expansion.suffixes.len());
        let expanded = self.keys.expand(node, state, &mut self.expansion);
        let label = expanded.inspect_err(|_| self.way.clear())?;
        for lead in &self.expansion.leads[first_lead..] {
            if let Finding::Node(child, _) = &lead.finding {
                self.keys.prefetch_found(child);
            }
        }
        self.expansion.sort_leads(first_lead);
        self.way.push(SearchedNode {
            label,
            key_start: self.key.len(),
            first_lead,
            first_suffix_byte,
        });
        Ok(())
    }

    /// The next match, and its item. Nothing follows an error.
    pub(in crate::dict) fn next(&mut self) -> Result<Option<Match<S::Item>>, S::Error> {
        if let Some(root) = self.root.take() {
            self.expand(root, self.expansion.automaton.start())?;
        }
        while let Some(node) = self.way.last() {
            let has_lead = self.expansion.leads.len() > node.first_lead;
            let Some(lead) = self.expansion.leads.pop_if(|_| has_lead) else {
                self.expansion.suffixes.truncate(node.first_suffix_byte);
                self.way.pop();
                continue;
            };
            self.key.truncate(node.key_start);
            self.key.extend_from_slice(&node.label[..lead.label_bytes]);
            self.key
                .extend_from_slice(&self.expansion.suffixes[lead.suffix]);
            match lead.finding {
                Finding::Key(item) => return Ok(Some((self.key.clone(), item))),
                Finding::Node(child, state) => self.expand(child, state)?,
            }
        }
        Ok(None)
    }
}
