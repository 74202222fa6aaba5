//! Running Python code in a way that a daemon thread survives.
//!
//! Before Python 3.14, a thread that wants the GIL while the interpreter exits is ended by `pthread_exit`. That
//! unwinds its stack, and aborts the process when it reaches a Rust frame. Any Python code may want the GIL, so
//! what can be the user's is called through this module. It stops the unwinding, and the thread sleeps until the
//! process ends. PyO3 does the same where it takes the GIL itself.

use std::hint::black_box;
use std::mem;

use pyo3::ffi::{self, PyObject};
use pyo3::prelude::*;
use pyo3::types::{PyString, PyTuple};

type Object = *mut PyObject;

/// Calls `call`, and never returns if that unwinds.
#[inline(always)]
fn parking_at_exit(call: impl FnOnce() -> Object) -> Object {
    struct Park;
    impl Drop for Park {
        fn drop(&mut self) {
            loop {
                std::thread::park();
            }
        }
    }
    let park = Park;
    let result = call();
    mem::forget(park);
    result
}

/// Calls a function of Python's C interface that returns a new reference, or null.
macro_rules! call_unwinding {
    ($py:expr, $function:path, $($argument:ident),+) => {{
        type Declared = unsafe extern "C" fn($(call_unwinding!(@object $argument)),+) -> Object;
        type Unwinding = unsafe extern "C-unwind" fn($(call_unwinding!(@object $argument)),+) -> Object;
        // SAFETY: the two types differ only in that the second may unwind; `black_box` keeps the compiler from
        // going by the declaration. The thread is attached, and the arguments are live objects of the right types.
        unsafe {
            let function = mem::transmute::<Declared, Unwinding>(black_box($function));
            Bound::from_owned_ptr_or_opt($py, parking_at_exit(|| function($($argument.as_ptr()),+)))
        }
    }};
    (@object $argument:ident) => { Object };
}

fn or_raised<'py>(py: Python, result: Option<Bound<'py, PyAny>>) -> PyResult<Bound<'py, PyAny>> {
    result.ok_or_else(|| PyErr::fetch(py))
}

pub fn attribute<'py>(
    object: &Bound<'py, PyAny>,
    name: &Bound<'py, PyString>,
) -> PyResult<Bound<'py, PyAny>> {
    or_raised(
        object.py(),
        call_unwinding!(object.py(), ffi::PyObject_GetAttr, object, name),
    )
}

pub fn call_method<'py>(
    object: &Bound<'py, PyAny>,
    name: &Bound<'py, PyString>,
    arguments: impl IntoPyObject<
        'py,
        Target = PyTuple,
        Output = Bound<'py, PyTuple>,
        Error: Into<PyErr>,
    >,
) -> PyResult<Bound<'py, PyAny>> {
    let (py, method) = (object.py(), attribute(object, name)?);
    let arguments = arguments.into_pyobject(py).map_err(Into::into)?;
    or_raised(
        py,
        call_unwinding!(py, ffi::PyObject_CallObject, method, arguments),
    )
}

/// What `operator.index` makes of `number`.
pub fn index<'py>(number: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
    or_raised(
        number.py(),
        call_unwinding!(number.py(), ffi::PyNumber_Index, number),
    )
}

pub fn items_of<'py>(
    iterable: &Bound<'py, PyAny>,
) -> PyResult<impl Iterator<Item = PyResult<Bound<'py, PyAny>>> + use<'py>> {
    let py = iterable.py();
    let iterator = or_raised(py, call_unwinding!(py, ffi::PyObject_GetIter, iterable))?;
    Ok(std::iter::from_fn(move || {
        let item = call_unwinding!(py, ffi::PyIter_Next, iterator);
        item.map(Ok).or_else(|| PyErr::take(py).map(Err))
    }))
}
