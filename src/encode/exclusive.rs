//! Turns the mutually exclusive literals of a sum into one order-encoded term.
//!
//! A group of `k` literals costs about `3k` clauses, shared by sums that weigh it alike, and every sum
//! encoding then has fewer terms and tighter bounds (Bofill et al., 2022).

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::Encoder;
use crate::cardinality::{Number, Sum, Unary};
use crate::cnf::{Halt, Lit};
use crate::model::{Constraint, Kind, Literal, Var};
use crate::support::arithmetic::{Int, gcd};

/// A literal is looked up in no more groups than this, which keeps dense graphs cheap.
const GROUPS_PER_VARIABLE: usize = 6;

type Weighted = Vec<(Int, Literal)>;

struct Group {
    members: Vec<Literal>,
    /// One member always holds.
    is_complete: bool,
}

#[derive(Default)]
pub(super) struct Groups {
    groups: Vec<Group>,
    /// For a variable, its groups and the sign that it has in each.
    memberships: FxHashMap<Var, SmallVec<[(u32, bool); 2]>>,
    terms: FxHashMap<(u32, Weighted), Rc<Number>>,
}

impl Groups {
    pub fn collect(&mut self, constraints: &[Constraint]) {
        for constraint in constraints.iter().filter(|constraint| constraint.enforcement.is_empty()) {
            match &constraint.kind {
                Kind::AtMostOne(literals) => self.insert(literals.clone(), false),
                Kind::ExactlyOne(literals) => self.insert(literals.clone(), true),
                Kind::Circuit(circuit) => circuit.degree_groups().for_each(|arcs| self.insert(arcs, true)),
                _ => {}
            }
        }
    }

    /// Whether the two are known never to hold together.
    pub fn excludes(&self, first: Literal, second: Literal) -> bool {
        let groups = |literal: Literal| {
            let memberships = self.memberships.get(&literal.var).into_iter().flatten();
            memberships
                .filter(move |membership| membership.1 == literal.positive)
                .map(|membership| membership.0)
        };
        first == !second
            || first != second && groups(first).any(|group| groups(second).any(|other| other == group))
    }

    pub fn insert(&mut self, members: Vec<Literal>, is_complete: bool) {
        let distinct: FxHashSet<Var> = members.iter().map(|member| member.var).collect();
        if members.len() < 2 || distinct.len() < members.len() {
            return;
        }
        for member in &members {
            let memberships = self.memberships.entry(member.var).or_default();
            if memberships.len() < GROUPS_PER_VARIABLE {
                memberships.push((self.groups.len() as u32, member.positive));
            }
        }
        self.groups.push(Group { members, is_complete });
    }
}

impl Encoder {
    /// Adds to `sum` the terms that fall into groups, and returns the others.
    pub(super) fn sum_exclusive(
        &mut self,
        terms: &[(Var, Int)],
        sum: &mut Sum,
    ) -> Result<Vec<(Var, Int)>, Halt> {
        let mut candidates: FxHashMap<u32, Vec<(usize, bool)>> = FxHashMap::default();
        for (position, (var, _)) in terms.iter().enumerate() {
            for &(group, positive) in self.exclusive.memberships.get(var).into_iter().flatten() {
                candidates.entry(group).or_default().push((position, positive));
            }
        }
        let mut candidates: Vec<_> =
            candidates.into_iter().filter(|(_, members)| members.len() > 1).collect();
        candidates.sort_unstable_by_key(|(group, members)| (std::cmp::Reverse(members.len()), *group));
        let mut taken = vec![false; terms.len()];
        for (group, mut members) in candidates {
            // Sticking to whole groups keeps the rows of a matrix from being broken up by its columns.
            let count = members.len();
            members.retain(|&(position, _)| !taken[position]);
            if members.len() < 2 || 2 * members.len() < count {
                continue;
            }
            let mut weighted = Vec::new();
            for (position, positive) in members {
                let (var, coefficient) = terms[position];
                taken[position] = true;
                sum.offset += if positive { 0 } else { coefficient };
                weighted.push((if positive { coefficient } else { -coefficient }, Literal { var, positive }));
            }
            // Sums that differ by a factor share the term.
            let factor = weighted.iter().fold(0, |factor, &(weight, _)| gcd(factor, weight));
            let factor = factor * weighted[0].0.signum();
            weighted.iter_mut().for_each(|(weight, _)| *weight /= factor);
            sum.push(factor, self.exclusive_term(group, weighted)?);
        }
        Ok(terms.iter().zip(taken).filter_map(|(&term, taken)| (!taken).then_some(term)).collect())
    }

    fn exclusive_term(&mut self, group: u32, weighted: Weighted) -> Result<Rc<Number>, Halt> {
        let key = (group, weighted);
        if let Some(term) = self.exclusive.terms.get(&key) {
            return Ok(term.clone());
        }
        let mut weighted = key.1.clone();
        self.sink.reserve(3 * weighted.len() as Int)?;
        let Group { members, is_complete } = &self.exclusive.groups[group as usize];
        // Naming the members that weigh nothing lets the term rise once they are all false.
        let is_complete = *is_complete && members.len() <= 8 * weighted.len() + 32;
        if is_complete {
            let listed: FxHashSet<Literal> = weighted.iter().map(|&(_, literal)| literal).collect();
            weighted
                .extend(members.iter().filter(|member| !listed.contains(member)).map(|&member| (0, member)));
        }
        weighted.sort_unstable();
        let mut values: Vec<Int> =
            weighted.iter().map(|&(weight, _)| weight).chain((!is_complete).then_some(0)).collect();
        values.sort_unstable();
        values.dedup();
        let unary = Unary::fresh(&mut self.sink, values);
        for class in weighted.chunk_by(|a, b| a.0 == b.0) {
            let position = unary.position(class[0].0);
            let (reached, exceeded) = (unary.reaches(position), unary.reaches(position + 1));
            let literals: Vec<Lit> = class.iter().map(|&(_, literal)| self.literal(literal)).collect();
            for &lit in &literals {
                self.sink.define([!lit, reached]);
                self.sink.define([!lit, !exceeded]);
            }
            self.sink.define(literals.into_iter().chain([!reached, exceeded]));
        }
        Ok(self.exclusive.terms.entry(key).or_insert(Rc::new(Number::Unary(unary))).clone())
    }
}
