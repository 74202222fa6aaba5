//! A path that has many keys below it: its label, and a directory of what leaves it.
//!
//! ```text
//! | member | member | ... | summary | ranks | ends | label | count, label length | 2 widths | footer length |
//!                                   '- directory -'        '-------------------- footer ------------------'
//! ```
//!
//! A *member* is a child that is a node too, or a [bucket](super::bucket) of small children. Members lie
//! in the order of their keys, and the directory has the [rank](Fork::rank) with which each begins.
//! A node is read from its end, because its writer knows the directory only after the members. Each
//! member is smaller than its node and lies within it, so even a forged file has no cycle.

use std::io::{self, Write};
use std::ops::Range;

use super::column::{self, Column};
use super::error::Fault;
use super::pages::{Body, PageWriter};
use super::summary::{self, Totals};
use crate::bits::varint;
use crate::path::{Branch, Comparison, Fork};

/// Two varints, two widths and its own length.
const MAX_FOOTER_LEN: usize = 2 * varint::MAX_LEN + 3;

#[derive(Clone, Debug)]
pub(super) struct FileNode<'a> {
    pub(super) label: &'a [u8],
    /// The number of members.
    pub(super) count: usize,
    /// Twice each member's rank, plus one for a node.
    ranks: Column<'a>,
    /// Where each member ends, counted from the start of the first.
    ends: Column<'a>,
    /// The members, and after them the summary.
    members: Range<usize>,
}

#[derive(Clone, Debug)]
pub(super) struct NodeMember {
    pub(super) rank: u64,
    pub(super) is_node: bool,
    pub(super) region: Range<usize>,
}

/// Where a key leaves the label of a node.
#[derive(Clone, Copy, Debug)]
pub(super) struct Departure {
    /// The bytes of the label that the key has too.
    pub(super) shared: usize,
    pub(super) rank: u64,
}

impl Departure {
    /// What is left of `key` for the label of `member`, if that is the node which the key goes on in.
    #[inline(always)]
    pub(super) fn rest_in<'k>(self, member: &NodeMember, key: &'k [u8]) -> Option<&'k [u8]> {
        (key.get(self.shared + 1..)).filter(|_| member.is_node && member.rank == self.rank)
    }
}

struct Footer {
    count: usize,
    label_len: usize,
    rank_width: u8,
    end_width: u8,
    /// The bytes of the directory, the label and the footer.
    tail_len: usize,
}

impl Footer {
    /// The footer that `bytes` end with.
    #[inline(always)]
    fn parse(bytes: &[u8]) -> Option<Self> {
        let &[.., rank_width, end_width, len] = bytes else {
            return None;
        };
        let mut numbers = bytes.get(bytes.len().checked_sub(len.into())?..)?;
        let count = varint::take_size(&mut numbers)?;
        let label_len = varint::take_size(&mut numbers)?;
        let directory_len =
            column::byte_len(count, rank_width)? + column::byte_len(count, end_width)?;
        Some(Self {
            count,
            label_len,
            rank_width,
            end_width,
            tail_len: (directory_len + usize::from(len)).checked_add(label_len)?,
        })
    }
}

impl<'a> FileNode<'a> {
    #[inline(always)]
    pub(super) fn parse(body: Body<'a>, region: Range<usize>) -> Result<Self, Fault> {
        let fault = Fault::new(region.end, "the node that ends here is malformed");
        let footer = body.get(region.end - region.len().min(MAX_FOOTER_LEN)..region.end)?;
        let footer = Footer::parse(footer).ok_or(fault)?;
        // Each member has at least a byte.
        let members_len = region.len().checked_sub(footer.tail_len);
        let members_len = members_len
            .filter(|&len| len >= footer.count)
            .ok_or(fault)?;
        let members = region.start..region.start + members_len;
        let mut tail = body.get_with_margin(members.end..region.end)?;
        Ok(Self {
            count: footer.count,
            ranks: Column::take(&mut tail, footer.count, footer.rank_width).ok_or(fault)?,
            ends: Column::take(&mut tail, footer.count, footer.end_width).ok_or(fault)?,
            label: tail.get(..footer.label_len).ok_or(fault)?,
            members,
        })
    }

    #[inline(always)]
    pub(super) fn departure(&self, key: &[u8]) -> Departure {
        let shared = Comparison::of(self.label, key).shared;
        let (offset, branch) = (shared, Branch::at(key, shared));
        let rank = Fork { offset, branch }.rank_on(self.label);
        Departure { shared, rank }
    }

    #[inline(always)]
    pub(super) fn member(&self, index: usize) -> Result<NodeMember, Fault> {
        let start = (index.checked_sub(1)).map_or(0, |before| self.ends.size(before));
        let (end, tagged_rank) = (self.ends.size(index), self.ranks.get(index));
        if index >= self.count || start >= end || end > self.members.len() {
            return Err(Fault::new(
                self.members.end,
                "a member lies outside its node",
            ));
        }
        Ok(NodeMember {
            rank: tagged_rank / 2,
            is_node: tagged_rank % 2 == 1,
            region: self.members.start + start..self.members.start + end,
        })
    }

    pub(super) fn fault(&self, reason: &'static str) -> Fault {
        Fault::new(self.members.end, reason)
    }

    /// Where the summary lies. It is malformed if the range is reversed.
    #[inline(always)]
    pub(super) fn summary_region(&self) -> Range<usize> {
        let members_len = (self.count.checked_sub(1)).map_or(0, |last| self.ends.size(last));
        self.members.start.saturating_add(members_len)..self.members.end
    }

    /// Fails unless the members lie apart. A walk that takes several could otherwise meet one place exponentially often.
    pub(super) fn check_order(&self) -> Result<(), Fault> {
        let is_ascending = (0..self.count)
            .map(|index| self.ends.get(index))
            .is_sorted();
        is_ascending
            .then_some(())
            .ok_or(self.fault("the members of a node are out of order"))
    }

    /// The last member that begins at or before `rank`, which is the only one that can have it.
    #[inline(always)]
    pub(super) fn index_of_rank(&self, rank: u64) -> Option<usize> {
        (self.ranks.count_up_to(self.count, 2 * rank + 1)).checked_sub(1)
    }

    /// The member that has the byte at `position` in the file.
    pub(super) fn index_of_position(&self, position: usize) -> usize {
        let offset = position.saturating_sub(self.members.start);
        self.ends.count_up_to(self.count, offset as u64)
    }

    #[inline(always)]
    pub(super) fn is_node(&self, index: usize) -> bool {
        self.ranks.get(index) % 2 == 1
    }

    /// The ranks that a member can have: from its own up to the next member's.
    #[inline(always)]
    pub(super) fn ranks_of(&self, index: usize) -> Result<Range<u64>, Fault> {
        let end = match index + 1 {
            next if next < self.count => self.ranks.get(next) / 2,
            _ => Fork::last_rank(self.label.len()) + 1,
        };
        let ranks = self.ranks.get(index) / 2..end;
        let fault = Fault::new(self.members.end, "the members of a node are out of order");
        (!ranks.is_empty()).then_some(ranks).ok_or(fault)
    }

    /// Where a member that is a node leaves the label.
    pub(super) fn fork_of(&self, member: &NodeMember) -> Result<Fork, Fault> {
        let fork = (member.rank <= Fork::last_rank(self.label.len()))
            .then(|| Fork::from_rank(member.rank, self.label.len()));
        let is_valid = |fork: &Fork| {
            ![Branch::END, Branch::at(self.label, fork.offset)].contains(&fork.branch)
                && fork.rank_on(self.label) == member.rank
        };
        let reason = "a path does not leave its parent's label";
        (fork.filter(is_valid)).ok_or(Fault::new(self.members.end, reason))
    }
}

/// A node whose members are being written.
pub(super) struct NodeWriter {
    start: u64,
    tagged_ranks: Vec<u64>,
    ends: Vec<u64>,
    totals: Vec<Totals>,
}

impl NodeWriter {
    pub(super) fn new(output: &PageWriter) -> Self {
        Self {
            start: output.position(),
            tagged_ranks: Vec::new(),
            ends: Vec::new(),
            totals: Vec::new(),
        }
    }

    /// Records that a bucket has just been written.
    pub(super) fn add_bucket(&mut self, rank: u64, totals: Totals, output: &PageWriter) {
        self.add(2 * rank, totals, output);
    }

    /// Records that a node has just been written.
    pub(super) fn add_node(&mut self, rank: u64, totals: Totals, output: &PageWriter) {
        self.add(2 * rank + 1, totals, output);
    }

    fn add(&mut self, tagged_rank: u64, totals: Totals, output: &PageWriter) {
        self.tagged_ranks.push(tagged_rank);
        self.ends.push(output.position() - self.start);
        self.totals.push(totals);
    }

    /// Writes the rest of the node, and returns the totals of all its keys.
    pub(super) fn finish(self, label: &[u8], output: &mut PageWriter) -> io::Result<Totals> {
        let totals = summary::write(&self.totals, output)?;
        let mut footer = Vec::with_capacity(MAX_FOOTER_LEN);
        varint::push(&mut footer, self.ends.len() as u64);
        varint::push(&mut footer, label.len() as u64);
        for (numbers, least_width) in [(self.tagged_ranks, column::VECTOR_WIDTH), (self.ends, 0)] {
            let width = column::width_for(numbers.last().copied().unwrap_or(0)).max(least_width);
            column::write(&mut *output, width, numbers)?;
            footer.push(width);
        }
        footer.push(footer.len() as u8 + 1);
        output.write_all(label)?;
        output.write_all(&footer)?;
        Ok(totals)
    }
}
