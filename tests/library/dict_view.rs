//! Searching a dictionary file where it lies. Random queries are tested inside the crate.

use std::collections::BTreeMap;
use std::fs;

use lzpdt::dict::{InternerView, LoadError, MapView, SetView};
use lzpdt::{Interner, Set};

use crate::corpora::{self, Random};
use crate::damage::each_flip;
use crate::fuzz_checks::{self, sealed, unsealed};
use crate::support::golden;

fn saved(keys: &[Vec<u8>]) -> Vec<u8> {
    let mut file = Vec::new();
    Interner::from_iter(keys).save(&mut file).unwrap();
    file
}

fn distinct(mut keys: Vec<Vec<u8>>) -> Vec<Vec<u8>> {
    let mut seen = Set::new();
    keys.retain(|key| seen.insert(key));
    keys
}

#[test]
fn threads_share_a_view_of_many_keys() {
    let keys = distinct([corpora::uris(30_000, 1), corpora::sentences(5000, 2)].concat());
    let view = InternerView::new(saved(&keys)).unwrap();
    std::thread::scope(|scope| {
        scope.spawn(|| {
            let ids = view.as_map().get_many(&keys).map(|id| id.unwrap().unwrap());
            assert!(ids.eq(0..keys.len() as u32));
        });
        for (id, key) in (0..).zip(&keys).step_by(7) {
            assert_eq!(view.key(id).unwrap().as_ref(), Some(key));
        }
    });
    let sorted: BTreeMap<_, _> = keys.into_iter().zip(0..).collect();
    assert!(view.as_map().iter().map(Result::unwrap).eq(sorted));
}

#[test]
fn odd_shapes_are_searched() {
    let long = corpora::random_bytes(300_000, 1);
    let shapes: [Vec<Vec<u8>>; 5] = [
        vec![],
        vec![vec![]],
        (0..2000).map(|len| vec![b'a'; len]).collect(),
        (0..=u16::MAX)
            .step_by(3)
            .map(|n| n.to_be_bytes().to_vec())
            .collect(),
        (0..100)
            .map(|n| [&long[..n * 3000], &long[n..n + 500]].concat())
            .collect(),
    ];
    for keys in shapes {
        let (set, mut file) = (Set::from_iter(&keys), Vec::new());
        set.save(&mut file).unwrap();
        let view = SetView::new(&file).unwrap();
        assert!(view.contains_many(&keys).all(Result::unwrap));
        assert!(
            view.iter()
                .rev()
                .map(Result::unwrap)
                .eq(set.iter_sorted().rev())
        );
        assert_eq!(
            (view.first().unwrap(), view.len()),
            (set.first(), set.len())
        );
        for query in keys.iter().step_by(97).chain([&long]) {
            assert!(set.prefixes_of(query).eq(view.prefixes_of(query).unwrap()));
            assert_eq!(
                view.with_prefix(query).count(),
                set.with_prefix(query).count()
            );
        }
        assert!(Set::load(&file[..]).unwrap() == set);
    }
}

#[test]
fn every_cut_is_noticed_on_opening() {
    let file = fs::read(golden("v2/interner.dict")).unwrap();
    for len in 0..file.len() {
        let error = InternerView::new(&file[..len]).unwrap_err();
        assert!(matches!(error, LoadError::Truncated { offset, .. } if offset == len as u64));
    }
}

#[test]
fn every_flipped_bit_gives_an_error_or_the_right_answer() {
    // Three pages, with a phrase table.
    let keys = distinct(corpora::sentences(260, 1));
    let file = saved(&keys);
    assert!(file.len() > 2 * 4096, "{}", file.len());
    let (mut sorted, mut answered) = (keys.clone(), 0);
    sorted.sort();
    for (flipped, turn) in each_flip(&file).zip(0..) {
        let Ok(view) = InternerView::new(&flipped) else {
            continue;
        };
        let (id, map) = (turn % keys.len(), view.as_map());
        let are_right = [
            view.get(&keys[id]).map(|found| found == Some(id as u32)),
            (view.key(id as u32)).map(|key| key.as_ref() == Some(&keys[id])),
            (map.range(&sorted[id]..).next().unwrap()).map(|pair| pair.0 == sorted[id]),
            map.rank(&sorted[id]).map(|rank| rank == Some(id)),
            map.select(id).map(|pair| pair.unwrap().0 == sorted[id]),
        ];
        assert!(are_right.iter().flatten().all(|&is_right| is_right));
        answered += are_right.iter().flatten().count();
        assert!(matches!(map.verify(), Err(LoadError::Corrupt { .. })));
    }
    assert!(answered > 0, "a query needs only some of the pages");
}

#[test]
fn iteration_ends_after_an_error() {
    let mut file = saved(&distinct(corpora::kmers(20_000, 12, 1)));
    let middle = file.len() / 3;
    file[middle] ^= 1;
    let view = MapView::<u32, _>::new(&file).unwrap();
    let outcomes: Vec<_> = view.iter().map(|pair| pair.is_ok()).collect();
    assert_eq!(
        outcomes.iter().position(|is_ok| !is_ok),
        Some(outcomes.len() - 1)
    );
    assert!(outcomes.len() > 1000);
}

#[test]
fn damage_behind_the_checksums_passes_the_fuzzer_s_checks() {
    let mut random = Random(1);
    for name in [
        "v2/empty",
        "v2/interner",
        "v2/sparse",
        "v2/map",
        "v2/set",
        "v2/texts",
        "v3/set",
        "v3/interner",
        "v3/words",
        "v3/texts",
    ] {
        let file = fs::read(golden(&format!("{name}.dict"))).unwrap();
        let data = unsealed(&file);
        assert!(sealed(&data) == file);
        for _ in 0..250 {
            let mut damaged = data.clone();
            damaged[random.below(data.len())] ^= 1 << random.below(8);
            fuzz_checks::view(&damaged);
        }
    }
}

#[test]
fn a_file_of_version_1_is_viewed_as_it_loads() {
    let file = fs::read(golden("v1/interner.dict")).unwrap();
    let (view, loaded) = (
        InternerView::new(&file).unwrap(),
        Interner::load(&file[..]).unwrap(),
    );
    assert_eq!(
        (view.as_map().info().version, view.next_id()),
        (1, loaded.next_id())
    );
    for (rank, (key, &id)) in loaded.as_map().iter_sorted().enumerate() {
        assert_eq!(view.as_map().rank(&key).unwrap(), Some(rank));
        assert_eq!(view.key(id).unwrap(), Some(key));
    }
}

#[test]
fn a_view_says_what_it_cannot_open() {
    let open = |name| InternerView::new(fs::read(golden(name)).unwrap()).unwrap_err();
    assert!(matches!(open("v1/set.dict"), LoadError::WrongType { .. }));
    assert!(matches!(open("v2/set.dict"), LoadError::WrongType { .. }));
    assert!(matches!(open("v1/text"), LoadError::NotADictionary));
}
