//! Bindings of [`crate::poset`]. Many pairs travel as one flat array, each lower end first.

use num_bigint::{BigInt, BigUint};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;

use super::job::run;
use crate::Poset;
use crate::poset::digraph6::Digraph;
use crate::poset::ideals::{self, polynomial};
use crate::poset::reach::{self, Reach};
use crate::poset::{PAIR_BYTES, closure, maple, width};

type Job<'py> = Bound<'py, PyAny>;
type Flat<'py, T> = Bound<'py, PyArray1<T>>;

/// Setting up the limits would take longer than ordering this many elements.
const FEW_ELEMENTS: usize = 64;

/// A poset on `0..n`.
#[pyclass(frozen, module = "ranktests._core.posets")]
pub struct Order(pub Poset);

impl Order {
    fn element(&self, v: usize) -> PyResult<usize> {
        if v < self.0.len() { Ok(v) } else { Err(PyIndexError::new_err("no such element")) }
    }
}

#[pymethods]
#[expect(clippy::needless_pass_by_value, reason = "PyO3 extracts owned values")]
impl Order {
    /// A pair of equal elements says nothing.
    #[new]
    fn new(n: usize, pairs: PyReadonlyArray1<'_, u32>, job: &Job<'_>) -> PyResult<Self> {
        let (pairs, _) = pairs.as_slice()?.as_chunks::<2>();
        let distinct = || -> Vec<_> {
            pairs.iter().filter(|[a, b]| a != b).map(|&[a, b]| (a as usize, b as usize)).collect()
        };
        if n.max(pairs.len() / FEW_ELEMENTS) <= FEW_ELEMENTS {
            return Ok(Self(Poset::new(n, &distinct())?));
        }
        let order = run(job, |control| {
            drop(control.reserve(PAIR_BYTES * pairs.len())?);
            Poset::limited(n, &distinct(), control)
        });
        order.map(Self)
    }

    #[staticmethod]
    fn from_digraph6(line: &[u8], job: &Job<'_>) -> PyResult<Self> {
        let graph = Digraph::new(line)?;
        if graph.vertices <= FEW_ELEMENTS {
            return Ok(Self(Poset::new(graph.vertices, &graph.arcs())?));
        }
        let order = run(job, |control| {
            drop(control.reserve(PAIR_BYTES * graph.arc_count())?);
            Poset::limited(graph.vertices, &graph.arcs(), control)
        });
        order.map(Self)
    }

    /// `ranks` holds one column of n after another.
    #[staticmethod]
    fn from_dominance(n: usize, ranks: PyReadonlyArray1<'_, u32>, job: &Job<'_>) -> PyResult<Self> {
        let columns: Vec<_> = ranks.as_slice()?.chunks_exact(n.max(1)).collect();
        run(job, |control| closure::dominance(n, &columns, control)).map(Self)
    }

    fn __len__(&self) -> usize {
        self.0.len()
    }

    fn cover_count(&self) -> usize {
        self.0.cover_count()
    }

    fn covers(&self) -> Vec<(usize, usize)> {
        self.0.covers().collect()
    }

    fn flat_covers<'py>(&self, py: Python<'py>) -> Flat<'py, u32> {
        let mut flat = Vec::with_capacity(2 * self.0.cover_count());
        py.detach(|| self.0.covers().for_each(|(a, b)| flat.extend([a as u32, b as u32])));
        flat.into_pyarray(py)
    }

    /// All pairs a < b, if there is room for `bytes_each`.
    fn flat_relations<'py>(&self, bytes_each: usize, job: &Job<'py>) -> PyResult<Flat<'py, u32>> {
        let pairs = run(job, |control| closure::relations(&self.0, bytes_each, control))?;
        Ok(pairs.into_pyarray(job.py()))
    }

    fn flat_matrix<'py>(&self, job: &Job<'py>) -> PyResult<Flat<'py, bool>> {
        Ok(run(job, |control| closure::matrix(&self.0, control))?.into_pyarray(job.py()))
    }

    /// The covers whose lower ends are `start..stop`, as text for Maple.
    fn maple_covers(&self, start: usize, stop: usize) -> String {
        let covers = |a| self.0.upper_covers(a).iter().map(move |&b| (a, b));
        maple::pairs((start..stop.min(self.0.len())).flat_map(covers))
    }

    fn dual(&self, py: Python<'_>) -> Self {
        Self(py.detach(|| self.0.dual()))
    }

    fn components(&self, py: Python<'_>) -> PyResult<Vec<(Vec<usize>, Self)>> {
        let part = |mut elements: Vec<usize>| {
            py.check_signals()?;
            elements.sort_unstable();
            let order = Self(self.0.restrict(&elements));
            Ok((elements, order))
        };
        self.0.components().into_iter().map(part).collect()
    }

    /// The order on these distinct elements.
    fn induced(&self, elements: Vec<usize>, job: &Job<'_>) -> PyResult<Self> {
        elements.iter().try_for_each(|&v| self.element(v).map(drop))?;
        run(job, |control| closure::induced(&self.0, &elements, control)).map(Self)
    }

    fn minimal(&self) -> Vec<usize> {
        (0..self.0.len()).filter(|&v| self.0.lower_covers(v).is_empty()).collect()
    }

    fn maximal(&self) -> Vec<usize> {
        (0..self.0.len()).filter(|&v| self.0.upper_covers(v).is_empty()).collect()
    }

    fn below(&self, v: usize) -> PyResult<Vec<usize>> {
        Ok(reach::beyond(&self.0, self.element(v)?, Poset::lower_covers))
    }

    fn above(&self, v: usize) -> PyResult<Vec<usize>> {
        Ok(reach::beyond(&self.0, self.element(v)?, Poset::upper_covers))
    }

    fn height(&self) -> usize {
        self.0.height()
    }

    fn largest_antichain(&self, job: &Job<'_>) -> PyResult<Vec<usize>> {
        run(job, |control| width::largest_antichain(&self.0, control))
    }

    fn count_ideals(&self, job: &Job<'_>) -> PyResult<BigUint> {
        run(job, |control| ideals::count(&self.0, control))
    }

    /// The coefficients of n! times the order polynomial.
    fn scaled_order_polynomial(&self, job: &Job<'_>) -> PyResult<Vec<BigInt>> {
        run(job, |control| polynomial::scaled_coefficients(&self.0, control))
    }
}

/// An index of an order that compares its elements.
#[pyclass(frozen, module = "ranktests._core.posets")]
pub struct Comparisons {
    order: Py<Order>,
    reach: Reach,
}

#[pymethods]
impl Comparisons {
    #[new]
    fn new(py: Python<'_>, order: Py<Order>) -> Self {
        Self { reach: py.detach(|| Reach::new(&order.get().0)), order }
    }

    fn less(&self, a: usize, b: usize) -> PyResult<bool> {
        let order = self.order.get();
        Ok(self.reach.less(&order.0, order.element(a)?, order.element(b)?))
    }
}

/// Raises unless `job` has time left and allows this many bytes.
#[pyfunction]
fn check_room(bytes: f64, job: &Job<'_>) -> PyResult<()> {
    run(job, |control| control.reserve(bytes as usize).and_then(|_| control.check()))
}

#[pymodule]
pub mod posets {
    #[pymodule_export]
    use super::{Comparisons, Order, check_room};

    #[pymodule_export]
    const MAX_ELEMENTS: usize = crate::poset::MAX_ELEMENTS;
    #[pymodule_export]
    const PAIR_BYTES: usize = crate::poset::PAIR_BYTES;
}
