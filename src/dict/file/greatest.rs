//! The keys with the greatest values under a prefix, by the maxima in the nodes.
//!
//! The search always opens the member with the greatest maximum. Each member has a key with that value, so no more
//! candidates need be kept than keys are still wanted. Members lie in the file in the order of their keys, which settles ties.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Range;

use super::error::Fault;
use super::node::FileNode;
use super::reader::FileReader;
use super::summary::Weight;
use super::unpacked::UnpackedBucket;
use super::values::StoredValue;
use crate::path::Fork;

/// The weight of a stored value.
pub(in crate::dict) type Weigh<'f> = &'f dyn Fn(&StoredValue) -> Result<Weight, Fault>;
type Found<'a> = Vec<(Vec<u8>, StoredValue<'a>)>;

/// The least comes first. Its fields are a weight, a position in the file, and a place within a bucket.
type Priority = (Reverse<Weight>, usize, usize);

enum Candidate<'a> {
    /// The member `index` of the opened node with the number `parent`.
    Member {
        parent: usize,
        index: usize,
    },
    Key(Vec<u8>, StoredValue<'a>),
}

struct OpenedNode<'a> {
    node: FileNode<'a>,
    /// The number of its parent, and where it leaves that.
    origin: Option<(usize, Fork)>,
}

struct BestFirst<'a, 'q> {
    reader: FileReader<'a>,
    prefix: &'q [u8],
    weigh: Weigh<'q>,
    wanted: usize,
    opened: Vec<OpenedNode<'a>>,
    candidates: BTreeMap<Priority, Candidate<'a>>,
    paths: UnpackedBucket,
}

impl<'a> BestFirst<'a, '_> {
    /// The priority that a new candidate must beat, if there are enough.
    fn worst(&self) -> Option<Priority> {
        let worst = self
            .candidates
            .last_key_value()
            .map(|(&priority, _)| priority);
        worst.filter(|_| self.candidates.len() >= self.wanted)
    }

    fn add(&mut self, priority: Priority, candidate: Candidate<'a>) {
        self.candidates.insert(priority, candidate);
        if self.candidates.len() > self.wanted {
            self.candidates.pop_last();
        }
    }

    /// The bytes of every key before the label of the opened node `number`.
    fn stem_of(&self, number: usize) -> Vec<u8> {
        let way = std::iter::successors(self.opened[number].origin, |&(parent, _)| {
            self.opened[parent].origin
        });
        let mut stem = Vec::new();
        for (parent, fork) in Vec::from_iter(way).into_iter().rev() {
            fork.spell(self.opened[parent].node.label, &mut stem);
        }
        stem
    }

    fn open_node(
        &mut self,
        region: Range<usize>,
        origin: Option<(usize, Fork)>,
    ) -> Result<usize, Fault> {
        let node = self.reader.node(region)?;
        self.opened.push(OpenedNode { node, origin });
        Ok(self.opened.len() - 1)
    }

    /// Offers these members of the opened node `parent`, all of whose keys have the prefix.
    fn offer_members(&mut self, parent: usize, indexes: Range<usize>) -> Result<(), Fault> {
        let node = self.opened[parent].node.clone();
        let (summary, mut worst) = (self.reader.summary(&node)?, self.worst());
        for index in indexes {
            let maximum = summary.and_then(|summary| summary.maximum(index));
            let weight =
                Reverse(maximum.ok_or(node.fault("a node lacks the maxima that the root has"))?);
            if worst.is_some_and(|worst| weight > worst.0) {
                continue;
            }
            let member = node.member(index)?;
            self.add(
                (weight, member.region.start, 0),
                Candidate::Member { parent, index },
            );
            worst = self.worst();
        }
        node.check_order()
    }

    /// Offers the keys of a bucket that have the prefix.
    fn offer_keys(&mut self, parent: usize, index: usize) -> Result<(), Fault> {
        let node = self.opened[parent].node.clone();
        let region = node.member(index)?.region;
        let (position, bucket) = (region.start, self.reader.bucket(region)?);
        self.paths
            .read(&bucket, node.label, node.ranks_of(index)?)?;
        let (mut key, mut worst) = (self.stem_of(parent), self.worst());
        let stem_len = key.len();
        for (place, &index) in self.paths.order()[..bucket.count].iter().enumerate() {
            let value = bucket.value(index.into(), self.reader.open.value_size)?;
            let priority = (Reverse((self.weigh)(&value)?), position, place);
            if worst.is_some_and(|worst| priority > worst) {
                continue;
            }
            key.truncate(stem_len);
            self.paths.spell(index.into(), node.label, &mut key);
            if key.starts_with(self.prefix) {
                self.add(priority, Candidate::Key(key.clone(), value));
                worst = self.worst();
            }
        }
        Ok(())
    }

    /// Goes down along the prefix, and offers all that has it.
    fn start(&mut self, root: Range<usize>) -> Result<(), Fault> {
        let (mut number, mut rest) = (self.open_node(root, None)?, self.prefix);
        loop {
            let node = self.opened[number].node.clone();
            let departure = node.departure(rest);
            let first = node.index_of_rank(departure.rank);
            if departure.shared == rest.len() {
                let ranks = departure.rank..=Fork::last_rank(node.label.len()) - departure.rank;
                let Some(last) = node.index_of_rank(*ranks.end()) else {
                    return Ok(());
                };
                // The members at the two ends can also have other keys. A node has all its keys at one rank.
                let first = first.unwrap_or(0).min(last);
                for index in [first, last].into_iter().skip(usize::from(first == last)) {
                    match node.member(index)? {
                        member if !member.is_node => self.offer_keys(number, index)?,
                        member if ranks.contains(&member.rank) => {
                            self.offer_members(number, index..index + 1)?
                        }
                        _ => {}
                    }
                }
                return self.offer_members(number, first + 1..last);
            }
            let Some(index) = first else { return Ok(()) };
            let member = node.member(index)?;
            match departure.rest_in(&member, rest) {
                Some(below) => {
                    let origin = Some((number, node.fork_of(&member)?));
                    (number, rest) = (self.open_node(member.region, origin)?, below);
                }
                None if member.is_node => return Ok(()),
                None => return self.offer_keys(number, index),
            }
        }
    }

    fn finish(mut self) -> Result<Found<'a>, Fault> {
        let mut found = Vec::new();
        while let Some((_, candidate)) = self.candidates.pop_first() {
            match candidate {
                Candidate::Key(key, value) => {
                    found.push((key, value));
                    self.wanted -= 1;
                }
                Candidate::Member { parent, index } => {
                    let node = &self.opened[parent].node;
                    let member = node.member(index)?;
                    if member.is_node {
                        let origin = Some((parent, node.fork_of(&member)?));
                        let number = self.open_node(member.region, origin)?;
                        self.offer_members(number, 0..self.opened[number].node.count)?;
                    } else {
                        self.offer_keys(parent, index)?;
                    }
                }
            }
        }
        Ok(found)
    }
}

impl<'a> FileReader<'a> {
    /// The `count` heaviest keys that begin with `prefix`, the heaviest first; `None` if the file has no maxima.
    pub(in crate::dict) fn heaviest(
        self,
        prefix: &[u8],
        count: usize,
        weigh: Weigh,
    ) -> Result<Option<Found<'a>>, Fault> {
        let Some(root) = self.root() else {
            return Ok(None);
        };
        let summary = self.summary(&self.node(root.clone())?)?;
        if summary.and_then(|summary| summary.maximum(0)).is_none() {
            return Ok(None);
        }
        let mut search = BestFirst {
            reader: self,
            prefix,
            weigh,
            wanted: count,
            opened: Vec::new(),
            candidates: BTreeMap::new(),
            paths: UnpackedBucket::default(),
        };
        search.start(root)?;
        search.finish().map(Some)
    }
}
