//! Subtrees as a flat list in preorder: what pages are cut from and built from.

use crate::dict::codec::{Codec, SCRATCH, portal_of, stub_label};
use crate::dict::labels::{Code, Stored};
use crate::path::{Branch, Fork};

const NO_PARENT: u32 = u32::MAX;

#[derive(Clone, Copy, Debug)]
pub(super) struct Sketch {
    parent: u32,
    /// The fork's offset or, for a root, its portal.
    offset: u32,
    label_at: u32,
    branch: Branch,
    code: Code,
}

/// How a node of a draft is attached.
pub(super) enum Link {
    Root { portal: u32 },
    Child { parent: usize, fork: Fork },
}

impl Sketch {
    #[inline(always)]
    pub(super) fn link(self) -> Link {
        let (offset, branch) = (self.offset as usize, self.branch);
        match self.parent {
            NO_PARENT => Link::Root {
                portal: self.offset,
            },
            parent => Link::Child {
                parent: parent as usize,
                fork: Fork { offset, branch },
            },
        }
    }

    #[inline(always)]
    pub(super) fn parent(self) -> Option<usize> {
        (self.parent != NO_PARENT).then_some(self.parent as usize)
    }

    #[inline(always)]
    pub(super) fn label(self, labels: &[u8]) -> Stored<'_> {
        Stored::at(&labels[self.label_at as usize..], self.code)
    }
}

#[derive(Debug)]
pub(super) struct Draft<V> {
    pub(super) nodes: Vec<Sketch>,
    pub(super) labels: Vec<u8>,
    pub(super) values: Vec<Option<V>>,
}

impl<V> Default for Draft<V> {
    fn default() -> Self {
        Self::with_capacity(0)
    }
}

impl<V> Draft<V> {
    pub(super) fn with_capacity(nodes: usize) -> Self {
        Self {
            nodes: Vec::with_capacity(nodes),
            labels: Vec::new(),
            values: Vec::with_capacity(nodes),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.nodes.len()
    }

    #[inline(always)]
    pub(super) fn label(&self, node: usize) -> Stored<'_> {
        self.nodes[node].label(&self.labels)
    }

    pub(super) fn is_stub(&self, node: usize) -> bool {
        self.nodes[node].code.is_encoded() && portal_of(self.label(node)).is_some()
    }

    /// Returns the new node's number.
    #[inline(always)]
    pub(super) fn push(&mut self, link: Link, label: Stored, value: Option<V>) -> usize {
        let (parent, offset, branch) = match link {
            Link::Root { portal } => (NO_PARENT, portal, Branch::END),
            Link::Child { parent, fork } => (parent as u32, fork.offset as u32, fork.branch),
        };
        let label_at = u32::try_from(self.labels.len()).expect("a page's labels fit 4 GiB");
        self.nodes.push(Sketch {
            parent,
            offset,
            label_at,
            branch,
            code: label.code(),
        });
        self.labels.extend_from_slice(label.bytes);
        self.values.push(value);
        self.nodes.len() - 1
    }

    pub(super) fn push_root(&mut self, portal: u32, label: Stored, value: Option<V>) -> usize {
        self.push(Link::Root { portal }, label, value)
    }

    /// Lets the labels gain from suffixes that were learned after they were encoded.
    pub(super) fn encode_again(&mut self, codec: &mut Codec) {
        let mut scratch = SCRATCH;
        for sketch in self
            .nodes
            .iter_mut()
            .filter(|sketch| !sketch.code.is_encoded())
        {
            let label = codec.encode(sketch.label(&self.labels).bytes, &mut scratch);
            let (code, size) = (label.code(), label.bytes.len());
            if code.is_encoded() {
                self.labels[sketch.label_at as usize..][..size].copy_from_slice(&scratch[..size]);
                sketch.code = code;
            }
        }
    }

    /// Moves out the subtrees that `spans` cover, in ascending order. One that is not a root
    /// leaves a stub with a portal from `new_portal`. The node numbers in `held` are translated.
    pub(super) fn extract(
        &mut self,
        spans: &[std::ops::Range<usize>],
        held: &mut [usize],
        mut new_portal: impl FnMut() -> u32,
    ) -> Self {
        let mut moved = Self::with_capacity(spans.iter().map(|span| span.len()).sum());
        let mut numbers = vec![0; self.len()];
        let mut spans = spans.iter().peekable();
        let (mut kept, mut next, mut labels) = (0, 0, Vec::new());
        let mut scratch = SCRATCH;
        while next < self.len() {
            let mut sketch = self.nodes[next];
            let mut label = sketch.label(&self.labels);
            let node = next;
            next += 1;
            if let Some(span) = spans.next_if(|span| span.start == node) {
                let portal = if sketch.parent().is_some() {
                    new_portal()
                } else {
                    sketch.offset
                };
                let root = moved.push_root(portal, label, self.values[node].take());
                for node in node + 1..span.end {
                    let Link::Child { parent, fork } = self.nodes[node].link() else {
                        unreachable!("a subtree has one root");
                    };
                    let link = Link::Child {
                        parent: parent - span.start + root,
                        fork,
                    };
                    moved.push(
                        link,
                        self.nodes[node].label(&self.labels),
                        self.values[node].take(),
                    );
                }
                next = span.end;
                if sketch.parent().is_none() {
                    continue;
                }
                label = stub_label(portal, label, &mut scratch);
            }
            (sketch.label_at, sketch.code) = (labels.len() as u32, label.code());
            labels.extend_from_slice(label.bytes);
            sketch.parent = sketch.parent().map_or(NO_PARENT, |parent| numbers[parent]);
            numbers[node] = kept as u32;
            self.nodes[kept] = sketch;
            self.values.swap(kept, node);
            kept += 1;
        }
        self.nodes.truncate(kept);
        self.values.truncate(kept);
        self.labels = labels;
        for node in held {
            *node = numbers[*node] as usize;
        }
        moved
    }
}
