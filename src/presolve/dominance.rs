//! Drops solutions that are no better than some other: the dual reductions of Achterberg et al., 2020.

use std::collections::VecDeque;

use super::recovery::Definition;
use super::{Presolver, Stop};
use crate::model::{Constraint, Direction, Domain, Expr, Function, Kind, Locks, Occurrences, Operator, Var};
use crate::support::arithmetic::{Int, ceil_div};

/// The bounds of a longer inequality are computed once, and not again as its variables narrow.
const SHORT: usize = 6;

impl Presolver<'_> {
    /// A maximum that nothing wants high only has to be an upper bound of its arguments.
    pub(super) fn relax_maxima(&mut self) -> Result<(), Stop> {
        let is_max = |constraint: &Constraint| {
            matches!(constraint.kind, Kind::Function(Function { operator: Operator::Max, .. }))
        };
        if !self.constraints.iter().any(is_max) {
            return Ok(());
        }
        let locks = Locks::new(self.domains().len(), self.constraints.iter(), self.objective.as_ref());
        for index in 0..self.constraints.len() {
            let Constraint {
                enforcement,
                kind: Kind::Function(Function { operator: Operator::Max, target, arguments }),
                source,
            } = &self.constraints[index]
            else {
                continue;
            };
            let Some((var, sign @ (1 | -1))) = target.as_affine().filter(|_| enforcement.is_empty()) else {
                continue;
            };
            let is_free_to_fall =
                locks.count(var, Direction::of(sign < 0)) == 1 && !self.domains()[var.index()].has_holes();
            // The greater of two is at least their mean, which is what keeps an absolute value from falling below 0.
            let mean = match &arguments[..] {
                [first, second] => Some(ceil_div(self.store.min(&(first + second)), 2)),
                _ => None,
            };
            let least = arguments.iter().map(|argument| self.store.min(argument)).chain(mean).max();
            if !is_free_to_fall || least < Some(self.store.min(target)) {
                continue;
            }
            let bound = |argument| Constraint {
                source: *source,
                ..Constraint::new(Kind::Linear(argument - target, Domain::at_most(0)))
            };
            let bounds: Vec<Constraint> = arguments.iter().map(bound).collect();
            let values =
                arguments.iter().map(|argument| &(argument.clone() + -target.offset) * sign).collect();
            self.recovery
                .push(var, if sign > 0 { Definition::Greatest(values) } else { Definition::Least(values) });
            self.constraints[index] = Constraint::nothing();
            self.constraints.extend(bounds);
            self.changes += 1;
        }
        Ok(())
    }

    /// Likewise a sum that nothing wants high, or low, which then takes half the clauses.
    pub(super) fn relax_sums(&mut self) -> Result<(), Stop> {
        let locks = Locks::new(self.domains().len(), self.constraints.iter(), self.objective.as_ref());
        for index in 0..self.constraints.len() {
            let Constraint { enforcement, kind: Kind::Linear(expr, allowed), .. } = &self.constraints[index]
            else {
                continue;
            };
            let Some(total) = allowed.fixed().filter(|_| enforcement.is_empty() && expr.terms.len() > 2)
            else {
                continue;
            };
            let is_free = |&(term, sign): &(&(Var, Int), Int)| {
                let ((var, weight), domain) = (*term, &self.domains()[term.0.index()]);
                weight.abs() == 1
                    && locks.count(var, Direction::of(sign < 0)) == 1
                    && domain.size() > 2
                    && !domain.has_holes()
            };
            let span = |term: &(Var, Int)| self.domains()[term.0.index()].size();
            let candidates = expr.terms.iter().flat_map(|term| [(term, 1), (term, -1)]);
            let Some((&(var, _), sign)) = candidates.filter(is_free).max_by_key(|own| span(own.0)) else {
                continue;
            };
            let Some(sum) = (expr.clone() + -total).isolate(var) else { continue };
            let (own, signed) = (Expr::new([(var, sign)], 0), &sum * sign);
            if self.store.min(&signed) >= self.store.min(&own) {
                self.constraints[index].kind = Kind::Linear(&signed - &own, Domain::at_most(0));
                self.recovery.push(var, Definition::Equal(sum));
                self.changes += 1;
            }
        }
        self.spend(self.constraints.len())
    }

    /// Cuts off the end of a domain beyond the value at which the variable has done all the good that it can.
    pub(super) fn fix_dominated_values(&mut self) -> Result<(), Stop> {
        self.poll()?;
        let count = self.domains().len();
        let is_inequality = |constraint: &Constraint| {
            constraint.enforcement.is_empty()
                && matches!(&constraint.kind, Kind::Linear(_, allowed) if allowed.ranges().len() == 1)
        };
        let others = self.constraints.iter().filter(|constraint| !is_inequality(constraint));
        let firm = Locks::new(count, others, self.objective.as_ref());
        let occurrences = Occurrences::new(count, &self.constraints);
        let rows = self.constraints.iter().map(|constraint| match &constraint.kind {
            Kind::Linear(expr, allowed) if is_inequality(constraint) => {
                Some((expr, allowed, expr.bounds(&self.store.domains)))
            }
            _ => None,
        });
        let rows: Vec<_> = rows.collect();
        let initial: Vec<(Int, Int)> =
            self.store.domains.iter().map(|domain| (domain.min(), domain.max())).collect();
        let mut queue: VecDeque<Var> = (0..count).map(Var::from_index).collect();
        let mut queued = vec![true; count];
        let limit = self.store.steps + 20 * (occurrences.total() + count) as u64;
        while let Some(var) = queue.pop_front().filter(|_| self.store.steps < limit) {
            queued[var.index()] = false;
            for direction in [Direction::Down, Direction::Up] {
                let domain = &self.store.domains[var.index()];
                if domain.fixed().is_some() || firm.count(var, direction) > 0 {
                    continue;
                }
                // Mirrored for `Up`, so that the variable always wants to fall.
                let sign = if direction == Direction::Down { 1 } else { -1 };
                let mirrored = domain.image(sign, 0);
                let mut enough = mirrored.min();
                for (expr, allowed, cached) in occurrences.of(var).filter_map(|index| rows[index]) {
                    let (bounds, own) = if expr.terms.len() <= SHORT {
                        (expr.bounds(&self.store.domains), (domain.min(), domain.max()))
                    } else {
                        (cached, initial[var.index()])
                    };
                    let weight = sign * expr.coefficient(var);
                    let shortfall =
                        if weight > 0 { allowed.min() - bounds.0 } else { bounds.1 - allowed.max() };
                    if shortfall > 0 {
                        enough =
                            enough.max((sign * own.0).min(sign * own.1) + ceil_div(shortfall, weight.abs()));
                    }
                }
                self.store.steps += occurrences.of(var).len() as u64;
                let Some(last) = mirrored.ceiling(enough).filter(|&last| last < mirrored.max()) else {
                    continue;
                };
                self.store.at_most(&Expr::new([(var, sign)], 0), last)?;
                let short_rows = occurrences
                    .of(var)
                    .filter_map(|index| rows[index])
                    .filter(|row| row.0.terms.len() <= SHORT);
                for neighbour in short_rows.flat_map(|row| row.0.vars()) {
                    if !std::mem::replace(&mut queued[neighbour.index()], true) {
                        queue.push_back(neighbour);
                    }
                }
            }
        }
        self.count_narrowed();
        Ok(())
    }
}
