//! The node label map (Sections 4.4 and 5.2): from the id of a node to its label and its value.
//!
//! Each group of ids has one parcel. A sparse map (SLM) has groups of 8 to 64 ids, and a plain map (PLM) of one id.
//!
//! ```text
//! | ids with a value | ids with a label | sizes of those labels | their bytes | room | values |
//! ```
//!
//! The first two fields are bitmaps, like the paper's B. Counting the bits before a node's own finds its label and its
//! value. So a free slot of the trie costs two bits, and an empty label nothing. The paper puts each size before
//! its label and skips from label to label. Here the sizes lie together, so that one vector instruction sums them.
//!
//! Section 5.2 does without the bitmaps for FK-hash. Here they stay, as keys are removed. A group of one id needs no bitmaps: its parcel counts its values, and a size of zero says that it has no label.

use std::ptr::NonNull;

use super::Growth;
use crate::bits::{Parcel, low_mask, prefetch, with_bit_instructions, word_from};
use crate::dict::labels::{LabelSize, StoredLabel, total_size};
use crate::trie::NodeId;

#[derive(Clone)]
pub struct LabelMap<V> {
    groups: Vec<Parcel<V>>,
    group_bits: u32,
}

/// The start of a group's parcel.
#[derive(Clone, Copy, Debug)]
struct Bitmaps {
    valued: u64,
    labelled: u64,
    /// The bytes of each bitmap.
    width: usize,
}

/// The number of set bits below `place`.
#[inline(always)]
fn rank(bits: u64, place: usize) -> usize {
    (bits & ((1 << place) - 1)).count_ones() as usize
}

impl Bitmaps {
    #[inline(always)]
    fn read<V>(parcel: &Parcel<V>, group_bits: u32) -> Self {
        let (bytes, width) = (parcel.bytes(), (1usize << group_bits) / 8);
        let bitmap = |at| word_from(bytes, at) & low_mask(1 << group_bits);
        let (valued, labelled) = match width {
            0 => (
                parcel.raw_values().len() as u64,
                u64::from(bytes.first() > Some(&0)),
            ),
            _ => (bitmap(0), bitmap(width)),
        };
        Self {
            valued,
            labelled,
            width,
        }
    }

    fn write(self, bytes: &mut [u8]) {
        for (index, bits) in [self.valued, self.labelled].into_iter().enumerate() {
            bytes[index * self.width..][..self.width]
                .copy_from_slice(&bits.to_le_bytes()[..self.width]);
        }
    }

    #[inline(always)]
    fn sizes_at(self) -> usize {
        2 * self.width
    }

    #[inline(always)]
    fn labels(self) -> usize {
        self.labelled.count_ones() as usize
    }

    /// Where the label of rank `rank` begins, or where the last ends.
    #[inline(always)]
    fn label_at(self, bytes: &[u8], rank: usize) -> usize {
        self.sizes_at() + self.labels() + total_size(bytes, self.sizes_at(), rank, LabelSize::MAX)
    }

    #[inline(always)]
    fn label(self, bytes: &[u8], place: usize) -> StoredLabel<'_> {
        if self.labelled >> place & 1 == 0 {
            return StoredLabel::default();
        }
        let rank = rank(self.labelled, place);
        let size = LabelSize(bytes[self.sizes_at() + rank]);
        StoredLabel::at(bytes, self.label_at(bytes, rank), size)
    }
}

impl<V> LabelMap<V> {
    pub fn new(id_bound: usize, group_size: usize) -> Self {
        let groups = (0..id_bound.div_ceil(group_size)).map(|_| Parcel::default());
        Self {
            groups: groups.collect(),
            group_bits: group_size.ilog2(),
        }
    }

    pub fn group_size(&self) -> usize {
        1 << self.group_bits
    }

    /// A node's group, its place in the group, and the group's bitmaps.
    #[inline(always)]
    fn locate(&self, id: NodeId) -> (usize, usize, Bitmaps) {
        let (group, place) = (id >> self.group_bits, id % (1 << self.group_bits));
        let bitmaps = Bitmaps::read(&self.groups[group], self.group_bits);
        (group, place, bitmaps)
    }

    /// A step node and a free slot have the empty label.
    #[inline(always)]
    pub fn label(&self, id: NodeId) -> StoredLabel<'_> {
        let (group, place, bitmaps) = self.locate(id);
        bitmaps.label(self.groups[group].bytes(), place)
    }

    /// The group of a node that has a value, and the index of that value in the group's parcel.
    #[inline(always)]
    fn locate_value(&self, id: NodeId) -> Option<(usize, usize)> {
        let (group, place, Bitmaps { valued, .. }) = self.locate(id);
        (valued >> place & 1 == 1).then_some((group, rank(valued, place)))
    }

    #[inline(always)]
    pub fn has_value(&self, id: NodeId) -> bool {
        self.locate_value(id).is_some()
    }

    #[inline(always)]
    pub fn value(&self, id: NodeId) -> Option<&V> {
        let (group, index) = self.locate_value(id)?;
        self.groups[group].values().get(index)
    }

    #[inline(always)]
    pub fn value_mut(&mut self, id: NodeId) -> Option<&mut V> {
        let (group, index) = self.locate_value(id)?;
        self.groups[group].values_mut().get_mut(index)
    }

    /// See [`Parcel::value_pointer`].
    #[inline(always)]
    pub fn value_pointer(&self, id: NodeId) -> Option<NonNull<V>> {
        let (group, index) = self.locate_value(id)?;
        self.groups[group].value_pointer(index)
    }

    /// Gives a node the label, unless that is empty, and the value. The node must not yet have what it is given.
    #[inline(never)]
    pub fn insert(&mut self, id: NodeId, label: StoredLabel, value: Option<V>) {
        with_bit_instructions(
            #[inline(always)]
            move || {
                let (group, place, mut bitmaps) = self.locate(id);
                let (parcel, size) = (&mut self.groups[group], label.bytes.len());
                let end = bitmaps.label_at(parcel.bytes(), bitmaps.labels());
                let needed = end + usize::from(size > 0) + size + size_of::<V>();
                if needed > parcel.bytes().len() || parcel.heap_bytes() == 0 {
                    parcel.set_room(needed);
                }
                if size > 0 {
                    let (bytes, rank) = (parcel.bytes_mut(), rank(bitmaps.labelled, place));
                    let (size_at, label_at) =
                        (bitmaps.sizes_at() + rank, bitmaps.label_at(bytes, rank));
                    bytes.copy_within(label_at..end, label_at + 1 + size);
                    bytes[label_at + 1..][..size].copy_from_slice(label.bytes);
                    bytes.copy_within(size_at..label_at, size_at + 1);
                    bytes[size_at] = label.size().0;
                    bitmaps.labelled |= 1 << place;
                }
                if let Some(value) = value {
                    parcel.insert_value(rank(bitmaps.valued, place), value);
                    bitmaps.valued |= 1 << place;
                }
                bitmaps.write(parcel.bytes_mut());
            },
        );
    }

    /// Takes the value, and leaves the label.
    pub fn take_value(&mut self, id: NodeId) -> Option<V> {
        let (group, place, mut bitmaps) = self.locate(id);
        (bitmaps.valued >> place & 1 == 1).then(|| {
            bitmaps.valued ^= 1 << place;
            bitmaps.write(self.groups[group].bytes_mut());
            self.groups[group].remove_value(rank(bitmaps.valued, place))
        })
    }

    /// Takes the value, and drops the label.
    pub fn remove(&mut self, id: NodeId) -> Option<V> {
        let value = self.take_value(id);
        let (group, place, mut bitmaps) = self.locate(id);
        let parcel = &mut self.groups[group];
        let mut end = bitmaps.label_at(parcel.bytes(), bitmaps.labels());
        if bitmaps.labelled >> place & 1 == 1 {
            let (bytes, rank) = (parcel.bytes_mut(), rank(bitmaps.labelled, place));
            let (size_at, label_at) = (bitmaps.sizes_at() + rank, bitmaps.label_at(bytes, rank));
            let size = LabelSize(bytes[size_at]).bytes();
            bytes.copy_within(size_at + 1..label_at, size_at);
            bytes.copy_within(label_at + size..end, label_at - 1);
            end -= 1 + size;
            bitmaps.labelled ^= 1 << place;
            bitmaps.write(bytes);
        }
        if bitmaps.valued | bitmaps.labelled == 0 {
            *parcel = Parcel::default();
        } else {
            parcel.trim(end);
        }
        value
    }

    /// Moves the labels and values to their new ids. Each old group is freed as soon as its nodes have moved.
    pub fn follow(&mut self, growth: &Growth) {
        if self.group_bits == 0 {
            return growth.follow(&mut self.groups);
        }
        if growth.keeps_ids() {
            let groups = growth.id_bound.div_ceil(self.group_size());
            self.groups.reserve_exact(groups - self.groups.len());
            return self.groups.resize_with(groups, Parcel::default);
        }
        let old = std::mem::replace(self, Self::new(growth.id_bound, self.group_size()));
        for (group, mut parcel) in old.groups.into_iter().enumerate() {
            let mut values = parcel.take_values().into_iter();
            let bitmaps = Bitmaps::read(&parcel, self.group_bits);
            let mut places = bitmaps.valued | bitmaps.labelled;
            while places != 0 {
                let place = places.trailing_zeros() as usize;
                let id = growth.new_id(group << self.group_bits | place);
                let value = (bitmaps.valued >> place & 1 == 1).then(|| values.next());
                self.insert(id, bitmaps.label(parcel.bytes(), place), value.flatten());
                places &= places - 1;
            }
        }
    }

    /// Starts loading the address of a node's parcel.
    #[inline(always)]
    pub fn prefetch_address(&self, id: NodeId) {
        prefetch(self.groups.as_ptr().wrapping_add(id >> self.group_bits));
    }

    /// Starts loading a node's parcel, as far as labels of an ordinary length reach: from one cache line
    /// for a group of one node to five for a group of 64.
    #[inline(always)]
    pub fn prefetch_group(&self, id: NodeId) {
        self.groups[id >> self.group_bits].prefetch(1 + self.group_bits as usize * 3 / 4);
    }

    pub fn heap_bytes(&self) -> usize {
        size_of_val(&self.groups[..]) + self.groups.iter().map(Parcel::heap_bytes).sum::<usize>()
    }
}
