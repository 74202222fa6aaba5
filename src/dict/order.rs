//! Going through a range of keys from both ends, for a map and for a file alike.

use std::ops::{self, Bound};

/// A range of keys: `a..b`, `a..=b`, `a..`, `..b`, `..=b`, `..`, or a pair of [`Bound`]s.
///
/// Its ends are anything that is `AsRef<K>`, where `K` is `[u8]` or `str`. A range that ends before
/// it starts is empty.
pub trait KeyRange<K: ?Sized = [u8]> {
    /// The lower end and the upper end.
    fn bounds(&self) -> (Bound<&K>, Bound<&K>);
}

macro_rules! key_ranges {
    ($($range:ty),*) => {$(
        impl<K: ?Sized, E: AsRef<K>> KeyRange<K> for $range {
            fn bounds(&self) -> (Bound<&K>, Bound<&K>) {
                use ops::RangeBounds;
                (
                    RangeBounds::<E>::start_bound(self).map(E::as_ref),
                    RangeBounds::<E>::end_bound(self).map(E::as_ref),
                )
            }
        }
    )*};
}

key_ranges!(
    ops::Range<E>,
    ops::RangeInclusive<E>,
    ops::RangeFrom<E>,
    ops::RangeTo<E>,
    ops::RangeToInclusive<E>,
    (Bound<E>, Bound<E>)
);

impl<K: ?Sized> KeyRange<K> for ops::RangeFull {
    fn bounds(&self) -> (Bound<&K>, Bound<&K>) {
        (Bound::Unbounded, Bound::Unbounded)
    }
}

/// The keys from one string up to another, which is left out. Every range has this form.
pub struct KeyInterval {
    pub(super) from: Vec<u8>,
    /// `None` if there is no end.
    pub(super) before: Option<Vec<u8>>,
}

impl KeyInterval {
    pub(super) fn of<K: AsRef<[u8]> + ?Sized>(range: &impl KeyRange<K>) -> Self {
        let ((lower, upper), successor) = (range.bounds(), |key: &K| [key.as_ref(), &[0]].concat());
        Self {
            from: match lower {
                Bound::Included(key) => key.as_ref().to_vec(),
                Bound::Excluded(key) => successor(key),
                Bound::Unbounded => Vec::new(),
            },
            before: match upper {
                Bound::Included(key) => Some(successor(key)),
                Bound::Excluded(key) => Some(key.as_ref().to_vec()),
                Bound::Unbounded => None,
            },
        }
    }

    pub(super) fn with_prefix(prefix: &[u8]) -> Self {
        let raised = prefix.iter().rposition(|&byte| byte < u8::MAX);
        Self {
            from: prefix.to_vec(),
            before: raised.map(|last| [&prefix[..last], &[prefix[last] + 1]].concat()),
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.before
            .as_ref()
            .is_some_and(|before| *before <= self.from)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Direction {
    Ascending,
    Descending,
}

impl Direction {
    /// Whether `key` comes before `limit`, in this direction.
    #[inline]
    pub(super) fn is_within(self, key: &[u8], limit: Bound<&[u8]>) -> bool {
        match (self, limit) {
            (_, Bound::Unbounded) => true,
            (Self::Ascending, Bound::Included(limit)) => key <= limit,
            (Self::Ascending, Bound::Excluded(limit)) => key < limit,
            (Self::Descending, Bound::Included(limit)) => key >= limit,
            (Self::Descending, Bound::Excluded(limit)) => key > limit,
        }
    }
}

/// Keys that can be gone through in order, from any place and in either direction.
pub(super) trait Ordered {
    type Cursor: AsRef<[u8]>;
    type Item;
    type Error;

    /// A cursor before the first key that `from` allows.
    fn seek(&self, direction: Direction, from: Bound<&[u8]>) -> Result<Self::Cursor, Self::Error>;

    /// Moves to the next key, which the cursor then lends as bytes.
    fn advance(&self, cursor: &mut Self::Cursor) -> Result<Option<Self::Item>, Self::Error>;
}

/// A key that a cursor lends, and its item.
type LentItem<'k, S> = (&'k [u8], <S as Ordered>::Item);

/// One end of a `KeySpan`. It costs nothing until a key is taken from it.
#[derive(Clone, Debug)]
enum SpanEnd<C> {
    Untouched(Bound<Vec<u8>>),
    At(C),
}

/// What is left of a range of keys.
#[derive(Clone, Debug)]
pub(super) struct KeySpan<C> {
    /// The ends from which an ascending and a descending cursor start.
    ends: [SpanEnd<C>; 2],
    is_done: bool,
}

impl<C: AsRef<[u8]>> KeySpan<C> {
    fn between(lower: Bound<Vec<u8>>, upper: Bound<Vec<u8>>) -> Self {
        Self {
            ends: [SpanEnd::Untouched(lower), SpanEnd::Untouched(upper)],
            is_done: false,
        }
    }

    pub(super) fn all() -> Self {
        Self::between(Bound::Unbounded, Bound::Unbounded)
    }

    pub(super) fn of<K: AsRef<[u8]> + ?Sized>(range: &impl KeyRange<K>) -> Self {
        let ((lower, upper), owned) = (range.bounds(), |key: &K| key.as_ref().to_vec());
        Self::between(lower.map(owned), upper.map(owned))
    }

    pub(super) fn with_prefix(prefix: &[u8]) -> Self {
        let KeyInterval { from, before } = KeyInterval::with_prefix(prefix);
        Self::between(
            Bound::Included(from),
            before.map_or(Bound::Unbounded, Bound::Excluded),
        )
    }

    /// Drops the cursors and keeps their places, so that the keys may change.
    pub(super) fn let_go(&mut self) {
        for end in &mut self.ends {
            if let SpanEnd::At(cursor) = end {
                *end = SpanEnd::Untouched(Bound::Excluded(C::as_ref(cursor).to_vec()));
            }
        }
    }

    /// Takes a key from the end at which `direction` starts. Nothing follows an error.
    #[inline]
    pub(super) fn next<S: Ordered<Cursor = C>>(
        &mut self,
        keys: &S,
        direction: Direction,
    ) -> Result<Option<LentItem<'_, S>>, S::Error> {
        if std::mem::replace(&mut self.is_done, true) {
            return Ok(None);
        }
        let (near, far) = match (&mut self.ends, direction) {
            ([lower, upper], Direction::Ascending) => (lower, upper),
            ([lower, upper], Direction::Descending) => (upper, lower),
        };
        if let SpanEnd::Untouched(from) = near {
            *near = SpanEnd::At(keys.seek(direction, from.as_ref().map(Vec::as_slice))?);
        }
        let SpanEnd::At(cursor) = near else {
            unreachable!("it has just been touched")
        };
        let limit = match far {
            SpanEnd::Untouched(bound) => bound.as_ref().map(Vec::as_slice),
            SpanEnd::At(other) => Bound::Excluded(C::as_ref(other)),
        };
        let (item, key) = (keys.advance(cursor)?, C::as_ref(cursor));
        let item = item.filter(|_| direction.is_within(key, limit));
        self.is_done = item.is_none();
        Ok(item.map(|item| (key, item)))
    }
}
