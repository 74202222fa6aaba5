//! Opening a file, and reaching its nodes and buckets.

use std::ops::Range;
use std::sync::OnceLock;

use super::bucket::{KeyBucket, MAX_KEYS};
use super::chunks::ChunkReader;
use super::error::Fault;
use super::id_index::{IdCounts, IdIndex};
use super::node::{FileNode, NodeMember};
use super::pages::{Body, Pages};
use super::summary::Summary;
use super::trailer::{Sections, Trailer};
use super::values::ValueSize;
use super::{FileInfo, LoadError};
use crate::phrase::PhraseTable;

/// So much of a node's end holds most directories, which then load together with the footer.
const PREFETCHED_NODE_BYTES: usize = 192;
/// The start of a bucket is loaded all at once, and not line by line as a search gets there.
const PREFETCHED_BUCKET_BYTES: usize = 512;

/// What is known of a file of version 2 or later, apart from its bytes.
#[derive(Debug)]
pub(in crate::dict) struct OpenFile {
    pub(in crate::dict) info: FileInfo,
    pub(super) trailer: Trailer,
    pub(super) sections: Sections,
    pub(super) value_size: ValueSize,
    pub(super) id_index: Option<IdIndex>,
    pages: Pages,
    /// It is read when the first coded bucket is.
    table: OnceLock<Result<PhraseTable, Fault>>,
}

impl OpenFile {
    /// Reads the header and the trailer of `file`.
    pub(in crate::dict) fn new(file: &[u8]) -> Result<Self, LoadError> {
        let mut input = file;
        let mut header = ChunkReader::new(&mut input)?;
        let info = FileInfo::parse(&mut header)?;
        let (trailer, sections) = Trailer::read(file, header.file_len as usize)?;
        if (info.keys == 0) != sections.tree.is_empty()
            || info.keys / MAX_KEYS as u64 > file.len() as u64
        {
            let reason = "the header has another number of keys";
            return Err(Fault::new(sections.tree.start, reason).into());
        }
        let id_index = info.next_id.map(|next_id| {
            let counts = IdCounts {
                keys: info.keys,
                next_id,
                buckets: trailer.buckets,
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
    pub(in crate::dict) fn reader<'a>(&'a self, file: &'a [u8]) -> FileReader<'a> {
        let body = Body::new(file, &self.pages);
        FileReader { open: self, body }
    }
}

#[derive(Clone, Copy)]
pub(in crate::dict) struct FileReader<'a> {
    pub(super) open: &'a OpenFile,
    pub(super) body: Body<'a>,
}

impl<'a> FileReader<'a> {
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
    pub(super) fn node(self, region: Range<usize>) -> Result<FileNode<'a>, Fault> {
        FileNode::parse(self.body, region)
    }

    /// `None` in a file of version 2.
    #[inline(always)]
    pub(super) fn summary(self, node: &FileNode<'a>) -> Result<Option<Summary<'a>>, Fault> {
        if self.open.info.version == 2 {
            return Ok(None);
        }
        let summary = Summary::parse(self.body.get(node.summary_region())?, node.count);
        summary
            .map(Some)
            .ok_or(node.fault("the summary of a node is malformed"))
    }

    /// Starts loading what is read first of `member`.
    #[inline(always)]
    pub(super) fn prefetch(self, member: &NodeMember) {
        let Range { start, end } = member.region;
        self.body.prefetch(match member.is_node {
            true => end.saturating_sub(PREFETCHED_NODE_BYTES)..end,
            false => start..end.min(start + PREFETCHED_BUCKET_BYTES),
        });
    }

    #[inline(always)]
    pub(super) fn bucket(self, region: Range<usize>) -> Result<KeyBucket<'a>, Fault> {
        KeyBucket::parse(self.body, region, || self.table())
    }
}
