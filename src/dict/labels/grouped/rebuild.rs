//! Writing all records afresh: for a new page, or after m-Bonsai has renumbered its nodes.

use super::gaps::Spacing;
use super::{Code, Directory, Group, Grouped, Item, Memory};
use crate::bits::{Buffer, with_bit_instructions};
use crate::trie::Relocation;

/// The places of the set bits, from the lowest.
#[inline(always)]
fn places(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let place = (bits != 0).then_some(bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        place
    })
}

/// Where a node's parts are in the old arena, relative to its old group's record.
#[derive(Clone, Copy, bytemuck::Zeroable)]
struct Origin {
    group: u32,
    /// From the first code.
    label: u16,
    value_rank: u8,
    code: u8,
}

impl<V> Grouped<V> {
    pub(super) fn from_items<'a>(
        id_bound: usize,
        group_size: usize,
        items: impl Iterator<Item = Item<'a, V>>,
    ) -> Self {
        let mut store = Self {
            directory: Directory::new(id_bound, group_size),
            memory: Memory::new(0),
            typical_label: 0,
        };
        let mut items = items.peekable();
        let (mut codes, mut bytes, mut address) = (Vec::new(), Vec::new(), 0);
        for index in 0..store.directory.groups() {
            let mut group = Group {
                address,
                ..Group::default()
            };
            let mut end = Self::value_at(group, 0);
            while let Some((id, label, value)) =
                items.next_if(|item| item.0 < (index + 1) * group_size)
            {
                let bit = 1 << (id - index * group_size);
                assert!(group.valued | group.labelled < bit, "ids ascend");
                if let Some(value) = value {
                    store.memory.ensure(Self::units(end + size_of::<V>()));
                    store.memory.write_value(end, value);
                    (group.valued, end) = (group.valued | bit, end + size_of::<V>());
                }
                if !label.bytes.is_empty() {
                    codes.push(label.code().0);
                    bytes.extend_from_slice(label.bytes);
                    group.labelled |= bit;
                }
            }
            codes.append(&mut bytes);
            address = Self::units(end + codes.len());
            store.memory.ensure(address);
            store.memory.write_bytes(end, &codes);
            store.directory.set(index, group);
            codes.clear();
        }
        // The records are packed tight, so the first insertion spreads the gaps.
        store.memory.shrink(address);
        store
            .directory
            .set_address(store.directory.groups(), address);
        store.measure_labels();
        store
    }

    fn measure_labels(&mut self) {
        let sample = (0..self.directory.groups())
            .take(32)
            .map(|index| self.directory.get(index));
        let codes = sample.flat_map(|group| self.codes(group));
        let (count, total) = codes.fold((1, 0), |(count, total), &code| {
            (count + 1, total + Code(code).size())
        });
        self.typical_label = total / count;
    }

    /// The same labels and values under their new ids. `self` must not be used afterwards.
    pub(super) fn relocated(&self, id_bound: usize, moves: &Relocation) -> Self {
        with_bit_instructions(
            #[inline(always)]
            || {
                let mut directory = Directory::new(id_bound, self.directory.group_size());
                let mut origins = Buffer::<Origin>::zeroed(id_bound);
                let bytes = self.trace(moves, &mut directory, &mut origins);
                self.gather(directory, &origins, bytes)
            },
        )
    }

    /// Fills in the new bitmaps and each new id's origin. Returns the size of all records.
    #[inline(always)]
    fn trace(
        &self,
        moves: &Relocation,
        directory: &mut Directory,
        origins: &mut [Origin],
    ) -> usize {
        let mut bitmaps = vec![(0u64, 0u64); directory.groups()];
        let mut bytes = 0;
        for index in 0..self.directory.groups() {
            let group = self.directory.get(index);
            let codes = self.codes(group);
            let (mut value_rank, mut label_rank, mut label) = (0, 0, codes.len());
            for place in places(group.valued | group.labelled) {
                let (valued, labelled) = (group.valued >> place & 1, group.labelled >> place & 1);
                let code = codes
                    .get(label_rank)
                    .map_or(0, |&code| code * labelled as u8);
                let id = moves.moved(index * directory.group_size() + place);
                origins[id] = Origin {
                    group: index as u32,
                    label: label as u16,
                    value_rank,
                    code,
                };
                let (new_index, new_place) = directory.split(id);
                bitmaps[new_index].0 |= valued << new_place;
                bitmaps[new_index].1 |= labelled << new_place;
                value_rank += valued as u8;
                label_rank += labelled as usize;
                label += Code(code).size();
            }
            bytes += usize::from(value_rank) * size_of::<V>() + label;
        }
        for (index, (valued, labelled)) in bitmaps.into_iter().enumerate() {
            directory.set(
                index,
                Group {
                    address: 0,
                    valued,
                    labelled,
                },
            );
        }
        bytes
    }

    #[inline(always)]
    fn gather(&self, mut directory: Directory, origins: &[Origin], bytes: usize) -> Self {
        let groups = directory.groups();
        // Each record may round up by a unit.
        let used = Self::units(bytes) + groups;
        let spacing = Spacing::new(Self::units(bytes), groups);
        let mut memory = Memory::new(used + spacing.total(groups));
        let old_groups: Vec<_> = (0..self.directory.groups())
            .map(|index| self.directory.get(index))
            .map(|group| (Self::value_at(group, 0), Self::codes_at(group)))
            .collect();
        let mut packed = 0;
        for index in 0..groups {
            let address = packed + spacing.before(index);
            directory.set_address(index, address);
            let group = directory.get(index);
            let origins = &origins[index * directory.group_size()..];
            let mut end = Self::value_at(group, 0);
            for origin in places(group.valued).map(|place| origins[place]) {
                let from = old_groups[origin.group as usize].0
                    + usize::from(origin.value_rank) * size_of::<V>();
                memory.copy_from(&self.memory, from, size_of::<V>(), end);
                end += size_of::<V>();
            }
            let mut code_at = end;
            end += group.labelled.count_ones() as usize;
            for origin in places(group.labelled).map(|place| origins[place]) {
                let (from, size) = (
                    old_groups[origin.group as usize].1,
                    Code(origin.code).size(),
                );
                memory.write_bytes(code_at, &[origin.code]);
                memory.append_from(&self.memory, from + usize::from(origin.label), size, end);
                (code_at, end) = (code_at + 1, end + size);
            }
            packed += Self::units(end) - address;
        }
        directory.set_address(groups, memory.len() / Memory::<V>::UNIT);
        let mut store = Self {
            directory,
            memory,
            typical_label: 0,
        };
        store.measure_labels();
        store
    }
}
