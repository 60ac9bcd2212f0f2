//! Bindings of [`crate::count`].

use num_bigint::BigUint;
use pyo3::prelude::*;

use super::job::run;
use super::posets::Order;
use crate::Control;
use crate::count::part::Part;
use crate::count::{Method, Plan, small};
use crate::residues::Instructions;

/// The count, if it takes only microseconds.
#[pyfunction]
fn small_count(order: &Order) -> Option<u64> {
    small::count(&order.0)
}

#[pyfunction]
fn count(order: &Order, method: &str, job: &Bound<'_, PyAny>) -> PyResult<BigUint> {
    let method = Method::named(method)?;
    run(job, |control| {
        Plan::new(&order.0, method, control)?.count(Instructions::default(), control)
    })
}

/// The main route, and a summary of each part.
#[pyfunction]
fn plan(order: &Order, method: &str, job: &Bound<'_, PyAny>) -> PyResult<(String, Vec<Summary>)> {
    let method = Method::named(method)?;
    run(job, |control| {
        let plan = Plan::new(&order.0, method, control)?;
        Ok((plan.route().name(), plan.parts.iter().map(|part| summary(part, control)).collect()))
    })
}

#[pyfunction]
fn methods() -> Vec<String> {
    Method::ALL.map(Method::name).into()
}

/// The fields of `ranktests.CountingStep`.
type Summary = (String, usize, usize, usize, usize, f64, f64, f64);

fn summary(part: &Part, control: &Control) -> Summary {
    let lazy = part.lazy_count();
    let (states, seconds) = (part.estimate.states, part.seconds());
    let bytes = part.estimate.bytes_with(part.primes_at_once(control));
    let (core, primes) = (&part.core, part.primes.len());
    (part.route.method().name(), core.total_len(), core.len(), lazy, primes, states, seconds, bytes)
}

#[pymodule]
pub mod counting {
    #[pymodule_export]
    use super::{count, methods, plan, small_count};
}
