//! `target == max(arguments)`.
//!
//! The target is at least each argument. On order encodings it also reaches a threshold only when some
//! argument does: `nd` literals in all, with complete propagation of bounds. On digits, a selector per
//! argument says that the target does not exceed it.

use super::layout::Layout;
use super::{Encoded, Encoder};
use crate::cnf::Lit;
use crate::model::{Expr, Function};
use crate::support::arithmetic::Int;

impl Encoder {
    pub(super) fn max(&mut self, Function { target, arguments, .. }: &Function) -> Encoded {
        let (target, arguments) = (self.view(target)?, self.views(arguments)?);
        for argument in &arguments {
            self.require_nonpositive(&(argument - &target))?;
        }
        let mut vars = arguments.iter().chain([&target]).flat_map(Expr::vars);
        if vars.any(|var| matches!(self.layout(var), Layout::Digits { .. })) {
            let excesses: Vec<Expr> = arguments.iter().map(|argument| &target - argument).collect();
            self.require_either(&excesses, &[])?;
            return Ok("selectors");
        }
        let values: Vec<Int> = match target.as_affine() {
            Some((var, coefficient)) => {
                self.domains[var.index()].values().map(|value| coefficient * value + target.offset).collect()
            }
            None => vec![target.offset],
        };
        for value in values {
            self.sink.reserve(arguments.len() as Int / 4)?;
            let mut clause: Vec<Lit> =
                arguments.iter().map(|argument| self.reaches(argument, value)).collect();
            clause.push(!self.reaches(&target, value));
            self.sink.add(clause);
        }
        Ok("thresholds")
    }
}
