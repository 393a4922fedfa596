//! The incremental totalizer: a tree that counts literals, built only as far as the counts asked for.
//!
//! Asking for counts up to `k` of `n` literals takes about `nk` clauses, with complete propagation
//! (Bailleux and Boufkhad, 2003; Martins et al., 2014).

use super::digits::digit_reaches;
use crate::cnf::{Halt, Lit, Sink};
use crate::support::arithmetic::Int;

#[derive(Debug)]
pub(crate) struct Totalizer {
    size: usize,
    /// `counts[k]` is implied by more than `k` true inputs.
    counts: Vec<Lit>,
    halves: Option<Box<(Self, Self)>>,
}

impl Totalizer {
    pub fn new(inputs: &[Lit]) -> Self {
        if inputs.len() <= 1 {
            return Self { size: inputs.len(), counts: inputs.to_vec(), halves: None };
        }
        let (left, right) = inputs.split_at(inputs.len() / 2);
        Self {
            size: inputs.len(),
            counts: Vec::new(),
            halves: Some(Box::new((Self::new(left), Self::new(right)))),
        }
    }

    /// A literal that holds whenever at least `count` inputs do.
    pub fn at_least(&mut self, sink: &mut Sink, count: usize) -> Result<Lit, Halt> {
        if count <= self.size {
            self.extend(sink, count)?;
        }
        Ok(digit_reaches(&self.counts, count as Int))
    }

    fn extend(&mut self, sink: &mut Sink, count: usize) -> Result<(), Halt> {
        let count = count.min(self.size);
        let Some((left, right)) = self.halves.as_deref_mut().filter(|_| self.counts.len() < count) else {
            return Ok(());
        };
        left.extend(sink, count)?;
        right.extend(sink, count)?;
        for total in self.counts.len() + 1..=count {
            sink.reserve(total as Int)?;
            let reached = sink.fresh();
            for share in total.saturating_sub(right.size)..=total.min(left.size) {
                let shares = [(&left.counts, share), (&right.counts, total - share)];
                let [first, second] = shares.map(|(counts, share)| digit_reaches(counts, share as Int));
                sink.define([!first, !second, reached]);
            }
            self.counts.push(reached);
        }
        Ok(())
    }
}
