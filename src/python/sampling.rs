//! Bindings of [`crate::sampling`].

use num_bigint::BigUint;
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use pyo3::types::{PyList, PyTuple};

use super::job::run;
use super::posets::Order;
use crate::sampling::estimate::{self, Schedule};
use crate::sampling::sample as drawing;

/// A schedule as plain values, which can travel to other processes.
type PlainSchedule = (Vec<f32>, usize, Vec<u64>);

type Flat<'py, T> = PyResult<Bound<'py, PyArray1<T>>>;

#[pyfunction]
fn count_easy_parts(
    order: &Order,
    standard_error: f64,
    job: &Bound<'_, PyAny>,
) -> PyResult<(BigUint, Order)> {
    let (factor, rest) =
        run(job, |control| estimate::count_easy_parts(&order.0, standard_error, control))?;
    Ok((factor, Order(rest)))
}

#[pyfunction]
fn tune(
    order: &Order,
    variance: f64,
    seed: u64,
    job: &Bound<'_, PyAny>,
) -> PyResult<PlainSchedule> {
    let schedule = run(job, |control| Schedule::tuned(&order.0, variance, seed, control))?;
    Ok((schedule.centre, schedule.start, schedule.sweeps))
}

#[pyfunction]
fn anneal<'py>(
    order: &Order,
    schedule: PlainSchedule,
    blocks: (usize, usize),
    seed: u64,
    job: &Bound<'py, PyAny>,
) -> Flat<'py, f64> {
    let (centre, start, sweeps) = schedule;
    let schedule = Schedule { centre, start, sweeps };
    let logs = run(job, |control| schedule.run(&order.0, blocks.0..blocks.1, seed, control))?;
    Ok(logs.into_pyarray(job.py()))
}

#[pyfunction]
fn sample<'py>(
    order: &Order,
    labels: &Bound<'py, PyTuple>,
    size: usize,
    seed: u64,
    job: &Bound<'py, PyAny>,
) -> PyResult<Bound<'py, PyList>> {
    const TUPLE_BYTES: usize = 56;
    let (py, n) = (job.py(), order.0.len());
    let rows = run(job, |control| {
        let _tuples = control.reserve(size.saturating_mul(TUPLE_BYTES + n * size_of::<usize>()))?;
        drawing::extensions(&order.0, size, seed, control)
    })?;
    let labels: Vec<_> = labels.iter().collect();
    let tuples = PyList::empty(py);
    for index in 0..size {
        py.check_signals()?;
        tuples.append(PyTuple::new(
            py,
            rows[index * n..][..n].iter().map(|&v| &labels[v as usize]),
        )?)?;
    }
    Ok(tuples)
}

#[pyfunction]
fn sample_ranks<'py>(
    order: &Order,
    size: usize,
    seed: u64,
    job: &Bound<'py, PyAny>,
) -> Flat<'py, isize> {
    let ranks = run(job, |control| drawing::rank_vectors(&order.0, size, seed, control))?;
    Ok(ranks.into_pyarray(job.py()))
}

#[pyfunction]
fn tally<'py>(order: &Order, size: u16, seed: u64, job: &Bound<'py, PyAny>) -> Flat<'py, u16> {
    Ok(run(job, |control| drawing::tally(&order.0, size, seed, control))?.into_pyarray(job.py()))
}

#[pymodule]
pub mod sampling {
    #[pymodule_export]
    use super::{anneal, count_easy_parts, sample, sample_ranks, tally, tune};

    #[pymodule_export]
    const LANES: usize = crate::sampling::LANES;
}
