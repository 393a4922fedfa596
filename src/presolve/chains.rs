//! Turns a chain of functions of one narrow variable into a lookup.
//!
//! A cube is sent as a product of a variable and its square. As a lookup it needs no multiplier, and has few values.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Presolver, Stop};
use crate::model::{Element, Expr, Kind, Operator, Var};
use crate::support::arithmetic::Int;

/// The widest range of a variable that is looked up by.
const WIDEST_INDEX: Int = 1024;

/// A variable that another follows from, and the result for each value in its range that has one.
type Lookup = (Var, Vec<Option<Int>>);

impl Presolver<'_> {
    pub(super) fn tabulate_chains(&mut self) -> Result<(), Stop> {
        let mut lookups: FxHashMap<Var, Lookup> = FxHashMap::default();
        // A variable that others are looked up by must not itself become a lookup, or they could define each other.
        let mut roots = FxHashSet::default();
        for index in 0..self.constraints.len() {
            let constraint = &self.constraints[index];
            let Some((target, inputs)) =
                constraint.kind.as_definition().filter(|_| constraint.enforcement.is_empty())
            else {
                continue;
            };
            let vars = inputs.iter().flat_map(|input| input.vars()).dedup().collect_vec();
            let vars = || vars.iter().copied();
            let Ok(root) =
                vars().map(|var| lookups.get(&var).map_or(var, |lookup| lookup.0)).all_equal_value()
            else {
                continue;
            };
            let (domain, Some((var, _))) = (self.domains()[root.index()].clone(), target.as_affine()) else {
                continue;
            };
            if domain.max() - domain.min() >= WIDEST_INDEX
                || var == root
                || lookups.contains_key(&var)
                || roots.contains(&var)
            {
                continue;
            }
            let result = |(value, position): (Int, usize)| {
                let value_of = |var: Var| if var == root { Some(value) } else { lookups[&var].1[position] };
                (domain.contains(value) && vars().all(|var| value_of(var).is_some())).then_some(())?;
                let evaluate = |expr: &Expr| {
                    expr.offset
                        + expr.terms.iter().map(|term| term.1 * value_of(term.0).unwrap_or(0)).sum::<Int>()
                };
                let (_, own) = target.solve_for(constraint.kind.result(evaluate)?)?;
                self.domains()[var.index()].contains(own).then_some(own)
            };
            let results = (domain.min()..=domain.max()).zip(0..).map(result).collect_vec();
            let is_chained = vars().any(|var| var != root)
                && !matches!(&constraint.kind, Kind::Function(own) if own.operator == Operator::Max);
            let steps = results.len() * (2 + inputs.len());
            if is_chained {
                // A value with no result looks up one that the variable cannot take.
                let impossible = self.domains()[var.index()].max() + 1;
                let entries =
                    results.iter().map(|result| Expr::constant(result.unwrap_or(impossible))).collect();
                self.constraints[index].kind = Kind::Element(Box::new(Element {
                    index: Expr::from(root) + -domain.min(),
                    target: var.into(),
                    entries,
                }));
                self.changes += 1;
            }
            roots.insert(root);
            lookups.insert(var, (root, results));
            self.spend(steps)?;
        }
        Ok(())
    }
}
