//! Replaces a part of a long sum with the variable that already names that part.
//!
//! The long sum gets shorter, and learns the bounds that the name has.

use super::{Presolver, Stop};
use crate::model::{Constraint, Expr, Kind, Occurrences, Var};

/// A part must have this many terms to be worth a name.
const SHORTEST: usize = 3;

impl Presolver<'_> {
    pub(super) fn reuse_named_sums(&mut self) -> Result<(), Stop> {
        let mut occurrences = None;
        let limit = self.store.steps + 1_000_000;
        for index in 0..self.constraints.len() {
            let Some(zero) = self.as_named_sum(&self.constraints[index]).filter(|_| self.store.steps < limit)
            else {
                continue;
            };
            let occurrences =
                occurrences.get_or_insert_with(|| Occurrences::new(self.domains().len(), &self.constraints));
            let size = |var: Var| self.domains()[var.index()].size();
            let Some(name) = zero
                .vars()
                .max_by_key(|&var| size(var))
                .filter(|&name| zero.vars().all(|var| var == name || size(var) < size(name)))
            else {
                continue;
            };
            let Some(part) = zero.isolate(name).filter(|part| part.offset.abs() < 1 << 31) else { continue };
            let Some(rarest) = part.vars().min_by_key(|&var| occurrences.of(var).len()) else { continue };
            for other in occurrences.of(rarest).filter(|&other| other != index) {
                let Kind::Linear(sum, _) = &mut self.constraints[other].kind else { continue };
                let factor = sum.coefficient(rarest) / part.coefficient(rarest);
                self.store.steps += part.terms.len() as u64;
                let is_inside =
                    part.terms.iter().all(|&(var, coefficient)| sum.coefficient(var) == factor * coefficient);
                if (1..1 << 31).contains(&factor.abs()) && is_inside {
                    self.store.steps += sum.terms.len() as u64;
                    *sum = &*sum + &(&(&Expr::from(name) - &part) * factor);
                    self.changes += 1;
                }
            }
        }
        self.poll()
    }

    /// Reads a constraint as a long expression that is 0.
    fn as_named_sum(&self, constraint: &Constraint) -> Option<Expr> {
        let Kind::Linear(expr, allowed) = &constraint.kind else { return None };
        let value =
            allowed.fixed().filter(|_| constraint.enforcement.is_empty() && expr.terms.len() > SHORTEST)?;
        Some(expr.clone() + -value)
    }
}
