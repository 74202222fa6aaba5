//! The concurrent types beside one thread on a `Set`, and beside `dashmap`, `papaya` and `lasso`. Times are by the clock.

use std::hint::black_box;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use lzpdt::{ConcurrentInterner, ConcurrentSet, Set};
use serde::{Deserialize, Serialize};

use crate::ROUNDS;
use crate::case::in_child;
use crate::keys::{KeyOrder, KeySource, lines};
use crate::map_figures::{queries, unpack};
use crate::peak_memory::PeakMemory;
use crate::support::{KEY_LISTS, heading, row, timed};

pub const ROLE: &str = "child-with-threads";
/// Each thread takes so many keys of the list at a time.
const CHUNK_KEYS: usize = 4096;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
enum Structure {
    Set,
    Concurrent,
    ConcurrentInBatches,
    Interner,
    Dashmap,
    Papaya,
    Lasso,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct ThreadedCase {
    structure: Structure,
    threads: usize,
    source: KeySource,
}

/// The peak bytes, and the nanoseconds of an insertion and of a lookup, for each key.
type Figures = [f64; 3];

/// The nanoseconds for each of `keys`, and the sum of what `work` returns.
fn share_out(
    keys: &[&[u8]],
    threads: usize,
    work: impl Fn(&[&[u8]]) -> usize + Sync,
) -> (f64, usize) {
    let (taken, sum) = (AtomicUsize::new(0), AtomicUsize::new(0));
    let take_chunks = || {
        while let Some(chunk) = keys.chunks(CHUNK_KEYS).nth(taken.fetch_add(1, Relaxed)) {
            sum.fetch_add(work(chunk), Relaxed);
        }
    };
    let (seconds, ()) = timed(|| {
        std::thread::scope(|scope| {
            (1..threads).for_each(|_| _ = scope.spawn(take_chunks));
            take_chunks();
        })
    });
    (seconds * 1e9 / keys.len() as f64, sum.into_inner())
}

fn count(keys: &[&[u8]], test: impl Fn(&[u8]) -> bool) -> usize {
    keys.iter().filter(|key| black_box(test(key))).count()
}

/// `lasso` takes only text, and checking for it is not timed.
fn text(key: &[u8]) -> &str {
    // SAFETY: `measure_here` keeps only keys that are UTF-8.
    unsafe { str::from_utf8_unchecked(key) }
}

pub fn measure_here(case: ThreadedCase) -> Figures {
    let list = case.source.read();
    let mut keys = lines(&list);
    keys.retain(|key| str::from_utf8(key).is_ok());
    let hits = queries(&keys, &|_, _| {});
    let (hits, memory) = (unpack(&hits), PeakMemory::start());
    type OnChunk<'a> = &'a (dyn Fn(&[&[u8]]) -> usize + Sync);
    let finish = |insert_ns: f64, look_up: OnChunk| {
        let peak = memory.rise() as f64 / keys.len() as f64;
        let (get_ns, found) = share_out(&hits, case.threads, look_up);
        assert_eq!(found, hits.len());
        [peak, insert_ns, get_ns]
    };
    let run = |insert: OnChunk, look_up: OnChunk| {
        finish(share_out(&keys, case.threads, insert).0, look_up)
    };
    // Freeing millions of small allocations takes seconds, and the process is about to end.
    fn leaked<T: Default>() -> &'static T {
        Box::leak(Box::default())
    }
    match case.structure {
        Structure::Set => {
            let mut set = Set::new();
            let (seconds, ()) = timed(|| keys.iter().for_each(|key| _ = set.insert(key)));
            finish(seconds * 1e9 / keys.len() as f64, &|keys| {
                count(keys, |key| set.contains(key))
            })
        }
        Structure::Concurrent => {
            let set = leaked::<ConcurrentSet>();
            run(&|keys| count(keys, |key| set.insert(key)), &|keys| {
                count(keys, |key| set.contains(key))
            })
        }
        Structure::ConcurrentInBatches => {
            let set = leaked::<ConcurrentSet>();
            run(&|keys| set.insert_many(keys), &|keys| {
                set.contains_many(keys).into_iter().map(usize::from).sum()
            })
        }
        Structure::Interner => {
            let ids = leaked::<ConcurrentInterner>();
            run(&|keys| count(keys, |key| ids.intern(key) > 0), &|keys| {
                count(keys, |key| ids.get(key).is_some())
            })
        }
        Structure::Dashmap => {
            let set = leaked::<dashmap::DashSet<Box<[u8]>>>();
            run(&|keys| count(keys, |key| set.insert(key.into())), &|keys| {
                count(keys, |key| set.contains(key))
            })
        }
        Structure::Papaya => {
            let set = leaked::<papaya::HashSet<Box<[u8]>>>();
            run(
                &|keys| count(keys, |key| set.pin().insert(key.into())),
                &|keys| count(keys, |key| set.pin().contains(key)),
            )
        }
        Structure::Lasso => {
            let ids = leaked::<lasso::ThreadedRodeo>();
            run(
                &|keys| count(keys, |key| ids.try_get_or_intern(text(key)).is_ok()),
                &|keys| count(keys, |key| ids.contains(text(key))),
            )
        }
    }
}

/// Prints rows whose cases take turns, each with the worst peak and the best times of its `rounds`.
fn rows(cases: &[(&str, Structure, usize)], order: KeyOrder, rounds: usize) {
    let by_list = KEY_LISTS.map(|list| {
        let mut best = vec![[0.0, f64::INFINITY, f64::INFINITY]; cases.len()];
        for _ in 0..rounds {
            for (&(_, structure, threads), best) in cases.iter().zip(&mut best) {
                let source = KeySource::shuffled(list).in_order(order);
                let [peak, insert, get]: Figures = in_child(
                    ROLE,
                    &ThreadedCase {
                        structure,
                        threads,
                        source,
                    },
                );
                *best = [peak.max(best[0]), insert.min(best[1]), get.min(best[2])];
            }
        }
        best
    });
    for (index, (label, ..)) in cases.iter().enumerate() {
        let cell = |[peak, insert, get]: Figures| format!("{peak:.1} / {insert:.0} / {get:.0}");
        row(label, by_list.iter().map(|best| cell(best[index])));
    }
}

pub fn run() {
    heading("Peak B/key / insert ns / get ns", &KEY_LISTS);
    let main = [
        ("`Set`, 1 thread", Structure::Set, 1),
        ("`ConcurrentSet`, 1 thread", Structure::Concurrent, 1),
        ("`ConcurrentSet`", Structure::Concurrent, 2),
    ];
    rows(&main, KeyOrder::AsListed, ROUNDS);
    let others = [
        (
            "`ConcurrentSet`, in batches",
            Structure::ConcurrentInBatches,
            2,
        ),
        ("`ConcurrentSet`, 16 threads", Structure::Concurrent, 16),
        ("`ConcurrentInterner`", Structure::Interner, 2),
        ("`dashmap`", Structure::Dashmap, 2),
        ("`papaya`", Structure::Papaya, 2),
        ("`lasso`", Structure::Lasso, 2),
    ];
    rows(&others, KeyOrder::AsListed, 1);
    let sorted = [
        ("sorted: `Set`, 1 thread", Structure::Set, 1),
        ("sorted: `ConcurrentSet`", Structure::Concurrent, 2),
    ];
    rows(&sorted, KeyOrder::Sorted, 1);
}
