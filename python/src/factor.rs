//! The factorizers.

use lzpdt::factor::{Algorithm, Factor, Factorizer, Layout, Part};
use lzpdt::trie::Backend;
use pyo3::exceptions::{PyNotImplementedError, PyOverflowError, PyValueError};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyList, PyTuple, PyType};

/// Signals are looked for after this many factors or bytes, which take some tens of milliseconds.
const BATCH_FACTORS: usize = 1 << 16;
const BATCH_BYTES: usize = 4 << 20;

pub fn named<T: Copy>(
    what: &str,
    name: &str,
    all: &[T],
    name_of: fn(T) -> &'static str,
) -> PyResult<T> {
    let found = all.iter().copied().find(|&item| name_of(item) == name);
    found.ok_or_else(|| {
        let names: Vec<_> = all.iter().copied().map(name_of).collect();
        PyValueError::new_err(format!(
            "unknown {what} {name:?}; choose from {}",
            names.join(", ")
        ))
    })
}

fn factorizer(algorithm: &str, trie: &str, layout: &str) -> PyResult<Factorizer> {
    Ok(Factorizer::new(named(
        "algorithm",
        algorithm,
        Algorithm::ALL,
        Algorithm::name,
    )?)
    .backend(named("trie", trie, Backend::ALL, Backend::name)?)
    .layout(named("layout", layout, Layout::ALL, Layout::name)?))
}

fn for_each_batch(
    py: Python,
    factorizer: Factorizer,
    text: &[u8],
    mut visit: impl FnMut(&[Factor]) -> PyResult<()>,
) -> PyResult<()> {
    let factors = py.detach(|| factorizer.factorize(text));
    let mut factors = factors.map_err(|error| PyOverflowError::new_err(error.to_string()))?;
    let (mut batch, mut covered) = (Vec::new(), 0);
    while covered < text.len() {
        py.check_signals()?;
        batch.clear();
        py.detach(|| {
            let end = covered + BATCH_BYTES;
            while batch.len() < BATCH_FACTORS
                && covered < end
                && let Some(factor) = factors.next()
            {
                covered = factor.range().end;
                batch.push(factor);
            }
        });
        visit(&batch)?;
    }
    Ok(())
}

/// Makes the tuples of parts. Those of bytes are shared, as half of all parts may be such.
struct PartTuples<'py> {
    py: Python<'py>,
    of_bytes: [Option<Bound<'py, PyTuple>>; 256],
}

impl<'py> PartTuples<'py> {
    fn of(&mut self, part: Part) -> PyResult<Bound<'py, PyTuple>> {
        let py = self.py;
        match part {
            Part::Byte(byte) => match &mut self.of_bytes[usize::from(byte)] {
                Some(tuple) => Ok(tuple.clone()),
                slot => Ok(slot
                    .insert((intern!(py, "byte"), byte).into_pyobject(py)?)
                    .clone()),
            },
            Part::Factor(factor) => (intern!(py, "factor"), factor).into_pyobject(py),
            Part::Extended(factor) => (intern!(py, "extended"), factor).into_pyobject(py),
            Part::Prefix { factor, len } => (intern!(py, "prefix"), factor, len).into_pyobject(py),
            Part::Repeat { len } => (intern!(py, "repeat"), len).into_pyobject(py),
            Part::Text { start, len } => (intern!(py, "text"), start, len).into_pyobject(py),
            _ => Err(PyNotImplementedError::new_err(format!(
                "{part:?} has no notation"
            ))),
        }
    }
}

/// The factors of `text`, as instances of the named tuple `factor_type`.
#[pyfunction]
pub fn factorize<'py>(
    text: &[u8],
    algorithm: &str,
    trie: &str,
    layout: &str,
    factor_type: &Bound<'py, PyType>,
) -> PyResult<Bound<'py, PyList>> {
    let py = factor_type.py();
    // A named tuple's own constructor is written in Python, and would take longer than factorizing.
    let new_tuple = py.get_type::<PyTuple>().getattr("__new__")?;
    let (list, of_bytes) = (PyList::empty(py), [const { None }; _]);
    let mut tuples = PartTuples { py, of_bytes };
    for_each_batch(py, factorizer(algorithm, trie, layout)?, text, |batch| {
        batch.iter().try_for_each(|factor| {
            let (range, (first, second)) = (factor.range(), factor.parts());
            let second = second.map(|part| tuples.of(part)).transpose()?;
            let fields = (range.start, range.len(), tuples.of(first)?, second);
            list.append(new_tuple.call1((factor_type, fields))?)
        })
    })?;
    Ok(list)
}

#[pyfunction]
pub fn count_factors(
    py: Python,
    text: &[u8],
    algorithm: &str,
    trie: &str,
    layout: &str,
) -> PyResult<usize> {
    let mut count = 0;
    for_each_batch(py, factorizer(algorithm, trie, layout)?, text, |batch| {
        count += batch.len();
        Ok(())
    })?;
    Ok(count)
}
