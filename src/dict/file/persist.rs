//! Values of a fixed size in a dictionary file.

/// Plain data of a fixed size, in little-endian order.
///
/// It is implemented for the numbers, `bool`, `char`, `()`, and arrays of those, and makes a type
/// [`Storable`](super::Storable). A struct takes a few lines:
///
/// ```
/// use lzpdt::dict::Persist;
///
/// struct Span { start: u32, len: u16 }
///
/// impl Persist for Span {
///     const NAME: &str = "Span";
///     const SIZE: usize = 6;
///
///     fn write(&self, bytes: &mut [u8]) {
///         self.start.write(&mut bytes[..4]);
///         self.len.write(&mut bytes[4..]);
///     }
///
///     fn read(bytes: &[u8]) -> Option<Self> {
///         Some(Self { start: Persist::read(&bytes[..4])?, len: Persist::read(&bytes[4..])? })
///     }
/// }
/// ```
///
/// The trait also has a hidden constant, `PERSISTED_WEIGHT`, which is internal and may change in any release. Code
/// outside this crate must neither set it nor read it.
pub trait Persist: Sized {
    /// Stored with the size, so that a file does not load as another type. It must be shorter than 64 KiB.
    const NAME: &'static str;
    /// The bytes of one value.
    const SIZE: usize;

    /// Internal: code outside this crate must neither set nor read this constant.
    ///
    /// See [`Storable::STORED_WEIGHT`](super::Storable::STORED_WEIGHT).
    #[doc(hidden)]
    const PERSISTED_WEIGHT: Option<fn(&Self) -> u64> = None;

    /// Fills `bytes`, which are `SIZE` long.
    fn write(&self, bytes: &mut [u8]);

    /// The value in `bytes`, which are `SIZE` long; `None` if they are no valid value.
    fn read(bytes: &[u8]) -> Option<Self>;
}

macro_rules! persist_numbers {
    ($($number:ty)* => $weight:expr) => {$(
        impl Persist for $number {
            const NAME: &'static str = stringify!($number);
            const SIZE: usize = size_of::<Self>();
            const PERSISTED_WEIGHT: Option<fn(&Self) -> u64> = $weight;

            #[inline]
            fn write(&self, bytes: &mut [u8]) {
                bytes.copy_from_slice(&self.to_le_bytes());
            }

            #[inline]
            fn read(bytes: &[u8]) -> Option<Self> {
                bytes.try_into().ok().map(Self::from_le_bytes)
            }
        }
    )*};
}

/// Each integer weighs how far it is above the least of its type.
macro_rules! integer_weight {
    () => {
        Some(|value| value.abs_diff(Self::MIN) as u64)
    };
}

persist_numbers!(u8 u16 u32 u64 i8 i16 i32 i64 => integer_weight!());
persist_numbers!(u128 i128 f32 f64 => None);

macro_rules! persist_as {
    ($($value:ty => $number:ty, $weight:expr);*) => {$(
        impl Persist for $value {
            const NAME: &'static str = stringify!($value);
            const SIZE: usize = size_of::<$number>();
            const PERSISTED_WEIGHT: Option<fn(&Self) -> u64> = $weight;

            fn write(&self, bytes: &mut [u8]) {
                (*self as $number).write(bytes);
            }

            fn read(bytes: &[u8]) -> Option<Self> {
                <$number>::read(bytes)?.try_into().ok()
            }
        }
    )*};
}

persist_as!(
    usize => u64, Some(|&value| value as u64);
    isize => i64, Some(|&value| (value as i64).abs_diff(i64::MIN));
    char => u32, None
);

impl Persist for bool {
    const NAME: &'static str = "bool";
    const SIZE: usize = 1;

    fn write(&self, bytes: &mut [u8]) {
        u8::from(*self).write(bytes);
    }

    fn read(bytes: &[u8]) -> Option<Self> {
        u8::read(bytes)
            .filter(|&byte| byte < 2)
            .map(|byte| byte == 1)
    }
}

impl Persist for () {
    const NAME: &'static str = "()";
    const SIZE: usize = 0;

    fn write(&self, _: &mut [u8]) {}

    fn read(_: &[u8]) -> Option<Self> {
        Some(())
    }
}

/// An array has the name of its items; its size tells it apart.
impl<V: Persist, const N: usize> Persist for [V; N] {
    const NAME: &'static str = V::NAME;
    const SIZE: usize = N * V::SIZE;

    fn write(&self, bytes: &mut [u8]) {
        for (index, item) in self.iter().enumerate() {
            item.write(&mut bytes[index * V::SIZE..][..V::SIZE]);
        }
    }

    fn read(bytes: &[u8]) -> Option<Self> {
        let items: [_; N] =
            std::array::from_fn(|index| V::read(&bytes[index * V::SIZE..][..V::SIZE]));
        items
            .iter()
            .all(Option::is_some)
            .then(|| items.map(|item| item.expect("just checked")))
    }
}
