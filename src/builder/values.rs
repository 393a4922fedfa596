//! Reads a response in terms of the builder's variables.

use super::{BoolVar, LinearExpr};
use crate::proto::{CpSolverResponse, CpSolverSolution};

fn evaluate(expr: LinearExpr, values: &[i64]) -> i64 {
    let expr = expr.merged();
    if let Some(missing) = expr.vars().find(|var| var.index() >= values.len()) {
        panic!("there is no value for variable {}: check the response's status first", missing.index());
    }
    expr.value_in(values).try_into().expect("the expression's value should fit in 64 bits")
}

impl CpSolverResponse {
    /// The value of a variable or an expression in the solution.
    ///
    /// # Panics
    ///
    /// If the response holds no solution, or the value does not fit in 64 bits.
    pub fn value(&self, expr: impl Into<LinearExpr>) -> i64 {
        evaluate(expr.into(), &self.solution)
    }

    /// Whether a literal holds in the solution.
    ///
    /// # Panics
    ///
    /// If the response holds no solution.
    pub fn boolean_value(&self, literal: BoolVar) -> bool {
        self.value(literal) == 1
    }

    /// Assumptions that cannot hold together: `sufficient_assumptions_for_infeasibility` as literals.
    pub fn core(&self) -> Vec<BoolVar> {
        self.sufficient_assumptions_for_infeasibility.iter().copied().map(BoolVar).collect()
    }
}

impl CpSolverSolution {
    /// The value of a variable or an expression.
    ///
    /// # Panics
    ///
    /// If a variable is not of the solved model, or the value does not fit in 64 bits.
    pub fn value(&self, expr: impl Into<LinearExpr>) -> i64 {
        evaluate(expr.into(), &self.values)
    }

    /// Whether a literal holds.
    ///
    /// # Panics
    ///
    /// If the literal is not of the solved model.
    pub fn boolean_value(&self, literal: BoolVar) -> bool {
        self.value(literal) == 1
    }
}
