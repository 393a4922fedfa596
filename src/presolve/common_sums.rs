//! Names a sum that several long rows have in common, so that it is added up once (Nightingale et al., 2014).
//!
//! Modelling languages inline a sum wherever it is used. Its variables are then recognised by their columns, which
//! are multiples of each other.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::recovery::Definition;
use super::{Presolver, Stop};
use crate::model::{Constraint, Domain, Expr, Kind, Var};
use crate::support::arithmetic::{Int, gcd};

/// A name must save this many terms, and stand for at least the next.
const LEAST_SAVING: usize = 6;
const FEWEST_TERMS: usize = 3;
/// Short rows do not count, so that they do not set apart the members of a long sum.
const LONGEST_SHORT_ROW: usize = 5;
/// Beyond this, the name's own row could overflow.
const LARGEST_VALUE: Int = 1 << 40;

/// The rows of a variable, with its coefficients divided by their common factor.
type Column = Vec<(usize, Int)>;

impl Presolver<'_> {
    pub(super) fn name_common_sums(&mut self) -> Result<(), Stop> {
        let mut columns: Vec<Column> = vec![Vec::new(); self.domains().len()];
        for index in 0..self.constraints.len() {
            if let Kind::Linear(expr, _) = &self.constraints[index].kind
                && expr.terms.len() > LONGEST_SHORT_ROW
            {
                expr.terms.iter().for_each(|term| columns[term.0.index()].push((index, term.1)));
                self.spend(expr.terms.len())?;
            }
        }
        let mut classes: FxHashMap<Column, Vec<(Var, Int)>> = FxHashMap::default();
        for (mut column, var) in columns.into_iter().zip((0..).map(Var)).filter(|entry| entry.0.len() > 1) {
            let factor = column.iter().fold(0, |factor, entry| gcd(factor, entry.1)) * column[0].1.signum();
            column.iter_mut().for_each(|entry| entry.1 /= factor);
            classes.entry(column).or_default().push((var, factor));
        }
        let mut replacements: FxHashMap<usize, Vec<(Var, Int)>> = FxHashMap::default();
        for (column, terms) in classes.into_iter().sorted_unstable() {
            let sum = Expr::new(terms, 0);
            let ((min, max), length) = (sum.bounds(self.domains()), sum.terms.len());
            // Bounds on one and the same sum share a counter, which is smaller than a name.
            let is_whole = |&(index, _): &(usize, Int)| match &self.constraints[index].kind {
                Kind::Linear(expr, _) => expr.terms.len() <= length + 1,
                _ => false,
            };
            if length < FEWEST_TERMS
                || (length - 1) * column.len() < 2 * length + LEAST_SAVING
                || max.max(-min) > LARGEST_VALUE
                || column.iter().all(is_whole)
            {
                continue;
            }
            let name = self.declare(Domain::range(min, max), |_| Definition::Equal(sum.clone()));
            let zero = &Expr::from(name) - &sum;
            for (index, factor) in column {
                replacements.entry(index).or_default().extend((&zero * factor).terms);
            }
            self.constraints.push(Constraint::new(Kind::Linear(zero, Domain::single(0))));
            self.changes += 1;
        }
        for (index, terms) in replacements {
            if let Kind::Linear(expr, _) = &mut self.constraints[index].kind {
                *expr = &*expr + &Expr::new(terms, 0);
            }
        }
        Ok(())
    }
}
