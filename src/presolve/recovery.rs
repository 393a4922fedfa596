//! Gives eliminated variables their values back.

use crate::model::{Domain, Expr, Var};
use crate::support::arithmetic::Int;

#[derive(Clone, Debug)]
pub(super) enum Definition {
    Equal(Expr),
    Greatest(Vec<Expr>),
    Least(Vec<Expr>),
    /// The expression where the domain allows it. Elsewhere the value does not matter.
    Within(Expr, Domain),
}

/// Definitions in the order they were made. Each speaks of the variables that were left at its time.
#[derive(Clone, Debug, Default)]
pub(crate) struct Recovery(Vec<(Var, Definition)>);

impl Recovery {
    pub(super) fn push(&mut self, var: Var, definition: Definition) {
        self.0.push((var, definition));
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Turns a solution of the reduced model into one of the original, whose objective is no worse.
    pub fn apply(&self, values: &mut [i64]) {
        for (var, definition) in self.0.iter().rev() {
            let value_of = |expr: &Expr| expr.value_in(values);
            let value: Option<Int> = match definition {
                Definition::Equal(expr) => Some(value_of(expr)),
                Definition::Greatest(exprs) => exprs.iter().map(value_of).max(),
                Definition::Least(exprs) => exprs.iter().map(value_of).min(),
                Definition::Within(expr, domain) => domain.ceiling(value_of(expr)).or(Some(domain.min())),
            };
            values[var.index()] = value.unwrap_or(0) as i64;
        }
    }

    /// Each of `count` variables as an expression of those that are left, after a presolve that kept all solutions.
    pub fn expressions(&self, count: usize) -> Vec<Expr> {
        let mut exprs: Vec<Expr> = (0..count).map(|index| Var::from_index(index).into()).collect();
        for (var, definition) in self.0.iter().rev() {
            let Definition::Equal(expr) = definition else { unreachable!("the others drop solutions") };
            exprs[var.index()] = expr.substituted(|var| exprs[var.index()].clone());
        }
        exprs
    }
}
