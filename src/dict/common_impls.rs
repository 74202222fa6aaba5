//! The methods and traits that several collections have in the same form.

/// The methods of a wrapper that only forward to its field `0`, of the type `$inner`. `$noun` names it in their docs.
macro_rules! forwarding_methods {
    ($inner:ty, $noun:literal) => {
        #[doc = concat!("An empty ", $noun, ". It allocates nothing.")]
        #[inline]
        pub fn new() -> Self {
            Self(<$inner>::new())
        }

        #[doc = concat!("An empty ", $noun, " that expects `keys` keys.")]
        #[inline]
        pub fn with_capacity(keys: usize) -> Self {
            Self(<$inner>::with_capacity(keys))
        }

        #[doc = concat!("An empty ", $noun, " with chosen [`Options`].")]
        #[inline]
        pub fn with_options(options: Options) -> Self {
            Self(<$inner>::with_options(options))
        }

        /// The number of keys.
        #[inline]
        pub fn len(&self) -> usize {
            self.0.len()
        }

        /// Whether there are no keys.
        #[inline]
        pub fn is_empty(&self) -> bool {
            self.0.is_empty()
        }

        /// Moves all keys of `other` here. Where both have a key, the entry of `other` stays.
        #[inline]
        pub fn append(&mut self, other: &mut Self) {
            self.0.append(&mut other.0);
        }

        /// Removes all keys, and frees all memory.
        #[inline]
        pub fn clear(&mut self) {
            self.0.clear();
        }

        /// Makes room for `additional` keys.
        #[inline]
        pub fn reserve(&mut self, additional: usize) {
            self.0.reserve(additional);
        }

        #[doc = concat!("Rebuilds the ", $noun, " along centroid paths, in tables that are just large enough.")]
        #[inline]
        pub fn shrink_to_fit(&mut self) {
            self.0.shrink_to_fit();
        }

        #[doc = concat!("The bytes that the ", $noun, " itself has allocated.")]
        #[inline]
        pub fn heap_bytes(&self) -> usize {
            self.0.heap_bytes()
        }
    };
}

/// `Default`, `FromIterator` and `From` an array, for a collection that has `new` and is `Extend<$item>`. A key `K` is `AsRef<$key>`.
macro_rules! constructors {
    ([$($generics:tt)*] $collection:ty, $key:ty, $item:ty) => {
        impl<$($generics)*> Default for $collection {
            #[inline]
            fn default() -> Self {
                Self::new()
            }
        }

        impl<K: AsRef<$key>, $($generics)*> FromIterator<$item> for $collection {
            fn from_iter<I: IntoIterator<Item = $item>>(items: I) -> Self {
                let mut collection = Self::new();
                collection.extend(items);
                collection
            }
        }

        impl<K: AsRef<$key>, const N: usize, $($generics)*> From<[$item; N]> for $collection {
            fn from(items: [$item; N]) -> Self {
                Self::from_iter(items)
            }
        }
    };
}

pub(super) use {constructors, forwarding_methods};
