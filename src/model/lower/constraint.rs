//! Hands each kind of constraint to the code that knows its rules.

use super::Lowered;
use super::schedule::Intervals;
use super::scope::{Scope, domain};
use crate::model::{Constraint, Kind, Operator};
use crate::proto::ConstraintProto;
use crate::proto::constraint_proto::Constraint as Proto;

impl Scope<'_> {
    pub fn constraint(
        self,
        index: usize,
        proto: &ConstraintProto,
        intervals: &mut Intervals,
    ) -> Lowered<Constraint> {
        let enforcement = self.condition(&proto.enforcement_literal)?;
        let kind = match &proto.constraint {
            None => Kind::All(Vec::new()),
            Some(Proto::BoolOr(list)) => Kind::Clause(self.literals(&list.literals)?),
            Some(Proto::BoolAnd(list)) => Kind::All(self.literals(&list.literals)?),
            Some(Proto::AtMostOne(list)) => Kind::AtMostOne(self.literals(&list.literals)?),
            Some(Proto::ExactlyOne(list)) => Kind::ExactlyOne(self.literals(&list.literals)?),
            Some(Proto::BoolXor(list)) => Kind::Xor(self.literals(&list.literals)?),
            Some(Proto::Linear(linear)) => {
                Kind::Linear(self.sum(&linear.vars, &linear.coeffs, 0)?, domain(&linear.domain)?)
            }
            Some(Proto::LinMax(function)) => self.function(Operator::Max, function)?,
            Some(Proto::IntProd(function)) => self.function(Operator::Product, function)?,
            Some(Proto::IntDiv(function)) => self.function(Operator::Quotient, function)?,
            Some(Proto::IntMod(function)) => self.function(Operator::Remainder, function)?,
            Some(Proto::AllDiff(all_different)) => Kind::AllDifferent(self.exprs(&all_different.exprs)?),
            Some(Proto::Element(element)) => self.element(element)?,
            Some(Proto::Table(table)) => self.table(table)?,
            Some(Proto::Automaton(automaton)) => self.automaton(automaton)?,
            Some(Proto::Inverse(inverse)) => self.inverse(inverse)?,
            Some(Proto::Circuit(circuit)) => self.circuit(circuit)?,
            Some(Proto::Routes(routes)) => self.routes(routes)?,
            Some(Proto::Reservoir(reservoir)) => self.reservoir(reservoir)?,
            Some(Proto::Interval(_)) => Kind::Interval(Box::new(intervals.copy(index as i32)?)),
            Some(Proto::NoOverlap(no_overlap)) => Kind::NoOverlap(intervals.copies(&no_overlap.intervals)?),
            Some(Proto::NoOverlap2d(no_overlap)) => self.no_overlap_2d(no_overlap, intervals)?,
            Some(Proto::Cumulative(cumulative)) => self.cumulative(cumulative, intervals)?,
            Some(Proto::DummyConstraint(_)) => {
                return Err("this kind is internal to CP-SAT's presolve".into());
            }
        };
        Ok(Constraint { enforcement, kind, source: Some(index as u32) })
    }
}
