//! A response that Python reads field by field, so that a callback pays only for the values it asks for.

use clausal::io::{Format, write_response};
use clausal::proto::{CpSolverResponse, CpSolverStatus, Message};
use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;

#[pyclass(frozen, module = "clausal._native")]
pub struct Response(pub CpSolverResponse);

impl Response {
    pub fn invalid(reason: String) -> Self {
        let status = CpSolverStatus::ModelInvalid.into();
        Self(CpSolverResponse { status, solution_info: reason, ..Default::default() })
    }
}

macro_rules! methods {
    ($($field:ident: $type:ty),*) => {
        #[pymethods]
        impl Response {
            $(
                #[getter]
                fn $field(&self) -> $type {
                    self.0.$field.to_owned()
                }
            )*

            #[getter]
            fn status_name(&self) -> &'static str {
                self.0.status().as_str_name()
            }

            fn value(&self, index: usize) -> PyResult<i64> {
                self.0.solution.get(index).copied().ok_or_else(|| {
                    let status = self.status_name();
                    PyIndexError::new_err(format!("the {status} response has no value for variable {index}"))
                })
            }

            fn to_bytes(&self) -> Vec<u8> {
                self.0.encode_to_vec()
            }

            fn to_text(&self) -> PyResult<String> {
                let mut text = Vec::new();
                write_response(&mut text, &self.0, Format::Text)?;
                Ok(String::from_utf8(text)?)
            }
        }
    };
}

methods! {
    objective_value: f64,
    best_objective_bound: f64,
    sufficient_assumptions_for_infeasibility: Vec<i32>,
    num_booleans: i64,
    num_conflicts: i64,
    num_branches: i64,
    num_binary_propagations: i64,
    num_integer_propagations: i64,
    num_restarts: i64,
    wall_time: f64,
    user_time: f64,
    deterministic_time: f64,
    solution_info: String,
    solve_log: String
}
