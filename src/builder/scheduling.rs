//! Intervals and the resources that they use.

use std::borrow::Borrow;
use std::ops::RangeInclusive;

use super::expr::{expr_proto, narrow};
use super::{BoolVar, Constraint, CpModel, LinearExpr};
use crate::model::{Expr, Int, Var};
use crate::proto::constraint_proto::Constraint as Kind;
use crate::proto::{
    CumulativeConstraintProto, IntervalConstraintProto, NoOverlap2DConstraintProto, NoOverlapConstraintProto,
    ReservoirConstraintProto,
};

/// The span `start..end` of a task. While it is present, `start + size == end` and `size >= 0`.
///
/// ```
/// use clausal::builder::CpModel;
///
/// let mut model = CpModel::new();
/// let tasks = [3, 4].map(|size| {
///     let start = model.new_int_var(0..=20, "start");
///     model.new_fixed_size_interval_var(start, size, "task")
/// });
/// model.add_no_overlap(tasks);
/// model.minimize(tasks[0].end() + tasks[1].end());
/// let response = clausal::solve(&model, &clausal::Options::new());
/// assert_eq!(response.value(tasks[1].end()), 7);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct IntervalVar {
    index: i32,
    start: Affine,
    size: Affine,
    end: Affine,
}

/// An expression of at most one variable, which is all that the format allows in intervals and cumulatives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Affine {
    term: Option<(Var, Int)>,
    offset: Int,
}

impl From<Affine> for LinearExpr {
    fn from(affine: Affine) -> Self {
        Self::from_merged(Expr::new(affine.term, affine.offset))
    }
}

impl IntervalVar {
    /// The first instant of the interval.
    pub fn start(self) -> LinearExpr {
        self.start.into()
    }

    /// The length of the interval.
    pub fn size(self) -> LinearExpr {
        self.size.into()
    }

    /// The first instant after the interval.
    pub fn end(self) -> LinearExpr {
        self.end.into()
    }

    /// The interval's position in the model's `constraints`.
    pub fn index(self) -> usize {
        self.index as usize
    }
}

impl CpModel {
    /// An interval that is always present. Its size must not be able to go negative.
    pub fn new_interval_var(
        &mut self,
        start: impl Into<LinearExpr>,
        size: impl Into<LinearExpr>,
        end: impl Into<LinearExpr>,
        name: impl Into<String>,
    ) -> IntervalVar {
        let [start, size, end] = [start.into(), size.into(), end.into()].map(|part| self.affine(part));
        let proto = IntervalConstraintProto {
            start: Some(expr_proto(start)),
            size: Some(expr_proto(size)),
            end: Some(expr_proto(end)),
        };
        let index = self.push(Kind::Interval(proto)).with_name(name).index() as i32;
        IntervalVar { index, start, size, end }
    }

    /// An interval that ends at `start + size`.
    pub fn new_fixed_size_interval_var(
        &mut self,
        start: impl Into<LinearExpr>,
        size: i64,
        name: impl Into<String>,
    ) -> IntervalVar {
        let start = LinearExpr::from(self.affine(start));
        self.new_interval_var(&start, size, &start + size, name)
    }

    /// An interval that, unless `is_present` holds, uses no resource and leaves its variables free.
    pub fn new_optional_interval_var(
        &mut self,
        start: impl Into<LinearExpr>,
        size: impl Into<LinearExpr>,
        end: impl Into<LinearExpr>,
        is_present: BoolVar,
        name: impl Into<String>,
    ) -> IntervalVar {
        let interval = self.new_interval_var(start, size, end, name);
        self.make_optional(interval, is_present)
    }

    /// An optional interval that ends at `start + size`.
    pub fn new_optional_fixed_size_interval_var(
        &mut self,
        start: impl Into<LinearExpr>,
        size: i64,
        is_present: BoolVar,
        name: impl Into<String>,
    ) -> IntervalVar {
        let interval = self.new_fixed_size_interval_var(start, size, name);
        self.make_optional(interval, is_present)
    }

    /// No two present intervals overlap.
    pub fn add_no_overlap(
        &mut self,
        intervals: impl IntoIterator<Item: Borrow<IntervalVar>>,
    ) -> Constraint<'_> {
        let intervals = intervals.into_iter().map(|interval| interval.borrow().index).collect();
        self.push(Kind::NoOverlap(NoOverlapConstraintProto { intervals }))
    }

    /// No two rectangles, given as `(x, y)`, overlap. A rectangle is present when both its intervals are.
    pub fn add_no_overlap_2d(
        &mut self,
        rectangles: impl IntoIterator<Item = (IntervalVar, IntervalVar)>,
    ) -> Constraint<'_> {
        let (x_intervals, y_intervals) = rectangles.into_iter().map(|(x, y)| (x.index, y.index)).unzip();
        self.push(Kind::NoOverlap2d(NoOverlap2DConstraintProto {
            x_intervals,
            y_intervals,
            ..Default::default()
        }))
    }

    /// At no time do the running tasks, given as `(interval, demand)`, need more than `capacity`.
    pub fn add_cumulative(
        &mut self,
        tasks: impl IntoIterator<Item = (IntervalVar, impl Into<LinearExpr>)>,
        capacity: impl Into<LinearExpr>,
    ) -> Constraint<'_> {
        let tasks =
            tasks.into_iter().map(|(interval, demand)| (interval.index, expr_proto(self.affine(demand))));
        let (intervals, demands) = tasks.unzip();
        let capacity = Some(expr_proto(self.affine(capacity)));
        self.push(Kind::Cumulative(CumulativeConstraintProto { intervals, demands, capacity }))
    }

    /// A level that starts at 0 and moves by the events, given as `(time, change)`, stays within `levels`.
    pub fn add_reservoir_constraint(
        &mut self,
        events: impl IntoIterator<Item = (impl Into<LinearExpr>, impl Into<LinearExpr>)>,
        levels: RangeInclusive<i64>,
    ) -> Constraint<'_> {
        self.push(Kind::Reservoir(reservoir(events, levels)))
    }

    /// A reservoir whose events, given as `(time, change, is_active)`, count only when active.
    pub fn add_reservoir_constraint_with_active(
        &mut self,
        events: impl IntoIterator<Item = (impl Into<LinearExpr>, impl Into<LinearExpr>, BoolVar)>,
        levels: RangeInclusive<i64>,
    ) -> Constraint<'_> {
        let (events, active_literals): (Vec<_>, _) =
            events.into_iter().map(|(time, change, is_active)| ((time, change), is_active.0)).unzip();
        self.push(Kind::Reservoir(ReservoirConstraintProto { active_literals, ..reservoir(events, levels) }))
    }

    fn make_optional(&mut self, interval: IntervalVar, is_present: BoolVar) -> IntervalVar {
        self.proto.constraints[interval.index()].enforcement_literal.push(is_present.0);
        interval
    }

    /// An expression of several variables gets a new variable that equals it.
    fn affine(&mut self, expr: impl Into<LinearExpr>) -> Affine {
        let expr = expr.into().merged();
        if expr.terms.len() <= 1 {
            return Affine { term: expr.as_affine(), offset: expr.offset };
        }
        let (mut min, mut max) = (expr.offset, expr.offset);
        for &(var, coefficient) in &expr.terms {
            let bounds = self.variables.get(var.index()).into_iter().flat_map(|variable| &variable.domain);
            let products = bounds.map(|&bound| coefficient.saturating_mul(bound.into()));
            min = min.saturating_add(products.clone().min().unwrap_or(0));
            max = max.saturating_add(products.max().unwrap_or(0));
        }
        let total = self.new_int_var(narrow(min)..=narrow(max), "");
        self.add(total.equals(LinearExpr::from_merged(expr)));
        self.affine(total)
    }
}

fn reservoir(
    events: impl IntoIterator<Item = (impl Into<LinearExpr>, impl Into<LinearExpr>)>,
    levels: RangeInclusive<i64>,
) -> ReservoirConstraintProto {
    let (time_exprs, level_changes) =
        events.into_iter().map(|(time, change)| (expr_proto(time), expr_proto(change))).unzip();
    let (min_level, max_level) = levels.into_inner();
    ReservoirConstraintProto { min_level, max_level, time_exprs, level_changes, ..Default::default() }
}
