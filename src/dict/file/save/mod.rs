//! Writing a tree, or several that have no key in common, as a file, from front to back and in little memory.

mod first_pass;
mod plan;

use std::io::{self, Write};

use first_pass::FirstPass;
use plan::{FilePlan, FileStep};

use super::bucket::BucketWriter;
use super::id_index::{IdCounts, IdIndexWriter};
use super::node::NodeWriter;
use super::pages::PageWriter;
use super::summary::Totals;
use super::trailer::Trailer;
use super::values::ValueWriter;
use super::{FileInfo, Storable};
use crate::dict::LabelKind;
use crate::dict::tree::{ForestNode, Tree};
use crate::phrase::PhraseTable;
use crate::trie::Trie;

/// The ids of an interner, which are its values.
pub(in crate::dict) struct SavedIds<'a> {
    pub(in crate::dict) next: u64,
    pub(in crate::dict) all: &'a mut dyn Iterator<Item = u32>,
}

pub(in crate::dict) fn save<V: Storable, T: Trie>(
    trees: &[&Tree<V, T>],
    labels: LabelKind,
    ids: Option<SavedIds>,
    output: &mut dyn Write,
) -> io::Result<()> {
    let keys: u64 = trees.iter().map(|tree| tree.len() as u64).sum();
    let label_bytes: usize = trees.iter().map(|tree| tree.totals().label_bytes).sum();
    let next_id = ids.as_ref().map(|ids| ids.next);
    let mut output = PageWriter::new(output);
    FileInfo::new::<V>(keys, next_id, T::BACKEND, labels).write(&mut output)?;

    let mut plan = FilePlan::new(trees);
    let FirstPass { buckets, table } = FirstPass::of(&mut plan, label_bytes + keys as usize);
    if let Some(table) = &table {
        table.save(&mut output)?;
    }
    let mut id_index = ids.map(|ids| {
        let counts = IdCounts {
            keys,
            next_id: ids.next,
            buckets,
        };
        IdIndexWriter::new(counts, ids.all)
    });

    let tree_start = output.position();
    write_tree(trees, plan, table.as_ref(), id_index.as_mut(), &mut output)?;
    let tree_end = output.position();
    if let Some(id_index) = id_index {
        id_index.write(&mut output)?;
    }
    let trailer = Trailer {
        tree_start,
        tree_end,
        body_end: output.position(),
        buckets,
        label_bytes: label_bytes as u64,
    };
    output.finish(&trailer.to_bytes())
}

fn write_tree<V: Storable, T: Trie>(
    trees: &[&Tree<V, T>],
    mut plan: FilePlan<V, T>,
    table: Option<&PhraseTable>,
    mut id_index: Option<&mut IdIndexWriter>,
    output: &mut PageWriter,
) -> io::Result<()> {
    const IN_A_NODE: &str = "a node starts first";
    let (mut keys, mut values) = (BucketWriter::default(), ValueWriter::default());
    let (mut way, mut nodes) = (Vec::new(), Vec::new());
    while let Some(step) = plan.next() {
        match step {
            FileStep::NodeStart => way.push(NodeWriter::new(output)),
            FileStep::Bucket { rank } => {
                let start = output.position();
                plan.read_bucket(&mut keys, &mut nodes);
                keys.write(table, output)?;
                let value_of = |&(tree, node): &ForestNode| {
                    trees[tree].value(node).expect("a path ends with a key")
                };
                let numbers = values.write(nodes.iter().map(value_of), output)?;
                if let Some(id_index) = &mut id_index {
                    id_index.add_bucket(start, numbers);
                }
                let totals = Totals {
                    keys: nodes.len() as u64,
                    maximum: V::STORED_WEIGHT
                        .and_then(|weight| nodes.iter().map(value_of).map(weight).max()),
                };
                way.last_mut()
                    .expect(IN_A_NODE)
                    .add_bucket(rank, totals, output);
            }
            FileStep::NodeEnd { rank, label } => {
                let totals = way.pop().expect(IN_A_NODE).finish(&label, output)?;
                if let Some(parent) = way.last_mut() {
                    parent.add_node(rank, totals, output);
                }
            }
        }
    }
    Ok(())
}
