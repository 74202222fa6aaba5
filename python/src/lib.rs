//! The native part of the Python package. `package/lzpdt/_native.pyi` has its types, and the modules
//! beside that add what is easier to say in Python.

mod bytes;
mod calling;
mod columns;
mod dict;
mod errors;
mod factor;
mod files;
mod forks;
mod keys;
mod phrases;
mod saving;
mod training;
mod waiting;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::columns::{Column, is_column};
    #[pymodule_export]
    use crate::dict::{Dictionary, InternerBase, MapBase, SetBase, ValueDictionary};
    #[pymodule_export]
    use crate::factor::{count_factors, factorize};
    #[pymodule_export]
    use crate::files::{
        ReadOptions, Reader, Reference, WriteOptions, Writer, decoded_len, decompress, split_points,
    };
    #[pymodule_export]
    use crate::keys::is_missing;
    #[pymodule_export]
    use crate::phrases::PhraseTable;

    #[pymodule_init]
    fn init(module: &Bound<PyModule>) -> PyResult<()> {
        #[cfg(unix)]
        crate::forks::watch()?;
        module.add("__version__", env!("CARGO_PKG_VERSION"))
    }
}
