//! Clauses, conjunctions, at-most-one and parity.
//!
//! Parity is cut into threes, at eight clauses for every two literals. Propagation is complete on all four.

use super::{Encoded, Encoder};
use crate::cardinality::at_most_one;
use crate::cnf::Lit;
use crate::model::Literal;
use crate::support::arithmetic::Int;

impl Encoder {
    pub(super) fn clause(&mut self, literals: &[Literal]) -> Encoded {
        let literals = self.literals(literals);
        self.sink.add(literals);
        Ok("clauses")
    }

    pub(super) fn all(&mut self, literals: &[Literal]) -> Encoded {
        self.sink.reserve(literals.len() as Int)?;
        for lit in self.literals(literals) {
            self.sink.add([lit]);
        }
        Ok("clauses")
    }

    pub(super) fn at_most_one(&mut self, literals: &[Literal]) -> Encoded {
        let literals = self.literals(literals);
        at_most_one(&mut self.sink, &literals, self.settings.sums.at_most_one)?;
        Ok("at most one")
    }

    pub(super) fn xor(&mut self, literals: &[Literal]) -> Encoded {
        self.sink.reserve(4 * literals.len() as Int)?;
        let mut layer = self.literals(literals);
        while layer.len() > 1 {
            layer = layer
                .chunks(3)
                .map(|few| if let [only] = few { *only } else { self.sink.parity(few) })
                .collect();
        }
        self.sink.add([layer.pop().unwrap_or(Lit::FALSE)]);
        Ok("parity tree")
    }
}
