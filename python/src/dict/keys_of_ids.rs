//! From many ids to a column of their keys.
//!
//! The key of each distinct id is found once, and then copied to its rows. Asking an interner for the key of one id takes about
//! ten times as long as passing that key in a scan. So if many of its ids are wanted, all its keys are scanned.

use std::ops::Bound;

use hashbrown::HashMap;
use pyo3::exceptions::PyKeyError;
use pyo3::prelude::*;

use super::queries::Order;
use super::shared::{ALL_KEYS, Contents, SharedDictionary};
use super::values::Value;
use crate::columns::{Column, Ids, StringsBuilder, check_text};
use crate::keys::KeyType;

/// A scan pays once more than one key in so many is wanted.
const KEYS_PER_WANTED_KEY: usize = 16;
/// A scan needs a table of all ids. That is too large where fewer than one id in so many still has a key.
const MOST_IDS_PER_KEY: u64 = 16;
/// Ctrl-C and other threads get a turn after so many scanned keys or copied rows, or so many keys that are asked for.
const STEP: usize = 1 << 18;
const ASKING_STEP: usize = STEP / KEYS_PER_WANTED_KEY;

/// The keys that have been found, by *slots*. A slot is an id, or else the number of a distinct id.
struct FoundKeys {
    /// Each key after four bytes of length, so that reading one is a single cache miss.
    records: Vec<u8>,
    /// For each slot, where its record starts, or `UNWANTED` or `WANTED`.
    starts: Vec<usize>,
    key_type: KeyType,
}

const UNWANTED: usize = 0;
const WANTED: usize = 1;
const LEN_BYTES: usize = size_of::<u32>();

impl FoundKeys {
    fn new(starts: Vec<usize>, key_type: KeyType) -> Self {
        // No record starts at one of the two marks.
        let records = vec![0; WANTED + 1];
        Self {
            records,
            starts,
            key_type,
        }
    }

    fn add(&mut self, slot: usize, key: &[u8]) -> PyResult<()> {
        if self.key_type == KeyType::Str {
            check_text(key, "use key_type=bytes")?;
        }
        self.starts[slot] = self.records.len();
        self.records.extend((key.len() as u32).to_ne_bytes());
        self.records.extend_from_slice(key);
        Ok(())
    }

    #[inline]
    fn key_at(&self, start: usize) -> Option<&[u8]> {
        let (len, rest) = self.records[start..]
            .split_first_chunk::<LEN_BYTES>()
            .filter(|_| start > WANTED)?;
        Some(&rest[..u32::from_ne_bytes(*len) as usize])
    }

    /// Finds the wanted keys among all keys. The slots are ids.
    fn scan(&mut self, py: Python, shared: &SharedDictionary) -> PyResult<()> {
        let mut next = Some(Vec::new());
        while let Some(from) = next.take() {
            let (mut left, mut added) = (STEP, Ok(()));
            shared.query(py, STEP, |queries| {
                let bounds = (Bound::Included(&from[..]), Bound::Unbounded);
                queries.scan(bounds, Order::Ascending, &mut |key, id| {
                    if left == 0 {
                        next = Some(key.to_vec());
                    } else if let Value::Int(id) = id
                        && self.starts.get(id as usize) == Some(&WANTED)
                    {
                        added = self.add(id as usize, key);
                    }
                    left = left.saturating_sub(1);
                    next.is_none() && added.is_ok()
                })
            })?;
            added.and_then(|()| py.check_signals())?;
        }
        Ok(())
    }

    /// Asks for the key of each of `ids`, whose slots count from zero.
    fn ask(&mut self, py: Python, shared: &SharedDictionary, ids: &[u32]) -> PyResult<()> {
        for (step, ids) in ids.chunks(ASKING_STEP).enumerate() {
            shared.inspect(py, ALL_KEYS, |contents| {
                (step * ASKING_STEP..).zip(ids).try_for_each(|(slot, &id)| {
                    contents.key(id)?.map_or(Ok(()), |key| self.add(slot, &key))
                })
            })?;
            py.check_signals()?;
        }
        Ok(())
    }

    /// A column of so many `rows`. `when_absent` is called with each row whose slot has no key.
    fn column(
        &self,
        py: Python,
        rows: usize,
        slot_of: impl Fn(usize) -> Option<usize> + Sync,
        when_absent: impl Fn(usize) -> PyResult<()> + Sync,
    ) -> PyResult<Column> {
        /// Each stage is done for so many rows before the next, so that their cache misses overlap.
        const GROUP: usize = 64;
        let mut column = StringsBuilder::with_capacity(rows);
        for first in (0..rows).step_by(STEP) {
            if first == STEP {
                column.expect(rows - first);
            }
            py.detach(|| {
                for first in (first..rows.min(first + STEP)).step_by(GROUP) {
                    let start_of =
                        |row| slot_of(row).and_then(|slot| self.starts.get(slot).copied());
                    let starts: [_; GROUP] = std::array::from_fn(|at| {
                        start_of((first + at).min(rows - 1)).unwrap_or(UNWANTED)
                    });
                    for (row, key) in (first..rows).zip(starts.map(|start| self.key_at(start))) {
                        if key.is_none() {
                            when_absent(row)?;
                        }
                        column.push(key);
                    }
                }
                PyResult::Ok(())
            })?;
            py.check_signals()?;
        }
        Ok(py.detach(|| column.finish(self.key_type)))
    }
}

/// The distinct `ids` and the number of each row's id among them; `None` if there are more than `most`.
fn number_distinct(ids: &Ids, most: usize) -> Option<(Vec<u32>, Ids)> {
    let (mut distinct, mut numbers, mut rows) = (Vec::new(), HashMap::new(), Ids::default());
    for id in ids.iter() {
        rows.push(id.map(|id| {
            *numbers.entry(id).or_insert_with(|| {
                distinct.push(id);
                distinct.len() as u32 - 1
            })
        }));
        if distinct.len() > most {
            return None;
        }
    }
    Some((distinct, rows))
}

/// The key of each of `ids`. It raises `KeyError` for an id that has none.
pub fn decode(py: Python, shared: &SharedDictionary, ids: &Ids) -> PyResult<Column> {
    let (keys, next_id) = (shared.len(py)?, shared.inspect(py, 1, Contents::next_id)?);
    let most_to_ask = match next_id / MOST_IDS_PER_KEY > keys as u64 {
        true => usize::MAX,
        false => keys / KEYS_PER_WANTED_KEY,
    };
    let numbered = py.detach(|| number_distinct(ids, most_to_ask));
    let mut found;
    if let Some((distinct, _)) = &numbered {
        found = FoundKeys::new(vec![WANTED; distinct.len()], shared.key_type());
        found.ask(py, shared, distinct)?;
    } else {
        found = FoundKeys::new(vec![UNWANTED; next_id as usize], shared.key_type());
        py.detach(|| {
            for id in ids.iter().flatten() {
                found
                    .starts
                    .get_mut(id as usize)
                    .into_iter()
                    .for_each(|start| *start = WANTED);
            }
        });
        found.scan(py, shared)?;
    }
    let slots = numbered.as_ref().map_or(ids, |(_, numbers)| numbers);
    found.column(
        py,
        ids.len(),
        |row| slots.get(row).map(|slot| slot as usize),
        |row| {
            ids.get(row)
                .map_or(Ok(()), |id| Err(PyKeyError::new_err(id)))
        },
    )
}

/// A column whose row `i` has the key of the id `i`, or a null if that key was removed.
pub fn keys_by_id(py: Python, shared: &SharedDictionary) -> PyResult<Column> {
    let rows = shared.inspect(py, 1, Contents::next_id)? as usize;
    let mut found = FoundKeys::new(vec![WANTED; rows], shared.key_type());
    found.scan(py, shared)?;
    found.column(py, rows, Some, |_| Ok(()))
}
