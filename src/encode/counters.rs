//! One counter for a sum that several constraints bound, as both halves of a reification do.
//!
//! The counter has a literal for each bound, and is exact in both directions. Each constraint is then a few clauses on
//! those literals, and what is learned about the partial sums serves them all.

use std::cell::OnceCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Encoded, Encoder};
use crate::cardinality::Number;
use crate::model::{Constraint, Domain, Expr, Kind};
use crate::support::arithmetic::Int;

/// Two bounds are as well written apart, each in its own direction.
const FEWEST_EDGES: usize = 3;

/// A sum that several constraints bound.
pub(super) struct Counter {
    /// The values at which one of them starts or ceases to hold, ascending.
    edges: Vec<Int>,
    /// The sum, rounded down to an edge. `None` within if a variable in digits stands for it instead.
    total: OnceCell<Option<Number>>,
}

impl Encoder {
    pub(super) fn plan_counters(&mut self, constraints: &[Constraint]) {
        let mut bounded: FxHashMap<&Expr, (usize, Vec<Int>)> = FxHashMap::default();
        for constraint in constraints {
            if let Kind::Linear(expr, allowed) = &constraint.kind
                && expr.terms.len() > 2
                && !self.should_defer(&constraint.kind)
            {
                let (uses, edges) = bounded.entry(expr).or_default();
                *uses += 1;
                edges.extend(self.edges(expr, allowed));
            }
        }
        for (expr, (uses, mut edges)) in bounded {
            if uses > 1 && edges.len() >= FEWEST_EDGES {
                edges.sort_unstable();
                edges.dedup();
                self.counters.insert(expr.clone(), Rc::new(Counter { edges, total: OnceCell::new() }));
            }
        }
    }

    fn edges(&self, expr: &Expr, allowed: &Domain) -> impl Iterator<Item = Int> {
        let (min, max) = expr.bounds(&self.domains);
        let edges = allowed.ranges().iter().flat_map(|&(low, high)| [low, high + 1]);
        edges.filter(move |edge| (min + 1..=max).contains(edge))
    }

    /// Confines an expression to a set, through a counter if it has one with the edges of that set.
    pub(super) fn linear(&mut self, expr: &Expr, allowed: &Domain) -> Encoded {
        let serves = |counter: &&Rc<Counter>| {
            self.edges(expr, allowed).all(|edge| counter.edges.binary_search(&edge).is_ok())
        };
        let Some(counter) = self.counters.get(expr).filter(serves).cloned() else {
            return self.require(expr, allowed);
        };
        if counter.total.get().is_none() {
            let total = self.sum(expr)?.counter(&mut self.sink, &counter.edges, self.settings.sums)?;
            counter.total.get_or_init(|| total);
        }
        match counter.total.get() {
            Some(Some(total)) => {
                let (min, max) = expr.bounds(&self.domains);
                total.require_within(&mut self.sink, allowed.clamped(min, max).ranges())?
            }
            _ => self.view(expr).and_then(|name| self.require(&name, allowed)).map(drop)?,
        }
        Ok("shared counter")
    }
}
