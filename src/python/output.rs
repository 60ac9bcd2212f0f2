//! Bindings of [`crate::text::write`].

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use pyo3::types::{PyList, PyString};

use super::job::run;
use crate::text::write::{self, Column, Texts};

/// Columns as lines of text. Each is a pair of its kind ("text", "number" or "count") and its cells.
#[pyfunction]
fn delimited_lines(
    columns: &Bound<'_, PyList>,
    delimiter: u8,
    job: &Bound<'_, PyAny>,
) -> PyResult<String> {
    let columns = columns.iter().map(|pair| column(&pair)).collect::<PyResult<Vec<_>>>()?;
    run(job, |control| write::delimited_lines(&columns, delimiter, control))
}

fn column(pair: &Bound<'_, PyAny>) -> PyResult<Column> {
    let (kind, cells): (String, Bound<'_, PyAny>) = pair.extract()?;
    Ok(match kind.as_str() {
        "number" => Column::Number(cells.extract::<PyReadonlyArray1<f64>>()?.as_array().to_vec()),
        "count" => Column::Count(cells.extract()?),
        _ => {
            let mut texts = Texts::default();
            for cell in cells.cast::<PyList>()? {
                texts.push(cell.cast::<PyString>()?.to_str()?);
            }
            Column::Text(texts)
        }
    })
}

#[pymodule]
pub mod output {
    #[pymodule_export]
    use super::delimited_lines;
}
