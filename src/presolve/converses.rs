//! Gives a literal that only bounds one variable, and that everything else wants true, its converse.
//!
//! It is then that variable's own literal: it costs no clause, merges with its like, and is known to exclude the
//! literals of other values.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::{Presolver, Stop};
use crate::model::{Constraint, Direction, Kind, Locks, as_implication, reifications};

impl Presolver<'_> {
    pub(super) fn add_converses(&mut self) -> Result<(), Stop> {
        let locks = Locks::new(self.domains().len(), self.constraints.iter(), self.objective.as_ref());
        let converse = |constraint: &Constraint| {
            let (literal, var, left) = as_implication(constraint, self.domains())?;
            let is_wanted = locks.count(literal.var, Direction::of(literal.positive)) == 1;
            (is_wanted && !self.domains()[var.index()].is_boolean())
                .then(|| Constraint::new(Kind::Linear(var.into(), left.complement())).only_if([!literal]))
        };
        let converses = self.constraints.iter().filter_map(converse).collect_vec();
        // Some are there already. And a literal that is wanted both ways can be given only one.
        let mut known: FxHashSet<_> =
            reifications(&self.constraints, self.domains()).iter().map(|own| own.literal.var).collect();
        let count = self.constraints.len();
        self.constraints
            .extend(converses.into_iter().filter(|converse| known.insert(converse.enforcement[0].var)));
        self.changes += self.constraints.len() - count;
        self.spend(4 * count)
    }
}
