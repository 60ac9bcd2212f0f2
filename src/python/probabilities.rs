//! Bindings of [`crate::count::probabilities`].

use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;

use super::job::run;
use super::posets::Order;
use crate::count::probabilities as core;

type Flat<'py, T> = PyResult<Bound<'py, PyArray1<T>>>;

#[pyfunction]
fn ranks<'py>(order: &Order, job: &Bound<'py, PyAny>) -> Flat<'py, f64> {
    Ok(run(job, |control| core::ranks(&order.0, control))?.into_pyarray(job.py()))
}

#[pyfunction]
fn precedence<'py>(order: &Order, job: &Bound<'py, PyAny>) -> Flat<'py, f64> {
    Ok(run(job, |control| core::precedence(&order.0, control))?.into_pyarray(job.py()))
}

#[pymodule]
pub mod probabilities {
    #[pymodule_export]
    use super::{precedence, ranks};
}
