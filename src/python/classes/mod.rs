//! Bindings of [`crate::classes`]. Python speaks in rank vectors, the core in descent vectors.

#![expect(clippy::needless_pass_by_value, reason = "PyO3 extracts owned values")]

mod listed;
mod source;
mod statements;

use std::sync::Mutex;

use num_bigint::BigUint;
use numpy::PyReadonlyArray2;
use pyo3::prelude::*;
use rustc_hash::FxHashMap;

use super::posets::Order;
use crate::classes::{self as core, descent_of, ranks_of};
pub use source::{descents, with_test};
use source::{levels_for, permutation};

/// The lazy walk over all classes of a convex test.
#[pyclass(frozen, module = "ranktests._core.classes")]
struct Walk {
    walk: core::Walk,
    pending: Mutex<Vec<Vec<usize>>>,
}

#[pymethods]
impl Walk {
    #[new]
    fn new(n: usize) -> PyResult<Self> {
        let walk = core::Walk::new(n)?;
        Ok(Self { pending: Mutex::new(walk.root()), walk })
    }

    /// The posets of up to `count` more classes.
    fn take(
        &self,
        test: &Bound<'_, PyAny>,
        count: usize,
        job: &Bound<'_, PyAny>,
    ) -> PyResult<Vec<Order>> {
        with_test(test, job, |test, control| {
            let mut pending = self.pending.lock().expect("nothing panics under this lock");
            let mut orders = Vec::new();
            while orders.len() < count
                && let Some(class) = self.walk.step(test, &mut pending)?
            {
                control.check()?;
                orders.push(Order(class.poset));
            }
            Ok(orders)
        })
    }
}

#[pyfunction]
fn class_sizes(
    test: &Bound<'_, PyAny>,
    budget: u64,
    job: &Bound<'_, PyAny>,
) -> PyResult<Option<FxHashMap<BigUint, u64>>> {
    with_test(test, job, |test, control| core::class_sizes(test, budget, control))
}

#[pyfunction]
fn count_classes_of(
    test: &Bound<'_, PyAny>,
    rows: PyReadonlyArray2<'_, isize>,
    job: &Bound<'_, PyAny>,
) -> PyResult<Vec<BigUint>> {
    let rows = rows.as_array();
    with_test(test, job, |test, control| {
        core::count_classes_of(test, &descents(rows, test.positions())?, control)
    })
}

#[pyfunction]
fn largest_class(
    test: &Bound<'_, PyAny>,
    levels: Vec<usize>,
    budget: u64,
    job: &Bound<'_, PyAny>,
) -> PyResult<Option<Vec<usize>>> {
    with_test(test, job, |test, control| {
        let best =
            core::largest_class(test, levels_for(levels, test.positions())?, budget, control)?;
        Ok(best.map(|descent| ranks_of(&descent)))
    })
}

#[pyfunction]
fn class_poset(
    test: &Bound<'_, PyAny>,
    ranks: Vec<usize>,
    job: &Bound<'_, PyAny>,
) -> PyResult<Order> {
    with_test(test, job, |test, _| {
        test.poset(&descent_of(&permutation(ranks, test.positions())?)).map(Order)
    })
}

#[pymodule]
pub mod classes {
    #[pymodule_export]
    use super::{
        Walk, class_poset, class_sizes, count_classes_of, largest_class, listed::ClassTable,
        source::SetFamily, source::SetFunction, source::Statements, source::Tiling,
    };

    #[pymodule_export]
    const MAX_POSITIONS: usize = crate::classes::MAX_POSITIONS;
    #[pymodule_export]
    const MAX_LISTED: usize = crate::classes::MAX_LISTED;
}
