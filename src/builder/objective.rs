//! What to look for: the objective, assumptions, hints and strategies.

use std::borrow::Borrow;

use super::expr::{expr_protos, to_proto};
use super::variable::references;
use super::{BoolVar, CpModel, IntVar, LinearExpr};
use crate::proto::decision_strategy_proto::{DomainReductionStrategy, VariableSelectionStrategy};
use crate::proto::{CpObjectiveProto, DecisionStrategyProto, FloatObjectiveProto, LinearExpressionProto};

impl CpModel {
    /// Asks for the least value of `objective`, in place of any earlier objective.
    pub fn minimize(&mut self, objective: impl Into<LinearExpr>) {
        self.set_objective(objective.into(), 1.0);
    }

    /// Asks for the greatest value of `objective`, in place of any earlier objective.
    pub fn maximize(&mut self, objective: impl Into<LinearExpr>) {
        self.set_objective(-objective.into(), -1.0);
    }

    /// Minimises a sum of `(expression, weight)` with fractional weights.
    pub fn minimize_weighted(&mut self, terms: impl IntoIterator<Item = (impl Into<LinearExpr>, f64)>) {
        self.set_floating_objective(terms, false);
    }

    /// Maximises a sum of `(expression, weight)` with fractional weights.
    pub fn maximize_weighted(&mut self, terms: impl IntoIterator<Item = (impl Into<LinearExpr>, f64)>) {
        self.set_floating_objective(terms, true);
    }

    /// Asks for any solution.
    pub fn clear_objective(&mut self) {
        self.proto.objective = None;
        self.proto.floating_point_objective = None;
    }

    /// Assumes one literal or several. If that is infeasible, the response's
    /// [`core`](crate::proto::CpSolverResponse::core) names the assumptions to blame.
    pub fn add_assumptions(&mut self, literals: impl IntoIterator<Item: Borrow<BoolVar>>) {
        self.proto.assumptions.extend(references(literals));
    }

    /// Withdraws every assumption.
    pub fn clear_assumptions(&mut self) {
        self.proto.assumptions.clear();
    }

    /// Suggests a value to try first. A variable may be hinted once.
    pub fn add_hint(&mut self, variable: IntVar, value: i64) {
        let hint = self.proto.solution_hint.get_or_insert_default();
        hint.vars.push(variable.0);
        hint.values.push(value);
    }

    /// Suggests a truth value to try first.
    pub fn add_bool_hint(&mut self, literal: BoolVar, value: bool) {
        self.add_hint(IntVar(literal.index() as i32), i64::from(value != literal.is_negated()));
    }

    /// Withdraws every hint.
    pub fn clear_hints(&mut self) {
        self.proto.solution_hint = None;
    }

    /// Suggests which end of their domains the expressions, each of one variable, should try first.
    ///
    /// `selection` is kept for other solvers: a SAT solver chooses its own order.
    pub fn add_decision_strategy(
        &mut self,
        exprs: impl IntoIterator<Item: Into<LinearExpr>>,
        selection: VariableSelectionStrategy,
        reduction: DomainReductionStrategy,
    ) {
        self.proto.search_strategy.push(DecisionStrategyProto {
            exprs: expr_protos(exprs),
            variable_selection_strategy: selection.into(),
            domain_reduction_strategy: reduction.into(),
            ..Default::default()
        });
    }

    fn set_objective(&mut self, minimized: LinearExpr, scaling_factor: f64) {
        let minimized = minimized.merged();
        let LinearExpressionProto { vars, coeffs, .. } = to_proto(&minimized);
        let offset = minimized.offset as f64;
        self.clear_objective();
        self.proto.objective =
            Some(CpObjectiveProto { vars, coeffs, offset, scaling_factor, ..Default::default() });
    }

    fn set_floating_objective(
        &mut self,
        terms: impl IntoIterator<Item = (impl Into<LinearExpr>, f64)>,
        maximize: bool,
    ) {
        let mut objective = FloatObjectiveProto { maximize, ..Default::default() };
        for (expr, weight) in terms {
            let expr = expr.into().merged();
            objective.vars.extend(expr.vars().map(|var| var.0 as i32));
            objective.coeffs.extend(expr.terms.iter().map(|&(_, coefficient)| coefficient as f64 * weight));
            objective.offset += expr.offset as f64 * weight;
        }
        self.clear_objective();
        self.proto.floating_point_objective = Some(objective);
    }
}
