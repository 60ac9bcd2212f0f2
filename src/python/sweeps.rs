//! Bindings of [`crate::count::levels::stored`], and of the parts of a plan that may need it.

use std::fs::{File, TryLockError};
use std::path::PathBuf;

use num_bigint::BigUint;
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;

use super::job::run;
use super::posets::Order;
use crate::Error;
use crate::count::folding::Core;
use crate::count::levels::inner;
use crate::count::levels::stored::{Entry, Layout, Made, Source, Task};
use crate::count::part::{self, Route};
use crate::count::recursion::Recursion;
use crate::count::{Method, Plan, evenly};
use crate::residues::{self, Field, Instructions, LANES, Lanes};

/// A factor of the count that no formula gives.
#[pyclass(frozen, module = "ranktests._core.sweeps")]
struct Part(part::Part);

/// The fields of `ranktests.sweeps.levels.Recipe` that the planner chooses.
type Choices = (bool, Vec<bool>, Vec<bool>, Vec<Vec<u32>>);

impl Part {
    /// The primes of each stored sweep.
    fn batch_len(&self) -> usize {
        evenly(self.0.primes.len(), LANES)
    }
}

#[pymethods]
impl Part {
    fn order(&self) -> Order {
        Order(self.0.poset.clone())
    }

    /// The route, and its states, seconds and bytes. Those of `levels` are for the primes of one
    /// stored sweep, and the others the least that will do.
    fn estimate(&self) -> (String, f64, f64, f64) {
        let (estimate, method) = (self.0.estimate, self.0.route.method());
        let primes = if method == Method::Levels { self.batch_len() } else { 1 };
        (method.name(), estimate.states, estimate.seconds, estimate.bytes_with(primes))
    }

    /// The count, or `None` if it runs out of memory and `may_fail`.
    fn count(&self, may_fail: bool, job: &Bound<'_, PyAny>) -> PyResult<Option<BigUint>> {
        run(job, |control| match self.0.count(Instructions::default(), control) {
            Err(Error::Memory(_)) if may_fail => Ok(None),
            result => result.map(Some),
        })
    }

    /// For a sweep with cubes of at most `cube_bytes`: the direction, the lazy and the inner
    /// elements, and the primes.
    fn choices(&self, cube_bytes: usize, job: &Bound<'_, PyAny>) -> PyResult<Choices> {
        let part::Part { route, core, dual, primes, estimate, .. } = &self.0;
        run(job, |control| {
            let Route::Levels(lazy) = route else {
                return Err(Error::Invalid("only the route 'levels' can be stored".into()));
            };
            let (recursion, lanes) = (Recursion::new(core, lazy), cube_bytes / size_of::<Lanes>());
            let inner = inner::choose_within(&recursion, estimate.seconds, lanes, control)?;
            Ok((
                *dual,
                lazy.clone(),
                inner,
                primes.chunks(self.batch_len()).map(Vec::from).collect(),
            ))
        })
    }
}

/// The factor of the count that formulas give, and the other parts.
#[pyfunction]
fn parts(order: &Order, method: &str, job: &Bound<'_, PyAny>) -> PyResult<(BigUint, Vec<Part>)> {
    run(job, |control| {
        let mut plan = Plan::new(&order.0, Method::named(method)?, control)?;
        let parts = plan.parts.drain(..).map(Part).collect();
        Ok((plan.count(Instructions::default(), control)?, parts))
    })
}

#[derive(FromPyObject)]
enum Store<'py> {
    Bytes(PyReadonlyArray1<'py, u8>),
    File(PathBuf),
}

/// The attributes of a `ranktests.sweeps.levels.Task`.
#[derive(FromPyObject)]
struct Request<'py> {
    size: usize,
    covers: Vec<(usize, usize)>,
    lazy: Vec<bool>,
    inner: Vec<bool>,
    primes: Vec<u32>,
    height: usize,
    layout: (u32, u32, usize),
    blocks: (usize, usize),
    entries: PyReadonlyArray1<'py, i64>,
    cells: u64,
}

type Array<'py, T> = Bound<'py, PyArray1<T>>;
/// The records, the rows and the reach with their columns run together, the bytes that were read,
/// and the residues of the count if this was the last level.
type Reply<'py> = (Array<'py, u8>, Array<'py, i64>, Array<'py, i64>, usize, Option<Vec<u32>>);

#[pyfunction]
#[expect(clippy::needless_pass_by_value, reason = "PyO3 extracts owned values")]
fn make<'py>(
    task: Request<'py>,
    sources: Vec<Store<'py>>,
    file: Option<PathBuf>,
    job: &Bound<'py, PyAny>,
) -> PyResult<Reply<'py>> {
    let entry = |&[number, base, source, offset, length, checksum]: &[i64; 6]| Entry {
        number: number as usize,
        base: base as u32,
        source: source as usize,
        offset: offset as u64,
        length: length as usize,
        checksum: checksum as u32,
    };
    let entries: Vec<_> = task.entries.as_slice()?.as_chunks().0.iter().map(entry).collect();
    let sources = sources.iter().map(|store| match store {
        Store::Bytes(array) => Ok(Source::Bytes(array.as_slice()?)),
        Store::File(path) => Ok(Source::File(path)),
    });
    let sources = sources.collect::<PyResult<Vec<_>>>()?;
    let Request { size, ref covers, ref lazy, ref inner, ref primes, height, cells, .. } = task;
    let (shift, child_shift, child_count) = task.layout;
    let work = Task {
        height,
        layout: Layout { shift, child_shift, child_count },
        blocks: task.blocks.0..task.blocks.1,
        entries: &entries,
        sources: &sources,
        file: file.as_deref(),
    };
    let Made { rows, records, bytes_read, count } = run(job, |control| {
        let core = Core::new(&crate::Poset::new(size, covers)?);
        let field = Field::new(residues::in_batches(primes)[0], size, Instructions::default());
        control.begin(cells);
        work.run(&Recursion::new(&core, lazy), inner, (&field, primes.len()), control)
    })?;
    let (mut table, mut reach) = (Vec::new(), Vec::new());
    for row in rows {
        table.extend([row.offset as i64, row.length as i64, row.checksum.into()]);
        table.extend([row.states, row.cells, row.children].map(|value| value as i64));
        let ranges = row.reach.iter().flat_map(|range| [row.number, *range.start(), *range.end()]);
        reach.extend(ranges.map(|value| value as i64));
    }
    let (py, count) = (job.py(), count.map(|lanes| lanes.0[..primes.len()].to_vec()));
    Ok((
        records.into_pyarray(py),
        table.into_pyarray(py),
        reach.into_pyarray(py),
        bytes_read,
        count,
    ))
}

/// The count with these residues.
#[pyfunction]
fn reconstruct(
    primes: Vec<Vec<u32>>,
    residues: Vec<Vec<u32>>,
    job: &Bound<'_, PyAny>,
) -> PyResult<BigUint> {
    let [primes, residues] = [primes, residues].map(|batches| batches.concat());
    run(job, |control| residues::reconstruct(&primes, &residues, control))
}

/// The bytes that `job` may use.
#[pyfunction]
fn max_memory(job: &Bound<'_, PyAny>) -> PyResult<usize> {
    run(job, |control| Ok(control.max_memory()))
}

/// A lock on a file, which the system releases if the process dies.
#[pyclass(module = "ranktests._core.sweeps")]
struct Lock(Option<File>);

#[pymethods]
impl Lock {
    /// `None` if it is taken. A file system that has no locks lets everybody in.
    #[staticmethod]
    fn take(path: PathBuf) -> PyResult<Option<Self>> {
        let file = File::options().create(true).write(true).truncate(false).open(path)?;
        Ok((!matches!(file.try_lock(), Err(TryLockError::WouldBlock))).then_some(Self(Some(file))))
    }

    fn release(&mut self) {
        // A forked child may share the handle, so closing it is not enough.
        drop(self.0.take().map(|file| file.unlock()));
    }
}

#[pymodule]
pub mod sweeps {
    #[pymodule_export]
    use super::{Lock, Part, make, max_memory, parts, reconstruct};
}
