//! Bindings of [`crate::rhythm`].

#![expect(clippy::needless_pass_by_value, reason = "PyO3 extracts owned arguments")]

use numpy::{PyArray1, PyReadonlyArray1, PyReadonlyArray2, PyReadwriteArray1};
use pyo3::prelude::*;

use super::job::run;
use super::series::with_table;
use crate::Error;
use crate::rhythm::pvalues::{self, Judge, Listing};
use crate::rhythm::{rows, waves};

/// The null distributions of one test, kept between calls.
#[pyclass(frozen, module = "ranktests._core.rhythm")]
pub struct Nulls(pvalues::Nulls);

/// The templates for samples at given times.
#[pyclass(frozen, module = "ranktests._core.rhythm")]
pub struct Test(rows::Test);

#[pymethods]
impl Test {
    #[new]
    fn new(times: Vec<f64>, periods: (f64, f64), job: &Bound<'_, PyAny>) -> PyResult<Self> {
        run(job, |control| rows::Test::new(&times, periods, control)).map(Self)
    }

    fn count_templates(&self) -> usize {
        self.0.design.templates.len()
    }

    fn listing_is_quick(&self) -> bool {
        pvalues::listing_cost(&self.0.design) <= pvalues::QUICK
    }

    /// Ties or gaps can make a row quick to list, so only the rows can tell what is out of reach.
    fn listed(&self) -> Nulls {
        Nulls(pvalues::Nulls::new(pvalues::listing_cost(&self.0.design) <= pvalues::FEASIBLE, 0))
    }

    #[staticmethod]
    fn sampled(seed: u64) -> Nulls {
        Nulls(pvalues::Nulls::new(false, seed))
    }

    fn smallest_pvalue(&self, nulls: &Nulls, job: &Bound<'_, PyAny>) -> PyResult<f64> {
        run(job, |control| {
            Judge { design: &self.0.design, gaps: &[], nulls: &nulls.0, control }.smallest()
        })
    }

    #[expect(clippy::too_many_arguments, reason = "the options, and three kinds of output")]
    fn score(
        &self,
        table: PyReadonlyArray2<f64>,
        are_logs: bool,
        nulls: &Nulls,
        method: &str,
        mut numbers: [PyReadwriteArray1<f64>; 10],
        mut codes: [PyReadwriteArray1<u8>; 3],
        mut points: PyReadwriteArray1<i64>,
        job: &Bound<'_, PyAny>,
    ) -> PyResult<()> {
        let view = table.as_array();
        let height = view.nrows();
        let listing = match method {
            "exact" => Listing::Always,
            "sampled" => Listing::Never,
            _ => Listing::Within(pvalues::QUICK),
        };
        let [a, b, c, d, fits @ ..] = slices(&mut numbers, height)?;
        let [points] = slices(std::array::from_mut(&mut points), height)?;
        let output = rows::Output {
            pvalues: [a, b, c, d],
            fits,
            codes: slices(&mut codes, height)?,
            points,
        };
        run(job, |control| {
            with_table(view, |table| {
                self.0.score(table, are_logs, (&nulls.0, listing), output, control)
            })
        })
    }
}

fn slices<'a, T: numpy::Element, const N: usize>(
    arrays: &'a mut [PyReadwriteArray1<T>; N],
    len: usize,
) -> PyResult<[&'a mut [T]; N]> {
    let slices = arrays.each_mut().map(|array| array.as_slice_mut().unwrap_or_default());
    if slices.iter().any(|slice| slice.len() != len) {
        return Err(Error::Invalid("each output needs one entry for each row".into()).into());
    }
    Ok(slices)
}

#[pyfunction]
fn shape_names() -> Vec<&'static str> {
    waves::names()
}

#[pyfunction]
fn heights<'py>(
    py: Python<'py>,
    shape: usize,
    cycles: PyReadonlyArray1<f64>,
) -> PyResult<Bound<'py, PyArray1<f64>>> {
    if shape >= waves::names().len() {
        return Err(Error::Invalid("there is no such shape".into()).into());
    }
    Ok(PyArray1::from_iter(
        py,
        cycles.as_array().iter().map(|&cycles| waves::height(shape, cycles)),
    ))
}

#[pymodule]
pub mod rhythm {
    #[pymodule_export]
    use super::{Nulls, Test, heights, shape_names};
}
