//! The base class of all dictionaries. Its methods are in [`classes`](super::classes), as they make iterators, which hold it.

use pyo3::prelude::*;

use super::shared::{Contents, SharedDictionary};

#[pyclass(frozen, subclass, generic, module = "lzpdt._native")]
pub struct Dictionary {
    pub(super) shared: SharedDictionary,
}

impl Dictionary {
    pub(super) fn of(contents: Contents) -> PyClassInitializer<Self> {
        let shared = SharedDictionary::new(contents);
        Self { shared }.into()
    }
}
