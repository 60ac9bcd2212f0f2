//! The extension module `ranktests._core`. Bindings only convert and raise.

mod job;

use pyo3::prelude::*;

mod classes;
mod counting;
mod geometry;
mod lattice;
mod output;
mod posets;
mod probabilities;
mod rhythm;
mod sampling;
mod series;
mod sweeps;
mod text;

// The caches of tests and the borrows of NumPy arrays count on the GIL.
#[pymodule(gil_used = true)]
mod _core {
    use pyo3::prelude::*;

    #[pymodule_export]
    use super::{
        classes::classes, counting::counting, geometry::geometry, lattice::lattice, output::output,
        posets::posets, probabilities::probabilities, rhythm::rhythm, sampling::sampling,
        series::series, sweeps::sweeps, text::text,
    };

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        // Python finds the submodules of an extension only if they are registered.
        let registry = module.py().import("sys")?.getattr("modules")?;
        for name in module.index()? {
            let submodule = module.getattr(name.extract::<String>()?)?;
            registry.set_item(format!("ranktests._core.{name}"), submodule)?;
        }
        module.add("__version__", env!("CARGO_PKG_VERSION"))
    }
}
