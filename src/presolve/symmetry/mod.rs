//! Keeps one of each set of solutions that differ only by a renaming.
//!
//! Permutations of the variables, whether the user declared them or they were found here, are verified
//! against the model. Each then requires a solution to be lexicographically no smaller than its image
//! (Crawford et al., 1996), which holds for the greatest solution of every set.

mod columns;
mod values;
mod verify;

use std::collections::BTreeMap;

use crate::limits::Interrupt;
use crate::model::{Constraint, Domain, Expr, Kind, Model, Var};

/// The variables that move, and where to.
type Permutation = BTreeMap<Var, Var>;

/// The comparisons at the start of a lexicographic order do nearly all the pruning.
const LONGEST_COMPARISON: usize = 40;

/// Breaks symmetries, of which `declared` lists some as cycles. Returns how many.
pub(crate) fn break_symmetry(model: &mut Model, declared: &[Vec<Vec<Var>>], interrupt: &Interrupt) -> usize {
    let classes = values::order_classes(model);
    let from_cycles = |cycles: &Vec<Vec<Var>>| {
        cycles
            .iter()
            .flat_map(|cycle| cycle.iter().copied().zip(cycle.iter().copied().cycle().skip(1)))
            .collect()
    };
    let verifier = verify::Verifier::new(model);
    let is_symmetry = |own: &Permutation| !interrupt.is_raised() && verifier.is_symmetry(own, &mut 0);
    let mut permutations: Vec<Permutation> = declared.iter().map(from_cycles).filter(is_symmetry).collect();
    permutations.extend(columns::find_swaps(model, &verifier, interrupt));
    permutations.iter().for_each(|permutation| require_no_smaller(model, permutation));
    classes + permutations.len()
}

fn require_no_smaller(model: &mut Model, permutation: &Permutation) {
    // The second half of a swap compares what the first half has found equal.
    let is_news = |&(var, image): &(&Var, &Var)| {
        model.domains[var.index()].fixed().is_none()
            && (var < image || var > image && permutation.get(image) != Some(var))
    };
    let pairs: Vec<(&Var, &Var)> = permutation.iter().filter(is_news).take(LONGEST_COMPARISON).collect();
    let mut equal_so_far = None;
    for (&var, &image) in pairs {
        let lead = &Expr::from(var) - &image.into();
        let still_equal = Var::from_index(model.domains.len()).literal();
        model.domains.push(Domain::range(0, 1));
        for (condition, least) in [(None, 0), (Some(!still_equal), 1)] {
            let enforcement = equal_so_far.into_iter().chain(condition).collect();
            model.constraints.push(Constraint {
                enforcement,
                kind: Kind::Linear(lead.clone(), Domain::at_least(least)),
                source: None,
            });
        }
        equal_so_far = Some(still_equal);
    }
}
