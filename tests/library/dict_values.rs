//! Values of any type: aligned, and dropped exactly once even when one panics.

use std::cell::{Cell, RefCell};
use std::collections::HashSet;
use std::panic::{AssertUnwindSafe, catch_unwind};

use lzpdt::dict::{Labels, Options, Plain, Sparse, TrieMap};
use lzpdt::trie::{CompactFk, PlainBonsai, Trie};

use crate::corpora;

#[derive(Default)]
struct Ledger {
    alive: RefCell<HashSet<usize>>,
    made: Cell<usize>,
    /// The clone or drop that panics, counting down.
    fuse: Cell<usize>,
}

impl Ledger {
    fn value(&self) -> Tracked<'_> {
        let number = self.made.replace(self.made.get() + 1);
        self.alive.borrow_mut().insert(number);
        Tracked {
            ledger: self,
            number,
            _odd_size: 0,
        }
    }

    fn alive(&self) -> usize {
        self.alive.borrow().len()
    }

    fn burn(&self) {
        if self.fuse.replace(self.fuse.get().saturating_sub(1)) == 1 {
            std::panic::resume_unwind(Box::new("the fuse has burnt down"));
        }
    }

    /// Runs `work`, in which the hundredth clone or drop panics.
    fn sabotage(&self, work: impl FnOnce()) {
        self.fuse.set(100);
        assert!(catch_unwind(AssertUnwindSafe(work)).is_err());
    }
}

#[repr(align(32))]
struct Tracked<'a> {
    ledger: &'a Ledger,
    number: usize,
    _odd_size: u8,
}

impl Clone for Tracked<'_> {
    fn clone(&self) -> Self {
        self.ledger.burn();
        self.ledger.value()
    }
}

impl Drop for Tracked<'_> {
    fn drop(&mut self) {
        assert!(std::ptr::from_ref(self).is_aligned());
        assert!(
            self.ledger.alive.borrow_mut().remove(&self.number),
            "dropped twice"
        );
        self.ledger.burn();
    }
}

fn drops_each_value_once<T: Trie, L: Labels<T>>(options: Options) {
    let (ledger, keys) = (Ledger::default(), corpora::uris(60_000, 1));
    let filled = |len: usize| {
        let mut map = TrieMap::<_, T, L>::with_options(options);
        map.extend(keys[..len].iter().map(|key| (key, ledger.value())));
        map
    };

    let mut map = filled(keys.len());
    map.extend(keys[..500].iter().map(|key| (key, ledger.value())));
    assert_eq!(ledger.alive(), keys.len());
    ledger.sabotage(|| drop(map.clone()));
    assert_eq!(ledger.alive(), keys.len());
    ledger.sabotage(|| map.retain(|_, _| false));
    assert_eq!(
        (ledger.alive(), map.len(), map.iter().count()),
        (59_900, 59_900, 59_900)
    );
    map.retain(|_, value| value.number % 3 == 0);
    map.shrink_to_fit();
    assert_eq!(ledger.alive(), map.len());
    assert!(
        map.values()
            .all(|value| std::ptr::from_ref(value).is_aligned() && value.number % 3 == 0)
    );

    ledger.sabotage(|| map.clear());
    assert_eq!((ledger.alive(), map.len()), (0, 0));
    ledger.sabotage(|| drop(filled(300)));
    assert_eq!(filled(300).into_iter().take(10).count(), 10);
    assert_eq!(ledger.alive(), 0);
}

#[test]
fn values_in_bundles_are_dropped_once() {
    drops_each_value_once::<PlainBonsai, Sparse>(Options::new());
}

#[test]
fn values_in_label_maps_are_dropped_once() {
    drops_each_value_once::<PlainBonsai, Plain>(Options::new().bundles(false));
    drops_each_value_once::<PlainBonsai, Sparse>(Options::new().bundles(false));
    drops_each_value_once::<CompactFk, Sparse>(Options::new().bundles(false));
}

#[test]
fn a_clone_is_no_larger_whatever_the_alignment() {
    let map: lzpdt::Map<u128> = corpora::uris(2000, 1).into_iter().zip(0..).collect();
    assert!(map.clone().heap_bytes() <= map.heap_bytes());
}

#[test]
fn large_values_fit() {
    let keys = corpora::uris(600, 1);
    let mut map: lzpdt::Map<_> = (keys.iter().zip(0..))
        .map(|(key, n)| (key, [n; 3000]))
        .collect();
    assert!(map.heap_bytes() < 600 * 14_000);
    assert!((keys.iter().zip(0..)).all(|(key, n)| map.remove(key) == Some([n; 3000])));
}

#[test]
fn all_values_can_be_lent_at_once() {
    let mut map: lzpdt::Map<String> = corpora::kmers(2000, 20, 1)
        .into_iter()
        .map(|key| (key, String::new()))
        .collect();
    for (key, value) in map.iter_mut().collect::<Vec<_>>() {
        value.push_str(str::from_utf8(&key).unwrap());
    }
    assert!(map.iter().all(|(key, value)| key == value.as_bytes()));
}

/// A read of the values' own bytes would be a race. Under helgrind, no report names a record.
#[test]
fn cloning_and_searching_leave_lent_values_alone() {
    use std::sync::Mutex;

    struct Shared(Mutex<u64>);
    impl Clone for Shared {
        fn clone(&self) -> Self {
            Self(Mutex::new(*self.0.lock().unwrap()))
        }
    }
    fn check<T: lzpdt::trie::Trie, L: lzpdt::dict::Labels<T>>()
    where
        lzpdt::dict::TrieMap<Shared, T, L>: Sync,
    {
        let keys = crate::corpora::uris(300, 1);
        let values = keys.iter().map(|key| (key, Shared(Mutex::new(0))));
        let map: lzpdt::dict::TrieMap<Shared, T, L> = values.collect();
        std::thread::scope(|scope| {
            scope.spawn(|| map.values().for_each(|value| *value.0.lock().unwrap() += 7));
            let copy = map.clone();
            for key in &keys {
                assert!(map.contains_key(key) && [0, 7].contains(&*copy[key].0.lock().unwrap()));
            }
        });
    }
    check::<lzpdt::trie::PlainBonsai, lzpdt::dict::Sparse>();
    check::<lzpdt::trie::PlainBonsai, lzpdt::dict::Plain>();
    check::<lzpdt::trie::PlainFk, lzpdt::dict::Sparse>();
}
