//! Visiting the keys of a file in byte order.

use std::ops::{Bound, Range};

use super::bucket::{KeyBucket, MAX_KEYS};
use super::error::Fault;
use super::node::FileNode;
use super::reader::FileReader;
use super::unpacked::UnpackedBucket;
use super::values::StoredValue;
use crate::dict::order::{Direction, Ordered};

/// A node between the root and the present key.
#[derive(Clone, Debug)]
struct FileAncestor<'a> {
    node: FileNode<'a>,
    /// Where its label begins in its key.
    key_start: usize,
    members_left: Range<usize>,
}

#[derive(Clone, Debug)]
pub(in crate::dict) struct FileCursor<'a> {
    direction: Direction,
    ancestors: Vec<FileAncestor<'a>>,
    /// The latest bucket. While it has keys left, it is a member of the last ancestor.
    bucket: Option<KeyBucket<'a>>,
    paths: UnpackedBucket,
    order: [u8; MAX_KEYS],
    /// The places in `order` that are still to come.
    places_left: Range<usize>,
    key: Vec<u8>,
}

impl AsRef<[u8]> for FileCursor<'_> {
    fn as_ref(&self) -> &[u8] {
        &self.key
    }
}

fn take(direction: Direction, left: &mut Range<usize>) -> Option<usize> {
    match direction {
        Direction::Ascending => left.next(),
        Direction::Descending => left.next_back(),
    }
}

/// What is left of `0..count` once a cursor is past `passed`, which may be empty.
fn beyond(direction: Direction, passed: Range<usize>, count: usize) -> Range<usize> {
    match direction {
        Direction::Ascending => passed.end..count,
        Direction::Descending => 0..passed.start,
    }
}

const IN_A_NODE: &str = "a member is entered from its node";

impl<'a> FileCursor<'a> {
    fn enter_node(&mut self, reader: FileReader<'a>, region: Range<usize>) -> Result<(), Fault> {
        let node = reader.node(region)?;
        self.ancestors.push(FileAncestor {
            key_start: self.key.len(),
            members_left: 0..node.count,
            node,
        });
        Ok(())
    }

    /// Goes into member `index` of the last ancestor.
    fn enter_member(&mut self, reader: FileReader<'a>, index: usize) -> Result<(), Fault> {
        let FileAncestor {
            node, key_start, ..
        } = self.ancestors.last().expect(IN_A_NODE);
        let (member, ranks) = (node.member(index)?, node.ranks_of(index)?);
        if member.is_node {
            self.key.truncate(*key_start);
            node.fork_of(&member)?.spell(node.label, &mut self.key);
            return self.enter_node(reader, member.region);
        }
        let bucket = self.bucket.insert(reader.bucket(member.region)?);
        self.paths.read(bucket, node.label, ranks)?;
        (self.order, self.places_left) = (self.paths.order(), 0..bucket.count);
        Ok(())
    }

    /// Makes the key at `place` in the bucket the present one, and returns its index.
    #[inline]
    fn spell(&mut self, place: usize) -> usize {
        let ancestor = self.ancestors.last().expect(IN_A_NODE);
        let index = self.order[place].into();
        self.key.truncate(ancestor.key_start);
        self.paths.spell(index, ancestor.node.label, &mut self.key);
        index
    }

    /// Goes down from the root along `bound`, and passes the keys before it.
    fn pass(
        &mut self,
        reader: FileReader<'a>,
        bound: &[u8],
        is_included: bool,
    ) -> Result<(), Fault> {
        let (direction, mut rest) = (self.direction, bound);
        while let Some(FileAncestor {
            node, members_left, ..
        }) = self.ancestors.last_mut()
        {
            let departure = node.departure(rest);
            let Some(index) = node.index_of_rank(departure.rank) else {
                *members_left = beyond(direction, 0..0, node.count);
                break;
            };
            let member = node.member(index)?;
            let below = departure.rest_in(&member, rest);
            if member.is_node && below.is_none() {
                *members_left = beyond(direction, index + 1..index + 1, node.count);
                break;
            }
            *members_left = beyond(direction, index..index + 1, node.count);
            self.enter_member(reader, index)?;
            let Some(below) = below else {
                self.pass_in_bucket(bound, is_included);
                break;
            };
            rest = below;
        }
        Ok(())
    }

    fn pass_in_bucket(&mut self, bound: &[u8], is_included: bool) {
        let bound_is_low = is_included == (self.direction == Direction::Descending);
        let (count, mut places) = (self.places_left.end, self.places_left.clone());
        while !places.is_empty() {
            let middle = places.start.midpoint(places.end);
            self.spell(middle);
            match &self.key[..] < bound || bound_is_low && self.key == bound {
                true => places.start = middle + 1,
                false => places.end = middle,
            }
        }
        self.places_left = beyond(self.direction, places, count);
    }
}

impl<'a> Ordered for FileReader<'a> {
    type Cursor = FileCursor<'a>;
    type Item = StoredValue<'a>;
    type Error = Fault;

    fn seek(&self, direction: Direction, from: Bound<&[u8]>) -> Result<FileCursor<'a>, Fault> {
        let mut cursor = FileCursor {
            direction,
            ancestors: Vec::new(),
            bucket: None,
            paths: UnpackedBucket::default(),
            order: [0; MAX_KEYS],
            places_left: 0..0,
            key: Vec::new(),
        };
        if let Some(root) = self.root() {
            cursor.enter_node(*self, root)?;
        }
        if let Bound::Included(bound) | Bound::Excluded(bound) = from {
            cursor.pass(*self, bound, matches!(from, Bound::Included(_)))?;
        }
        Ok(cursor)
    }

    fn advance(&self, cursor: &mut FileCursor<'a>) -> Result<Option<StoredValue<'a>>, Fault> {
        loop {
            if let Some(place) = take(cursor.direction, &mut cursor.places_left) {
                let index = cursor.spell(place);
                let bucket = cursor.bucket.as_ref();
                return (bucket.map(|bucket| bucket.value(index, self.open.value_size)))
                    .transpose();
            }
            let Some(ancestor) = cursor.ancestors.last_mut() else {
                return Ok(None);
            };
            match take(cursor.direction, &mut ancestor.members_left) {
                Some(index) => cursor.enter_member(*self, index)?,
                None => drop(cursor.ancestors.pop()),
            }
        }
    }
}
