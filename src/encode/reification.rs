//! Finds the Booleans that only say where another variable lies, and makes them that variable's own literals.
//!
//! Users write `b ⇔ x == v` as two enforced constraints. Recognised, the pair costs no clause and no variable.

use rustc_hash::FxHashMap;

use super::Encoder;
use super::integer::Form;
use crate::cnf::Halt;
use crate::model::{Constraint, Domain, Kind, Literal, Var};
use crate::support::arithmetic::Int;

impl Encoder {
    /// Adopts Booleans numbered from `first_new`. Returns which constraints that has absorbed.
    pub(super) fn adopt_reified_literals(
        &mut self,
        constraints: &[Constraint],
        first_new: usize,
    ) -> Result<Vec<bool>, Halt> {
        let mut absorbed = vec![false; constraints.len()];
        let mut implied: FxHashMap<(Literal, Var), (Domain, usize)> = FxHashMap::default();
        let mut cases: FxHashMap<Var, Vec<(Int, Literal)>> = FxHashMap::default();
        for (index, constraint) in constraints.iter().enumerate() {
            let (&[literal], Kind::Linear(expr, allowed)) = (&constraint.enforcement[..], &constraint.kind)
            else {
                continue;
            };
            let Some((var, coefficient)) = expr.as_affine() else { continue };
            let domain = &self.domains[var.index()];
            if literal.var.index() < first_new
                || !self.domains[literal.var.index()].is_boolean()
                || domain.is_boolean()
            {
                continue;
            }
            let set = allowed.preimage(coefficient, expr.offset).intersection(domain);
            match implied.get(&(!literal, var)) {
                Some((opposite, other))
                    if *opposite == domain.without(&set)
                        && matches!(self.integers[literal.var.index()].form, Form::Absent) =>
                {
                    self.sink.reserve(set.ranges().len() as Int)?;
                    let case = set
                        .fixed()
                        .map(|value| (value, literal))
                        .or(opposite.fixed().map(|value| (value, !literal)));
                    cases.entry(var).or_default().extend(case);
                    self.integers[literal.var.index()].form =
                        Form::Switch(self.member(var, &set).is(literal.positive));
                    (absorbed[index], absorbed[*other]) = (true, true);
                }
                _ => drop(implied.insert((literal, var), (set, index))),
            }
        }
        for (var, mut cases) in cases {
            cases.sort_unstable();
            cases.dedup_by_key(|&mut (value, _)| value);
            let is_complete = cases.len() as Int == self.domains[var.index()].size();
            self.exclusive.insert(cases.into_iter().map(|(_, literal)| literal).collect(), is_complete);
        }
        Ok(absorbed)
    }
}
