//! Searching a file where it lies.

use std::ops::Range;
use std::sync::OnceLock;

use super::block::Block;
use super::chunks::ChunkReader;
use super::error::Fault;
use super::id_index::{IdCounts, IdIndex};
use super::node::Node;
use super::pages::{Body, Pages};
use super::trailer::{Sections, Trailer};
use super::unpacked::UnpackedBlock;
use super::values::{StoredValue, ValueSize};
use super::{FileInfo, LoadError};
use crate::bits::with_bit_instructions;
use crate::path::Fork;
use crate::phrase::PhraseTable;

/// What is known of a file of version 2, apart from its bytes.
#[derive(Debug)]
pub(in crate::dict) struct OpenFile {
    pub(in crate::dict) info: FileInfo,
    pub(super) trailer: Trailer,
    pub(super) sections: Sections,
    pub(super) value_size: ValueSize,
    id_index: Option<IdIndex>,
    pages: Pages,
    /// It is read when the first coded block is.
    table: OnceLock<Result<PhraseTable, Fault>>,
}

impl OpenFile {
    /// Reads the header and the trailer of `file`.
    pub(in crate::dict) fn new(file: &[u8]) -> Result<Self, LoadError> {
        let mut input = file;
        let mut header = ChunkReader::new(&mut input)?;
        let info = FileInfo::parse(&mut header)?;
        if info.version == 1 {
            let version = info.version;
            return Err(LoadError::NotViewable { version });
        }
        let (trailer, sections) = Trailer::read(file, header.file_len as usize)?;
        if (info.keys == 0) != sections.tree.is_empty() || info.keys / 64 > file.len() as u64 {
            let reason = "the header has another number of keys";
            return Err(Fault::new(sections.tree.start, reason).into());
        }
        let id_index = info.next_id.map(|next_id| {
            let counts = IdCounts {
                keys: info.keys,
                next_id,
                blocks: trailer.blocks,
            };
            IdIndex::new(sections.id_index.clone(), counts)
        });
        let value_size = usize::try_from(info.value_size).unwrap_or(usize::MAX);
        Ok(Self {
            value_size: (!info.value_size_varies).then_some(value_size),
            id_index: id_index.transpose()?,
            pages: Pages::new(sections.id_index.end),
            table: OnceLock::new(),
            info,
            trailer,
            sections,
        })
    }

    /// `file` has the bytes that were opened.
    #[inline(always)]
    pub(in crate::dict) fn reader<'a>(&'a self, file: &'a [u8]) -> Reader<'a> {
        let body = Body::new(file, &self.pages);
        Reader { open: self, body }
    }
}

#[derive(Clone, Copy)]
pub(in crate::dict) struct Reader<'a> {
    pub(super) open: &'a OpenFile,
    body: Body<'a>,
}

impl<'a> Reader<'a> {
    pub(in crate::dict) fn check_all_pages(self) -> Result<(), Fault> {
        self.body.check_all()
    }

    #[inline(always)]
    pub(super) fn table(self) -> Result<&'a PhraseTable, Fault> {
        let table = self.open.table.get_or_init(|| {
            let region = self.open.sections.table.clone();
            let fault = Fault::new(region.start, "the phrase table is missing or malformed");
            PhraseTable::load(self.body.get(region)?).map_err(|_| fault)
        });
        table.as_ref().map_err(|&fault| fault)
    }

    /// Where the root lies, unless there are no keys.
    #[inline(always)]
    pub(super) fn root(self) -> Option<Range<usize>> {
        Some(self.open.sections.tree.clone()).filter(|tree| !tree.is_empty())
    }

    #[inline(always)]
    pub(super) fn node(self, region: Range<usize>) -> Result<Node<'a>, Fault> {
        Node::parse(self.body, region)
    }

    #[inline(always)]
    pub(super) fn block(self, region: Range<usize>) -> Result<Block<'a>, Fault> {
        Block::parse(self.body, region, || self.table())
    }

    pub(in crate::dict) fn get(self, key: &[u8]) -> Result<Option<StoredValue<'a>>, Fault> {
        self.root()
            .map_or(Ok(None), |root| self.get_below(root, key))
    }

    /// The value of `key`, which begins where the label of the node at `region` does.
    pub(super) fn get_below(
        self,
        mut region: Range<usize>,
        mut key: &[u8],
    ) -> Result<Option<StoredValue<'a>>, Fault> {
        with_bit_instructions(
            #[inline(always)]
            move || loop {
                let node = self.node(region)?;
                let departure = node.departure(key);
                let Some(index) = node.index_of_rank(departure.rank) else {
                    return Ok(None);
                };
                let part = node.part(index)?;
                if !part.is_node {
                    let block = self.block(part.region)?;
                    let Some(index) = block.find(key, departure.shared)? else {
                        return Ok(None);
                    };
                    return block.value(index, self.open.value_size).map(Some);
                }
                let Some(rest) = departure.rest_in(&part, key) else {
                    return Ok(None);
                };
                (region, key) = (part.region, rest);
            },
        )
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
            // Such a key ends on the part of the label that the query has too, or leaves it as the query does.
            let endings = (0..=departure.shared).map(|offset| Fork::ending(offset).number());
            let mut searched = None;
            for rank in endings.chain([departure.rank]) {
                let Some(index) = node
                    .index_of_rank(rank)
                    .filter(|&index| Some(index) > searched)
                else {
                    continue;
                };
                searched = Some(index);
                let part = node.part(index)?;
                if part.is_node {
                    next = (departure.rest_in(&part, rest)).map(|rest| (part.region, rest));
                    continue;
                }
                let block = self.block(part.region)?;
                block.find_prefixes(rest, departure.shared, |len, index| {
                    found.push((passed + len, block.value(index, self.open.value_size)?));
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
        let start = index.map_or(Ok(None), |index| index.block_start(self.body, id))?;
        let Some(start) = start else {
            return Ok(None);
        };
        let (mut region, mut key) = (self.open.sections.tree.clone(), Vec::new());
        loop {
            let node = self.node(region)?;
            let index = node.index_of_position(start);
            let part = node.part(index)?;
            if part.is_node {
                node.fork_of(&part)?.spell(node.label, &mut key);
                region = part.region;
                continue;
            }
            let block = self.block(part.region)?;
            let mut paths = UnpackedBlock::default();
            paths.read(&block, node.label, node.ranks_of(index)?)?;
            for index in 0..block.count {
                if block.value(index, self.open.value_size)?.restore::<u32>()? == id {
                    paths.spell(index, node.label, &mut key);
                    return Ok(Some(key));
                }
            }
            return Err(block.fault("an id is not in the block that the index names"));
        }
    }
}
