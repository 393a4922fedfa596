//! `target == entries[index]`.
//!
//! Each value of the index guards one equality: a binary clause for a constant entry, and a row of clauses
//! for a variable one. Each value of a narrow target also needs an index that can give it, which makes
//! propagation complete on constant arrays (the support encoding of Gent, 2002).

use rustc_hash::FxHashMap;

use super::{Encoded, Encoder};
use crate::cnf::{Lit, Sink};
use crate::model::{Domain, Element};
use crate::support::arithmetic::Int;

impl Encoder {
    pub(super) fn element(&mut self, element: &Element) -> Encoded {
        let (index, target) = (self.view(&element.index)?, self.view(&element.target)?);
        self.require(&index, &Domain::range(0, element.entries.len() as Int - 1))?;
        let mut constant_supports: FxHashMap<Int, Vec<Lit>> = FxHashMap::default();
        let mut variable_entries = Vec::new();
        for (entry, position) in element.entries.iter().zip(0..) {
            self.sink.reserve(1)?;
            let chosen = self.equals(&index, position);
            Sink::guarded(self, [chosen], |encoder| encoder.require_equal(entry, &target))?;
            match self.folded(entry).as_constant() {
                _ if chosen == Lit::FALSE => {}
                Some(value) => constant_supports.entry(value).or_default().push(chosen),
                None => variable_entries.push((entry, chosen)),
            }
        }
        let is_valued = target.as_affine().is_none_or(|(var, _)| self.layout(var).is_valued());
        if is_valued && variable_entries.len() <= 64 {
            for (value, equal) in self.cases(&target)? {
                let mut supports = constant_supports.remove(&value).unwrap_or_default();
                let able = variable_entries.iter().filter(|(entry, _)| entry.can_equal(value, &self.domains));
                supports.extend(able.map(|&(_, chosen)| chosen));
                if supports.len() < element.entries.len() {
                    self.sink.add(supports.into_iter().chain([!equal]));
                }
            }
        }
        Ok("guarded equalities")
    }
}
