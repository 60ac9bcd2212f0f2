//! Runs core computations without the GIL, and turns their errors into exceptions.

use std::io::ErrorKind;
use std::sync::OnceLock;

use pyo3::exceptions::{PyKeyboardInterrupt, PyOSError, PyValueError};
use pyo3::prelude::*;
use pyo3::{import_exception, intern};

use crate::control::Limits;
use crate::{Control, Error, Result};

import_exception!(ranktests.support.errors, CycleError);
import_exception!(ranktests.support.errors, LimitError);

/// Python's `errno` gives these the same numbers on Linux, macOS and Windows.
const EIO: i32 = 5;
const ENOSPC: i32 = 28;

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        match error {
            Error::Cycle(cycle) => CycleError::new_err((cycle,)),
            Error::Invalid(message) => PyValueError::new_err(message),
            Error::Io(ErrorKind::StorageFull | ErrorKind::QuotaExceeded, message) => {
                PyOSError::new_err((ENOSPC, message))
            }
            Error::Io(ErrorKind::InvalidData | ErrorKind::UnexpectedEof, message) => {
                PyOSError::new_err((EIO, message))
            }
            Error::Io(kind, message) => std::io::Error::new(kind, message).into(),
            Error::Interrupted => PyKeyboardInterrupt::new_err(()),
            Error::TooLarge(_) | Error::Memory(_) | Error::Timeout(_) => {
                LimitError::new_err(error.to_string())
            }
        }
    }
}

/// Runs `work` under the limits of `job`, a `ranktests.support.jobs.Job`, obeying Ctrl-C.
pub fn run<T: Send>(
    job: &Bound<'_, PyAny>,
    work: impl FnOnce(&Control) -> Result<T> + Send,
) -> PyResult<T> {
    let py = job.py();
    let (threads, max_memory, timeout, spent) =
        job.call_method0(intern!(py, "limits"))?.extract()?;
    let limits = Limits { threads, max_memory, timeout, spent };
    let job = job.as_unbound();
    let raised = OnceLock::new();
    let observer = |share: Option<f64>| {
        let report = |py: Python<'_>| {
            py.check_signals()?;
            job.call_method1(py, intern!(py, "report"), (share,)).map(drop)
        };
        // An interpreter that is shutting down wants no answer.
        Python::try_attach(report).is_some_and(|result| result.map_err(|e| raised.set(e)).is_ok())
    };
    let result = py.detach(|| work(&Control::new(limits, Some(&observer))));
    match raised.into_inner() {
        Some(exception) => Err(exception),
        None => Ok(result?),
    }
}
