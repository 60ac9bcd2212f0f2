//! Bindings of [`crate::count::probabilities`].

use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use pyo3::types::PyList;

use super::job::run;
use super::posets::Order;
use crate::count::probabilities::{self as core, Question};

fn question(precedence: bool) -> Question {
    if precedence { Question::Precedence } else { Question::Ranks }
}

#[pyfunction]
fn rounded<'py>(
    order: &Order,
    precedence: bool,
    job: &Bound<'py, PyAny>,
) -> PyResult<Bound<'py, PyArray1<f64>>> {
    let table = run(job, |control| core::rounded(&order.0, question(precedence), control))?;
    Ok(table.into_pyarray(job.py()))
}

#[pyfunction]
fn exact<'py>(
    order: &Order,
    precedence: bool,
    job: &Bound<'py, PyAny>,
) -> PyResult<Bound<'py, PyList>> {
    let (counts, all) = run(job, |control| core::exact(&order.0, question(precedence), control))?;
    let py = job.py();
    let (fraction, all) = (py.import("fractions")?.getattr("Fraction")?, all.into_pyobject(py)?);
    let entries = PyList::empty(py);
    for (index, count) in counts.into_iter().enumerate() {
        // Reducing large fractions takes long, so it obeys the job too.
        if index % 1024 == 1023 {
            py.check_signals()?;
            #[expect(
                clippy::redundant_closure_for_method_calls,
                reason = "it must take any lifetime"
            )]
            run(job, |control| control.check())?;
        }
        entries.append(fraction.call1((count, &all))?)?;
    }
    Ok(entries)
}

#[pyfunction]
fn seconds(order: &Order, precedence: bool, job: &Bound<'_, PyAny>) -> PyResult<f64> {
    run(job, |control| core::seconds(&order.0, question(precedence), control))
}

#[pymodule]
pub mod probabilities {
    #[pymodule_export]
    use super::{exact, rounded, seconds};
}
