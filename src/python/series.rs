//! Bindings of [`crate::series`].

#![expect(clippy::needless_pass_by_value, reason = "PyO3 extracts owned arguments")]

use num_bigint::BigUint;
use numpy::ndarray::{ArrayView2, ArrayViewMut1};
use numpy::prelude::*;
use numpy::{Element, PyArray1, PyArray2, PyArray3, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::job::run;
use crate::nulls::splitting;
use crate::series::tubings::{graph, subsets, trees, two_sided_tail};
use crate::series::updown::{halves, tail};
use crate::series::{self as core, replicates, rows, size_table};
use crate::{Error, Result};

type Job<'py> = Bound<'py, PyAny>;
type Vector<'py, T> = Bound<'py, PyArray1<T>>;
type Matrix<'py, T> = Bound<'py, PyArray2<T>>;

/// `numpy.zeros`, which raises `MemoryError` where the C interface's wrapper would panic.
fn zeros<'py, T: Element, D: numpy::ndarray::Dimension>(
    py: Python<'py>,
    shape: &[usize],
) -> PyResult<Bound<'py, numpy::PyArray<T, D>>> {
    Ok(py.import("numpy")?.call_method1("zeros", (shape, numpy::dtype::<T>(py)))?.cast_into()?)
}

pub fn with_table<T>(
    view: ArrayView2<f64>,
    work: impl FnOnce(&rows::Rows) -> Result<T>,
) -> Result<T> {
    let (rows, columns) = view.dim();
    let packed = view.as_slice();
    let copy_row = |row: usize, out: &mut [f64]| match packed {
        Some(values) => out.copy_from_slice(&values[row * columns..][..columns]),
        None => ArrayViewMut1::from(out).assign(&view.row(row)),
    };
    work(&rows::Rows { rows, columns, copy_row: &copy_row })
}

/// A graph on `0..n`.
#[pyclass(frozen, module = "ranktests._core.series")]
pub struct Graph(graph::Graph);

#[pymethods]
impl Graph {
    #[new]
    fn new(n: usize, edges: Vec<(usize, usize)>) -> PyResult<Self> {
        Ok(Self(graph::Graph::new(n, &edges)?))
    }

    fn parents(&self, values: Vec<f64>) -> PyResult<Vec<Option<usize>>> {
        if values.len() != self.0.len() {
            return Err(Error::Invalid("each vertex needs one value".into()).into());
        }
        Ok(self.0.parents(&values))
    }

    fn count_tubings(&self, budget: u64, job: &Job) -> PyResult<Option<BigUint>> {
        run(job, |control| subsets::count_tubings(&self.0, budget, control))
    }

    fn hook_products(&self, budget: u64, job: &Job) -> PyResult<Option<Vec<(u128, u128)>>> {
        run(job, |control| subsets::hook_products(&self.0, budget, control))
    }
}

/// The row kernels of one test.
#[pyclass(frozen, module = "ranktests._core.series")]
pub struct Shape(core::Shape);

#[pymethods]
impl Shape {
    #[staticmethod]
    fn updown() -> Self {
        Self(core::Shape::UpDown)
    }

    #[staticmethod]
    fn line(cyclic: bool, troughs: bool) -> Self {
        Self(core::Shape::Line { cyclic, troughs })
    }

    #[staticmethod]
    fn graph(graph: &Graph, troughs: bool) -> Self {
        Self(core::Shape::Graph { graph: graph.0.clone(), troughs })
    }

    #[staticmethod]
    fn peaks_and_troughs() -> Self {
        Self(core::Shape::PeaksAndTroughs)
    }

    #[expect(clippy::type_complexity, reason = "four arrays")]
    fn measure<'py>(
        &self,
        table: PyReadonlyArray2<'py, f64>,
        job: &Job<'py>,
    ) -> PyResult<(Matrix<'py, u64>, Vector<'py, f64>, Vector<'py, i64>, Vector<'py, u8>)> {
        let (py, view) = (job.py(), table.as_array());
        let (rows, n) = view.dim();
        let arrays = (
            zeros(py, &[rows, self.0.limbs(n)])?,
            zeros(py, &[rows])?,
            zeros(py, &[rows])?,
            zeros(py, &[rows])?,
        );
        let (mut limbs, mut log_sizes) = (arrays.0.readwrite(), arrays.1.readwrite());
        let (mut points, mut ties) = (arrays.2.readwrite(), arrays.3.readwrite());
        let output = rows::Output {
            limbs: limbs.as_slice_mut()?,
            log_sizes: log_sizes.as_slice_mut()?,
            points: points.as_slice_mut()?,
            ties: ties.as_slice_mut()?,
        };
        run(job, |control| {
            with_table(view, |table| rows::measure(&self.0, table, output, control))
        })?;
        Ok(arrays)
    }

    fn log_sizes<'py>(
        &self,
        table: PyReadonlyArray2<'py, f64>,
        job: &Job<'py>,
    ) -> PyResult<Vector<'py, f64>> {
        let view = table.as_array();
        let mut out = vec![0.0; view.nrows()];
        run(job, |control| {
            with_table(view, |table| rows::log_sizes(&self.0, table, &mut out, control))
        })?;
        Ok(out.into_pyarray(job.py()))
    }

    fn break_ties(&self, values: Vec<f64>, job: &Job) -> PyResult<(Vec<usize>, Option<BigUint>)> {
        run(job, |control| rows::break_ties(&self.0, &values, control))
    }

    /// Each log size of arranged replicates, falling, with the arrangements that have no more.
    fn list_replicates(
        &self,
        runs: Vec<usize>,
        cyclic: bool,
        job: &Job,
    ) -> PyResult<Vec<(f64, u64)>> {
        let listed = run(job, |control| replicates::list(&self.0, &runs, cyclic, control))?;
        Ok(listed.tails.into_iter().map(|(value, cases)| (-value, cases)).collect())
    }

    /// For pairs of runs and of their rows' negated log sizes, the sampled p-values, end to end.
    fn sample_replicates(
        &self,
        designs: Vec<(Vec<usize>, Vec<f64>)>,
        cyclic: bool,
        seed: u64,
        job: &Job,
    ) -> PyResult<Vec<f64>> {
        run(job, |control| replicates::sample_each(&self.0, &designs, cyclic, seed, control))
    }

    /// Falling log sizes, each with the logarithms of a lower end, its p-value and an upper end.
    fn tail_of_replicates(
        &self,
        runs: Vec<usize>,
        cyclic: bool,
        seed: u64,
        job: &Job,
    ) -> PyResult<Vec<[f64; 4]>> {
        let tail = run(job, |control| {
            let statistic = || replicates::statistic(&self.0, &runs, cyclic, control);
            let n = runs.iter().sum();
            splitting::tail(n, statistic, replicates::goal(n, seed), control)
        })?;
        Ok(tail.steps.iter().map(|s| [-s.value, s.interval().0, s.log, s.interval().1]).collect())
    }
}

/// An exact null distribution.
#[pyclass(frozen, module = "ranktests._core.series")]
pub struct SizeTable(size_table::SizeTable);

#[pymethods]
impl SizeTable {
    #[staticmethod]
    fn line(n: usize, cyclic: bool, job: &Job) -> PyResult<Self> {
        run(job, |control| trees::null_table(n, cyclic, control)).map(Self)
    }

    #[staticmethod]
    fn updown(n: usize, job: &Job) -> PyResult<Self> {
        run(job, |control| halves::null_table(n, control)).map(Self)
    }

    fn classes<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let classes = PyDict::new(py);
        for (size, number) in self.0.classes() {
            py.check_signals()?;
            classes.set_item(size, number)?;
        }
        Ok(classes)
    }

    fn mass(&self, size: u128) -> u128 {
        self.0.mass(size)
    }

    fn shares<'py>(
        &self,
        limbs: PyReadonlyArray2<'py, u64>,
        strict: bool,
        job: &Job<'py>,
    ) -> PyResult<Vector<'py, f64>> {
        let limbs = limbs.as_array();
        let size = |row: usize| {
            let size = u128::from(limbs[(row, 1)]) << 64 | u128::from(limbs[(row, 0)]);
            size.saturating_sub(strict.into())
        };
        let shares: Vector<f64> = zeros(job.py(), &[limbs.nrows()])?;
        let mut borrowed = shares.readwrite();
        let out = borrowed.as_slice_mut()?;
        run(job, |control| self.0.shares(&size, out, control))?;
        Ok(shares)
    }
}

/// The importance sampler of long up-down patterns.
#[pyclass(frozen, module = "ranktests._core.series")]
pub struct PatternSampler(tail::Sampler);

#[pymethods]
impl PatternSampler {
    #[new]
    fn new(n: usize, job: &Job) -> PyResult<Self> {
        run(job, |control| tail::Sampler::new(n, control)).map(Self)
    }

    fn strata(&self) -> Vec<f64> {
        self.0.strata().to_vec()
    }

    fn sample<'py>(
        &self,
        quotas: Vec<usize>,
        seeds: Vec<u64>,
        job: &Job<'py>,
    ) -> PyResult<Vec<Vector<'py, f64>>> {
        let samples = run(job, |control| {
            control.map(seeds.len(), |i| self.0.sample(&quotas, seeds[i], control))
        })?;
        Ok(samples.into_iter().map(|bins| bins.into_pyarray(job.py())).collect())
    }
}

#[pyfunction]
fn smallest_patterns(n: usize, keep: usize, job: &Job) -> PyResult<Vec<f64>> {
    run(job, |control| tail::smallest_classes(n, keep, control))
}

/// The smallest class sizes of binary trees, and the number of trees of each, as floats.
#[pyfunction]
fn smallest_trees<'py>(
    m: usize,
    bound: u64,
    keep: usize,
    job: &Job<'py>,
) -> PyResult<(Vector<'py, f64>, Vector<'py, f64>)> {
    let level = run(job, |control| trees::smallest_sizes::<f64>(m, bound.into(), keep, control))?;
    let (sizes, trees): (Vec<_>, Vec<_>) = level.iter().map(|&(size, n)| (size as f64, n)).unzip();
    Ok((sizes.into_pyarray(job.py()), trees.into_pyarray(job.py())))
}

#[pyfunction]
fn tree_transform<'py>(
    weights: Vec<[f64; trees::TILTS]>,
    spacing: f64,
    frequencies: usize,
    job: &Job<'py>,
) -> PyResult<Bound<'py, PyArray3<f64>>> {
    let sums = zeros(job.py(), &[frequencies, 2, trees::TILTS])?;
    let mut borrowed = sums.readwrite();
    let out = borrowed.as_slice_mut()?.as_chunks_mut().0.as_chunks_mut().0;
    run(job, |control| trees::transform(&weights, spacing, out, control))?;
    Ok(sums)
}

/// A population of `size` weighted draws for each seed.
#[pyfunction]
fn tilted_cycles<'py>(
    theta: f64,
    guide: f64,
    log_totals: Vec<f64>,
    outlooks: Option<Vec<f64>>,
    seeds: Vec<u64>,
    size: std::num::NonZeroUsize,
    job: &Job<'py>,
) -> PyResult<Bound<'py, PyArray3<f64>>> {
    let draws = zeros(job.py(), &[seeds.len(), size.get(), 2])?;
    let mut borrowed = draws.readwrite();
    let parts = borrowed.as_slice_mut()?.as_chunks_mut().0.chunks_mut(size.get());
    run(job, |control| {
        let tilt = two_sided_tail::Tilt::new(theta, guide, &log_totals, outlooks);
        control.map_items(parts.zip(seeds), |(out, seed)| tilt.draw(seed, out, control))
    })?;
    Ok(draws)
}

/// The arrangements of all rows, end to end; how many each row has; and whether they are exact.
#[pyfunction]
fn arrange_replicates<'py>(
    table: PyReadonlyArray2<'py, f64>,
    runs: Vec<usize>,
    cyclic: bool,
    job: &Job<'py>,
) -> PyResult<(Vector<'py, f64>, Vector<'py, isize>, Vector<'py, bool>)> {
    let (py, view) = (job.py(), table.as_array());
    let replicates::Arranged { values, numbers, exact } = run(job, |control| {
        with_table(view, |table| replicates::arrange(table, &runs, cyclic, control))
    })?;
    Ok((values.into_pyarray(py), numbers.into_pyarray(py), exact.into_pyarray(py)))
}

#[pymodule]
pub mod series {
    #[pymodule_export]
    use super::{
        Graph, PatternSampler, Shape, SizeTable, arrange_replicates, smallest_patterns,
        smallest_trees, tilted_cycles, tree_transform,
    };

    #[pymodule_export]
    const BIN_BITS: u32 = super::tail::BIN_BITS;
    #[pymodule_export]
    const RESOLUTION: f64 = super::replicates::RESOLUTION;
    #[pymodule_export]
    const TILTS: usize = super::trees::TILTS;
}
