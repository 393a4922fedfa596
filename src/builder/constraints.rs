//! Logic, arithmetic and the combinatorial constraints.

use std::borrow::Borrow;

use super::expr::{expr_proto, expr_protos, to_proto};
use super::variable::references;
use super::{BoolVar, Comparison, CpModel, IntVar, LinearExpr};
use crate::proto::constraint_proto::Constraint as Kind;
use crate::proto::{
    AllDifferentConstraintProto, AutomatonConstraintProto, BoolArgumentProto, CircuitConstraintProto,
    ConstraintProto, ElementConstraintProto, InverseConstraintProto, LinearArgumentProto,
    LinearConstraintProto, LinearExpressionProto, RoutesConstraintProto, TableConstraintProto,
};

/// A constraint that has just been added, and can still be named or made conditional.
#[derive(Debug)]
pub struct Constraint<'a> {
    proto: &'a mut ConstraintProto,
    index: usize,
}

impl Constraint<'_> {
    /// Makes the constraint apply only when all the literals hold. Takes one literal or several.
    pub fn only_enforce_if(self, literals: impl IntoIterator<Item: Borrow<BoolVar>>) -> Self {
        self.proto.enforcement_literal.extend(references(literals));
        self
    }

    /// Names the constraint in messages and statistics.
    pub fn with_name(self, name: impl Into<String>) -> Self {
        self.proto.name = name.into();
        self
    }

    /// The constraint's position in the model's `constraints`.
    pub fn index(&self) -> usize {
        self.index
    }
}

fn literal_list(literals: impl IntoIterator<Item: Borrow<BoolVar>>) -> BoolArgumentProto {
    BoolArgumentProto { literals: references(literals) }
}

fn function(
    target: impl Into<LinearExpr>,
    arguments: impl IntoIterator<Item: Into<LinearExpr>>,
) -> LinearArgumentProto {
    LinearArgumentProto { target: Some(expr_proto(target)), exprs: expr_protos(arguments) }
}

fn table(
    columns: Vec<LinearExpressionProto>,
    rows: impl IntoIterator<Item: AsRef<[i64]>>,
    negated: bool,
) -> Kind {
    let mut values = Vec::new();
    for (index, row) in rows.into_iter().enumerate() {
        // Once the rows are flattened, validation could no longer see this mistake.
        assert_eq!(row.as_ref().len(), columns.len(), "row {index} of a table needs one value per column");
        values.extend_from_slice(row.as_ref());
    }
    Kind::Table(TableConstraintProto { exprs: columns, values, negated, ..Default::default() })
}

fn arc_lists(arcs: impl IntoIterator<Item = (i32, i32, BoolVar)>) -> (Vec<i32>, Vec<i32>, Vec<i32>) {
    arcs.into_iter().map(|(tail, head, literal)| (tail, head, literal.0)).collect()
}

impl CpModel {
    pub(super) fn push(&mut self, kind: Kind) -> Constraint<'_> {
        let index = self.constraints.len();
        self.proto.constraints.push(ConstraintProto { constraint: Some(kind), ..Default::default() });
        Constraint { proto: &mut self.proto.constraints[index], index }
    }

    /// A linear constraint, such as `(x + y).at_most(5)`.
    pub fn add(&mut self, comparison: Comparison) -> Constraint<'_> {
        let expr = comparison.expr.merged();
        let LinearExpressionProto { vars, coeffs, .. } = to_proto(&expr);
        self.push(Kind::Linear(LinearConstraintProto {
            vars,
            coeffs,
            domain: comparison.domain.bounds(expr.offset),
        }))
    }

    /// At least one literal holds.
    pub fn add_bool_or(&mut self, literals: impl IntoIterator<Item: Borrow<BoolVar>>) -> Constraint<'_> {
        self.push(Kind::BoolOr(literal_list(literals)))
    }

    /// Every literal holds.
    pub fn add_bool_and(&mut self, literals: impl IntoIterator<Item: Borrow<BoolVar>>) -> Constraint<'_> {
        self.push(Kind::BoolAnd(literal_list(literals)))
    }

    /// An odd number of the literals hold.
    pub fn add_bool_xor(&mut self, literals: impl IntoIterator<Item: Borrow<BoolVar>>) -> Constraint<'_> {
        self.push(Kind::BoolXor(literal_list(literals)))
    }

    /// At most one literal holds.
    pub fn add_at_most_one(&mut self, literals: impl IntoIterator<Item: Borrow<BoolVar>>) -> Constraint<'_> {
        self.push(Kind::AtMostOne(literal_list(literals)))
    }

    /// Exactly one literal holds.
    pub fn add_exactly_one(&mut self, literals: impl IntoIterator<Item: Borrow<BoolVar>>) -> Constraint<'_> {
        self.push(Kind::ExactlyOne(literal_list(literals)))
    }

    /// If `premise` holds, so does `conclusion`.
    pub fn add_implication(&mut self, premise: BoolVar, conclusion: BoolVar) -> Constraint<'_> {
        self.add_bool_or([!premise, conclusion])
    }

    /// `target` is the greatest of the expressions.
    pub fn add_max_equality(
        &mut self,
        target: impl Into<LinearExpr>,
        exprs: impl IntoIterator<Item: Into<LinearExpr>>,
    ) -> Constraint<'_> {
        self.push(Kind::LinMax(function(target, exprs)))
    }

    /// `target` is the least of the expressions.
    pub fn add_min_equality(
        &mut self,
        target: impl Into<LinearExpr>,
        exprs: impl IntoIterator<Item: Into<LinearExpr>>,
    ) -> Constraint<'_> {
        self.add_max_equality(-target.into(), exprs.into_iter().map(|expr| -expr.into()))
    }

    /// `target` is the absolute value of `expr`.
    pub fn add_abs_equality(
        &mut self,
        target: impl Into<LinearExpr>,
        expr: impl Into<LinearExpr>,
    ) -> Constraint<'_> {
        let expr = expr.into();
        self.add_max_equality(target, [-&expr, expr])
    }

    /// `target` is the product of the factors.
    pub fn add_multiplication_equality(
        &mut self,
        target: impl Into<LinearExpr>,
        factors: impl IntoIterator<Item: Into<LinearExpr>>,
    ) -> Constraint<'_> {
        self.push(Kind::IntProd(function(target, factors)))
    }

    /// `target` is `numerator / divisor`, rounded toward zero. The divisor's domain must exclude 0.
    pub fn add_division_equality(
        &mut self,
        target: impl Into<LinearExpr>,
        numerator: impl Into<LinearExpr>,
        divisor: impl Into<LinearExpr>,
    ) -> Constraint<'_> {
        self.push(Kind::IntDiv(function(target, [numerator.into(), divisor.into()])))
    }

    /// `target` is `numerator % modulus`, with the numerator's sign. The modulus must be positive.
    pub fn add_modulo_equality(
        &mut self,
        target: impl Into<LinearExpr>,
        numerator: impl Into<LinearExpr>,
        modulus: impl Into<LinearExpr>,
    ) -> Constraint<'_> {
        self.push(Kind::IntMod(function(target, [numerator.into(), modulus.into()])))
    }

    /// No two expressions have the same value.
    pub fn add_all_different(&mut self, exprs: impl IntoIterator<Item: Into<LinearExpr>>) -> Constraint<'_> {
        self.push(Kind::AllDiff(AllDifferentConstraintProto { exprs: expr_protos(exprs) }))
    }

    /// `entries[index] == target`.
    pub fn add_element(
        &mut self,
        index: impl Into<LinearExpr>,
        entries: impl IntoIterator<Item: Into<LinearExpr>>,
        target: impl Into<LinearExpr>,
    ) -> Constraint<'_> {
        self.push(Kind::Element(ElementConstraintProto {
            linear_index: Some(expr_proto(index)),
            linear_target: Some(expr_proto(target)),
            exprs: expr_protos(entries),
            ..Default::default()
        }))
    }

    /// The columns take the values of one of the rows.
    ///
    /// # Panics
    ///
    /// If a row does not have one value per column.
    pub fn add_allowed_assignments(
        &mut self,
        columns: impl IntoIterator<Item: Into<LinearExpr>>,
        rows: impl IntoIterator<Item: AsRef<[i64]>>,
    ) -> Constraint<'_> {
        self.push(table(expr_protos(columns), rows, false))
    }

    /// The columns take the values of none of the rows.
    ///
    /// # Panics
    ///
    /// If a row does not have one value per column.
    pub fn add_forbidden_assignments(
        &mut self,
        columns: impl IntoIterator<Item: Into<LinearExpr>>,
        rows: impl IntoIterator<Item: AsRef<[i64]>>,
    ) -> Constraint<'_> {
        self.push(table(expr_protos(columns), rows, true))
    }

    /// The labels lead from `start` to one of `finals`, along transitions given as `(tail, label, head)`.
    pub fn add_automaton(
        &mut self,
        labels: impl IntoIterator<Item: Into<LinearExpr>>,
        start: i64,
        finals: impl IntoIterator<Item = i64>,
        transitions: impl IntoIterator<Item = (i64, i64, i64)>,
    ) -> Constraint<'_> {
        let (transition_tail, transition_label, transition_head) = transitions.into_iter().collect();
        self.push(Kind::Automaton(AutomatonConstraintProto {
            exprs: expr_protos(labels),
            starting_state: start,
            final_states: finals.into_iter().collect(),
            transition_tail,
            transition_label,
            transition_head,
            ..Default::default()
        }))
    }

    /// The lists are permutations of `0..n`, and `direct[i] == j` exactly when `inverse[j] == i`.
    pub fn add_inverse(
        &mut self,
        direct: impl IntoIterator<Item: Borrow<IntVar>>,
        inverse: impl IntoIterator<Item: Borrow<IntVar>>,
    ) -> Constraint<'_> {
        self.push(Kind::Inverse(InverseConstraintProto {
            f_direct: direct.into_iter().map(|variable| variable.borrow().0).collect(),
            f_inverse: inverse.into_iter().map(|variable| variable.borrow().0).collect(),
        }))
    }

    /// The arcs `(tail, head, literal)` whose literals hold form one cycle. A true self-loop skips its node.
    pub fn add_circuit(&mut self, arcs: impl IntoIterator<Item = (i32, i32, BoolVar)>) -> Constraint<'_> {
        let (tails, heads, literals) = arc_lists(arcs);
        self.push(Kind::Circuit(CircuitConstraintProto { tails, heads, literals }))
    }

    /// Like [`add_circuit`](Self::add_circuit), but with any number of cycles, which all pass through node 0.
    pub fn add_multiple_circuit(
        &mut self,
        arcs: impl IntoIterator<Item = (i32, i32, BoolVar)>,
    ) -> Constraint<'_> {
        let (tails, heads, literals) = arc_lists(arcs);
        self.push(Kind::Routes(RoutesConstraintProto { tails, heads, literals, ..Default::default() }))
    }
}
