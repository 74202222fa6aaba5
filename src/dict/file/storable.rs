//! Values of any size in a dictionary file.

use super::Persist;
use crate::bits::varint;

/// A value that a dictionary file can hold.
///
/// It is implemented for all that is [`Persist`], for `String` and `Box<str>`, and for `Vec`s, boxed
/// slices, `Option`s and tuples of such values. A struct stores its fields in turn:
///
/// ```
/// use lzpdt::{Map, dict::Storable};
///
/// #[derive(Debug, PartialEq)]
/// struct Page { title: String, links: Vec<u32> }
///
/// impl Storable for Page {
///     fn stored_name() -> String {
///         "Page".into()
///     }
///
///     fn store(&self, bytes: &mut Vec<u8>) {
///         self.title.store(bytes);
///         self.links.store(bytes);
///     }
///
///     fn restore(bytes: &mut &[u8]) -> Option<Self> {
///         Some(Self { title: Storable::restore(bytes)?, links: Storable::restore(bytes)? })
///     }
/// }
///
/// let pages = Map::from([("/", Page { title: "Home".into(), links: vec![1, 2] })]);
/// let mut file = Vec::new();
/// pages.save(&mut file)?;
/// assert_eq!(Map::load(&file[..])?, pages);
/// # Ok::<(), std::io::Error>(())
/// ```
///
/// The trait also has a hidden constant, `STORED_WEIGHT`, which is internal and may change in any release. Code outside
/// this crate must neither set it nor read it.
pub trait Storable: Sized {
    /// The bytes of every value, if all values have the same size. Saving fails if a value has another size.
    const STORED_SIZE: Option<usize> = None;

    /// Internal: code outside this crate must neither set nor read this constant.
    ///
    /// For the integers of up to 64 bits, the function maps each value to a `u64` in the same order. A file stores the
    /// maxima of these numbers, so that a view finds the greatest values without a scan.
    #[doc(hidden)]
    const STORED_WEIGHT: Option<fn(&Self) -> u64> = None;

    /// Stored with the size, so that a file does not load as another type.
    fn stored_name() -> String;

    /// Appends the value to `bytes`, in a form that shows where it ends.
    fn store(&self, bytes: &mut Vec<u8>);

    /// Takes a value from the front of `bytes`; `None` if they do not begin with a valid value.
    fn restore(bytes: &mut &[u8]) -> Option<Self>;
}

impl<V: Persist> Storable for V {
    const STORED_SIZE: Option<usize> = Some(V::SIZE);
    const STORED_WEIGHT: Option<fn(&Self) -> u64> = V::PERSISTED_WEIGHT;

    fn stored_name() -> String {
        V::NAME.into()
    }

    #[inline]
    fn store(&self, bytes: &mut Vec<u8>) {
        let start = bytes.len();
        bytes.resize(start + V::SIZE, 0);
        self.write(&mut bytes[start..]);
    }

    #[inline]
    fn restore(bytes: &mut &[u8]) -> Option<Self> {
        V::read(bytes.split_off(..V::SIZE)?)
    }
}

/// The name of a type within another. It has the size, as an array's name is only that of its items.
fn inner_name<V: Storable>() -> String {
    match V::STORED_SIZE {
        Some(size) => format!("{}:{size}", V::stored_name()),
        None => V::stored_name(),
    }
}

macro_rules! storable_texts {
    ($($text:ty),*) => {$(
        impl Storable for $text {
            fn stored_name() -> String {
                "String".into()
            }

            fn store(&self, bytes: &mut Vec<u8>) {
                varint::push(bytes, self.len() as u64);
                bytes.extend_from_slice(self.as_bytes());
            }

            fn restore(bytes: &mut &[u8]) -> Option<Self> {
                let len = varint::take_size(bytes)?;
                str::from_utf8(bytes.split_off(..len)?).ok().map(Self::from)
            }
        }
    )*};
}

storable_texts!(String, Box<str>);

// An item of no bytes is stored as a zero. Otherwise a few bytes could claim a list that takes years to read.

fn store_list<V: Storable>(items: &[V], bytes: &mut Vec<u8>) {
    varint::push(bytes, items.len() as u64);
    for item in items {
        let start = bytes.len();
        item.store(bytes);
        bytes.extend((bytes.len() == start).then_some(0));
    }
}

fn restore_list<V: Storable>(bytes: &mut &[u8]) -> Option<Vec<V>> {
    let len = varint::take_size(bytes).filter(|&len| len <= bytes.len())?;
    let mut items = Vec::with_capacity(len.min(bytes.len() / size_of::<V>().max(1)));
    for _ in 0..len {
        let left = bytes.len();
        items.push(V::restore(bytes)?);
        if bytes.len() == left {
            *bytes = bytes.strip_prefix(&[0])?;
        }
    }
    items.shrink_to_fit();
    Some(items)
}

macro_rules! storable_lists {
    ($($list:ty),*) => {$(
        impl<V: Storable> Storable for $list {
            fn stored_name() -> String {
                format!("Vec<{}>", inner_name::<V>())
            }

            fn store(&self, bytes: &mut Vec<u8>) {
                store_list(self, bytes);
            }

            fn restore(bytes: &mut &[u8]) -> Option<Self> {
                restore_list(bytes).map(Self::from)
            }
        }
    )*};
}

storable_lists!(Vec<V>, Box<[V]>);

impl<V: Storable> Storable for Option<V> {
    fn stored_name() -> String {
        format!("Option<{}>", inner_name::<V>())
    }

    fn store(&self, bytes: &mut Vec<u8>) {
        self.is_some().store(bytes);
        self.iter().for_each(|value| value.store(bytes));
    }

    fn restore(bytes: &mut &[u8]) -> Option<Self> {
        match bool::restore(bytes)? {
            true => V::restore(bytes).map(Some),
            false => Some(None),
        }
    }
}

/// The sum of `sizes`, if all are fixed.
const fn total_size(mut sizes: &[Option<usize>]) -> Option<usize> {
    let mut total = 0;
    while let [Some(size), rest @ ..] = sizes {
        (total, sizes) = (total + *size, rest);
    }
    if sizes.is_empty() { Some(total) } else { None }
}

macro_rules! storable_tuples {
    ($(($($field:tt $kind:ident),+))*) => {$(
        impl<$($kind: Storable),+> Storable for ($($kind,)+) {
            const STORED_SIZE: Option<usize> = total_size(&[$($kind::STORED_SIZE),+]);

            fn stored_name() -> String {
                format!("({})", [$(inner_name::<$kind>()),+].join(", "))
            }

            fn store(&self, bytes: &mut Vec<u8>) {
                $(self.$field.store(bytes);)+
            }

            fn restore(bytes: &mut &[u8]) -> Option<Self> {
                Some(($($kind::restore(bytes)?,)+))
            }
        }
    )*};
}

storable_tuples! {
    (0 A)
    (0 A, 1 B)
    (0 A, 1 B, 2 C)
    (0 A, 1 B, 2 C, 3 D)
    (0 A, 1 B, 2 C, 3 D, 4 E)
    (0 A, 1 B, 2 C, 3 D, 4 E, 5 F)
    (0 A, 1 B, 2 C, 3 D, 4 E, 5 F, 6 G)
    (0 A, 1 B, 2 C, 3 D, 4 E, 5 F, 6 G, 7 H)
}
