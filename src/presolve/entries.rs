//! Drops the offers of a catalogue that another matches or beats in every respect.
//!
//! A catalogue is an index that only looks up constants. Locks tell in which direction each result is better.

use itertools::Itertools;

use super::images::MOST_CASES;
use super::lookups::as_lookup;
use super::{Presolver, Stop};
use crate::model::{Constraint, Direction, Domain, Element, Locks, Occurrences, Var};
use crate::support::arithmetic::Int;

/// An offer is compared with no more of the others than this.
const MOST_RIVALS: usize = 100;

/// An element of constants that always applies, with its index's variable and its target's.
fn as_column(constraint: &Constraint) -> Option<(Var, Var, &Element)> {
    let (target, index, element) = as_lookup(constraint)?;
    element.entries.iter().all(|entry| entry.terms.is_empty()).then_some((index, target, element))
}

impl Presolver<'_> {
    pub(super) fn drop_dominated_entries(&mut self) -> Result<(), Stop> {
        let indices = self
            .constraints
            .iter()
            .filter_map(as_column)
            .map(|column| column.0)
            .sorted_unstable()
            .dedup()
            .collect_vec();
        if indices.is_empty() {
            return Ok(());
        }
        let locks = Locks::new(self.domains().len(), self.constraints.iter(), self.objective.as_ref());
        let occurrences = Occurrences::new(self.domains().len(), &self.constraints);
        for index in indices {
            let columns = occurrences
                .of(index)
                .map(|at| as_column(&self.constraints[at]).filter(|column| column.0 == index));
            let Some(columns) = columns.collect::<Option<Vec<_>>>() else { continue };
            let domain = &self.domains()[index.index()];
            if domain.size() > MOST_CASES
                || locks.count(index, Direction::Up).max(locks.count(index, Direction::Down)) as usize
                    > columns.len()
            {
                continue;
            }
            // Each result is signed so that less is better. One that may move neither way is listed with both signs.
            let results = |value: Int| {
                let mut results = Vec::new();
                for &(_, target, element) in &columns {
                    let position =
                        usize::try_from(element.index.offset + element.index.coefficient(index) * value)
                            .ok()?;
                    let (_, result) = element.target.solve_for(element.entries.get(position)?.offset)?;
                    self.domains()[target.index()].contains(result).then_some(())?;
                    results.extend(
                        [1, -1]
                            .into_iter()
                            .filter(|sign| locks.count(target, Direction::of(*sign > 0)) > 1)
                            .map(|sign| sign * result),
                    );
                }
                Some((results, value))
            };
            let (mut kept, mut steps) =
                (Vec::<(Vec<Int>, Int)>::new(), domain.size() as usize * columns.len());
            for entry in domain.values().filter_map(results).sorted_unstable() {
                let mut rivals = kept.iter().rev().take(MOST_RIVALS).inspect(|_| steps += 1);
                if !rivals.any(|rival| rival.0.iter().zip(&entry.0).all(|(theirs, own)| theirs <= own)) {
                    kept.push(entry);
                }
            }
            self.store.restrict(index, &Domain::from_values(kept.into_iter().map(|entry| entry.1)))?;
            self.spend(steps)?;
        }
        self.count_narrowed();
        Ok(())
    }
}
