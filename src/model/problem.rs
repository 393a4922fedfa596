//! A validated model together with everything else that its proto says.

use itertools::Itertools;

use super::place::Names;
use super::{Constraint, Expr, Kind, Literal, Model, ObjectiveScale, Var};

/// The user's input, validated.
///
/// Variable `i` and constraint `i` of the model are the user's. One more constraint, with no source, follows
/// when the objective has a domain.
#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub model: Model,
    /// Present exactly when the model has an objective.
    pub scale: Option<ObjectiveScale>,
    pub assumptions: Vec<Literal>,
    /// No variable is repeated, but a value may lie outside its domain.
    pub hint: Vec<(Var, i64)>,
    pub strategy: Vec<(Expr, Preference)>,
    /// Permutations, as disjoint cycles, that the user claims to be symmetries.
    pub symmetries: Vec<Vec<Vec<Var>>>,
    pub(super) names: Names,
}

/// The value that a search strategy tries first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Preference {
    Min,
    Max,
    Median,
}

impl Problem {
    /// The model with its assumptions as constraints.
    pub fn assumed(&self) -> Model {
        let assumed = Constraint::new(Kind::All(self.assumptions.clone()));
        let constraints = self.model.constraints.iter().cloned().chain([assumed]).collect();
        Model { domains: self.model.domains.clone(), constraints, objective: self.model.objective.clone() }
    }

    /// The value that the strategy tries first for each of its variables, in its order.
    pub fn preferences(&self) -> impl Iterator<Item = (Var, i64)> {
        let first_value = |(expr, preference): &(Expr, Preference)| {
            let (var, coefficient) = expr.as_affine()?;
            let domain = &self.model.domains[var.index()];
            let value = match (preference, coefficient > 0) {
                (Preference::Median, _) => domain.ceiling(domain.min().midpoint(domain.max()))?,
                (Preference::Min, true) | (Preference::Max, false) => domain.min(),
                _ => domain.max(),
            };
            Some((var, value as i64))
        };
        self.strategy.iter().filter_map(first_value).unique_by(|preference| preference.0)
    }

    /// Such as `constraint 3 "capacity" (linear)`.
    pub fn describe_constraint(&self, index: u32) -> String {
        self.names.constraint(index as usize)
    }
}
