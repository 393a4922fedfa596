//! Finds that one of the cases that define a variable always holds.
//!
//! A chain of if and else is flattened to clauses on its conditions, of which none names all the results. Once one
//! does, the variable keeps only their values.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::{Presolver, Stop};
use crate::model::{Constraint, Kind, Literal, Var};
use crate::propagate::{Effort, Propagator, Store};
use crate::support::arithmetic::Int;

const MOST_CASES: usize = 12;
const BUDGET: u64 = 300_000;

impl Presolver<'_> {
    pub(super) fn find_exhaustive_cases(&mut self) -> Result<(), Stop> {
        let (mut cases, size) =
            (BTreeMap::<Var, Vec<Literal>>::new(), |var: Var| self.domains()[var.index()].size());
        for constraint in &self.constraints {
            if let (&[literal], Kind::Linear(expr, allowed)) = (&constraint.enforcement[..], &constraint.kind)
                && allowed.fixed().is_some()
                && expr.terms.len() <= 2
                && let Some(widest) = expr.vars().max_by_key(|&var| (size(var), var))
            {
                cases.entry(widest).or_default().push(literal);
            }
        }
        cases.retain(|&var, literals| {
            (2..=MOST_CASES).contains(&literals.len()) && 2 * (literals.len() as Int) < size(var)
        });
        if cases.is_empty() {
            return Ok(());
        }
        let mut propagator =
            Propagator::settled(self.store.domains.clone(), &self.constraints, Effort::Bare, self.interrupt);
        let is_exhaustive = |literals: &Vec<Literal>| {
            let none_holds =
                |store: &mut Store| literals.iter().try_for_each(|&literal| store.assign(!literal));
            literals.iter().map(|literal| literal.var).all_unique()
                && propagator.store.steps < BUDGET
                && propagator.peek(none_holds, |_| ()).is_err()
        };
        let clauses = cases
            .into_values()
            .unique()
            .filter(is_exhaustive)
            .map(Kind::Clause)
            .map(Constraint::new)
            .collect_vec();
        self.store.steps += propagator.store.steps + propagator.size();
        self.changes += clauses.len();
        self.constraints.extend(clauses);
        self.poll()
    }
}
