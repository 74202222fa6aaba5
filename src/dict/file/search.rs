//! Finding keys, prefixes and ids in a file, where it lies.
//!
//! A lookup begins at the root. In a node it compares the key with the label, turns the place where they
//! part into a [rank](Fork::rank), and finds the one member that can have that rank in the directory. If that is
//! a node, it goes on there with the rest of the key. If it is a bucket, the key is in that bucket or nowhere.

use std::ops::{ControlFlow, Range};

use super::error::Fault;
use super::reader::FileReader;
use super::unpacked::UnpackedBucket;
use super::values::StoredValue;
use crate::bits::with_bit_instructions;
use crate::path::Fork;

pub(in crate::dict) type LookupResult<'a> = Result<Option<StoredValue<'a>>, Fault>;

/// A search for one key, and the member that it reads next.
struct Lookup<'k> {
    region: Range<usize>,
    /// From where the label of that node begins, or that of the bucket's node.
    key: &'k [u8],
    kind: MemberKind,
}

#[derive(Clone, Copy)]
enum MemberKind {
    Node,
    /// The label of the bucket's node has so many bytes of the key.
    Bucket {
        shared: usize,
    },
}

impl<'k> Lookup<'k> {
    fn new(region: Range<usize>, key: &'k [u8]) -> Self {
        let kind = MemberKind::Node;
        Self { region, key, kind }
    }
}

impl<'a> FileReader<'a> {
    /// Reads one node or bucket, and starts loading the next.
    #[inline(always)]
    fn step(self, search: &mut Lookup) -> Result<ControlFlow<Option<StoredValue<'a>>>, Fault> {
        if let MemberKind::Bucket { shared } = search.kind {
            let bucket = self.bucket(search.region.clone())?;
            let index = bucket.find(search.key, shared)?;
            let value = index.map(|index| bucket.value(index, self.open.value_size));
            return Ok(ControlFlow::Break(value.transpose()?));
        }
        let node = self.node(search.region.clone())?;
        let departure = node.departure(search.key);
        let Some(index) = node.index_of_rank(departure.rank) else {
            return Ok(ControlFlow::Break(None));
        };
        let member = node.member(index)?;
        self.prefetch(&member);
        if !member.is_node {
            search.kind = MemberKind::Bucket {
                shared: departure.shared,
            };
        } else if let Some(rest) = departure.rest_in(&member, search.key) {
            search.key = rest;
        } else {
            return Ok(ControlFlow::Break(None));
        }
        search.region = member.region;
        Ok(ControlFlow::Continue(()))
    }

    pub(in crate::dict) fn get(self, key: &[u8]) -> LookupResult<'a> {
        (self.root()).map_or(Ok(None), |root| self.get_below(root, key))
    }

    /// The value of `key`, which begins where the label of the node at `region` does.
    pub(super) fn get_below(self, region: Range<usize>, key: &[u8]) -> LookupResult<'a> {
        let mut search = Lookup::new(region, key);
        with_bit_instructions(
            #[inline(always)]
            move || loop {
                if let ControlFlow::Break(value) = self.step(&mut search)? {
                    return Ok(value);
                }
            },
        )
    }

    /// Searches for a few `keys` in turn, so that their cache misses overlap.
    pub(in crate::dict) fn get_all(self, keys: &[&[u8]]) -> Vec<LookupResult<'a>> {
        let mut found = vec![Ok(None); keys.len()];
        let searches = keys.iter().map(|key| Some(Lookup::new(self.root()?, key)));
        let mut searches: Vec<_> = searches.flatten().zip(&mut found).collect();
        while !searches.is_empty() {
            searches.retain_mut(|(search, found)| {
                let outcome = with_bit_instructions(
                    #[inline(always)]
                    || self.step(search).map(ControlFlow::break_value).transpose(),
                );
                outcome.map(|outcome| **found = outcome).is_none()
            });
        }
        found
    }

    /// The lengths and the values of the keys that `query` begins with, the shortest first.
    pub(in crate::dict) fn prefixes_of(
        self,
        query: &[u8],
    ) -> Result<Vec<(usize, StoredValue<'a>)>, Fault> {
        let (mut found, mut next) = (Vec::new(), self.root().map(|root| (root, query)));
        while let Some((region, rest)) = next.take() {
            let (node, passed) = (self.node(region)?, query.len() - rest.len());
            let departure = node.departure(rest);
            // Such a key ends within the bytes that the label shares with the query, or leaves it as the query does.
            let endings = (0..=departure.shared).map(|offset| Fork::ending(offset).number());
            let mut searched = None;
            for rank in endings.chain([departure.rank]) {
                let index = node.index_of_rank(rank);
                let Some(index) = index.filter(|&index| Some(index) > searched) else {
                    continue;
                };
                searched = Some(index);
                let member = node.member(index)?;
                if member.is_node {
                    next = (departure.rest_in(&member, rest)).map(|rest| (member.region, rest));
                    continue;
                }
                let bucket = self.bucket(member.region)?;
                bucket.find_prefixes(rest, departure.shared, |len, index| {
                    found.push((passed + len, bucket.value(index, self.open.value_size)?));
                    Ok(())
                })?;
            }
        }
        found.sort_by_key(|&(len, _)| len);
        Ok(found)
    }

    /// The key that has `id`, in the file of an interner.
    pub(in crate::dict) fn key(self, id: u32) -> Result<Option<Vec<u8>>, Fault> {
        let index = self.open.id_index.as_ref();
        let start = index.map_or(Ok(None), |index| index.bucket_start(self.body, id))?;
        let Some(start) = start else {
            return Ok(None);
        };
        let (mut region, mut key) = (self.open.sections.tree.clone(), Vec::new());
        loop {
            let node = self.node(region)?;
            let index = node.index_of_position(start);
            let member = node.member(index)?;
            if member.is_node {
                node.fork_of(&member)?.spell(node.label, &mut key);
                region = member.region;
                continue;
            }
            let bucket = self.bucket(member.region)?;
            let mut paths = UnpackedBucket::default();
            paths.read(&bucket, node.label, node.ranks_of(index)?)?;
            for index in 0..bucket.count {
                if bucket
                    .value(index, self.open.value_size)?
                    .restore::<u32>()?
                    == id
                {
                    paths.spell(index, node.label, &mut key);
                    return Ok(Some(key));
                }
            }
            return Err(bucket.fault("an id is not in the bucket that the index names"));
        }
    }
}
