//! The nodes of a file as a search by an automaton sees them.

use std::borrow::Cow;
use std::ops::Range;

use super::error::Fault;
use super::node::{FileNode, NodeMember};
use super::reader::FileReader;
use super::values::StoredValue;
use crate::bits::with_bit_instructions;
use crate::dict::Automaton;
use crate::dict::matching::{Expansion, Searchable};
use crate::path::Fork;

type FileExpansion<'a, A> = Expansion<A, Range<usize>, StoredValue<'a>>;

/// Trying so many forks takes less time than loading a bucket.
const MOST_TRIED_FORKS: u64 = 32;

/// Whether a matching key can leave the label at one of `ranks`. Where they are many, it only looks at their offsets.
#[inline(always)]
fn may_match<A: Automaton>(label: &[u8], ranks: Range<u64>, expansion: &FileExpansion<A>) -> bool {
    let fork_at = |rank: u64| Fork::from_rank(rank.min(Fork::last_rank(label.len())), label.len());
    // Offsets first rise with the rank and then fall, so the least is at one of the ends.
    let least_offset = fork_at(ranks.start)
        .offset
        .min(fork_at(ranks.end - 1).offset);
    least_offset <= expansion.label_reach()
        && (ranks.end - ranks.start > MOST_TRIED_FORKS
            || ranks
                .map(fork_at)
                .any(|fork| expansion.state_after(fork).is_some()))
}

impl<'a> FileReader<'a> {
    #[inline(always)]
    fn search_bucket<A: Automaton>(
        self,
        member: NodeMember,
        label: &[u8],
        expansion: &mut FileExpansion<'a, A>,
    ) -> Result<(), Fault> {
        let bucket = self.bucket(member.region)?;
        bucket.visit_within(
            expansion.begin_keys(),
            #[inline(always)]
            |index, offset, text| {
                if !expansion.may_leave(offset, bucket.branch_of(text.clone())?.to_byte()) {
                    return Ok(offset);
                }
                bucket.append_text(text, expansion.cut_key(offset))?;
                let (is_match, reach) = expansion.test_key();
                if is_match {
                    expansion.add_key(label, bucket.value(index, self.open.value_size)?);
                }
                Ok(reach)
            },
        )
    }

    #[inline(always)]
    fn search_members<A: Automaton>(
        self,
        node: &FileNode<'a>,
        expansion: &mut FileExpansion<'a, A>,
    ) -> Result<(), Fault> {
        // A bucket is searched after the next has been asked for, so that the two loads overlap.
        let (mut waiting, mut passed) = (None, 0);
        for index in 0..node.count {
            let (ranks, is_node) = (node.ranks_of(index)?, node.is_node(index));
            let tried = if is_node {
                ranks.start..ranks.start + 1
            } else {
                ranks
            };
            if !may_match(node.label, tried, expansion) {
                continue;
            }
            let member = node.member(index)?;
            // In a forged file, members that overlap could make a search take exponential time.
            if member.region.start < std::mem::replace(&mut passed, member.region.end) {
                return Err(node.fault("the members of a node are out of order"));
            }
            self.prefetch(&member);
            if is_node {
                let fork = node.fork_of(&member)?;
                if let Some(state) = expansion.state_after(fork) {
                    expansion.add_node(node.label, fork, member.region, state);
                }
            } else if let Some(earlier) = waiting.replace(member) {
                self.search_bucket(earlier, node.label, expansion)?;
            }
        }
        waiting.map_or(Ok(()), |last| {
            self.search_bucket(last, node.label, expansion)
        })
    }
}

impl<'a> Searchable<'a> for FileReader<'a> {
    /// Where a node lies in the file.
    type Node = Range<usize>;
    type Item = StoredValue<'a>;
    type Error = Fault;

    fn root_node(self) -> Option<Range<usize>> {
        self.root()
    }

    fn expand<A: Automaton>(
        self,
        region: Range<usize>,
        state: A::State,
        expansion: &mut FileExpansion<'a, A>,
    ) -> Result<Cow<'a, [u8]>, Fault> {
        with_bit_instructions(
            #[inline(always)]
            move || {
                let node = self.node(region)?;
                // The node's own key is in one of its buckets.
                expansion.enter(state, node.label);
                self.search_members(&node, expansion)?;
                Ok(Cow::Borrowed(node.label))
            },
        )
    }
}
