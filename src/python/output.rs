//! Bindings of the writers of tables.

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use pyo3::types::PyList;

use super::job::run;
use super::text::cell_text;
use crate::text::write::{self as cells, Column};

/// Columns as tab-separated lines. `kinds` has a letter for each: text, float or count.
#[pyfunction]
fn write_tsv(columns: &Bound<'_, PyList>, kinds: &str, job: &Bound<'_, PyAny>) -> PyResult<String> {
    let convert = |(column, kind): (Bound<'_, PyAny>, char)| {
        Ok(match kind {
            'f' => Column::Float(column.extract::<PyReadonlyArray1<f64>>()?.as_array().to_vec()),
            'c' => Column::Count(column.extract()?),
            _ => Column::Text(column.try_iter()?.map(|c| cell_text(&c?)).collect::<PyResult<_>>()?),
        })
    };
    let columns = columns.iter().zip(kinds.chars()).map(convert).collect::<PyResult<Vec<_>>>()?;
    run(job, |control| cells::write_tsv(&columns, control))
}

#[pymodule]
pub mod output {
    #[pymodule_export]
    use super::write_tsv;
}
