//! The examples of the paper, and random keys against `HashMap`, on each of its six representations.

use std::collections::HashMap;

use super::*;
use crate::bits::mix;
use crate::path::{Branch, Comparison};
use crate::trie::{CompactBonsai, CompactFk, PlainBonsai, PlainFk};

struct NoShortcuts;

impl Shortcuts for NoShortcuts {
    fn compare(&self, _: &[u8], _: Position) -> Option<Comparison> {
        None
    }

    fn may_have_child(&self, _: NodeId, _: Fork) -> bool {
        true
    }

    fn prefetch_from(&self, _: NodeId) {}
}

fn with_first_key<T: Trie>(group_size: usize, key: &str) -> DynPdt<u64, T> {
    let parameters = Parameters {
        alphabet: EdgeAlphabet::new(8),
        group_size,
        table_sizes: TableSizes::NEARLY_FULL,
        seed: Some(1),
    };
    DynPdt::new(parameters, 1, key.as_bytes(), 0)
}

fn search<T: Trie>(tree: &DynPdt<u64, T>, key: &str) -> (Position, Option<Fork>) {
    let exit = tree.search(key.as_bytes(), Position::default(), &NoShortcuts);
    (exit.at, exit.fork(key.as_bytes()))
}

fn lookup<T: Trie>(tree: &DynPdt<u64, T>, key: &str) -> Option<u64> {
    let (at, fork) = search(tree, key);
    tree.value(at.id).copied().filter(|_| fork.is_none())
}

fn insert<T: Trie>(tree: &mut DynPdt<u64, T>, key: &str, value: u64) {
    match search(tree, key) {
        (at, None) => tree.give_value(at.id, value),
        (at, Some(fork)) => {
            let label = &key.as_bytes()[at.start_after(fork, key.as_bytes())..];
            tree.add_child((at.id, fork), label, Some(value), |_| ());
        }
    }
}

/// The edges of the hash trie, as `parent's label, edge, child's label`. A step node's label is empty.
fn edges<T: Trie>(tree: &DynPdt<u64, T>) -> Vec<String> {
    let label = |id| tree.label(id).escape_ascii();
    let edges = tree.shape().paths().trie().edges().map(|edge| {
        let symbol = EdgeAlphabet::fork(edge.symbol).map_or("step".into(), |fork| {
            let byte = fork.branch.to_byte().map_or('$', char::from);
            format!("({byte}, {})", fork.offset)
        });
        format!("[{}] {symbol} [{}]", label(edge.parent), label(edge.child))
    });
    let mut edges: Vec<_> = edges.collect();
    edges.sort();
    edges
}

fn follow_the_examples<T: Trie>(group_size: usize) {
    // Section 3.1, "Construction".
    let mut tree = with_first_key::<T>(group_size, "technology");
    for (key, value) in [("technics", 1), ("technique", 2), ("technically", 3)] {
        insert(&mut tree, key, value);
    }
    let first_edges = [
        "[cs] (a, 1) [lly]",
        "[cs] (q, 0) [ue]",
        "[technology] (i, 5) [cs]",
    ];
    assert_eq!(edges(&tree), first_edges);

    // Section 3.2, "Retrieval": the second search looks for ($, 1) below `lly`.
    assert_eq!(lookup(&tree, "technically"), Some(3));
    let (at, fork) = search(&tree, "technical");
    assert_eq!(tree.label(at.id), b"lly");
    assert_eq!(
        fork.map(|fork| (fork.branch, fork.offset)),
        Some((Branch::END, 1))
    );

    // Section 3.3, "Step Node": the offset 9 is not below λ = 8.
    insert(&mut tree, "technological", 4);
    let all_edges = [
        &["[] (i, 1) [cal]"],
        &first_edges[..],
        &["[technology] step []"],
    ];
    assert_eq!(edges(&tree), all_edges.concat());

    // Section 3.2: a deleted key still leads to the keys below it.
    assert_eq!(tree.take_value(search(&tree, "technics").0.id), Some(1));
    assert_eq!(
        ["technics", "technique"].map(|key| lookup(&tree, key)),
        [None, Some(2)]
    );
}

fn grow_and_shrink<T: Trie>(group_size: usize) {
    let key = |seed: u64| format!("{:b}", mix(seed) >> (mix(!seed) >> 58));
    let mut tree = with_first_key::<T>(group_size, "");
    let mut model = HashMap::from([(String::new(), 0)]);
    let agrees = |tree: &DynPdt<u64, T>, model: &HashMap<String, u64>| {
        let mut keys = (0..4000).map(key);
        tree.keys() == model.len() && keys.all(|key| lookup(tree, &key) == model.get(&key).copied())
    };
    for seed in 0..3000 {
        model.entry(key(seed)).or_insert_with_key(|key| {
            insert(&mut tree, key, seed);
            seed
        });
    }
    assert!(agrees(&tree, &model));
    // A node is younger than its parent, so the youngest is a leaf.
    for seed in (500..3000).rev() {
        if model.get(&key(seed)) == Some(&seed) {
            let id = search(&tree, &key(seed)).0.id;
            let edge = tree.shape().parent(id).unwrap();
            assert_eq!(tree.remove_leaf(edge, id), model.remove(&key(seed)));
        }
    }
    assert!(agrees(&tree, &model));
    let bytes = tree.heap_bytes();
    assert!(tree.compact(|_, _, _| ()) && tree.heap_bytes() < bytes / 2);
    assert!(agrees(&tree, &model));
}

macro_rules! on_all_six {
    ($check:ident) => {
        for group_size in [1, 16] {
            $check::<PlainBonsai>(group_size);
            $check::<PlainFk>(group_size);
        }
        $check::<CompactBonsai>(16);
        $check::<CompactFk>(16);
    };
}

#[test]
fn the_examples_of_the_paper_come_out_as_printed() {
    on_all_six!(follow_the_examples);
}

#[test]
fn keys_survive_growing_and_compacting() {
    on_all_six!(grow_and_shrink);
}
