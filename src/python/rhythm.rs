//! Bindings of [`crate::rhythm`].

use pyo3::prelude::*;

#[pymodule]
pub mod rhythm {}
