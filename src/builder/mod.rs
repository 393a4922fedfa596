//! Builds models with typed variables, under the method names of CP-SAT's Python API.
//!
//! A [`CpModel`] dereferences to its proto, so it goes wherever a `&CpModelProto` does.
//!
//! ```
//! use clausal::Options;
//! use clausal::builder::CpModel;
//!
//! let mut model = CpModel::new();
//! let x = model.new_int_var(0..=10, "x");
//! let y = model.new_int_var(0..=10, "y");
//! let overtime = model.new_bool_var("overtime");
//! model.add((x + 2 * y).at_most(14)).only_enforce_if(!overtime);
//! model.add(x.differs_from(y));
//! model.maximize(3 * x + 4 * y - 40 * overtime);
//!
//! let response = clausal::solve(&model, &Options::new());
//! assert_eq!((response.value(x), response.value(y)), (10, 2));
//! assert!(!response.boolean_value(overtime));
//! ```
//!
//! No method returns an error. A mistake, such as an empty domain or a sum that overflows, is reported with its place
//! by [`validate`](crate::validate), and by a solve as `MODEL_INVALID`.

mod constraints;
mod domain;
mod expr;
mod model;
mod objective;
mod scheduling;
mod values;
mod variable;

pub use constraints::Constraint;
pub use domain::Domain;
pub use expr::{Comparison, LinearExpr};
pub(crate) use expr::{narrow, to_proto};
pub use model::CpModel;
pub use scheduling::IntervalVar;
pub use variable::{BoolVar, IntVar};
