//! Bindings of the tests that list their classes: by posets, or permutation by permutation.

use numpy::{PyReadonlyArray1, PyReadonlyArray2};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use super::source::{Tiling, descents, levels_for, with_test};
use crate::classes::{self as core, Defect, Test, ranks_of};
use crate::python::job::run;
use crate::python::posets::Order;

#[pymethods]
impl Tiling {
    #[new]
    fn new(n: usize, orders: Vec<Bound<'_, Order>>, job: &Bound<'_, PyAny>) -> PyResult<Self> {
        let posets = orders.iter().map(|order| order.get().0.clone()).collect();
        let message = match run(job, |control| core::Tiling::new(n, posets, control))? {
            Ok(tiling) => return Ok(Self(tiling)),
            Err(Defect::Uncovered(descent)) => format!(
                "the posets do not cover all permutations: the data {:?} extends none of them",
                ranks_of(&descent)
            ),
            Err(Defect::Overlap(descent, [first, second])) => format!(
                "the posets overlap: the data {:?} extends both number {first} and number {second}",
                ranks_of(&descent)
            ),
        };
        Err(PyValueError::new_err(message))
    }

    fn first_reached(
        &self,
        levels: Vec<usize>,
        preference: PyReadonlyArray1<'_, usize>,
    ) -> PyResult<Option<Vec<usize>>> {
        let levels = levels_for(levels, self.0.positions())?;
        Ok(self.0.first_reached(&levels, preference.as_slice()?).map(|found| ranks_of(&found)))
    }

    fn split_wall(&self, job: &Bound<'_, PyAny>) -> PyResult<Option<[Vec<usize>; 2]>> {
        let found = run(job, |control| self.0.split_wall(control))?;
        Ok(found.map(|pair| pair.map(|descent| ranks_of(&descent))))
    }
}

#[pyclass(frozen, module = "ranktests._core.classes")]
pub struct ClassTable(core::ClassTable);

#[pymethods]
impl ClassTable {
    #[new]
    fn new(n: usize, labels: PyReadonlyArray1<'_, u32>, job: &Bound<'_, PyAny>) -> PyResult<Self> {
        let labels = labels.as_array().to_vec();
        run(job, |control| core::ClassTable::new(n, labels, control)).map(Self)
    }

    #[staticmethod]
    fn of(test: &Bound<'_, PyAny>, job: &Bound<'_, PyAny>) -> PyResult<Self> {
        with_test(test, job, |test, control| core::ClassTable::of(test, control)).map(Self)
    }

    fn sizes(&self) -> Vec<u32> {
        self.0.sizes().to_vec()
    }

    /// The number of the class of each row of ranks.
    fn locate(&self, rows: PyReadonlyArray2<'_, isize>) -> PyResult<Vec<usize>> {
        let descents = descents(rows.as_array(), self.0.positions())?;
        Ok(descents.iter().map(|descent| self.0.label(&ranks_of(descent))).collect())
    }

    fn order(&self, label: usize) -> PyResult<Order> {
        Ok(Order(self.0.poset(label)?))
    }

    fn breach(&self, job: &Bound<'_, PyAny>) -> PyResult<Option<[Vec<usize>; 3]>> {
        run(job, |control| self.0.breach(control))
    }

    fn separated_by(&self, py: Python<'_>, other: &Self) -> Option<[Vec<usize>; 2]> {
        py.detach(|| self.0.separated_by(&other.0))
    }

    fn largest_class(&self, py: Python<'_>, levels: Vec<usize>) -> PyResult<Vec<usize>> {
        let levels = levels_for(levels, self.0.positions())?;
        Ok(py.detach(|| self.0.largest_class(&levels)))
    }
}
