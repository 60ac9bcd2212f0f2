//! Bindings of [`crate::text`].

use std::iter::repeat_n;

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::types::{PyFloat, PyList};

use super::job::run;
use crate::text::{self as cells, Kind, Malformed, Notation};

type Array<'py, T> = Bound<'py, PyArray1<T>>;

/// Rows of text cells. Arrays come back flat, row by row.
#[pyclass(frozen, module = "ranktests._core.text")]
pub struct Grid(cells::Grid);

#[pymethods]
impl Grid {
    #[staticmethod]
    fn split(
        text: &str,
        delimiter: Option<u8>,
        first_line: usize,
        job: &Bound<'_, PyAny>,
    ) -> PyResult<Self> {
        run(job, |control| cells::split(text, delimiter, first_line, control)).map(Self)
    }

    /// The rows of a sheet, without blank ones and comments, after `indent` blank columns.
    #[staticmethod]
    fn of_rows(rows: &Bound<'_, PyAny>, indent: usize) -> PyResult<Self> {
        let mut grid = cells::Grid::default();
        let mut marked = Vec::new();
        for (line, row) in (1..).zip(rows.try_iter()?) {
            rows.py().check_signals()?;
            let texts =
                row?.try_iter()?.map(|cell| cell_text(&cell?)).collect::<PyResult<Vec<_>>>()?;
            if texts.first().is_some_and(|cell| cell.starts_with('#')) {
                marked.push(grid.height());
            }
            grid.push(line, repeat_n("", indent).chain(texts.iter().map(String::as_str)))?;
            grid.drop_if_blank();
        }
        cells::remove_comments(&mut grid, &marked);
        Ok(Self(grid))
    }

    #[staticmethod]
    fn of_column(column: &Bound<'_, PyList>) -> PyResult<Self> {
        let mut grid = cells::Grid::default();
        for (line, cell) in column.iter().enumerate() {
            grid.push(line, std::iter::once(cell_text(&cell)?.as_str()))?;
        }
        Ok(Self(grid))
    }

    fn __len__(&self) -> usize {
        self.0.height()
    }

    fn comments(&self) -> Vec<u32> {
        self.0.comments.clone()
    }

    fn shapes<'py>(&self, py: Python<'py>, stop: usize) -> Array<'py, u32> {
        self.0.shapes().take(stop).collect::<Vec<_>>().into_flattened().into_pyarray(py)
    }

    fn row(&self, row: usize, width: usize) -> Vec<&str> {
        (0..width).map(|column| self.0.cell(row, column)).collect()
    }

    fn column(&self, column: usize, start: usize, stop: usize) -> Vec<&str> {
        (start..stop.min(self.0.height())).map(|row| self.0.cell(row, column)).collect()
    }

    fn kinds<'py>(&self, py: Python<'py>, rows: usize, width: usize) -> Array<'py, u8> {
        let kind = |place| Kind::of(self.0.cell(place / width, place % width)) as u8;
        PyArray1::from_iter(py, (0..rows * width).map(kind))
    }

    fn tally<'py>(
        &self,
        start: usize,
        stop: usize,
        width: usize,
        job: &Bound<'py, PyAny>,
    ) -> PyResult<Array<'py, usize>> {
        let counts = run(job, |control| self.0.tally(start..stop, width, control))?;
        Ok(counts.into_flattened().into_pyarray(job.py()))
    }

    fn levels<'py>(
        &self,
        column: usize,
        start: usize,
        stop: usize,
        job: &Bound<'py, PyAny>,
    ) -> PyResult<(Array<'py, u32>, Vec<&str>)> {
        let (codes, labels) = run(job, |control| self.0.levels(start..stop, column, control))?;
        Ok((codes.into_pyarray(job.py()), labels))
    }

    /// The values, or else the row and column of the first malformed cell.
    #[expect(clippy::needless_pass_by_value, reason = "PyO3 extracts owned vectors")]
    fn values<'py>(
        &self,
        start: usize,
        stop: usize,
        columns: Vec<usize>,
        decimal: u8,
        grouped: bool,
        job: &Bound<'py, PyAny>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (rows, notation) = (start..stop, Notation { decimal, grouped });
        Ok(match run(job, |control| self.0.values(rows, &columns, notation, control))? {
            Ok(values) => values.into_pyarray(job.py()).into_any(),
            Err(Malformed { row, column }) => (row, column).into_pyobject(job.py())?.into_any(),
        })
    }
}

/// A cell as a spreadsheet shows it: a whole number has no point.
pub fn cell_text(cell: &Bound<'_, PyAny>) -> PyResult<String> {
    Ok(match cell.cast::<PyFloat>().map(PyFloatMethods::value) {
        Ok(value) if value.fract() == 0.0 && value.abs() < 1e21 => value.to_string(),
        Ok(value) => format!("{value:?}"),
        Err(_) if cell.is_none() => String::new(),
        Err(_) => cell.str()?.to_string_lossy().into_owned(),
    })
}

#[pyfunction]
#[expect(clippy::needless_pass_by_value, reason = "PyO3 extracts owned arguments")]
fn peak_times<'py>(
    values: PyReadonlyArray2<'py, f64>,
    times: Vec<f64>,
    replicates: Vec<usize>,
    job: &Bound<'py, PyAny>,
) -> PyResult<Array<'py, f64>> {
    let values = values.as_array();
    let (height, width) = values.dim();
    let row = |i| (0..width).map(move |j| values[[i, j]]);
    let peaks = run(job, |control| {
        crate::series::peaks::peak_times(height, row, &times, &replicates, control)
    })?;
    Ok(peaks.into_pyarray(job.py()))
}

#[pymodule]
pub mod text {
    #[pymodule_export]
    use super::{Grid, peak_times};

    #[pymodule_export]
    const MAX_COLUMNS: usize = crate::text::MAX_COLUMNS;
}
