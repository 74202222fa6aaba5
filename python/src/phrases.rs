//! The phrase table. Python's class of that name knows whether its strings are text.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::intern;
use pyo3::prelude::*;

use crate::calling::call_method;
use crate::columns::{Column, StringColumn, StringsBuilder, check_text, refuse_data_frame};
use crate::errors::{self, FormatError};
use crate::forks::Busy;
use crate::keys::{KeyType, Purpose, Row, Rows, for_each_batch, read_column};
use crate::saving::{self, Save};
use crate::training;

/// It follows the library's file if the strings are bytes. The library reads nothing beyond the table.
const MARK_OF_BYTES: &[u8] = b"bytes";

#[pyclass(frozen, module = "lzpdt._native")]
pub struct PhraseTable {
    table: Arc<lzpdt::PhraseTable>,
    string_type: KeyType,
}

fn invalid(error: impl ToString) -> PyErr {
    FormatError::new_err(error.to_string())
}

impl PhraseTable {
    fn new(table: lzpdt::PhraseTable, string_type: KeyType) -> Self {
        let table = Arc::new(table);
        Self { table, string_type }
    }

    fn saver(&self) -> Save {
        let (table, is_bytes) = (self.table.clone(), self.has_bytes());
        Box::new(move |output| {
            table.save(&mut *output)?;
            if is_bytes {
                output.write_all(MARK_OF_BYTES)
            } else {
                Ok(())
            }
        })
    }

    /// A column of what `code` makes of the rows of `strings`.
    fn code_rows(
        strings: &Bound<PyAny>,
        (from, to): (KeyType, KeyType),
        code: impl Fn(&Rows, &mut StringsBuilder) -> PyResult<()> + Sync,
    ) -> PyResult<Column> {
        let mut column = StringsBuilder::with_capacity(0);
        for_each_batch(strings, from, Purpose::Coding, &mut |rows| {
            strings.py().detach(|| {
                // The first encoding builds an index, for which the child of a fork would wait for ever.
                let _busy = Busy::new();
                code(rows, &mut column).map(|()| true)
            })
        })?;
        Ok(column.finish(to))
    }
}

#[pymethods]
impl PhraseTable {
    /// A column tells the type of its strings. For an iterable, `peek` returns its items again, and whether they are bytes.
    #[staticmethod]
    fn train(strings: &Bound<PyAny>, peek: &Bound<PyAny>) -> PyResult<Self> {
        let (py, mut string_type) = (strings.py(), KeyType::Str);
        let table = training::train(
            py,
            |send| {
                if let Some(column) = StringColumn::of(strings)? {
                    string_type = KeyType::of(!column.has_text());
                    return read_column(py, column, Purpose::Coding, send);
                }
                refuse_data_frame(strings)?;
                let (strings, is_bytes): (Bound<PyAny>, bool) =
                    call_method(peek, intern!(py, "__call__"), (strings,))?.extract()?;
                string_type = KeyType::of(is_bytes);
                for_each_batch(&strings, string_type, Purpose::Coding, send)
            },
            |samples| lzpdt::PhraseTable::train(samples),
        )?;
        Ok(Self::new(table, string_type))
    }

    /// Without `is_bytes`, the file tells the type of the strings.
    #[staticmethod]
    fn load(mut file: &[u8], is_bytes: Option<bool>, name: Option<&str>) -> PyResult<Self> {
        let table = lzpdt::PhraseTable::load(&mut file)
            .map_err(|error| errors::of_loading_table(error, name))?;
        if !file.is_empty() && file != MARK_OF_BYTES {
            return Err(invalid(errors::message(
                name,
                &"other data follows the phrase table",
            )));
        }
        Ok(Self::new(
            table,
            KeyType::of(is_bytes.unwrap_or(!file.is_empty())),
        ))
    }

    fn save(&self, file: &Bound<PyAny>) -> PyResult<()> {
        saving::to_file(self.saver(), file)
    }

    fn save_to(&self, py: Python, path: PathBuf) -> PyResult<Option<String>> {
        saving::to_path(py, self.saver(), &path)
    }

    #[getter]
    fn has_bytes(&self) -> bool {
        self.string_type == KeyType::Bytes
    }

    #[getter]
    fn phrase_count(&self) -> usize {
        self.table.phrase_count()
    }

    #[getter]
    fn heap_bytes(&self) -> usize {
        self.table.heap_bytes()
    }

    fn equals(&self, other: &Self) -> bool {
        self.string_type == other.string_type && self.table == other.table
    }

    fn encode(&self, string: &Bound<PyAny>) -> PyResult<Vec<u8>> {
        Ok(self
            .table
            .encode(self.string_type.encode_as("a string", string)?.as_bytes()))
    }

    fn decode<'py>(&self, codes: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        let string = self
            .table
            .decode(KeyType::Bytes.encode_as("the codes", codes)?.as_bytes());
        self.string_type
            .decode(codes.py(), &string.map_err(invalid)?)
    }

    fn encode_many(&self, strings: &Bound<PyAny>) -> PyResult<Column> {
        Self::code_rows(
            strings,
            (self.string_type, KeyType::Bytes),
            |rows, column| {
                let mut left = rows.iter();
                self.table.encode_many(rows.keys().keys(), |codes| {
                    // This passes the nulls before the row of these codes, and that row.
                    left.by_ref()
                        .take_while(|&row| row == Row::Null)
                        .for_each(|_| column.push(None));
                    column.push(Some(codes));
                });
                left.for_each(|_| column.push(None));
                Ok(())
            },
        )
    }

    /// Unless it `is_for_arrow`, the column may have text that is not UTF-8, and must only become a list.
    fn decode_many(&self, codes: &Bound<PyAny>, is_for_arrow: bool) -> PyResult<Column> {
        let needs_utf8 = is_for_arrow && self.string_type == KeyType::Str;
        Self::code_rows(codes, (KeyType::Bytes, self.string_type), |rows, column| {
            let mut string = Vec::new();
            rows.iter().try_for_each(|row| {
                let Row::Key(index) = row else {
                    column.push(None);
                    return Ok(());
                };
                string.clear();
                self.table
                    .decode_into(rows.keys().key(index), &mut string)
                    .map_err(invalid)?;
                if needs_utf8 {
                    check_text(&string, "decode a list of codes instead")?;
                }
                column.push(Some(&string));
                Ok(())
            })
        })
    }
}
