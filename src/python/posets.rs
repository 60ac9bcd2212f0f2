//! Bindings of [`crate::poset`].

use numpy::PyReadonlyArray2;
use pyo3::prelude::*;

use crate::Poset;

/// A poset on `0..n`.
#[pyclass(frozen, module = "ranktests._core.posets")]
pub struct Order(pub Poset);

#[pymethods]
impl Order {
    #[new]
    #[expect(clippy::needless_pass_by_value, reason = "PyO3 extracts owned vectors")]
    fn new(py: Python<'_>, n: usize, pairs: Vec<(usize, usize)>) -> PyResult<Self> {
        Ok(Self(py.detach(|| Poset::new(n, &pairs))?))
    }

    #[staticmethod]
    #[expect(clippy::needless_pass_by_value, reason = "PyO3 extracts the borrow")]
    fn from_matrix(py: Python<'_>, matrix: PyReadonlyArray2<'_, bool>) -> PyResult<Self> {
        let matrix = matrix.as_array();
        let ones = matrix.indexed_iter().filter(|&(_, &related)| related);
        Self::new(py, matrix.nrows(), ones.map(|(pair, _)| pair).collect())
    }

    fn __len__(&self) -> usize {
        self.0.len()
    }

    fn covers(&self) -> Vec<(usize, usize)> {
        self.0.covers().collect()
    }

    fn dual(&self) -> Self {
        Self(self.0.dual())
    }

    fn components(&self) -> Vec<(Vec<usize>, Self)> {
        let part = |mut elements: Vec<usize>| {
            elements.sort_unstable();
            let order = Self(self.0.restrict(&elements));
            (elements, order)
        };
        self.0.components().into_iter().map(part).collect()
    }

    /// All pairs a < b.
    fn relations(&self) -> Vec<(usize, usize)> {
        let above = self.0.dual().below();
        (0..above.len()).flat_map(|a| above[a].ones().map(move |b| (a, b))).collect()
    }
}

#[pymodule]
pub mod posets {
    #[pymodule_export]
    use super::Order;

    #[pymodule_export]
    const MAX_ELEMENTS: usize = crate::poset::MAX_ELEMENTS;
}
