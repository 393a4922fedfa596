//! Drops the offers of a catalogue that another matches or beats in every respect.
//!
//! A catalogue is an index that only looks up constants. Locks tell in which direction each result is better.

use itertools::Itertools;

use super::lookups::{as_lookup, selected};
use super::{Presolver, Stop};
use crate::model::{Constraint, Direction, Domain, Element, Locks, Occurrences, Var};
use crate::support::arithmetic::Int;

/// A longer catalogue is left as it is.
const MOST_OFFERS: Int = 4096;
/// An offer is compared with no more of the others than this.
const MOST_RIVALS: usize = 100;

/// An element of constants that always applies, after its index's variable and its target's.
type Column<'a> = (Var, Var, &'a Element);

fn as_column(constraint: &Constraint) -> Option<Column<'_>> {
    let (target, index, element) = as_lookup(constraint)?;
    element.entries.iter().all(|entry| entry.terms.is_empty()).then_some((index, target, element))
}

impl Presolver<'_> {
    pub(super) fn drop_dominated_entries(&mut self) -> Result<(), Stop> {
        let columns = self.constraints.iter().filter_map(as_column);
        let indices = columns.map(|column| column.0).sorted_unstable().dedup().collect_vec();
        if indices.is_empty() {
            return Ok(());
        }
        let locks = Locks::new(self.domains().len(), self.constraints.iter(), self.objective.as_ref());
        let occurrences = Occurrences::new(self.domains().len(), &self.constraints);
        for index in indices {
            let column = |at: usize| as_column(&self.constraints[at]).filter(|column| column.0 == index);
            let Some(columns) = occurrences.of(index).map(column).collect::<Option<Vec<_>>>() else {
                continue;
            };
            let domain = &self.domains()[index.index()];
            let has_cost = locks.count(index, Direction::Up) != locks.count(index, Direction::Down);
            if domain.size() > MOST_OFFERS || has_cost {
                continue;
            }
            let offers =
                domain.values().filter_map(|value| Some((self.drawbacks(&columns, value, &locks)?, value)));
            let (mut kept, mut steps) =
                (Vec::<(Vec<Int>, Int)>::new(), domain.size() as usize * columns.len());
            for offer in offers.sorted_unstable() {
                let mut rivals = kept.iter().rev().take(MOST_RIVALS).inspect(|_| steps += 1);
                if !rivals.any(|rival| rival.0.iter().zip(&offer.0).all(|(theirs, own)| theirs <= own)) {
                    kept.push(offer);
                }
            }
            self.store.restrict(index, &Domain::from_values(kept.into_iter().map(|offer| offer.1)))?;
            self.spend(steps)?;
        }
        self.count_narrowed();
        Ok(())
    }

    /// The results of an offer that can be taken, signed so that less is better. One locked both ways has both signs.
    fn drawbacks(&self, columns: &[Column], offer: Int, locks: &Locks) -> Option<Vec<Int>> {
        let mut drawbacks = Vec::new();
        for &(_, target, element) in columns {
            let result = selected(element, offer)?.offset;
            self.domains()[target.index()].contains(result).then_some(())?;
            let is_locked = |sign: &Int| locks.count(target, Direction::of(*sign > 0)) > 1;
            drawbacks.extend([1, -1].into_iter().filter(is_locked).map(|sign| sign * result));
        }
        Some(drawbacks)
    }
}
