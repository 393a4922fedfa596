//! Literals for inequalities, shared between constraints, and choices between them.
//!
//! A literal only implies its inequality, which halves the clauses (Plaisted and Greenbaum, 1986).

use super::Encoder;
use crate::cnf::{Halt, Lit};
use crate::model::Expr;
use crate::support::arithmetic::Int;

impl Encoder {
    /// A shared literal that implies `expr <= 0`, and that can be true whenever that holds.
    pub fn implies_nonpositive(&mut self, expr: &Expr) -> Result<Lit, Halt> {
        let expr = self.folded(expr);
        if let Some(lit) = self.known_nonpositive(&expr) {
            return Ok(lit);
        }
        let lit = self.sink.fresh();
        self.define_under(lit, |encoder| encoder.require_nonpositive(&expr))?;
        self.inequalities.insert(expr, lit);
        Ok(lit)
    }

    /// A literal equivalent to `expr <= 0`.
    pub(super) fn is_nonpositive(&mut self, expr: &Expr) -> Result<Lit, Halt> {
        let holds = self.implies_nonpositive(expr)?;
        let fails = self.implies_nonpositive(&(-expr + 1))?;
        if fails != !holds {
            self.sink.define([holds, fails]);
        }
        Ok(holds)
    }

    fn known_nonpositive(&mut self, folded: &Expr) -> Option<Lit> {
        match folded.bounds(&self.domains) {
            (_, ..=0) => Some(Lit::TRUE),
            (1.., _) => Some(Lit::FALSE),
            _ if folded.terms.len() == 1 => Some(!self.reaches(folded, 1)),
            _ => self.inequalities.get(folded).copied(),
        }
    }

    /// Requires that one of the expressions is at most 0, or that one of the `escapes` holds.
    pub(super) fn require_either(&mut self, options: &[Expr], escapes: &[Lit]) -> Result<(), Halt> {
        self.sink.reserve(options.len() as Int)?;
        if escapes.contains(&Lit::TRUE) || options.iter().any(|option| option.max(&self.domains) <= 0) {
            return Ok(());
        }
        let possible = options.iter().filter(|option| option.min(&self.domains) <= 0);
        let options: Vec<Expr> = possible.map(|option| self.folded(option)).collect();
        let is_forced = !self.sink.is_guarded() && escapes.iter().all(|&escape| escape == Lit::FALSE);
        match &options[..] {
            [only] if is_forced => return self.require_nonpositive(only),
            // Exactly one of the two holds, so one literal can choose between them.
            [first, second]
                if is_forced
                    && self.are_opposed(first, second)
                    && options.iter().all(|option| self.known_nonpositive(option).is_none()) =>
            {
                let chosen = self.implies_nonpositive(first)?;
                self.define_under(!chosen, |encoder| encoder.require_nonpositive(second))?;
                self.inequalities.insert(second.clone(), !chosen);
                return Ok(());
            }
            _ => {}
        }
        let literals = options.iter().map(|option| self.implies_nonpositive(option));
        let literals: Vec<Lit> = literals.collect::<Result<_, _>>()?;
        self.sink.add(literals.iter().chain(escapes).copied());
        for (pair, literals) in options.windows(2).zip(literals.windows(2)) {
            if literals[0] != !literals[1] && self.are_opposed(&pair[0], &pair[1]) {
                self.sink.define([!literals[0], !literals[1]]);
            }
        }
        Ok(())
    }

    /// Whether the two cannot both be at most 0.
    fn are_opposed(&self, first: &Expr, second: &Expr) -> bool {
        (first + second).min(&self.domains) > 0
    }
}
