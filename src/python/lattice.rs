//! Bindings of [`crate::poset::lattice`]. Labels are attached here, so that Python needs no loop.

use std::ops::Range;
use std::sync::Mutex;

use num_bigint::BigUint;
use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use pyo3::types::{PyFrozenSet, PyTuple};

use super::job::run;
use super::posets::Order;
use crate::Poset;
use crate::poset::lattice::{Extensions, Lattice};
use crate::poset::maple;

/// The ideals of an order, numbered by increasing size.
#[pyclass(frozen, module = "ranktests._core.lattice")]
pub struct Ideals(Lattice);

impl Ideals {
    fn clamp(&self, start: usize, stop: usize) -> Range<usize> {
        start..stop.min(self.0.ideal_count())
    }
}

#[pymethods]
impl Ideals {
    #[new]
    fn new(order: &Order, job: &Bound<'_, PyAny>) -> PyResult<Self> {
        run(job, |control| Lattice::new(&order.0, control)).map(Self)
    }

    fn __len__(&self) -> usize {
        self.0.ideal_count()
    }

    fn cover_count(&self) -> usize {
        self.0.cover_count()
    }

    fn cover(&self, index: usize) -> PyResult<(usize, usize)> {
        self.0.cover(index).ok_or_else(|| PyIndexError::new_err("there is no such cover"))
    }

    fn ideal<'py>(
        &self,
        labels: &Bound<'py, PyTuple>,
        index: usize,
    ) -> PyResult<Bound<'py, PyFrozenSet>> {
        // A loop such as `list(lattice)` runs no bytecode, and so would not see Ctrl-C.
        labels.py().check_signals()?;
        if index >= self.0.ideal_count() {
            return Err(PyIndexError::new_err("there is no such ideal"));
        }
        PyFrozenSet::new(labels.py(), named(labels, self.0.members(index))?)
    }

    #[expect(clippy::needless_pass_by_value, reason = "PyO3 extracts owned vectors")]
    fn find(&self, members: Vec<usize>) -> Option<usize> {
        self.0.find(&members)
    }

    fn count_maximal_chains(&self, job: &Bound<'_, PyAny>) -> PyResult<BigUint> {
        run(job, |control| self.0.count_maximal_chains(control))
    }

    fn maple_covers(&self, py: Python<'_>, start: usize, stop: usize) -> String {
        py.detach(|| maple::pairs(self.0.covers(self.clamp(start, stop))))
    }

    fn maple_ideals(&self, py: Python<'_>, start: usize, stop: usize) -> String {
        py.detach(|| maple::sets(self.clamp(start, stop).map(|ideal| self.0.members(ideal))))
    }

    /// The lattice as an order on the numbers of its ideals.
    fn order(&self, job: &Bound<'_, PyAny>) -> PyResult<Order> {
        let n = self.0.ideal_count();
        run(job, |control| Poset::limited(n, &self.0.covers(0..n).collect::<Vec<_>>(), control))
            .map(Order)
    }

    /// The sum of the sizes of all ideals.
    fn total_size(&self, elements: usize) -> usize {
        (0..=elements).map(|size| size * self.0.level(size).len()).sum()
    }
}

/// An iterator over the linear extensions of an order, as tuples of labels.
#[pyclass(frozen, module = "ranktests._core.lattice")]
pub struct LinearExtensions {
    cursor: Mutex<Option<Extensions>>,
    labels: Py<PyTuple>,
}

#[pymethods]
impl LinearExtensions {
    #[new]
    fn new(order: &Order, labels: Py<PyTuple>) -> Self {
        Self { cursor: Mutex::new(Some(Extensions::new(order.0.clone()))), labels }
    }

    fn __iter__(this: PyRef<'_, Self>) -> PyRef<'_, Self> {
        this
    }

    fn __next__<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyTuple>>> {
        py.check_signals()?;
        let mut cursor = self.cursor.lock().expect("nothing panics under this lock");
        let Some(extensions) = cursor.as_mut() else { return Ok(None) };
        let extension = named(self.labels.bind(py), extensions.current().iter().copied())?;
        if !extensions.advance() {
            *cursor = None;
        }
        // Making a tuple may run the garbage collector, and through it another thread.
        drop(cursor);
        PyTuple::new(py, extension).map(Some)
    }
}

fn named<'py>(
    labels: &Bound<'py, PyTuple>,
    elements: impl Iterator<Item = usize>,
) -> PyResult<Vec<Bound<'py, PyAny>>> {
    let mut named = Vec::with_capacity(elements.size_hint().0);
    for v in elements {
        named.push(labels.get_item(v)?);
    }
    Ok(named)
}

#[pymodule]
pub mod lattice {
    #[pymodule_export]
    use super::{Ideals, LinearExtensions};
}
