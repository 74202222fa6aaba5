//! Reading the rows of a column of text or bytes.

use arrow_array::cast::AsArray;
use arrow_array::{Array, BinaryArray, BinaryViewArray, FixedSizeBinaryArray, LargeBinaryArray};
use arrow_buffer::NullBuffer;
use arrow_schema::DataType;
use pyo3::prelude::*;

use super::import::Slices;

fn has_strings(data_type: &DataType) -> bool {
    use DataType::*;
    match data_type {
        Dictionary(_, values) => has_strings(values),
        other => matches!(
            other,
            Utf8 | LargeUtf8
                | Utf8View
                | Binary
                | LargeBinary
                | BinaryView
                | FixedSizeBinary(_)
                | Null
        ),
    }
}

fn has_text(data_type: &DataType) -> bool {
    match data_type {
        DataType::Dictionary(_, values) => has_text(values),
        other => other.is_string() || other.is_null(),
    }
}

/// One array. Text is read as its bytes.
enum Strings {
    Small(BinaryArray),
    Large(LargeBinaryArray),
    Views(BinaryViewArray),
    Fixed(FixedSizeBinaryArray),
    Dictionary {
        places: Vec<usize>,
        nulls: Option<NullBuffer>,
        values: Box<Strings>,
    },
    Nulls,
}

impl Strings {
    /// `array` [has strings](has_strings).
    fn of(array: &dyn Array) -> Self {
        match array.data_type() {
            _ if array.null_count() == array.len() => Self::Nulls,
            DataType::Utf8 => Self::Small(array.as_string().clone().into()),
            DataType::LargeUtf8 => Self::Large(array.as_string().clone().into()),
            DataType::Utf8View => Self::Views(array.as_string_view().clone().to_binary_view()),
            DataType::Binary => Self::Small(array.as_binary().clone()),
            DataType::LargeBinary => Self::Large(array.as_binary().clone()),
            DataType::BinaryView => Self::Views(array.as_binary_view().clone()),
            DataType::FixedSizeBinary(_) => Self::Fixed(array.as_fixed_size_binary().clone()),
            DataType::Dictionary(..) => Self::Dictionary {
                places: array.as_any_dictionary().normalized_keys(),
                nulls: array.nulls().cloned(),
                values: Box::new(Self::of(array.as_any_dictionary().values())),
            },
            _ => Self::Nulls,
        }
    }

    #[inline]
    fn get(&self, row: usize) -> Option<&[u8]> {
        match self {
            Self::Small(array) => array.is_valid(row).then(|| array.value(row)),
            Self::Large(array) => array.is_valid(row).then(|| array.value(row)),
            Self::Views(array) => array.is_valid(row).then(|| array.value(row)),
            Self::Fixed(array) => array.is_valid(row).then(|| array.value(row)),
            Self::Dictionary {
                places,
                nulls,
                values,
            } => {
                let is_valid = nulls.as_ref().is_none_or(|nulls| nulls.is_valid(row));
                is_valid.then(|| values.get_apart(places[row]))?
            }
            Self::Nulls => None,
        }
    }

    /// It ends the recursion for the compiler, which can then inline `get`.
    #[inline(never)]
    fn get_apart(&self, row: usize) -> Option<&[u8]> {
        self.get(row)
    }
}

/// A column of strings, and a place in it. Reading it needs no GIL.
pub struct StringColumn {
    slices: Slices,
    slice: Strings,
    unread: std::ops::Range<usize>,
}

impl StringColumn {
    /// `None` if `object` is to be iterated instead.
    pub fn of(object: &Bound<PyAny>) -> PyResult<Option<Self>> {
        let slices = Slices::of(object, has_strings, "strings")?;
        Ok(slices.map(|slices| Self {
            slices,
            slice: Strings::Nulls,
            unread: 0..0,
        }))
    }

    /// Whether it has text, and not bytes.
    pub fn has_text(&self) -> bool {
        has_text(self.slices.data_type())
    }

    /// Gives the next rows to `take` for as long as that returns true. Returns whether rows may be left.
    #[inline]
    pub fn read_while(&mut self, mut take: impl FnMut(Option<&[u8]>) -> bool) -> PyResult<bool> {
        loop {
            if !self.unread.all(|row| take(self.slice.get(row))) {
                return Ok(true);
            }
            let Some(array) = self.slices.next()? else {
                return Ok(false);
            };
            (self.slice, self.unread) = (Strings::of(&array), 0..array.len());
        }
    }
}
