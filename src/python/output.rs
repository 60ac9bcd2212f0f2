//! Bindings of [`crate::text::write`].

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use pyo3::types::{PyList, PyString};
use rustc_hash::FxHashMap;

use super::job::run;
use crate::text::write::{Column, Texts, delimited_lines};

const ROWS_PER_STEP: usize = 1 << 15;
const MOST_REMEMBERED: usize = 64;

/// Passes these rows to `write` as lines of text. A column is a pair of its kind ("text", "number"
/// or "count") and its cells.
#[pyfunction]
#[expect(clippy::needless_pass_by_value, reason = "PyO3 extracts owned arguments")]
fn write_lines(
    columns: Vec<(String, Bound<'_, PyAny>)>,
    rows: PyReadonlyArray1<'_, usize>,
    delimiter: u8,
    write: &Bound<'_, PyAny>,
    job: &Bound<'_, PyAny>,
) -> PyResult<()> {
    let numbers = columns.iter().map(|(kind, cells)| {
        Ok(if kind == "number" { Some(cells.extract::<PyReadonlyArray1<f64>>()?) } else { None })
    });
    let numbers = numbers.collect::<PyResult<Vec<_>>>()?;
    let columns = columns.iter().zip(&numbers).map(|((kind, cells), numbers)| {
        Ok(match numbers {
            Some(numbers) => Column::Number(numbers.as_slice()?.into()),
            None if kind == "count" => Column::Count(cells.extract()?),
            None => Column::Text(texts(cells.cast()?, delimiter)?),
        })
    });
    let columns = columns.collect::<PyResult<Vec<_>>>()?;
    for rows in rows.as_slice()?.chunks(ROWS_PER_STEP) {
        for lines in run(job, |control| delimited_lines(&columns, rows, delimiter, control))? {
            write.call1((lines,))?;
        }
    }
    Ok(())
}

fn texts(cells: &Bound<'_, PyList>, delimiter: u8) -> PyResult<Texts> {
    let mut texts = Texts::new(delimiter, cells.len());
    // Columns such as the notes hold the same few objects throughout.
    let mut first_rows = FxHashMap::default();
    for (row, cell) in cells.iter().enumerate() {
        if let Some(&first) = first_rows.get(&cell.as_ptr()) {
            texts.repeat(first);
        } else {
            texts.push(cell.cast::<PyString>()?.to_str()?);
            if first_rows.len() < MOST_REMEMBERED {
                first_rows.insert(cell.as_ptr(), row);
            }
        }
    }
    Ok(texts)
}

#[pymodule]
pub mod output {
    #[pymodule_export]
    use super::write_lines;
}
