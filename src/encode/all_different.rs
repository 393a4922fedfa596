//! All different: at most one expression takes each value.
//!
//! That is about `3nd` clauses. When there are no more values than expressions, each is also taken at
//! least once. Propagation is that of the pairwise disequalities, plus hidden singles on permutations
//! (Gent and Nightingale, 2004). Wide domains get a comparator for each pair instead.

use itertools::Itertools;

use super::layout::Layout;
use super::{Encoded, Encoder, Settings};
use crate::cardinality::at_most_one;
use crate::cnf::{Halt, Lit};
use crate::model::{Domain, Expr};
use crate::support::arithmetic::Int;

/// Beyond this many pairs of an expression and a value, the constraint waits to be violated.
const MOST_CASES: Int = 400_000;
/// A comparator costs as much as this many of those.
const CASES_PER_PAIR: Int = 16;

pub(super) fn prefers_values(exprs: &[Expr], domains: &[Domain], settings: &Settings) -> bool {
    let count = exprs.len() as Int;
    let cases: Int = exprs.iter().map(|expr| expr.value_count(domains)).sum();
    cases <= count * (settings.threshold(256) + settings.threshold(16) * count)
}

impl Encoder {
    /// Whether it has values to spare, and is too large to write before a candidate repeats one.
    pub(super) fn is_large_all_different(&self, exprs: &[Expr]) -> bool {
        let (count, cases) =
            (exprs.len() as Int, exprs.iter().map(|expr| expr.value_count(&self.domains)).sum::<Int>());
        let values = Domain::from_ranges(exprs.iter().map(|expr| expr.bounds(&self.domains))).size();
        values > count && cases.min(CASES_PER_PAIR * count * count) > self.settings.threshold(MOST_CASES)
    }

    /// Keeps apart the expressions that have the same value. Returns whether there are any.
    pub(super) fn separate_repeats(&mut self, exprs: &[Expr], values: &[i64]) -> Result<bool, Halt> {
        let taken = exprs.iter().map(|expr| (expr.value_in(values), expr)).sorted_by_key(|entry| entry.0);
        let repeats = taken.tuple_windows().filter(|(first, second)| first.0 == second.0).collect_vec();
        for ((_, first), (_, second)) in &repeats {
            self.sink.reserve(1)?;
            self.require(&(*first - *second), &Domain::single(0).complement())?;
        }
        Ok(!repeats.is_empty())
    }

    pub(super) fn all_different(&mut self, exprs: &[Expr]) -> Encoded {
        let is_one_hot =
            |expr: &Expr| expr.terms.len() <= 1 && expr.vars().all(|var| self.layout(var) == Layout::OneHot);
        if !exprs.iter().all(is_one_hot) && !prefers_values(exprs, &self.domains, &self.settings) {
            let different = Domain::single(0).complement();
            for (first, second) in exprs.iter().tuple_combinations() {
                self.sink.reserve(1)?;
                self.require(&(first - second), &different)?;
            }
            return Ok("pairs");
        }
        let mut cases = Vec::new();
        for view in self.views(exprs)? {
            cases.extend(self.cases(&view)?);
        }
        cases.sort_by_key(|&(value, _)| value);
        let by_value = || cases.chunk_by(|a, b| a.0 == b.0);
        let spare_values = by_value().count() as Int - exprs.len() as Int;
        if spare_values < 0 {
            self.sink.add([]);
        }
        for takers in by_value() {
            let takers: Vec<Lit> = takers.iter().map(|&(_, lit)| lit).collect();
            at_most_one(&mut self.sink, &takers, self.settings.sums.at_most_one)?;
            if spare_values == 0 {
                self.sink.add(takers);
            }
        }
        Ok("values")
    }
}
