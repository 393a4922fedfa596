//! Lagrangian bounds on the objective, and the constraints that they imply under a ceiling.
//!
//! Adding multiples of constraints to the objective rewrites it as a constant plus penalties that are never
//! negative. The constant is a bound, and the penalties must fit in the gap between it and the ceiling.
//! The multipliers are found in floating point, but any multipliers are valid, and what follows from
//! them is computed exactly (Fisher, 1981).

mod rows;
mod tours;

use crate::limits::Interrupt;
use crate::model::{Constraint, Domain, Expr, Kind, Model, Var};
use crate::support::arithmetic::{Int, ceil_div};

/// Multipliers are fractions with this denominator.
const SCALE: Int = 1 << 20;
/// Larger coefficients and bounds could overflow once scaled, and are left out.
const LARGEST: Int = 1 << 40;
/// The penalties are rounded down to this many levels, which keeps their sum small in clauses.
const LEVELS: Int = 60;
const MOST_SUMMED_PENALTIES: usize = 3000;

/// In every solution, `SCALE * objective` is at least `constant` plus the weighted penalties.
pub(crate) struct Relaxation {
    constant: Int,
    /// Expressions that are never negative, with their positive weights.
    penalties: Vec<(Int, Expr)>,
}

/// Limits the effort of finding multipliers, and counts it.
pub(crate) struct Allowance<'a> {
    pub steps: u64,
    pub limit: u64,
    pub interrupt: &'a Interrupt,
}

impl Allowance<'_> {
    /// Counts some steps. Returns whether they were allowed.
    fn spend(&mut self, steps: u64) -> bool {
        self.steps += steps;
        self.steps <= self.limit && !self.interrupt.is_raised()
    }
}

impl Relaxation {
    /// The best that can be found within the allowance. Its bound is pursued no further than `ceiling`.
    pub fn new(model: &Model, ceiling: Int, allowance: &mut Allowance) -> Option<Self> {
        let objective =
            model.objective.as_ref().filter(|objective| is_moderate(objective, &model.domains))?;
        let ceiling = ceiling.min(objective.max(&model.domains));
        let relaxations =
            [tours::relax, rows::relax].map(|relax| relax(model, objective, ceiling, allowance));
        relaxations.into_iter().flatten().max_by_key(|relaxation| relaxation.constant)
    }

    pub fn bound(&self) -> Int {
        ceil_div(self.constant, SCALE)
    }

    /// Adds what holds for the solutions whose objective is at most `ceiling`, which is not below the bound.
    pub fn add_consequences(&self, model: &mut Model, ceiling: Int) {
        let gap = SCALE * ceiling - self.constant;
        let unit = gap / LEVELS + 1;
        let (mut terms, mut offset) = (Vec::new(), 0);
        for (weight, penalty) in &self.penalties {
            let (most, allowed) = (penalty.max(&model.domains), gap / weight);
            match penalty.as_affine() {
                Some((var, sign)) => {
                    let domain = &mut model.domains[var.index()];
                    *domain = domain.intersection(&Domain::at_most(allowed).preimage(sign, penalty.offset));
                    if allowed > 0 && *weight >= unit {
                        terms.push((var, sign * (weight / unit)));
                        offset += penalty.offset * (weight / unit);
                    }
                }
                None if 4 * allowed <= most => model
                    .constraints
                    .push(Constraint::new(Kind::Linear(penalty.clone(), Domain::at_most(allowed)))),
                None => {}
            }
        }
        if terms.len() <= MOST_SUMMED_PENALTIES {
            model
                .constraints
                .push(Constraint::new(Kind::Linear(Expr::new(terms, offset), Domain::at_most(gap / unit))));
        }
    }
}

fn is_moderate(expr: &Expr, domains: &[Domain]) -> bool {
    let magnitude = |&(var, coefficient): &(Var, Int)| {
        coefficient
            .abs()
            .saturating_mul(domains[var.index()].min().abs().max(domains[var.index()].max().abs()).max(1))
    };
    expr.terms.iter().map(magnitude).fold(expr.offset.abs(), Int::saturating_add) <= LARGEST
}

/// The least value of `weight * var`, and the penalty for leaving the bound that gives it.
fn split_term(var: Var, weight: Int, domains: &[Domain]) -> (Int, Option<(Int, Expr)>) {
    let signed = Expr::new([(var, weight.signum())], 0);
    let least = signed.min(domains);
    (weight.abs() * least, (weight != 0).then(|| (weight.abs(), signed + -least)))
}
