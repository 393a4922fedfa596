//! Linear constraints: their normal form, the logic hidden in them, and the variables that they define.
//!
//! In normal form the offset is 0, the coefficients have no common factor, the first is positive, and a
//! side that the bounds cannot violate is infinite.

use std::collections::hash_map::Entry;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::recovery::Definition;
use super::rewrite::Rewritten::{self, Dropped, Final, Split};
use super::{Keep, Presolver, Stop};
use crate::model::{Condition, Constraint, Domain, Expr, Kind, Literal, Occurrences, Var};
use crate::support::arithmetic::{Int, gcd};

const MANY_RANGES: usize = 64;

impl Presolver<'_> {
    pub(super) fn rewrite_linear(
        &mut self,
        enforcement: &mut Condition,
        mut expr: Expr,
        allowed: Domain,
    ) -> Result<Rewritten, Stop> {
        self.store.steps += 2 * (allowed.ranges().len() as u64).saturating_sub(1);
        let (min, max) = expr.bounds(self.domains());
        if allowed.contains_range(min, max) {
            return Ok(Dropped);
        }
        let mut allowed = allowed.clamped(min, max);
        let factor = expr.terms.iter().fold(0, |factor, &(_, coefficient)| gcd(factor, coefficient));
        if !allowed.is_empty() && (factor != 1 || expr.terms[0].1 < 0 || expr.offset != 0) {
            let factor = factor * expr.terms[0].1.signum();
            allowed = allowed.preimage(factor, std::mem::take(&mut expr.offset));
            expr.terms.iter_mut().for_each(|(_, coefficient)| *coefficient /= factor);
        }
        if let Some((var, _)) = expr.as_affine().filter(|_| !allowed.is_empty()) {
            if enforcement.is_empty() && self.domains()[var.index()].ranges().len() > MANY_RANGES {
                self.exclusions.entry(var).or_default().extend(allowed.complement().ranges());
                return Ok(Dropped);
            } else if enforcement.is_empty() {
                return Ok(self.store.restrict(var, &allowed).map(|()| Dropped)?);
            }
            let domain = &self.domains()[var.index()];
            if domain.is_subset_of(&allowed) {
                return Ok(Dropped);
            }
            allowed = allowed.intersection(domain);
            if domain.is_boolean() {
                return Ok(Split(vec![Kind::Clause(
                    allowed.values().map(|value| Literal { var, positive: value == 1 }).collect(),
                )]));
            }
            if !allowed.is_empty() {
                // Filling the variable's own holes keeps a bound a bound.
                allowed = domain.without(&allowed).complement().clamped(allowed.min(), allowed.max());
            }
        }
        if allowed.is_empty() {
            return Ok(Split(vec![Kind::Clause(Vec::new())]));
        }
        let (min, max) = expr.bounds(self.domains());
        if allowed.contains_range(min, max) {
            return Ok(Dropped);
        }
        if let Some(value) = allowed.fixed().filter(|_| enforcement.is_empty())
            && self.alias_equality(&(expr.clone() + -value))?
        {
            return Ok(Dropped);
        }
        if let [(first, 1), (second, 1)] = expr.terms[..]
            && allowed.fixed() == Some(1)
            && [first, second].iter().all(|var| self.domains()[var.index()].is_boolean())
            && !enforcement.is_empty()
        {
            // Written as a difference, it is seen to be the opposite of their equality.
            return Ok(Final(Kind::Linear(
                Expr::new([(first, 1), (second, -1)], 0),
                Domain::single(0).complement(),
            )));
        }
        if !allowed.has_holes()
            && expr.terms.len() > 1
            && let Some(rewritten) =
                self.find_logic(enforcement, &expr, (allowed.min(), allowed.max()), (min, max))
        {
            return Ok(rewritten);
        }
        if allowed.fixed().is_none() || expr.terms.len() > 2 {
            let ends =
                [(allowed.min() == min, Domain::at_most(min)), (allowed.max() == max, Domain::at_least(max))];
            let open_ends = ends.iter().filter(|(is_open, _)| *is_open).map(|(_, end)| end.ranges()[0]);
            allowed = Domain::from_ranges(allowed.ranges().iter().copied().chain(open_ends));
        }
        Ok(Final(Kind::Linear(expr, allowed)))
    }

    /// Recognises exactly-one, at-most-one, and the Booleans of an inequality that switch it off (big M).
    fn find_logic(
        &self,
        enforcement: &mut Condition,
        expr: &Expr,
        (low, high): (Int, Int),
        (min, max): (Int, Int),
    ) -> Option<Rewritten> {
        let is_boolean = |var: Var| self.domains()[var.index()].is_boolean();
        // The literals that raise `sign * expr`.
        let raising = |sign: Int| {
            expr.terms
                .iter()
                .map(move |&(var, coefficient)| Literal { var, positive: sign * coefficient > 0 })
        };
        if low == high
            && expr.terms.len() > 2
            && expr.terms.iter().all(|&(var, coefficient)| is_boolean(var) && coefficient.abs() == 1)
        {
            let sign = [(1, min + 1), (-1, max - 1)].into_iter().find(|&(_, total)| total == low);
            if let Some((sign, _)) = sign {
                return Some(Split(vec![Kind::ExactlyOne(raising(sign).collect())]));
            }
        }
        let (sign, slack, excess) = match (low == min, high == max) {
            (true, _) => (1, high - min, max - high),
            (_, true) => (-1, max - low, low - min),
            _ => return None,
        };
        if slack == 0 && expr.vars().all(is_boolean) {
            return Some(Split(vec![Kind::All(raising(-sign).collect())]));
        }
        let is_switch = |&(var, coefficient): &(Var, Int)| coefficient.abs() >= excess && is_boolean(var);
        if expr.terms.iter().any(is_switch) {
            let mut rest = Expr::new(expr.terms.iter().copied().filter(|term| !is_switch(term)), 0);
            for (term, literal) in expr.terms.iter().zip(raising(sign)).filter(|(term, _)| is_switch(term)) {
                enforcement.push(literal);
                rest.offset += term.1 * literal.value();
            }
            return Some(Split(vec![Kind::Linear(rest, Domain::range(low, high))]));
        }
        let excludes_others = |&(var, coefficient): &(Var, Int)| {
            is_boolean(var) && (slack / 2 + 1..=slack).contains(&coefficient.abs())
        };
        expr.terms.iter().all(excludes_others).then(|| Split(vec![Kind::AtMostOne(raising(sign).collect())]))
    }

    /// Intersects constraints on the same sum, which also finds equalities written as two inequalities.
    pub(super) fn merge_parallel_rows(&mut self) -> Result<(), Stop> {
        self.poll()?;
        let mut seen: FxHashMap<(&Condition, &Expr), (usize, Domain)> = FxHashMap::default();
        let mut merges = Vec::new();
        for (index, constraint) in self.constraints.iter().enumerate() {
            let Kind::Linear(expr, allowed) = &constraint.kind else { continue };
            match seen.entry((&constraint.enforcement, expr)) {
                Entry::Vacant(entry) => drop(entry.insert((index, allowed.clone()))),
                Entry::Occupied(mut entry) => {
                    let (first, common) = entry.get_mut();
                    *common = common.intersection(allowed);
                    merges.push((*first, index, common.clone()));
                }
            }
        }
        // An enforced row says nothing if the same sum is always within what it allows.
        let always = Condition::new();
        let is_implied = |constraint: &Constraint| match &constraint.kind {
            Kind::Linear(expr, allowed) if !constraint.enforcement.is_empty() && expr.terms.len() > 1 => {
                seen.get(&(&always, expr)).is_some_and(|(_, known)| known.is_subset_of(allowed))
            }
            _ => false,
        };
        let implied = self.constraints.iter().positions(is_implied).collect_vec();
        self.changes += merges.len();
        let firsts: FxHashSet<usize> = merges.iter().map(|merge| merge.0).collect();
        for (first, second, common) in merges {
            self.constraints[second] = Constraint::nothing();
            if let Kind::Linear(_, allowed) = &mut self.constraints[first].kind {
                *allowed = common;
            }
        }
        // What was merged into a row may say more than the row did.
        for index in implied.into_iter().filter(|index| !firsts.contains(index)) {
            self.constraints[index] = Constraint::nothing();
            self.changes += 1;
        }
        Ok(())
    }

    /// Eliminates variables that only name a sum, which unfolds an objective variable into its terms.
    pub(super) fn eliminate_slacks(&mut self, keep: Keep) -> Result<(), Stop> {
        self.poll()?;
        let occurrences = Occurrences::new(self.domains().len(), &self.constraints);
        self.store.steps += occurrences.total() as u64;
        let mut unfolded: FxHashMap<Var, Expr> = FxHashMap::default();
        let objective = self.objective.clone().unwrap_or_default();
        // A row that bounds the objective, as the domain of its variable does, unfolds with it.
        let is_echo = |constraint: &Constraint| match &constraint.kind {
            Kind::Linear(expr, allowed) => {
                allowed.fixed().is_none() && expr.terms.len() > 1 && objective.multiple_of(expr).is_some()
            }
            _ => false,
        };
        let echo = self.constraints.iter().position(is_echo);
        let is_alone = |var: Var| occurrences.of(var).filter(|&index| Some(index) != echo).count() == 1;
        for index in 0..self.constraints.len() {
            let Constraint { enforcement, kind: Kind::Linear(expr, allowed), .. } = &self.constraints[index]
            else {
                continue;
            };
            if Some(index) == echo || !enforcement.is_empty() || expr.terms.len() < 3 || allowed.is_empty() {
                continue;
            }
            let span = |&&(var, coefficient): &&(Var, Int)| {
                coefficient.abs() * (self.domains()[var.index()].max() - self.domains()[var.index()].min())
            };
            // The objective is better off with the Booleans of a count, even if the count is needed elsewhere.
            let is_count = expr.vars().filter(|var| !self.domains()[var.index()].is_boolean()).count() == 1;
            let is_candidate = |&&(var, coefficient): &&(Var, Int)| {
                coefficient.abs() == 1
                    && self.domains()[var.index()].size() > 2
                    && (occurrences.of(var).len() <= 2 && is_alone(var)
                        || objective.terms.len() == 1 && objective.terms[0].0 == var
                        || is_count && objective.coefficient(var) != 0)
            };
            let Some(widest) = expr.terms.iter().filter(is_candidate).max_by_key(span) else { continue };
            let (var, sign) = *widest;
            let (cost, domain) = (objective.coefficient(var), self.domains()[var.index()].clone());
            let is_alone = is_alone(var);
            // A cost that pushes against an inequality makes it tight, unless the variable's own bound stops it first.
            let tight_at = match allowed.fixed() {
                Some(value) => value,
                None if keep == Keep::All || occurrences.of(var).len() > 1 || domain.has_holes() => continue,
                None if cost * sign > 0 && *allowed == Domain::at_least(allowed.min()) => allowed.min(),
                None if cost * sign < 0 && *allowed == Domain::at_most(allowed.max()) => allowed.max(),
                None => continue,
            };
            let Some(sum) = (expr.clone() + -tight_at).isolate(var) else { continue };
            let (min, max) = sum.bounds(self.domains());
            let has_own_bound = if cost > 0 { min < domain.min() } else { max > domain.max() };
            // Among other costs, a name with a bound of its own tells the objective more than its terms would.
            let is_stopped =
                has_own_bound && (allowed.fixed().is_none() || cost != 0 && objective.terms.len() > 1);
            let is_finer =
                expr.terms.iter().all(|term| term.0 == var || span(&term) < span(&widest) || cost == 0);
            let magnitude = sum
                .terms
                .iter()
                .map(|&(var, weight)| (weight * self.domains()[var.index()].min()).abs())
                .sum::<Int>()
                + max
                - min;
            let is_chained = sum.vars().any(|var| unfolded.contains_key(&var));
            if is_stopped
                || !is_finer
                || is_chained
                || unfolded.contains_key(&var)
                || cost.saturating_mul(magnitude).abs() >= 1 << 63
            {
                continue;
            }
            if cost != 0 {
                unfolded.insert(var, sum.clone());
            }
            if is_alone {
                self.constraints[index].kind = Kind::Linear(sum.clone(), domain);
                self.eliminate(var, Definition::Equal(sum));
            }
        }
        if !unfolded.is_empty() {
            let unfold =
                |expr: &Expr| expr.substituted(|var| unfolded.get(&var).cloned().unwrap_or(var.into()));
            self.objective = Some(unfold(&objective));
            if let Some(Kind::Linear(expr, _)) = echo.map(|index| &mut self.constraints[index].kind) {
                *expr = unfold(expr);
            }
            self.changes += 1;
        }
        Ok(())
    }
}
