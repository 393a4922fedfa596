//! An upper bound on a short sum, as one clause for each minimal way to exceed it.
//!
//! The number of clauses can be exponential, so this is tried only within a budget. It needs no new
//! variables, and unit propagation is complete (the minimal covers of Balas, 1975).

use super::Unary;
use crate::cnf::Lit;
use crate::support::arithmetic::Int;

/// The clauses of `sum(terms) <= bound` for terms with minimum 0, if finding them takes at most `budget` steps.
pub(super) fn covers(terms: &[Unary], bound: Int, budget: usize) -> Option<Vec<Vec<Lit>>> {
    let mut search = Search { budget, chosen: Vec::new(), clauses: Vec::new() };
    search.extend(terms, terms.iter().map(Unary::max).sum(), bound, Int::MAX)?;
    Some(search.clauses)
}

struct Search {
    budget: usize,
    chosen: Vec<Lit>,
    clauses: Vec<Vec<Lit>>,
}

impl Search {
    /// `reach` is the most that `terms` can add, and `least_step` the least that giving up a chosen threshold saves.
    fn extend(&mut self, terms: &[Unary], mut reach: Int, room: Int, least_step: Int) -> Option<()> {
        for (index, term) in terms.iter().enumerate() {
            if reach <= room {
                break;
            }
            reach -= term.max();
            for (position, pair) in term.values().windows(2).enumerate() {
                self.budget = self.budget.checked_sub(1)?;
                let (room, least_step) = (room - pair[1], least_step.min(pair[1] - pair[0]));
                self.chosen.push(!term.reaches(position + 1));
                if room >= 0 {
                    self.extend(&terms[index + 1..], reach, room, least_step)?;
                } else if -room <= least_step {
                    self.clauses.push(self.chosen.clone());
                }
                self.chosen.pop();
                if room < 0 {
                    break;
                }
            }
        }
        Some(())
    }
}
