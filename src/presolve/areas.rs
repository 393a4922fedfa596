//! Turns bounds on a product that nothing else uses into bounds on one factor, looked up by the other.
//!
//! `width * height >= 120` needs no multiplier: each height has a least width.

use super::recovery::Definition;
use super::{Presolver, Stop};
use crate::model::{Constraint, Domain, Element, Expr, Function, Kind, Occurrences, Operator, Var};
use crate::support::arithmetic::{Int, ceil_div, floor_div};

/// The widest range of a factor that is looked up by.
const WIDEST_FACTOR: Int = 1024;

impl Presolver<'_> {
    pub(super) fn bound_factors(&mut self) -> Result<(), Stop> {
        let mut occurrences = None;
        for at in 0..self.constraints.len() {
            let Constraint { enforcement, kind: Kind::Function(function), .. } = &self.constraints[at] else {
                continue;
            };
            let (Function { operator: Operator::Product, target, .. }, [left, right]) =
                (function, &function.arguments[..])
            else {
                continue;
            };
            let Some((var, 1 | -1)) = target.as_affine().filter(|_| enforcement.is_empty()) else { continue };
            let occurrences =
                occurrences.get_or_insert_with(|| Occurrences::new(self.domains().len(), &self.constraints));
            let range = |factor: &Expr| self.store.max(factor) - self.store.min(factor);
            let [narrow, wide] = if range(left) <= range(right) { [left, right] } else { [right, left] };
            let allowed = target.domain(self.domains());
            if occurrences.of(var).len() > 1
                || self.objective.as_ref().is_some_and(|objective| objective.coefficient(var) != 0)
                || [narrow, wide].iter().any(|factor| factor.coefficient(var) != 0)
                || allowed.has_holes()
                || self.store.min(narrow) < 1
                || range(narrow) >= WIDEST_FACTOR
            {
                continue;
            }
            let (narrow, wide) = (narrow.clone(), wide.clone());
            let kind = std::mem::replace(&mut self.constraints[at], Constraint::nothing()).kind;
            self.bound_by(&wide, &narrow, |factor| floor_div(allowed.max(), factor))?;
            self.bound_by(&-&wide, &narrow, |factor| -ceil_div(allowed.min(), factor))?;
            self.eliminate(var, Definition::Result(Box::new(kind)));
        }
        Ok(())
    }

    /// Requires that `bounded` is at most `most` of the value of `index`.
    fn bound_by(&mut self, bounded: &Expr, index: &Expr, most: impl Fn(Int) -> Int) -> Result<(), Stop> {
        let ((first, last), (min, max)) = (index.bounds(self.domains()), bounded.bounds(self.domains()));
        let bounds: Vec<Int> = (first..=last).map(|value| most(value).clamp(min - 1, max)).collect();
        if bounds.iter().any(|&bound| bound < max) {
            let lookup = |target: Var| {
                let entries = bounds.iter().copied().map(Expr::constant).collect();
                Kind::Element(Box::new(Element {
                    index: index.clone() + -first,
                    target: target.into(),
                    entries,
                }))
            };
            let domain = Domain::from_values(bounds.iter().copied());
            let bound = self.declare(domain, |bound| Definition::Result(Box::new(lookup(bound))));
            let below = Kind::Linear(bounded - &bound.into(), Domain::at_most(0));
            self.constraints.extend([below, lookup(bound)].map(Constraint::new));
        }
        self.spend(bounds.len())
    }
}
