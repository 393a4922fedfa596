//! DIMACS export.

use std::io;
use std::path::PathBuf;

use clausal::export::{Dialect, ExportError, Exporter};
use clausal::{CancelHandle, Options};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::background::in_background;

#[pyfunction]
pub fn export(py: Python, model: &[u8], path: PathBuf, objective_bound: Option<f64>) -> PyResult<()> {
    let cancel = CancelHandle::new();
    let exporter = Exporter::new(Options::new()).cancel_handle(cancel.clone());
    let exporter = objective_bound.into_iter().fold(exporter, Exporter::objective_bound);
    let work = |_| {
        let model = crate::read(model).map_err(|error| PyValueError::new_err(error.to_string()))?;
        let saved = exporter.encode(&model).and_then(|export| export.save(&path, Dialect::of_path(&path)));
        saved.map_err(|error| match &error {
            ExportError::Write { error: cause, .. } => io::Error::new(cause.kind(), error.to_string()).into(),
            _ => PyValueError::new_err(error.to_string()),
        })
    };
    in_background(py, &cancel, work, |_: Option<()>| py.check_signals())?
}
