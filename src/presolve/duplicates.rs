//! Finds what a model says twice: literals that imply each other, and variables with one definition.
//!
//! Each find becomes an equality, which the next rewriting turns into a view.

use std::collections::hash_map::Entry;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Presolver, Stop};
use crate::model::{Constraint, Domain, Expr, Kind, Literal, Operator, Var, reifications};
use crate::support::graph::strong_components;

/// What a definition computes, whatever it calls the result.
#[derive(PartialEq, Eq, Hash)]
enum Computation<'a> {
    Function(Operator, &'a [Expr]),
    Element(&'a Expr, &'a [Expr]),
    Membership(&'a Expr, Domain),
}

impl Presolver<'_> {
    pub(super) fn merge_duplicates(&mut self) -> Result<(), Stop> {
        let mut seen = FxHashSet::default();
        let is_new = self
            .constraints
            .iter()
            .map(|constraint| seen.insert((&constraint.enforcement, &constraint.kind)))
            .collect_vec();
        let mut is_new = is_new.into_iter();
        self.constraints.retain(|_| is_new.next() == Some(true));
        self.spend(8 * self.constraints.len())?;
        let pairs = self.equivalent_literals().into_iter().chain(self.equal_results());
        let differences = pairs
            .map(|(first, second)| &first - &second)
            .filter(|difference| difference.as_constant() != Some(0))
            .collect_vec();
        self.changes += differences.len();
        self.constraints.extend(
            differences
                .into_iter()
                .map(|difference| Constraint::new(Kind::Linear(difference, Domain::single(0)))),
        );
        self.spend(8 * self.constraints.len())
    }

    /// The cycles of the implications that clauses of two literals make (Aspvall, Plass and Tarjan, 1979).
    fn equivalent_literals(&self) -> Vec<(Expr, Expr)> {
        let node = |literal: Literal| 2 * literal.var.index() + usize::from(literal.positive);
        let pair = |constraint: &Constraint| match (&constraint.enforcement[..], &constraint.kind) {
            ([], Kind::Clause(literals)) => literals.iter().copied().collect_tuple(),
            _ => None,
        };
        let edges = self
            .constraints
            .iter()
            .filter_map(pair)
            .flat_map(|(a, b)| [(node(!a), node(b)), (node(!b), node(a))]);
        let literal =
            |node: usize| Expr::from(Literal { var: Var::from_index(node / 2), positive: node % 2 == 1 });
        let leaders = strong_components(2 * self.domains().len(), edges).into_iter().enumerate();
        leaders
            .filter(|&(node, leader)| node != leader && node % 2 == 1)
            .map(|(node, leader)| (literal(node), literal(leader)))
            .collect()
    }

    fn equal_results(&self) -> Vec<(Expr, Expr)> {
        let always = self.constraints.iter().filter(|constraint| constraint.enforcement.is_empty());
        let computed = always.filter_map(|constraint| match &constraint.kind {
            Kind::Function(function) => {
                Some((Computation::Function(function.operator, &function.arguments), function.target.clone()))
            }
            Kind::Element(element) => {
                Some((Computation::Element(&element.index, &element.entries), element.target.clone()))
            }
            _ => None,
        });
        let reified = reifications(&self.constraints, self.domains()).into_iter();
        let reified = reified
            .map(|reified| (Computation::Membership(reified.expr, reified.set), reified.literal.into()));
        let (mut results, mut pairs) = (FxHashMap::default(), Vec::new());
        for (computation, result) in computed.chain(reified) {
            match results.entry(computation) {
                Entry::Vacant(entry) => drop(entry.insert(result)),
                Entry::Occupied(entry) => pairs.push((result, entry.get().clone())),
            }
        }
        pairs.retain(|(first, second)| first.terms.len() <= 1 && second.terms.len() <= 1);
        pairs
    }
}
