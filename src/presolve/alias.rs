//! Replaces a variable with an affine view of another, so that `end == start + 5` costs nothing.

use rustc_hash::FxHashMap;

use super::recovery::Definition;
use super::{Presolver, Stop};
use crate::model::{Condition, Constraint, Domain, Expr, Kind, Literal, Var, for_each_use};
use crate::support::arithmetic::Int;

/// A product of two numbers up to this size does not overflow.
const SMALL: Int = 1 << 31;

/// Views that have not yet been substituted everywhere.
#[derive(Default)]
pub(super) struct Aliases(FxHashMap<Var, Expr>);

impl Aliases {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    fn resolve(&mut self, var: Var) -> Expr {
        let mut chain = Vec::new();
        let mut last = var;
        while let Some(view) = self.0.get(&last) {
            chain.push(last);
            last = view.terms[0].0;
        }
        chain.into_iter().rev().fold(last.into(), |target: Expr, link| {
            let view = self.0[&link].substituted(|_| target.clone());
            self.0.insert(link, view.clone());
            view
        })
    }

    /// Substitutes the views, and folds fixed variables into the offset.
    pub fn apply(&mut self, expr: &mut Expr, domains: &[Domain]) {
        if !self.0.is_empty() && expr.vars().any(|var| self.0.contains_key(&var)) {
            *expr = expr.substituted(|var| self.resolve(var));
        }
        expr.fold_fixed(domains);
    }

    pub fn apply_to_literal(&mut self, literal: &mut Literal) {
        if !self.0.is_empty() && self.0.contains_key(&literal.var) {
            let (var, coefficient) = self.resolve(literal.var).terms[0];
            *literal = Literal { var, positive: literal.positive == (coefficient > 0) };
        }
    }
}

impl Presolver<'_> {
    /// Eliminates one variable of `a * x + b * y + offset == 0`. Returns whether it could.
    pub(super) fn alias_equality(&mut self, zero: &Expr) -> Result<bool, Stop> {
        let [first, second] = zero.terms[..] else { return Ok(false) };
        for ((gone, sign), (kept, _)) in [(second, first), (first, second)] {
            let Some(view) =
                zero.isolate(gone).filter(|view| sign.abs() == 1 && self.is_safe_view(gone, view))
            else {
                continue;
            };
            let allowed = self.domains()[gone.index()].preimage(view.terms[0].1, view.offset);
            self.store.restrict(kept, &allowed)?;
            if self.domains()[kept.index()].fixed().is_some() {
                let value = view.min(self.domains());
                self.store.clamp(gone, value, value)?;
            } else {
                self.replace(gone, view.clone(), Definition::Equal(view));
            }
            return Ok(true);
        }
        Ok(false)
    }

    /// Makes each variable of two values a view of a Boolean, which clauses and choices can then speak of.
    pub(super) fn alias_switches(&mut self) -> Result<(), Stop> {
        for var in (0..self.domains().len()).map(Var::from_index) {
            let domain = &self.domains()[var.index()];
            let (min, max) = (domain.min(), domain.max());
            if domain.size() == 2 && !domain.is_boolean() && max.max(-min) <= SMALL {
                let is_high =
                    self.declare(Domain::range(0, 1), |_| Definition::Truth(var.into(), Domain::single(max)));
                let view = Expr::new([(is_high, max - min)], min);
                self.replace(var, view.clone(), Definition::Equal(view));
            }
        }
        if self.aliases.len() > 0 { self.rewrite() } else { Ok(()) }
    }

    /// Literals must stay literals, and substituted coefficients must stay far from overflow.
    fn is_safe_view(&self, gone: Var, view: &Expr) -> bool {
        let (kept, coefficient) = view.terms[0];
        let [gone, kept] = [gone, kept].map(|var| &self.domains()[var.index()]);
        let magnitude = |domain: &Domain| domain.min().abs().max(domain.max().abs());
        (kept.is_boolean() || !gone.is_boolean())
            && (magnitude(kept) <= SMALL || coefficient.abs() == 1 && magnitude(kept) <= magnitude(gone))
    }

    /// Eliminates a variable, and has the next rewriting put a view in its place.
    pub(super) fn replace(&mut self, var: Var, view: Expr, definition: Definition) {
        self.aliases.0.insert(var, view);
        self.eliminate(var, definition);
    }

    pub(super) fn eliminate(&mut self, var: Var, definition: Definition) {
        let domain = &mut self.store.domains[var.index()];
        *domain = Domain::single(domain.min());
        self.recovery.push(var, definition);
        self.changes += 1;
    }

    /// Replaces a variable that matters only under a literal with the one that it equals under that literal.
    /// The optional intervals of a task then share the task's own start.
    pub(super) fn merge_optional_variables(&mut self) -> Result<(), Stop> {
        let tie = |constraint: &Constraint| match (&constraint.enforcement[..], &constraint.kind) {
            (&[literal], Kind::Linear(expr, allowed)) if expr.terms.len() == 2 => {
                Some((literal, expr.clone() + -allowed.fixed()?))
            }
            _ => None,
        };
        let ties: Vec<(Literal, Expr)> = self.constraints.iter().filter_map(tie).collect();
        if ties.is_empty() {
            return Ok(());
        }
        let conditions = self.conditions();
        let condition_of = |var: Var| conditions[var.index()].as_deref().unwrap_or_default();
        for (literal, zero) in ties {
            for ((gone, _), (kept, scale)) in [(zero.terms[0], zero.terms[1]), (zero.terms[1], zero.terms[0])]
            {
                let domain = self.domains()[gone.index()].clone();
                let is_mergeable = condition_of(gone).contains(&literal)
                    && condition_of(kept).is_empty()
                    && domain.size() > 2;
                let is_plain = |view: &Expr| {
                    scale.abs() == 1
                        && can_stand_for(view.bounds(self.domains()), &domain)
                        && view.offset.abs() <= SMALL
                };
                if let Some(view) = zero.isolate(gone).filter(|view| is_mergeable && is_plain(view)) {
                    let kind = Kind::Linear(view.clone(), domain.clone());
                    self.constraints.push(Constraint {
                        enforcement: [literal].into_iter().collect(),
                        kind,
                        source: None,
                    });
                    self.replace(gone, view.clone(), Definition::Within(view, domain));
                }
            }
        }
        if self.aliases.len() > 0 { self.rewrite() } else { Ok(()) }
    }

    /// For each variable, the literals without which none of its occurrences matters.
    fn conditions(&self) -> Vec<Option<Condition>> {
        let mut conditions: Vec<Option<Condition>> = vec![None; self.domains().len()];
        let mut note = |var: Var, condition: &[Literal]| match &mut conditions[var.index()] {
            Some(common) => common.retain(|literal| condition.contains(literal)),
            unseen => *unseen = Some(condition.into()),
        };
        self.objective.iter().flat_map(Expr::vars).for_each(|var| note(var, &[]));
        self.constraints.iter().for_each(|constraint| for_each_use(constraint, &mut note));
        conditions
    }
}

/// Whether a view with these bounds can stand for a variable with no risk of overflow, even where the two differ.
pub(super) fn can_stand_for((min, max): (Int, Int), domain: &Domain) -> bool {
    min.abs().max(max.abs()) <= domain.min().abs().max(domain.max().abs()) + SMALL
}
