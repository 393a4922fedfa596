//! A flat clause store: two vectors, and no allocation per clause.

use super::Lit;

#[derive(Clone, Debug, Default)]
pub(crate) struct Formula {
    literals: Vec<Lit>,
    lengths: Vec<u32>,
    /// Where the clause under construction starts.
    open: usize,
}

impl Formula {
    pub fn add(&mut self, clause: &[Lit]) {
        self.literals.extend_from_slice(clause);
        self.close();
    }

    /// Appends to the clause under construction.
    #[inline]
    pub(super) fn push(&mut self, literal: Lit) {
        self.literals.push(literal);
    }

    #[inline]
    pub(super) fn close(&mut self) {
        self.lengths.push((self.literals.len() - self.open) as u32);
        self.open = self.literals.len();
    }

    #[inline]
    pub(super) fn abandon(&mut self) {
        self.literals.truncate(self.open);
    }

    pub fn len(&self) -> usize {
        self.lengths.len()
    }

    pub fn clauses(&self) -> impl Iterator<Item = &[Lit]> {
        let mut rest = self.literals.as_slice();
        self.lengths.iter().map(move |&length| {
            let (clause, later) = rest.split_at(length as usize);
            rest = later;
            clause
        })
    }
}
