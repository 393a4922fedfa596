//! An index that is computed from coordinates, as `row * width + column` is for a lookup in a matrix.
//!
//! Each value of the index implies its coordinates, and each value of a coordinate needs an index that has it. That is
//! a clause for each value and coordinate, and propagation is complete, where a sum would pass on only bounds
//! (the hidden variable encoding: Bacchus, 2007).

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::{Encoded, Encoder};
use crate::cnf::Lit;
use crate::model::{Domain, Expr, Var};
use crate::support::arithmetic::{Int, floor_div};

/// The most coordinates that an index is looked for with.
const MOST_AXES: usize = 4;

/// `index == sum of the axes + offset`, where no two choices of the coordinates give the same index.
pub(super) struct Grid {
    pub index: Var,
    /// Heaviest first, and so not in the order of variables.
    axes: Expr,
}

impl Grid {
    /// Reads an equality as a grid.
    pub fn new(expr: &Expr, allowed: &Domain, domains: &[Domain]) -> Option<Self> {
        let total = allowed.fixed().filter(|_| (3..=MOST_AXES + 1).contains(&expr.terms.len()))?;
        let span = |term: &(Var, Int)| {
            term.1.abs() * (domains[term.0.index()].max() - domains[term.0.index()].min())
        };
        let units = expr.terms.iter().filter(|term| term.1.abs() == 1);
        let index = units.max_by_key(|term| span(term))?.0;
        let mut axes = (expr.clone() + -total).isolate(index)?;
        axes.terms.sort_by_key(|term| Reverse(term.1.abs()));
        let outweighs =
            |lighter: Int, term: &(Var, Int)| (term.1.abs() > lighter).then(|| lighter + span(term));
        axes.terms.iter().rev().try_fold(0, outweighs).map(|_| Self { index, axes })
    }

    /// The coordinates of an index, if it has any.
    fn coordinates(&self, index: Int, domains: &[Domain]) -> Option<Vec<Int>> {
        let mut rest = index - self.axes.min(domains);
        let coordinate = |&(var, weight): &(Var, Int)| {
            let (domain, steps) = (&domains[var.index()], floor_div(rest, weight.abs()));
            rest -= steps * weight.abs();
            Some(if weight > 0 { domain.min() + steps } else { domain.max() - steps })
                .filter(|&value| domain.contains(value))
        };
        self.axes.terms.iter().map(coordinate).collect::<Option<_>>().filter(|_| rest == 0)
    }
}

impl Encoder {
    pub(super) fn grid(&mut self, grid: &Grid) -> Encoded {
        let mut supports: FxHashMap<(Var, Int), Vec<Lit>> = FxHashMap::default();
        for (value, chosen) in self.cases(&grid.index.into())? {
            self.sink.reserve(grid.axes.terms.len() as Int)?;
            let Some(coordinates) = grid.coordinates(value, &self.domains) else {
                self.sink.add([!chosen]);
                continue;
            };
            for (var, coordinate) in grid.axes.vars().zip(coordinates) {
                let equal = self.var_equals(var, coordinate);
                self.sink.add([!chosen, equal]);
                supports.entry((var, coordinate)).or_default().push(chosen);
            }
        }
        for var in grid.axes.vars() {
            for (value, equal) in self.cases(&var.into())? {
                self.sink.add(supports.remove(&(var, value)).into_iter().flatten().chain([!equal]));
            }
        }
        Ok("coordinates")
    }
}
