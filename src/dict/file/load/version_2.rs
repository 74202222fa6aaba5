//! Reading the tree of a file of version 2 or 3, and checking that it is a valid tree.
//!
//! The directories come last, so the whole file is in memory at first. It is then gone through from
//! its end, and given back as the tree grows.

use std::ops::Range;

use crate::dict::MAX_KEY_LEN;
use crate::dict::file::error::Fault;
use crate::dict::file::reader::{FileReader, OpenFile};
use crate::dict::file::unpacked::UnpackedBucket;
use crate::dict::file::{LoadError, Storable};
use crate::dict::learning::Learner;
use crate::dict::tree::{Tree, TreeBuilder};
use crate::path::Fork;
use crate::trie::Trie;

/// Memory is given back whenever this share of what is held has been read.
const RELEASED_SHARE: usize = 16;
const TOO_LONG: &str = "a key is 4 GiB or longer";

enum UnreadMember {
    Node(Fork),
    /// It has the forks with these ranks.
    Bucket(Range<u64>),
}

/// A node on the way down, with a copy of all that is still needed of it.
struct LoadingNode {
    label: Vec<u8>,
    /// Where its label begins in its key.
    key_start: usize,
    members: Vec<(Range<usize>, UnreadMember)>,
}

impl LoadingNode {
    fn read(reader: FileReader, region: Range<usize>, key_start: usize) -> Result<Self, Fault> {
        let node = reader.node(region.clone())?;
        if key_start + node.label.len() > MAX_KEY_LEN {
            return Err(Fault::new(region.end, TOO_LONG));
        }
        let members = (0..node.count).map(|index| {
            let (member, ranks) = (node.member(index)?, node.ranks_of(index)?);
            let pending = match member.is_node {
                true => UnreadMember::Node(node.fork_of(&member)?),
                false => UnreadMember::Bucket(ranks),
            };
            Ok((member.region, pending))
        });
        Ok(Self {
            label: node.label.to_vec(),
            key_start,
            members: members.collect::<Result<_, Fault>>()?,
        })
    }
}

struct Loader<V, T> {
    builder: TreeBuilder<V, T>,
    way: Vec<LoadingNode>,
    paths: UnpackedBucket,
}

impl<V: Storable, T: Trie> Loader<V, T> {
    fn add_node(
        &mut self,
        reader: FileReader,
        region: Range<usize>,
        fork: Fork,
    ) -> Result<(), Fault> {
        let key_start = (self.way.last()).map_or(0, |parent| parent.key_start + fork.offset + 1);
        let node = LoadingNode::read(reader, region.clone(), key_start)?;
        let fault = Fault::new(region.end, "the node that ends here has no key of its own");
        let value = reader.get_below(region, &node.label)?.ok_or(fault)?;
        (self.builder).push(self.way.len(), fork, &node.label, value.restore()?);
        self.way.push(node);
        Ok(())
    }

    fn add_bucket(
        &mut self,
        reader: FileReader,
        region: Range<usize>,
        ranks: Range<u64>,
    ) -> Result<(), Fault> {
        let (bucket, node) = (reader.bucket(region)?, &self.way[self.way.len() - 1]);
        self.paths.read(&bucket, &node.label, ranks)?;
        for (index, path) in self.paths.paths.iter().enumerate() {
            if node.key_start + path.key_len() > MAX_KEY_LEN {
                return Err(bucket.fault(TOO_LONG));
            }
            // The node's own key came with the node.
            if path.depth > 0 || path.fork != Fork::ending(node.label.len()) {
                let value = bucket.value(index, V::STORED_SIZE)?.restore()?;
                let (depth, label) = (self.way.len() + path.depth, self.paths.label(path));
                self.builder.push(depth, path.fork, label, value);
            }
        }
        Ok(())
    }
}

/// `tree` is empty.
pub(super) fn read<V: Storable, T: Trie>(
    mut file: Vec<u8>,
    mut tree: Tree<V, T>,
) -> Result<Tree<V, T>, LoadError> {
    let open = OpenFile::new(&file)?;
    let reader = open.reader(&file);
    reader.check_all_pages()?;
    if !open.sections.table.is_empty() {
        let (table, mut totals) = (reader.table()?, tree.totals());
        totals.keys = open.info.keys as usize;
        totals.label_bytes = open.trailer.label_bytes as usize;
        if Learner::would_use(tree.settings().first_training_bytes, totals, table) {
            tree.start_with_table(table.clone().into());
        }
    }
    let mut loader = Loader {
        builder: TreeBuilder::new(tree),
        way: Vec::new(),
        paths: UnpackedBucket::default(),
    };
    if let Some(root) = reader.root() {
        loader.add_node(reader, root, Fork::default())?;
    }
    while let Some(node) = loader.way.last_mut() {
        let Some((region, pending)) = node.members.pop() else {
            loader.way.pop();
            continue;
        };
        if file.capacity() - region.end > file.capacity() / RELEASED_SHARE {
            file.truncate(region.end);
            file.shrink_to_fit();
        }
        match pending {
            UnreadMember::Node(fork) => loader.add_node(open.reader(&file), region, fork)?,
            UnreadMember::Bucket(ranks) => loader.add_bucket(open.reader(&file), region, ranks)?,
        }
    }
    drop((file, open));
    Ok(loader.builder.finish())
}
