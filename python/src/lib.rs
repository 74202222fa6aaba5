//! The native part of the Python package. `package/lzpdt/_native.pyi` has its types, and the modules
//! beside that add what is easier to say in Python.

mod bytes;
mod calling;
mod dict;
mod errors;
mod factor;
mod files;
mod forks;
mod waiting;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::dict::{Dictionary, InternerBase, MapBase, SetBase, ValueDictionary};
    #[pymodule_export]
    use crate::factor::{count_factors, factorize};
    #[pymodule_export]
    use crate::files::{
        ReadOptions, Reader, Reference, WriteOptions, Writer, decoded_len, decompress,
    };

    #[pymodule_init]
    fn init(module: &Bound<PyModule>) -> PyResult<()> {
        #[cfg(unix)]
        crate::forks::watch()?;
        module.add("__version__", env!("CARGO_PKG_VERSION"))
    }
}
