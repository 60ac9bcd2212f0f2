//! Bindings of [`Semigraphoid`]. A statement is `(i, j, bit mask)`.

use itertools::Itertools;
use pyo3::prelude::*;

use super::source::{Statements, permutation, with_test};
use crate::classes::{Semigraphoid, Statement, Test, canonical_labels};
use crate::python::job::run;

type Triple = (usize, usize, u64);

fn triple(Statement { i, j, larger }: Statement) -> Triple {
    (i, j, larger)
}

#[pymethods]
impl Statements {
    #[new]
    fn new(n: usize, triples: Vec<Triple>) -> PyResult<Self> {
        Ok(Self(Semigraphoid::new(
            n,
            triples.into_iter().map(|(i, j, k)| Statement::new(i, j, k)),
        )?))
    }

    #[staticmethod]
    fn of(test: &Bound<'_, PyAny>, job: &Bound<'_, PyAny>) -> PyResult<Self> {
        with_test(test, job, |test, control| Semigraphoid::of(test, control)).map(Self)
    }

    /// The statements whose places in the list of all are the bits of `mask`.
    #[staticmethod]
    fn selected(n: usize, mask: u128) -> PyResult<Self> {
        let chosen = Statement::all(n)?.zip(0..128).filter(|(_, k)| mask >> k & 1 == 1);
        Ok(Self(Semigraphoid::new(n, chosen.map(|(statement, _)| statement))?))
    }

    #[getter]
    fn n(&self) -> usize {
        self.0.positions()
    }

    fn __len__(&self) -> usize {
        self.0.len()
    }

    fn holds(&self, i: usize, j: usize, larger: u64) -> bool {
        self.0.contains(Statement::new(i, j, larger))
    }

    fn triples(&self) -> Vec<Triple> {
        self.0.sorted().into_iter().map(triple).collect_vec()
    }

    /// The first statement that `other` lacks.
    fn first_outside(&self, other: &Self) -> Option<Triple> {
        self.0.iter().filter(|&s| !other.0.contains(s)).min().map(triple)
    }

    fn dual(&self) -> Self {
        Self(self.0.dual())
    }

    fn relabel(&self, labels: Vec<usize>) -> PyResult<Self> {
        let labels = permutation(labels, self.n())?;
        Ok(Self(Semigraphoid::new(self.n(), self.0.iter().map(|s| s.relabel(&labels)))?))
    }

    fn canonical_labels(&self, job: &Bound<'_, PyAny>) -> PyResult<Vec<usize>> {
        run(job, |control| canonical_labels(&self.0, control))
    }

    fn violation(&self, job: &Bound<'_, PyAny>) -> PyResult<Option<[Triple; 3]>> {
        Ok(run(job, |control| self.0.violation(control))?.map(|found| found.map(triple)))
    }

    fn closure(&self, job: &Bound<'_, PyAny>) -> PyResult<Self> {
        run(job, |control| self.0.closure(control)).map(Self)
    }

    fn coarser(&self, job: &Bound<'_, PyAny>) -> PyResult<Option<Self>> {
        Ok(run(job, |control| self.0.coarser(control))?.map(Self))
    }

    fn forced_sets(&self, job: &Bound<'_, PyAny>) -> PyResult<Vec<u64>> {
        run(job, |control| self.0.forced_sets(control))
    }

    fn broken_by(&self, sets: Vec<u64>, job: &Bound<'_, PyAny>) -> PyResult<Option<(u64, Triple)>> {
        let found = run(job, |control| self.0.broken_by(&sets, control))?;
        Ok(found.map(|(set, statement)| (set, triple(statement))))
    }
}
