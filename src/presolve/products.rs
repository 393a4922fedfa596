//! Halves the product of a literal and an amount, where the rest of the model presses it one way.
//!
//! Pressed down, it need only reach the amount while the literal holds. Pressed up, it need only stay below both.
//! The factors are then locked in one direction, which other steps can use.

use super::recovery::Definition;
use super::{Presolver, Stop};
use crate::model::{Constraint, Direction, Domain, Expr, Function, Kind, Literal, Locks, Operator};
use crate::support::arithmetic::Int;

impl Presolver<'_> {
    pub(super) fn relax_products(&mut self) -> Result<(), Stop> {
        if !self.constraints.iter().any(|constraint| self.as_switched(constraint).is_some()) {
            return Ok(());
        }
        let locks = Locks::new(self.domains().len(), self.constraints.iter(), self.objective.as_ref());
        for index in 0..self.constraints.len() {
            let constraint = &self.constraints[index];
            let Some((target, switch, amount)) = self.as_switched(constraint) else { continue };
            let Some((var, sign @ (1 | -1))) = target.as_affine() else { continue };
            let (own, amounts) = (target.domain(self.domains()), amount.domain(self.domains()));
            let is_free = |direction: Int| locks.count(var, Direction::of(direction * sign > 0)) == 1;
            // The product must be able to return to its true value.
            let missing = Domain::from_ranges(amounts.ranges().iter().copied().chain([(0, 0)])).without(&own);
            let row = |expr: Expr| Constraint {
                source: constraint.source,
                ..Constraint::new(Kind::Linear(expr, Domain::at_most(0)))
            };
            let rows = if is_free(-1) && own.min() == 0 && (missing.is_empty() || missing.min() > own.max()) {
                vec![row(amount - target).only_if([switch]), row(-target + amounts.min()).only_if([switch])]
            } else if is_free(1) && missing.is_empty() {
                vec![row(target - amount), row(target.clone()).only_if([!switch])]
            } else {
                continue;
            };
            let kind = std::mem::replace(&mut self.constraints[index], Constraint::nothing()).kind;
            self.recovery.push(var, Definition::Result(Box::new(kind)));
            self.constraints.extend(rows);
            self.changes += 1;
        }
        self.spend(self.constraints.len())
    }

    /// The target, the literal and the amount of a product of a literal and what is never negative.
    fn as_switched<'c>(&self, constraint: &'c Constraint) -> Option<(&'c Expr, Literal, &'c Expr)> {
        let ([], Kind::Function(Function { operator: Operator::Product, target, arguments })) =
            (&constraint.enforcement[..], &constraint.kind)
        else {
            return None;
        };
        let [left, right] = &arguments[..] else { return None };
        [(left, right), (right, left)].into_iter().find_map(|(switch, amount)| {
            let literal = switch.as_literal(self.domains())?;
            (amount.terms.len() == 1 && self.store.min(amount) >= 0).then_some((target, literal, amount))
        })
    }
}
