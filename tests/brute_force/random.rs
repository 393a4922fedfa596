//! Unstructured models over every kind of constraint, in both layouts.

use clausal::proto::constraint_proto::Constraint as Kind;
use clausal::proto::*;
use fastrand::Rng;

use crate::oracle::{Prefix, members};

/// New variables are made only while the number of assignments stays below this.
const MAX_ASSIGNMENTS: usize = 2500;

pub type Maker = fn(&mut Draft) -> Kind;

pub const LOGIC: &[Maker] = &[
    |draft| Kind::BoolOr(draft.literal_list()),
    |draft| Kind::BoolAnd(draft.literal_list()),
    |draft| Kind::AtMostOne(draft.literal_list()),
    |draft| Kind::ExactlyOne(draft.literal_list()),
    |draft| Kind::BoolXor(draft.literal_list()),
];
pub const LINEAR: &[Maker] = &[Draft::linear];
pub const FUNCTIONS: &[Maker] = &[
    |draft| Kind::LinMax(draft.function(0..=3)),
    |draft| Kind::IntProd(draft.function(0..=3)),
    |draft| Kind::IntDiv(draft.function(2..=2)),
    |draft| Kind::IntMod(draft.function(2..=2)),
];
pub const SELECTIONS: &[Maker] =
    &[Draft::all_different, Draft::element, Draft::table, Draft::automaton, Draft::inverse];
pub const TOURS: &[Maker] = &[Draft::circuit, Draft::routes];
pub const SCHEDULING: &[Maker] =
    &[Draft::interval, Draft::no_overlap, Draft::no_overlap_2d, Draft::cumulative, Draft::reservoir];
pub const EVERY_KIND: &[&[Maker]] = &[LOGIC, LINEAR, LINEAR, FUNCTIONS, SELECTIONS, TOURS, SCHEDULING];

/// One constraint from `group` and up to three of any kind.
pub fn model(rng: &mut Rng, group: &[Maker]) -> CpModelProto {
    let mut draft = Draft::new(rng.fork(), CpModelProto::default(), Vec::new());
    draft.add(group);
    for _ in 0..rng.usize(0..=3) {
        draft.add(EVERY_KIND[rng.usize(..EVERY_KIND.len())]);
    }
    draft.set_goal();
    draft.model
}

/// A model being drawn, with an assignment that most of its constraints are chosen to satisfy.
#[derive(Clone)]
pub struct Draft {
    rng: Rng,
    pub model: CpModelProto,
    planted: Vec<i64>,
}

impl Draft {
    pub fn new(rng: Rng, model: CpModelProto, planted: Vec<i64>) -> Self {
        Self { rng, model, planted }
    }

    /// Draws until the constraint is valid and, mostly, keeps the planted solution.
    pub fn add(&mut self, group: &[Maker]) {
        let (make, keeps_planted) = (self.pick(group), self.chance(85));
        for attempt in 0.. {
            let mut next = Self { rng: self.rng.fork(), ..self.clone() };
            let enforcement_literal =
                if next.chance(35) { next.several(1..=2, Self::literal) } else { Vec::new() };
            let constraint = Some(make(&mut next));
            next.model.constraints.push(ConstraintProto {
                enforcement_literal,
                constraint,
                ..Default::default()
            });
            let planted = Prefix { model: &next.model, values: &next.planted };
            let holds =
                || next.model.constraints.iter().all(|constraint| planted.satisfies(constraint).unwrap());
            if clausal::validate(&next.model).is_ok() && (!keeps_planted || attempt > 40 || holds()) {
                *self = next;
                return;
            }
            assert!(attempt < 5000, "validation refuses every draw of {:?}", next.model.constraints.last());
        }
    }

    /// Replaces the objective, assumptions, hint and strategy.
    pub fn set_goal(&mut self) {
        (self.model.objective, self.model.floating_point_objective) = (None, None);
        let (vars, coeffs) = self.terms(0..=5);
        match self.rng.u8(..10) {
            0..=4 => {
                let domain = if self.chance(20) { self.domain_around(&vars, &coeffs) } else { Vec::new() };
                let (offset, scaling_factor) =
                    (self.pick(&[0.0, 3.0, -0.5]), self.pick(&[0.0, 1.0, -1.0, 2.5, -0.1]));
                self.model.objective = Some(CpObjectiveProto {
                    vars,
                    coeffs,
                    offset,
                    scaling_factor,
                    domain,
                    ..Default::default()
                });
            }
            5 => {
                let weights = [1.0, -2.0, 0.1, -0.25, 1.0 / 3.0, 12.34, -std::f64::consts::PI, 0.0];
                self.model.floating_point_objective = Some(FloatObjectiveProto {
                    coeffs: vars.iter().map(|_| self.pick(&weights)).collect(),
                    vars: vars.iter().map(|&var| var.max(!var)).collect(),
                    offset: self.pick(&[0.0, -1.5]),
                    maximize: self.rng.bool(),
                });
            }
            _ => {}
        }
        self.model.assumptions =
            if self.chance(25) { self.several(1..=4, Self::literal) } else { Vec::new() };
        self.set_guidance();
    }

    pub fn set_guidance(&mut self) {
        self.model.solution_hint = self.chance(25).then(|| {
            let (share, errors) = (self.pick(&[50, 100]), self.pick(&[0, 30]));
            let hinted: Vec<_> = (0..self.planted.len()).filter(|_| self.chance(share)).collect();
            let values =
                hinted.iter().map(|&var| self.planted[var] + i64::from(self.chance(errors))).collect();
            PartialVariableAssignment { vars: hinted.iter().map(|&var| var as i32).collect(), values }
        });
        let count = usize::from(self.chance(15));
        self.model.search_strategy = self.several(count..=count, |draft| {
            let (variables, exprs) = draft.either_layout(2, Self::affine);
            let domain_reduction_strategy = draft.rng.i32(0..=5);
            DecisionStrategyProto { variables, exprs, domain_reduction_strategy, ..Default::default() }
        });
    }

    fn chance(&mut self, percent: u8) -> bool {
        self.rng.u8(..100) < percent
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())]
    }

    fn several<T>(
        &mut self,
        count: std::ops::RangeInclusive<usize>,
        mut make: impl FnMut(&mut Self) -> T,
    ) -> Vec<T> {
        (0..self.rng.usize(count)).map(|_| make(self)).collect()
    }

    /// A new variable if there is room for one, and otherwise an old one that `suits`.
    fn variable(&mut self, domain: Vec<i64>, reuse: u8, suits: fn(&[i64]) -> bool) -> i32 {
        let variables = &self.model.variables;
        let old: Vec<_> = (0..variables.len()).filter(|&var| suits(&variables[var].domain)).collect();
        let values: Vec<_> = members(&domain).collect();
        let space = variables.iter().map(|variable| members(&variable.domain).count());
        let is_full = space.fold(values.len(), usize::saturating_mul) > MAX_ASSIGNMENTS;
        if !old.is_empty() && (is_full || self.chance(reuse)) {
            return self.pick(&old) as i32;
        }
        let planted = self.pick(&values);
        self.planted.push(planted);
        self.model.variables.push(IntegerVariableProto { domain, ..Default::default() });
        self.planted.len() as i32 - 1
    }

    fn literal(&mut self) -> i32 {
        let domain = if self.chance(6) { vec![self.rng.i64(0..=1); 2] } else { vec![0, 1] };
        let var = self.variable(domain, 25, |domain| domain.iter().all(|bound| (0..=1).contains(bound)));
        if self.chance(35) { !var } else { var }
    }

    fn integer(&mut self) -> i32 {
        let low = self.pick(&[0, 0, 0, 1, -1, -2, -5, 3]);
        let domain = match self.rng.u8(..20) {
            0 => vec![low, low],
            1..=3 => vec![0, 1],
            4..=5 => vec![low, low + self.rng.i64(6..=25)],
            6..=8 => vec![low, low + self.rng.i64(0..=1), low + 3, low + self.rng.i64(3..=5)],
            9 => vec![-40, -40, low, low + 1, 70, 71],
            _ => vec![low, low + self.rng.i64(1..=4)],
        };
        let var = self.variable(domain, 35, |_| true);
        if self.chance(8) { !var } else { var }
    }

    fn terms(&mut self, count: std::ops::RangeInclusive<usize>) -> (Vec<i32>, Vec<i64>) {
        let palette: &[i64] =
            self.pick(&[&[1][..], &[1, -1], &[1, 1, -1, 2, -2, 3, 0], &[3, 5, -7, 11, 24, -50, 97]]);
        let source = if self.chance(25) { Self::literal } else { Self::integer };
        self.several(count, |draft| (source(draft), draft.pick(palette))).into_iter().unzip()
    }

    fn affine(&mut self) -> LinearExpressionProto {
        if self.chance(20) {
            return LinearExpressionProto { offset: self.rng.i64(-1..=3), ..Default::default() };
        }
        let (coefficient, offset) = (self.pick(&[1, 1, 1, 1, -1, 2, -3]), self.pick(&[0, 0, 0, 1, -1, 3]));
        LinearExpressionProto { vars: vec![self.integer()], coeffs: vec![coefficient], offset }
    }

    fn expr(&mut self) -> LinearExpressionProto {
        if self.chance(85) {
            return self.affine();
        }
        let (vars, coeffs) = self.terms(2..=3);
        LinearExpressionProto { vars, coeffs, offset: self.rng.i64(-2..=2) }
    }

    /// A constant or a variable, shifted so that it is never negative.
    fn amount(&mut self) -> LinearExpressionProto {
        let offset = self.rng.i64(0..=3);
        if self.chance(60) {
            return LinearExpressionProto { offset, ..Default::default() };
        }
        let var = self.integer();
        let var = var.max(!var);
        let offset = offset / 2 - self.model.variables[var as usize].domain[0];
        LinearExpressionProto { vars: vec![var], coeffs: vec![1], offset }
    }

    fn either_layout(
        &mut self,
        count: usize,
        make: fn(&mut Self) -> LinearExpressionProto,
    ) -> (Vec<i32>, Vec<LinearExpressionProto>) {
        if self.rng.bool() {
            (self.several(count..=count, Self::integer), Vec::new())
        } else {
            (Vec::new(), self.several(count..=count, make))
        }
    }

    fn domain_around(&mut self, vars: &[i32], coeffs: &[i64]) -> Vec<i64> {
        let value = |var: i32| self.planted[var.max(!var) as usize] * if var < 0 { -1 } else { 1 };
        let sum: i64 = vars.iter().zip(coeffs).map(|(&var, coefficient)| value(var) * coefficient).sum();
        let at = sum + self.pick(&[0, 0, 0, 1, -1, 4]);
        match self.rng.u8(..25) {
            0 => Vec::new(),
            1..=6 => vec![at, at],
            7..=11 => vec![i64::MIN, at],
            12..=16 => vec![at, i64::MAX],
            17..=19 => vec![i64::MIN, at - 1, at + 1, i64::MAX],
            20..=22 => vec![at - self.rng.i64(0..6), at + self.rng.i64(0..6)],
            _ => vec![at - 9, at - 4, at, at, at + 2, at + 3],
        }
    }

    fn literal_list(&mut self) -> BoolArgumentProto {
        BoolArgumentProto { literals: self.several(0..=7, Self::literal) }
    }

    fn linear(&mut self) -> Kind {
        let most = self.pick(&[2, 3, 8]);
        let (vars, coeffs) = self.terms(most / 3..=most);
        Kind::Linear(LinearConstraintProto { domain: self.domain_around(&vars, &coeffs), vars, coeffs })
    }

    fn function(&mut self, count: std::ops::RangeInclusive<usize>) -> LinearArgumentProto {
        LinearArgumentProto { target: Some(self.expr()), exprs: self.several(count, Self::expr) }
    }

    fn all_different(&mut self) -> Kind {
        Kind::AllDiff(AllDifferentConstraintProto { exprs: self.several(0..=5, Self::expr) })
    }

    fn element(&mut self) -> Kind {
        let mut element = ElementConstraintProto::default();
        if self.rng.bool() {
            (element.index, element.target) = (self.integer(), self.integer());
            element.vars = self.several(1..=4, Self::integer);
        } else {
            (element.linear_index, element.linear_target) = (Some(self.expr()), Some(self.expr()));
            let entry = if self.rng.bool() { Self::expr } else { Self::amount };
            element.exprs = self.several(0..=5, entry);
        }
        Kind::Element(element)
    }

    fn table(&mut self) -> Kind {
        let (width, rows) = (self.rng.usize(0..=3), self.rng.usize(0..=12));
        let (vars, exprs) = self.either_layout(width, Self::expr);
        let values = (0..width * rows).map(|_| self.rng.i64(-1..=3)).collect();
        Kind::Table(TableConstraintProto { vars, exprs, values, negated: self.chance(40) })
    }

    fn automaton(&mut self) -> Kind {
        let (states, steps) = (&[0, -4, 17, 1][..self.rng.usize(1..=4)], self.rng.usize(0..=4));
        let (vars, exprs) = self.either_layout(steps, Self::expr);
        let mut automaton = AutomatonConstraintProto { vars, exprs, ..Default::default() };
        automaton.starting_state = self.pick(states);
        automaton.final_states = self.several(0..=3, |draft| draft.pick(states));
        for (&tail, label) in states.iter().flat_map(|tail| (-1..=3).map(move |label| (tail, label))) {
            if self.chance(70) {
                automaton.transition_tail.push(tail);
                automaton.transition_label.push(label);
                automaton.transition_head.push(self.pick(states));
            }
        }
        Kind::Automaton(automaton)
    }

    fn inverse(&mut self) -> Kind {
        let count = self.rng.usize(0..=3);
        let position = |draft: &mut Self| {
            if draft.chance(80) {
                draft.variable(vec![0, count as i64 - 1], 10, |_| true)
            } else {
                draft.integer()
            }
        };
        let [f_direct, f_inverse] = [(); 2].map(|()| self.several(count..=count, position));
        Kind::Inverse(InverseConstraintProto { f_direct, f_inverse })
    }

    fn arcs(&mut self, nodes: &[i32], loops_on_first: bool) -> (Vec<i32>, Vec<i32>, Vec<i32>) {
        let (nodes, loops) = (&nodes[..self.rng.usize(1..=nodes.len())], self.pick(&[0, 30, 90]));
        let mut arcs = Vec::new();
        for (&tail, &head) in nodes.iter().flat_map(|tail| nodes.iter().map(move |head| (tail, head))) {
            let copies = if tail == head {
                usize::from((loops_on_first || tail != nodes[0]) && self.chance(loops))
            } else {
                self.pick(&[0, 0, 1, 1, 1, 1, 1, 1, 1, 2])
            };
            arcs.extend(self.several(copies..=copies, |draft| (tail, head, draft.literal())));
        }
        self.rng.shuffle(&mut arcs);
        arcs.into_iter().collect()
    }

    fn circuit(&mut self) -> Kind {
        let (tails, heads, literals) = self.arcs(&[2, 0, -3, 9], true);
        Kind::Circuit(CircuitConstraintProto { tails, heads, literals })
    }

    fn routes(&mut self) -> Kind {
        let (tails, heads, literals) = self.arcs(&[0, 1, 2, 3], false);
        Kind::Routes(RoutesConstraintProto { tails, heads, literals, ..Default::default() })
    }

    fn interval(&mut self) -> Kind {
        let (start, size) = (self.affine(), if self.chance(90) { self.amount() } else { self.affine() });
        let end = if size.vars.is_empty() && self.chance(80) {
            LinearExpressionProto { offset: start.offset + size.offset, ..start.clone() }
        } else {
            self.affine()
        };
        Kind::Interval(IntervalConstraintProto { start: Some(start), size: Some(size), end: Some(end) })
    }

    /// The index of a new or, sometimes, an old interval.
    fn interval_index(&mut self) -> i32 {
        let is_interval =
            |index: &usize| matches!(self.model.constraints[*index].constraint, Some(Kind::Interval(_)));
        let old: Vec<_> = (0..self.model.constraints.len()).filter(is_interval).collect();
        if !old.is_empty() && self.chance(15) {
            return self.pick(&old) as i32;
        }
        self.add(&[Self::interval]);
        self.model.constraints.len() as i32 - 1
    }

    fn no_overlap(&mut self) -> Kind {
        Kind::NoOverlap(NoOverlapConstraintProto { intervals: self.several(0..=4, Self::interval_index) })
    }

    fn no_overlap_2d(&mut self) -> Kind {
        let boxes = self.several(0..=3, |draft| (draft.interval_index(), draft.interval_index()));
        let (x_intervals, y_intervals) = boxes.into_iter().unzip();
        let boxes_with_null_area_can_overlap = self.chance(30);
        Kind::NoOverlap2d(NoOverlap2DConstraintProto {
            x_intervals,
            y_intervals,
            boxes_with_null_area_can_overlap,
        })
    }

    fn cumulative(&mut self) -> Kind {
        let tasks = self.several(0..=4, |draft| (draft.interval_index(), draft.amount()));
        let (intervals, demands) = tasks.into_iter().unzip();
        let mut capacity = self.affine();
        capacity.offset += self.rng.i64(0..=2);
        Kind::Cumulative(CumulativeConstraintProto { intervals, demands, capacity: Some(capacity) })
    }

    fn reservoir(&mut self) -> Kind {
        let (min_level, max_level, count) =
            (self.rng.i64(-2..=0), self.rng.i64(0..=4), self.rng.usize(0..=4));
        let time_exprs = self.several(count..=count, Self::expr);
        let mut reservoir =
            ReservoirConstraintProto { min_level, max_level, time_exprs, ..Default::default() };
        if self.chance(60) {
            reservoir.constant_level_changes = self.several(count..=count, |draft| draft.rng.i64(-3..=3));
        } else {
            reservoir.level_changes = self.several(count..=count, Self::expr);
        }
        if self.rng.bool() {
            reservoir.active_literals = self.several(count..=count, Self::literal);
        }
        Kind::Reservoir(reservoir)
    }
}
