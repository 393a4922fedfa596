//! Leaves a variable only the values at which it can come to rest.
//!
//! If nothing but rows of two variables keeps it from falling, some best solution has it at its least value or held up
//! by one of those rows. Where the other variables have few values, so has this one. Likewise upwards.

use itertools::Itertools;

use super::{Presolver, Stop};
use crate::model::{Constraint, Direction, Domain, Expr, Kind, Locks, Occurrences, Var};
use crate::support::arithmetic::{Int, ceil_div};

/// The holes between resting values cost clauses, so those must be few, and at most one part in so many of a domain.
const MOST_RESTS: Int = 256;
const PARTS_OF_DOMAIN: Int = 2;
const BUDGET: u64 = 1_000_000;

fn as_short_row(constraint: &Constraint) -> Option<(&Expr, &Domain)> {
    let Kind::Linear(expr, allowed) = &constraint.kind else { return None };
    (expr.terms.len() <= 2 && allowed.ranges().len() == 1).then_some((expr, allowed))
}

impl Presolver<'_> {
    pub(super) fn restrict_to_rests(&mut self) -> Result<(), Stop> {
        if self.domains().iter().all(|domain| domain.size() <= 2) {
            return Ok(());
        }
        let count = self.domains().len();
        let firm = Locks::new(
            count,
            self.constraints.iter().filter(|own| as_short_row(own).is_none()),
            self.objective.as_ref(),
        );
        let occurrences = Occurrences::new(count, &self.constraints);
        let limit = self.store.steps + BUDGET;
        for (var, sign) in (0..count).map(Var::from_index).cartesian_product([1, -1]) {
            if self.domains()[var.index()].size() <= 2 || firm.count(var, Direction::of(sign < 0)) > 0 {
                continue;
            }
            if self.store.steps > limit {
                break;
            }
            let mut steps = 0;
            let rows = occurrences.of(var).filter_map(|index| as_short_row(&self.constraints[index]));
            if let Some(rests) = self.rests(var, sign, rows, &mut steps) {
                self.store.restrict(var, &rests.image(sign, 0))?;
            }
            self.spend(steps)?;
        }
        self.count_narrowed();
        Ok(())
    }

    /// The values to which `sign * var` can fall under these rows, if they are few.
    fn rests<'c>(
        &self,
        var: Var,
        sign: Int,
        rows: impl Iterator<Item = (&'c Expr, &'c Domain)>,
        steps: &mut usize,
    ) -> Option<Domain> {
        let own = self.domains()[var.index()].image(sign, 0);
        let most = (own.size() / PARTS_OF_DOMAIN).min(MOST_RESTS);
        let mut rests = vec![own.min()];
        for (expr, allowed) in rows {
            *steps += 1;
            let weight = sign * expr.coefficient(var);
            let bound = if weight > 0 { allowed.min() } else { allowed.max() };
            if weight == 0 || bound.abs() >= Domain::INFINITY {
                continue;
            }
            let others = Expr::new(expr.terms.iter().copied().filter(|term| term.0 != var), expr.offset);
            (others.value_count(self.domains()) <= most).then_some(())?;
            let others = others.domain(self.domains());
            (others.size() <= most).then_some(())?;
            *steps += rests.len() + others.size() as usize;
            rests.extend(
                others.values().filter_map(|other| {
                    own.ceiling(ceil_div(weight.signum() * (bound - other), weight.abs()))
                }),
            );
            rests.sort_unstable();
            rests.dedup();
            (rests.len() as Int <= most && *steps as u64 <= BUDGET).then_some(())?;
        }
        Some(Domain::from_values(rests))
    }
}
