//! Decomposing the same keys into other paths, by the number of keys below each branch.
//!
//! Following the branch with the most keys gives the centroid decomposition, whose average height
//! is the least possible. Following the one with the fewest gives the greatest.

use std::rc::Rc;

use super::{Node, Order, Tree, Walker};
use crate::path::{Branch, Fork};
use crate::trie::Trie;

/// Which branch a path follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::dict) enum Heavy {
    Most,
    Fewest,
}

/// A path of a decomposition. Paths come in preorder, with children in the order of their forks.
#[derive(Debug)]
pub(in crate::dict) struct PathNode<'a> {
    pub(in crate::dict) depth: usize,
    pub(in crate::dict) fork: Fork,
    pub(in crate::dict) is_last_child: bool,
    pub(in crate::dict) has_children: bool,
    pub(in crate::dict) label: &'a [u8],
    /// The node of the present tree whose key the path ends with.
    pub(in crate::dict) node: Node,
}

#[derive(Clone, Copy, Debug)]
struct Child {
    fork: Fork,
    node: Node,
    keys: u64,
}

/// A point on a label of the present tree, with all the keys below it.
#[derive(Clone, Debug)]
struct Subtrie {
    node: Node,
    offset: usize,
    keys: u64,
    /// Once the node has been read: what it has, and how many children come before the point.
    expanded: Option<(Rc<Expanded>, usize)>,
}

/// A node's label, and its children that have keys in the order of their forks.
#[derive(Debug)]
struct Expanded {
    label: Vec<u8>,
    children: Vec<Child>,
}

#[derive(Debug)]
struct Task {
    depth: usize,
    fork: Fork,
    is_last_child: bool,
    subtrie: Subtrie,
}

/// Values may be taken from the tree between steps.
#[derive(Debug)]
pub(in crate::dict) struct Decomposition {
    heavy: Heavy,
    counts: KeyCounts,
    tasks: Vec<Task>,
    label: Vec<u8>,
}

/// The number of keys at or below each node of the top, by id.
#[derive(Debug)]
struct KeyCounts(Vec<usize>);

impl KeyCounts {
    fn of<V, T: Trie>(tree: &Tree<V, T>) -> Self {
        let mut counts = vec![0; tree.id_bound()];
        let mut walker = Walker::new(tree, Order::TopOnly);
        // The nodes on the way down, each with the number of keys that came before it.
        let (mut way, mut seen) = (Vec::<(usize, usize)>::new(), 0);
        loop {
            let visit = walker.next(tree);
            for (id, before) in way.drain(visit.map_or(0, |visit| visit.depth)..) {
                counts[id] = seen - before;
            }
            let Some(visit) = visit else {
                return Self(counts);
            };
            way.push((visit.node.id as usize, seen));
            seen += tree.values_at(visit.node.id as usize).count();
        }
    }

    fn get<V, T: Trie>(&self, tree: &Tree<V, T>, node: Node) -> u64 {
        let Some(entry) = node.entry() else {
            return self.0[node.id as usize] as u64;
        };
        let entries = tree.bundle(node).entries();
        1 + entries
            .descendants(entry + 1, entries.key(entry).start)
            .count() as u64
    }
}

impl<V, T: Trie> Tree<V, T> {
    pub(in crate::dict) fn decompose(&self, heavy: Heavy) -> Decomposition {
        let whole = self.root().filter(|_| self.len > 0).map(|node| Task {
            depth: 0,
            fork: Fork::default(),
            is_last_child: true,
            subtrie: Subtrie {
                node,
                offset: 0,
                keys: self.len as u64,
                expanded: None,
            },
        });
        Decomposition {
            heavy,
            counts: KeyCounts::of(self),
            tasks: whole.into_iter().collect(),
            label: Vec::new(),
        }
    }
}

impl Decomposition {
    fn expand<V, T: Trie>(&self, tree: &Tree<V, T>, node: Node) -> Rc<Expanded> {
        let (label, mut children) = (tree.label(node).to_vec(), Vec::new());
        tree.children(node, &label, |fork, node| {
            let keys = self.counts.get(tree, node);
            children.extend((keys > 0).then_some(Child { fork, node, keys }));
        });
        children.sort_unstable_by_key(|child| child.fork);
        Rc::new(Expanded { label, children })
    }

    /// Extends the new label to the next point where keys part, and follows one branch from there.
    /// The others become tasks. `Err` has the key's node once there is no such point.
    fn step<V, T: Trie>(
        &mut self,
        tree: &Tree<V, T>,
        from: Subtrie,
        depth: usize,
    ) -> Result<Subtrie, Node> {
        let (expanded, passed) =
            (from.expanded).unwrap_or_else(|| (self.expand(tree, from.node), 0));
        let Expanded { label, children } = &*expanded;
        let offset = children
            .get(passed)
            .map_or(label.len(), |child| child.fork.offset);
        self.label.extend_from_slice(&label[from.offset..offset]);
        let here = children[passed..]
            .chunk_by(|a, b| a.fork.offset == b.fork.offset)
            .next();
        let here = here.ok_or(from.node)?;

        let first = self.tasks.len();
        let mut add = |branch, subtrie| {
            let fork = Fork {
                offset: self.label.len(),
                branch,
            };
            self.tasks.push(Task {
                depth,
                fork,
                is_last_child: false,
                subtrie,
            });
        };
        for &Child { fork, node, keys } in here {
            add(
                fork.branch,
                Subtrie {
                    node,
                    offset: 0,
                    keys,
                    expanded: None,
                },
            );
        }
        let keys = from.keys - here.iter().map(|child| child.keys).sum::<u64>();
        if keys > 0 {
            let expanded = Some((expanded.clone(), passed + here.len()));
            let onward = Subtrie {
                node: from.node,
                offset: label.len().min(offset + 1),
                keys,
                expanded,
            };
            add(Branch::at(label, offset), onward);
        }
        self.tasks[first..].sort_unstable_by_key(|task| task.fork);
        let branches = first..self.tasks.len();
        let keys_of = |&task: &usize| self.tasks[task].subtrie.keys;
        let followed = match self.heavy {
            Heavy::Most => branches.max_by_key(keys_of),
            Heavy::Fewest => branches.min_by_key(keys_of),
        };
        let followed = self.tasks.remove(followed.unwrap_or(first));
        self.label.extend(followed.fork.branch.to_byte());
        Ok(followed.subtrie)
    }

    pub(in crate::dict) fn next<V, T: Trie>(&mut self, tree: &Tree<V, T>) -> Option<PathNode<'_>> {
        let Task {
            depth,
            fork,
            is_last_child,
            mut subtrie,
        } = self.tasks.pop()?;
        let first_child = self.tasks.len();
        self.label.clear();
        let node = loop {
            match self.step(tree, subtrie, depth + 1) {
                Ok(next) => subtrie = next,
                Err(node) => break node,
            }
        };
        let children = &mut self.tasks[first_child..];
        children.reverse();
        if let Some(last) = children.first_mut() {
            last.is_last_child = true;
        }
        let (has_children, label) = (!children.is_empty(), &self.label[..]);
        Some(PathNode {
            depth,
            fork,
            is_last_child,
            has_children,
            label,
            node,
        })
    }
}
