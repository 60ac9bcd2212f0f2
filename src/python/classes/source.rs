//! The tests that Python can hand to the core: compiled ones, and any with Python methods.

use std::sync::OnceLock;

use num_bigint::BigUint;
use numpy::ndarray::ArrayView2;
use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::intern;
use pyo3::prelude::*;

use crate::classes::{self as core, Test, descent_of, ranks_of};
use crate::python::job::run;
use crate::python::posets::Order;
use crate::{Control, Error, Poset, Result};

#[pyclass(frozen, module = "ranktests._core.classes")]
pub struct SetFamily(core::SetFamily);

#[pymethods]
impl SetFamily {
    #[new]
    fn new(n: usize, sets: Vec<Vec<usize>>, dual: bool) -> PyResult<Self> {
        Ok(Self(core::SetFamily::new(n, sets, dual)?))
    }
}

#[pyclass(frozen, module = "ranktests._core.classes")]
pub struct SetFunction(core::SetFunction);

#[pymethods]
impl SetFunction {
    #[new]
    fn new(values: PyReadonlyArray1<'_, f64>, tolerance: f64) -> PyResult<Self> {
        Ok(Self(core::SetFunction::new(values.as_array().to_vec(), tolerance)?))
    }
}

#[pyclass(frozen, module = "ranktests._core.classes")]
pub struct Tiling(pub core::Tiling);

#[pyclass(frozen, module = "ranktests._core.classes")]
pub struct Statements(pub core::Semigraphoid);

/// A `ranktests.RankTest`, asked through its hooks.
struct Interpreted {
    partition: Py<PyAny>,
    n: usize,
    raised: OnceLock<PyErr>,
}

impl Interpreted {
    fn ask<T>(&self, question: impl FnOnce(&Bound<'_, PyAny>) -> PyResult<T>) -> Result<T> {
        let answer = Python::try_attach(|py| {
            question(self.partition.bind(py)).map_err(|error| self.raised.set(error)).ok()
        });
        answer.flatten().ok_or(Error::Interrupted)
    }
}

impl Test for Interpreted {
    fn positions(&self) -> usize {
        self.n
    }

    fn poset(&self, descent: &[usize]) -> Result<Poset> {
        self.ask(|partition| {
            let py = partition.py();
            let ranks =
                PyArray1::from_iter(py, ranks_of(descent).into_iter().map(usize::cast_signed));
            let poset = partition.call_method1(intern!(py, "_poset"), (ranks,))?;
            Ok(poset.getattr(intern!(py, "_order"))?.cast::<Order>()?.get().0.clone())
        })
    }

    fn holds(&self, i: usize, j: usize, larger: &[usize]) -> Result<bool> {
        let mut mask = BigUint::ZERO;
        for &v in larger {
            mask.set_bit(v as u64, true);
        }
        self.ask(|partition| {
            partition.call_method1(intern!(partition.py(), "_holds"), (i, j, mask))?.is_truthy()
        })
    }

    fn is_threaded(&self) -> bool {
        false
    }
}

fn compiled<'a>(source: &'a Bound<'_, PyAny>) -> Option<&'a dyn Test> {
    if let Ok(family) = source.cast::<SetFamily>() {
        Some(&family.get().0)
    } else if let Ok(function) = source.cast::<SetFunction>() {
        Some(&function.get().0)
    } else if let Ok(statements) = source.cast::<Statements>() {
        Some(&statements.get().0)
    } else {
        Some(&source.cast::<Tiling>().ok()?.get().0)
    }
}

/// Like [`run`], for work on a test.
pub fn with_test<T: Send>(
    source: &Bound<'_, PyAny>,
    job: &Bound<'_, PyAny>,
    work: impl FnOnce(&dyn Test, &Control) -> Result<T> + Send,
) -> PyResult<T> {
    if let Some(test) = compiled(source) {
        return run(job, |control| work(test, control));
    }
    let n = source.getattr("n")?.extract()?;
    let test = Interpreted { partition: source.clone().unbind(), n, raised: OnceLock::new() };
    let result = run(job, |control| work(&test, control));
    test.raised.into_inner().map_or(result, Err)
}

pub fn levels_for(levels: Vec<usize>, n: usize) -> Result<Vec<usize>> {
    if levels.len() == n {
        Ok(levels)
    } else {
        Err(Error::Invalid(format!("{n} ranks are needed")))
    }
}

pub fn permutation(values: Vec<usize>, n: usize) -> Result<Vec<usize>> {
    let mut seen = vec![false; n];
    if !values.iter().all(|&v| v < n && !std::mem::replace(&mut seen[v], true)) {
        return Err(Error::Invalid(format!("a permutation of {n} positions is needed")));
    }
    levels_for(values, n)
}

/// The descent vector of each row of ranks.
pub fn descents(rows: ArrayView2<'_, isize>, n: usize) -> Result<Vec<Vec<usize>>> {
    let ranks = rows.outer_iter().map(|row| row.iter().map(|rank| rank.cast_unsigned()).collect());
    ranks.map(|ranks| Ok(descent_of(&permutation(ranks, n)?))).collect()
}
