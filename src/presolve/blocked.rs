//! Drops a constraint that one of its literals could always mend without breaking another (Järvisalo, Biere and
//! Heule, 2010).
//!
//! Modelling languages tie each literal to its condition in both directions. Most are only ever wanted true, and
//! then one direction is blocked.

use std::collections::VecDeque;

use super::recovery::Definition;
use super::{Presolver, Stop};
use crate::model::{Constraint, Direction, Kind, Literal, Occurrences, Var, for_each_lock};

/// A literal with more constraints against it than this is not tried.
const MOST_OPPONENTS: usize = 24;
/// Nor is a variable that occurs more often than this.
const MOST_OCCURRENCES: usize = 200;

/// The literals of which any one satisfies the constraint.
fn escapes(constraint: &Constraint) -> impl Iterator<Item = Literal> {
    let own = if let Kind::Clause(literals) = &constraint.kind { &literals[..] } else { &[] };
    constraint.enforcement.iter().map(|&literal| !literal).chain(own.iter().copied())
}

impl Presolver<'_> {
    pub(super) fn drop_blocked(&mut self) -> Result<(), Stop> {
        let occurrences = Occurrences::new(self.domains().len(), &self.constraints);
        let is_candidate = |var: &Var| {
            self.domains()[var.index()].is_boolean() && occurrences.of(*var).len() <= MOST_OCCURRENCES
        };
        let mut is_queued: Vec<bool> =
            (0..self.domains().len()).map(|index| is_candidate(&Var::from_index(index))).collect();
        let is_candidate = is_queued.clone();
        let mut queue: VecDeque<Var> =
            (0..is_queued.len()).filter(|&index| is_queued[index]).map(Var::from_index).collect();
        let limit = self.store.steps + 30 * occurrences.total() as u64;
        while let Some(var) = queue.pop_front().filter(|_| self.store.steps < limit) {
            is_queued[var.index()] = false;
            for literal in [var.literal(), !var.literal()] {
                for index in self.blocked_by(literal, &occurrences)? {
                    let blocked = std::mem::replace(&mut self.constraints[index], Constraint::nothing());
                    blocked.for_each_var(|other| {
                        if is_candidate[other.index()]
                            && !std::mem::replace(&mut is_queued[other.index()], true)
                        {
                            queue.push_back(other);
                        }
                    });
                    self.recovery.push(var, Definition::Mending(Box::new(blocked), literal.positive));
                    self.changes += 1;
                }
            }
        }
        Ok(())
    }

    fn blocked_by(&mut self, literal: Literal, occurrences: &Occurrences) -> Result<Vec<usize>, Stop> {
        let cost = self.objective.as_ref().map_or(0, |objective| objective.coefficient(literal.var));
        let is_mended = |&index: &usize| escapes(&self.constraints[index]).any(|escape| escape == literal);
        if cost != 0 && (cost > 0) == literal.positive
            || !occurrences.of(literal.var).any(|index| is_mended(&index))
        {
            return Ok(Vec::new());
        }
        let (mut opponents, mut steps) = (Vec::new(), 0);
        for constraint in occurrences.of(literal.var).map(|index| &self.constraints[index]) {
            let mut is_opposed = false;
            match &constraint.kind {
                Kind::Clause(_) | Kind::Linear(..) | Kind::AtMostOne(_) | Kind::All(_) => {
                    for_each_lock(constraint, |var, direction| {
                        is_opposed |= var == literal.var && direction == Direction::of(literal.positive);
                        steps += 1;
                    })
                }
                _ => is_opposed = true,
            }
            opponents.extend(is_opposed.then_some(constraint));
        }
        // A literal that is tied to one variable both ways becomes that variable's own, and costs nothing.
        let is_worthwhile = |constraint: &Constraint| match &constraint.kind {
            Kind::Clause(_) => true,
            Kind::Linear(expr, _) => expr.terms.len() > 1 || occurrences.of(literal.var).len() <= 2,
            _ => false,
        };
        let is_blocked = |&index: &usize| {
            let own = &self.constraints[index];
            is_worthwhile(own)
                && opponents.iter().all(|opponent| self.holds_when_broken(opponent, own, literal.var))
        };
        let mended =
            occurrences.of(literal.var).filter(|_| opponents.len() <= MOST_OPPONENTS).filter(is_mended);
        let blocked = mended.filter(is_blocked).collect();
        self.spend(steps / 2 + 4)?;
        Ok(blocked)
    }

    /// Whether `other` holds whenever `broken` does not, whatever value `var` is then given.
    fn holds_when_broken(&self, other: &Constraint, broken: &Constraint, var: Var) -> bool {
        let is_opposite = |escape: Literal| escape.var != var && escapes(broken).any(|own| own == !escape);
        escapes(other).any(is_opposite)
            || match (&other.kind, &broken.kind) {
                (Kind::Linear(expr, allowed), Kind::Linear(own, own_allowed))
                    if expr == own && expr.coefficient(var) == 0 =>
                {
                    expr.domain(self.domains()).without(own_allowed).is_subset_of(allowed)
                }
                _ => false,
            }
    }
}
