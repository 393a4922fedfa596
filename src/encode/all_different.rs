//! All different: at most one expression takes each value.
//!
//! That is about `3nd` clauses. When there are no more values than expressions, each is also taken at
//! least once. Propagation is that of the pairwise disequalities, plus hidden singles on permutations
//! (Gent and Nightingale, 2004). Wide domains get a comparator for each pair instead.

use super::{Encoded, Encoder, Settings};
use crate::cardinality::at_most_one;
use crate::cnf::Lit;
use crate::model::{Domain, Expr};
use crate::support::arithmetic::Int;

pub(super) fn prefers_values(exprs: &[Expr], domains: &[Domain], settings: &Settings) -> bool {
    let count = exprs.len() as Int;
    let cases: Int = exprs.iter().map(|expr| expr.value_count(domains)).sum();
    cases <= count * (settings.threshold(256) + settings.threshold(16) * count)
}

impl Encoder {
    pub(super) fn all_different(&mut self, exprs: &[Expr]) -> Encoded {
        if !prefers_values(exprs, &self.domains, &self.settings) {
            let different = Domain::single(0).complement();
            for (position, first) in exprs.iter().enumerate() {
                for second in &exprs[position + 1..] {
                    self.sink.reserve(1)?;
                    self.require(&(first - second), &different)?;
                }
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
