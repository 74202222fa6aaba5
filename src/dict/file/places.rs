//! From a key to its place in the byte order of a file's keys, and back.

use std::ops::Range;

use super::bucket::{KeyBucket, MAX_KEYS};
use super::error::Fault;
use super::node::{FileNode, NodeMember};
use super::reader::FileReader;
use super::values::StoredValue;
use crate::bits::with_bit_instructions;
use crate::dict::order::KeyInterval;
use crate::path::Fork;

/// Where a key is, or would be.
#[derive(Clone, Copy, Debug)]
pub(in crate::dict) struct Place {
    pub(in crate::dict) keys_before: u64,
    pub(in crate::dict) is_present: bool,
}

/// Appends to `key` the one that has `place` keys of `bucket` before it, and returns its index. `label` is that of the node.
///
/// It goes down from the node, and puts only the children of one path at a time in order.
#[inline(always)]
fn select_in_bucket(
    bucket: &KeyBucket,
    label: &[u8],
    mut place: u64,
    key: &mut Vec<u8>,
) -> Result<usize, Fault> {
    let mut paths = [const { (0, 0..0) }; MAX_KEYS];
    paths
        .iter_mut()
        .zip(bucket.keys())
        .for_each(|(slot, path)| *slot = path);
    let fault = bucket.fault("the bucket that begins here lacks a key that its node counts");
    let (origin, mut below) = (key.len(), 0..bucket.count);
    key.extend_from_slice(label);
    // The rank of each subtree, and its paths. The present path's own key is among them, unless that is the node.
    let mut subtrees = Vec::<(u64, Range<usize>)>::with_capacity(MAX_KEYS);
    loop {
        let (spelled, mut first) = (&key[origin..], below.start);
        while first < below.end {
            let (offset, text) = paths[first].clone();
            let end = (first + 1..below.end)
                .find(|&next| paths[next].0 <= offset)
                .unwrap_or(below.end);
            if offset > spelled.len() {
                return Err(fault);
            }
            let branch = bucket.branch_of(text)?;
            subtrees.push((Fork { offset, branch }.rank_on(spelled), first..end));
            first = end;
        }
        subtrees.sort_unstable_by_key(|subtree| subtree.0);
        let has_place = |(_, paths): &(u64, Range<usize>)| {
            place
                .checked_sub(paths.len() as u64)
                .map(|rest| place = rest)
                .is_none()
        };
        let (_, chosen) = subtrees.drain(..).find(has_place).ok_or(fault)?;
        if chosen.start < below.start {
            return Ok(chosen.start);
        }
        let (offset, text) = paths[chosen.start].clone();
        key.truncate(origin + offset);
        bucket.append_text(text, key)?;
        below = chosen.start + 1..chosen.end;
        subtrees.push((
            Fork::ending(key.len() - origin).number(),
            chosen.start..below.start,
        ));
    }
}

impl<'a> FileReader<'a> {
    /// Counts the keys of a member by going to all its buckets, as version 2 has no counts.
    fn count_by_visiting(self, member: NodeMember) -> Result<u64, Fault> {
        let (mut pending, mut keys) = (vec![member], 0);
        while let Some(member) = pending.pop() {
            if member.is_node {
                let node = self.node(member.region)?;
                (0..node.count)
                    .try_for_each(|index| node.member(index).map(|member| pending.push(member)))?;
            } else {
                keys += self.bucket(member.region)?.count as u64;
            }
        }
        Ok(keys)
    }

    #[inline(always)]
    fn keys_before(self, node: &FileNode<'a>, index: usize) -> Result<u64, Fault> {
        match self.summary(node)? {
            Some(summary) => Ok(summary.keys_before(index)),
            None => (0..index)
                .map(|index| self.count_by_visiting(node.member(index)?))
                .sum(),
        }
    }

    /// The member that has the key at `place` among those of `node`, and the keys before that member.
    #[inline(always)]
    fn member_at(self, node: &FileNode<'a>, place: u64) -> Result<(usize, u64), Fault> {
        if let Some(summary) = self.summary(node)? {
            let index = summary.index_of_place(node.count, place);
            return Ok((index, summary.keys_before(index)));
        }
        let (mut index, mut before) = (0, 0);
        loop {
            let through = before + self.count_by_visiting(node.member(index)?)?;
            if through > place {
                return Ok((index, before));
            }
            (index, before) = (index + 1, through);
        }
    }

    #[inline(always)]
    fn find_place(self, mut key: &[u8]) -> Result<Place, Fault> {
        let (mut next, mut keys_before) = (self.root(), 0u64);
        while let Some(region) = next.take() {
            let node = self.node(region)?;
            let departure = node.departure(key);
            let Some(index) = node.index_of_rank(departure.rank) else {
                break;
            };
            let member = node.member(index)?;
            self.prefetch(&member);
            let below = departure.rest_in(&member, key);
            let is_passed = member.is_node && below.is_none();
            keys_before = keys_before
                .saturating_add(self.keys_before(&node, index + usize::from(is_passed))?);
            if let Some(rest) = below {
                (next, key) = (Some(member.region), rest);
            } else if !member.is_node {
                let is_label_less = node.label.get(departure.shared) < key.get(departure.shared);
                let (less, is_present) = (self.bucket(member.region)?).count_less(
                    key,
                    departure.shared,
                    is_label_less,
                )?;
                let keys_before = keys_before.saturating_add(less as u64);
                return Ok(Place {
                    keys_before,
                    is_present,
                });
            }
        }
        let is_present = false;
        Ok(Place {
            keys_before,
            is_present,
        })
    }

    pub(in crate::dict) fn place_of(self, key: &[u8]) -> Result<Place, Fault> {
        with_bit_instructions(
            #[inline(always)]
            move || self.find_place(key),
        )
    }

    /// The number of keys in `interval`.
    pub(in crate::dict) fn count(self, interval: &KeyInterval) -> Result<u64, Fault> {
        let end = match &interval.before {
            Some(bound) => self.place_of(bound)?.keys_before,
            None => self.open.info.keys,
        };
        Ok(end.saturating_sub(self.place_of(&interval.from)?.keys_before))
    }

    /// The key that has `place` keys before it, and its value.
    pub(in crate::dict) fn select(
        self,
        place: u64,
    ) -> Result<Option<(Vec<u8>, StoredValue<'a>)>, Fault> {
        with_bit_instructions(
            #[inline(always)]
            move || self.find_key(place),
        )
    }

    #[inline(always)]
    fn find_key(self, mut place: u64) -> Result<Option<(Vec<u8>, StoredValue<'a>)>, Fault> {
        let Some(mut region) = self.root().filter(|_| place < self.open.info.keys) else {
            return Ok(None);
        };
        /// Enough for most keys, so that the buffer seldom grows.
        const USUAL_KEY_LEN: usize = 128;
        let mut key = Vec::with_capacity(USUAL_KEY_LEN);
        loop {
            let fault = Fault::new(
                region.end,
                "the node that ends here counts its keys wrongly",
            );
            let node = self.node(region)?;
            let (index, before) = self.member_at(&node, place)?;
            let member = node.member(index)?;
            self.prefetch(&member);
            place = place.checked_sub(before).ok_or(fault)?;
            if member.is_node {
                node.fork_of(&member)?.spell(node.label, &mut key);
                region = member.region;
                continue;
            }
            let bucket = self.bucket(member.region)?;
            let index = select_in_bucket(&bucket, node.label, place, &mut key)?;
            return Ok(Some((key, bucket.value(index, self.open.value_size)?)));
        }
    }
}
