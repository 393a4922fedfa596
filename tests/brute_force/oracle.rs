//! The meaning of a proto, written from the format alone, and a backtracking search over it.
//!
//! Evaluation sees a prefix of the variables, and gives `None` while the rest could still decide.

use clausal::proto::constraint_proto::Constraint as Kind;
use clausal::proto::{ConstraintProto, CpModelProto, LinearExpressionProto};

/// Every solution in lexicographic order, or `None` if finding them takes more than `budget` steps.
pub fn solutions(model: &CpModelProto, mut budget: usize) -> Option<Vec<Vec<i64>>> {
    let mut found = Vec::new();
    let constraints: Vec<_> = model.constraints.iter().collect();
    extend(model, &constraints, &mut Vec::new(), &mut found, &mut budget)?;
    Some(found)
}

fn extend(
    model: &CpModelProto,
    undecided: &[&ConstraintProto],
    values: &mut Vec<i64>,
    found: &mut Vec<Vec<i64>>,
    budget: &mut usize,
) -> Option<()> {
    *budget = budget.checked_sub(1)?;
    let prefix = Prefix { model, values };
    let mut pending = Vec::new();
    for &constraint in undecided {
        match prefix.satisfies(constraint) {
            Some(true) => {}
            Some(false) => return Some(()),
            None => pending.push(constraint),
        }
    }
    let Some(variable) = model.variables.get(values.len()) else {
        assert!(pending.is_empty(), "a full assignment decides every constraint");
        let objective = model.objective.as_ref().filter(|objective| !objective.domain.is_empty());
        if objective.is_none_or(|it| contains(&it.domain, prefix.sum(&it.vars, &it.coeffs).unwrap())) {
            found.push(values.clone());
        }
        return Some(());
    };
    for value in members(&variable.domain) {
        values.push(value);
        extend(model, &pending, values, found, budget)?;
        values.pop();
    }
    Some(())
}

pub fn members(domain: &[i64]) -> impl Iterator<Item = i64> {
    domain.chunks(2).flat_map(|range| range[0]..=range[1])
}

fn contains(domain: &[i64], value: i64) -> bool {
    domain.chunks(2).any(|range| (range[0]..=range[1]).contains(&value))
}

pub fn all_hold(literals: &[i32], values: &[i64]) -> bool {
    literals.iter().all(|&literal| values[literal.max(!literal) as usize] == i64::from(literal >= 0))
}

/// 1 to minimise and -1 to maximise.
pub fn direction(model: &CpModelProto) -> Option<f64> {
    let maximize = (model.objective.as_ref().map(|objective| objective.scaling_factor < 0.0))
        .or(model.floating_point_objective.as_ref().map(|objective| objective.maximize))?;
    Some(if maximize { -1.0 } else { 1.0 })
}

/// The objective in the user's units, which is 0 when there is none.
pub fn objective(model: &CpModelProto, values: &[i64]) -> f64 {
    if let Some(it) = &model.objective {
        let sum = Prefix { model, values }.sum(&it.vars, &it.coeffs).unwrap();
        (sum as f64 + it.offset) * if it.scaling_factor == 0.0 { 1.0 } else { it.scaling_factor }
    } else if let Some(it) = &model.floating_point_objective {
        let terms = it.vars.iter().zip(&it.coeffs).map(|(&var, weight)| weight * values[var as usize] as f64);
        terms.sum::<f64>() + it.offset
    } else {
        0.0
    }
}

/// False as soon as one is, even while others are undecided.
fn every(verdicts: impl Iterator<Item = Option<bool>>) -> Option<bool> {
    let mut all = Some(true);
    for verdict in verdicts {
        match verdict {
            Some(false) => return verdict,
            Some(true) => {}
            None => all = None,
        }
    }
    all
}

fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).flat_map(|second| (0..second).map(move |first| (first, second)))
}

#[derive(Clone, Copy)]
pub struct Prefix<'a> {
    pub model: &'a CpModelProto,
    pub values: &'a [i64],
}

impl Prefix<'_> {
    fn integer(self, reference: i32) -> Option<i64> {
        let value = *self.values.get(reference.max(!reference) as usize)?;
        Some(if reference < 0 { -value } else { value })
    }

    fn literal(self, reference: i32) -> Option<bool> {
        Some((self.integer(reference)? != 0) == (reference >= 0))
    }

    fn conjunction(self, literals: &[i32]) -> Option<bool> {
        every(literals.iter().map(|&literal| self.literal(literal)))
    }

    fn count(self, literals: &[i32]) -> Option<usize> {
        literals.iter().map(|&literal| self.literal(literal).map(usize::from)).sum()
    }

    fn sum(self, vars: &[i32], coeffs: &[i64]) -> Option<i64> {
        vars.iter().zip(coeffs).map(|(&var, coefficient)| Some(self.integer(var)? * coefficient)).sum()
    }

    fn expr(self, expr: &LinearExpressionProto) -> Option<i64> {
        Some(self.sum(&expr.vars, &expr.coeffs)? + expr.offset)
    }

    fn or_zero(self, expr: &Option<LinearExpressionProto>) -> Option<i64> {
        expr.as_ref().map_or(Some(0), |expr| self.expr(expr))
    }

    /// The values of a list in either layout.
    fn list(self, vars: &[i32], exprs: &[LinearExpressionProto]) -> Option<Vec<i64>> {
        vars.iter().map(|&var| self.integer(var)).chain(exprs.iter().map(|expr| self.expr(expr))).collect()
    }

    /// The start and end of an interval, or `Some(None)` when it is absent.
    fn span(self, index: i32) -> Option<Option<(i64, i64)>> {
        let constraint = &self.model.constraints[index as usize];
        let Some(Kind::Interval(interval)) = &constraint.constraint else { panic!("{index} is no interval") };
        if !self.conjunction(&constraint.enforcement_literal)? {
            return Some(None);
        }
        Some(Some((self.or_zero(&interval.start)?, self.or_zero(&interval.end)?)))
    }

    fn are_apart(self, first: i32, second: i32) -> Option<bool> {
        Some(self.span(first)?.zip(self.span(second)?).is_none_or(|(a, b)| a.1 <= b.0 || b.1 <= a.0))
    }

    pub fn satisfies(self, constraint: &ConstraintProto) -> Option<bool> {
        match &constraint.constraint {
            Some(kind) if self.conjunction(&constraint.enforcement_literal)? => self.holds(kind),
            _ => Some(true),
        }
    }

    fn holds(self, kind: &Kind) -> Option<bool> {
        Some(match kind {
            Kind::BoolOr(it) => self.count(&it.literals)? > 0,
            Kind::BoolAnd(it) => self.conjunction(&it.literals)?,
            Kind::AtMostOne(it) => self.count(&it.literals)? <= 1,
            Kind::ExactlyOne(it) => self.count(&it.literals)? == 1,
            Kind::BoolXor(it) => self.count(&it.literals)? % 2 == 1,
            Kind::Linear(it) => contains(&it.domain, self.sum(&it.vars, &it.coeffs)?),
            Kind::LinMax(it) => {
                Some(self.or_zero(&it.target)?) == self.list(&[], &it.exprs)?.into_iter().max()
            }
            Kind::IntProd(it) => {
                self.or_zero(&it.target)? == self.list(&[], &it.exprs)?.iter().product::<i64>()
            }
            Kind::IntDiv(it) => {
                self.or_zero(&it.target)? == self.expr(&it.exprs[0])? / self.expr(&it.exprs[1])?
            }
            Kind::IntMod(it) => {
                self.or_zero(&it.target)? == self.expr(&it.exprs[0])? % self.expr(&it.exprs[1])?
            }
            Kind::AllDiff(it) => every(
                pairs(it.exprs.len())
                    .map(|(a, b)| Some(self.expr(&it.exprs[a])? != self.expr(&it.exprs[b])?)),
            )?,
            Kind::Element(it) => {
                let (index, target) = if it.vars.is_empty() {
                    (self.or_zero(&it.linear_index)?, self.or_zero(&it.linear_target)?)
                } else {
                    (self.integer(it.index)?, self.integer(it.target)?)
                };
                (0..).zip(self.list(&it.vars, &it.exprs)?).any(|entry| entry == (index, target))
            }
            Kind::Table(it) => {
                let tuple = self.list(&it.vars, &it.exprs)?;
                tuple.is_empty() || it.values.chunks(tuple.len()).any(|row| row == tuple) != it.negated
            }
            Kind::Automaton(it) => {
                let step = |state, label| {
                    let mut keys = it.transition_tail.iter().zip(&it.transition_label);
                    keys.position(|key| key == (&state, &label)).map(|at| it.transition_head[at])
                };
                let last = self.list(&it.vars, &it.exprs)?.into_iter().try_fold(it.starting_state, step);
                last.is_some_and(|state| it.final_states.contains(&state))
            }
            Kind::Inverse(it) => {
                let (direct, inverse) = (self.list(&it.f_direct, &[])?, self.list(&it.f_inverse, &[])?);
                let undoes = |f: &[i64], g: &[i64]| (0..).zip(f).all(|(i, &j)| g.get(j as usize) == Some(&i));
                undoes(&direct, &inverse) && undoes(&inverse, &direct)
            }
            Kind::Circuit(it) => self.tours(&it.tails, &it.heads, &it.literals, None)?,
            Kind::Routes(it) => self.tours(&it.tails, &it.heads, &it.literals, Some(0))?,
            Kind::Reservoir(it) => {
                let mut changes = self.list(&[], &it.level_changes)?;
                changes.extend(&it.constant_level_changes);
                for (change, &active) in changes.iter_mut().zip(&it.active_literals) {
                    *change *= i64::from(self.literal(active)?);
                }
                let times = self.list(&[], &it.time_exprs)?;
                let level =
                    |now| times.iter().zip(&changes).filter(|event| event.0 <= now).map(|it| it.1).sum();
                times.iter().all(|now| (it.min_level..=it.max_level).contains(&level(now)))
            }
            Kind::Interval(it) => {
                let size = self.or_zero(&it.size)?;
                size >= 0 && self.or_zero(&it.start)? + size == self.or_zero(&it.end)?
            }
            Kind::NoOverlap(it) => every(
                pairs(it.intervals.len()).map(|(a, b)| self.are_apart(it.intervals[a], it.intervals[b])),
            )?,
            Kind::NoOverlap2d(it) => every(pairs(it.x_intervals.len()).map(|(a, b)| {
                let sides = [it.x_intervals[a], it.x_intervals[b], it.y_intervals[a], it.y_intervals[b]];
                let spans: Vec<_> = sides.iter().map(|&side| self.span(side)).collect::<Option<_>>()?;
                let is_ignored =
                    it.boxes_with_null_area_can_overlap && spans.iter().flatten().any(|s| s.0 == s.1);
                Some(
                    is_ignored
                        || self.are_apart(sides[0], sides[1])?
                        || self.are_apart(sides[2], sides[3])?,
                )
            }))?,
            Kind::Cumulative(it) => {
                let (capacity, demands) = (self.or_zero(&it.capacity)?, self.list(&[], &it.demands)?);
                let spans: Vec<_> =
                    it.intervals.iter().map(|&index| self.span(index)).collect::<Option<_>>()?;
                let load = |now: i64| {
                    let runs = |span: &Option<(i64, i64)>| {
                        span.is_some_and(|(start, end)| start <= now && now < end)
                    };
                    spans.iter().zip(&demands).filter(|task| runs(task.0)).map(|task| task.1).sum::<i64>()
                };
                capacity >= 0 && spans.iter().flatten().all(|&(start, _)| load(start) <= capacity)
            }
            Kind::DummyConstraint(_) => panic!("a valid model has no dummy constraint"),
        })
    }

    fn tours(self, tails: &[i32], heads: &[i32], literals: &[i32], depot: Option<i32>) -> Option<bool> {
        let degree_is_one = |ends: &[i32], node: i32| {
            let truths =
                ends.iter().zip(literals).filter(|arc| *arc.0 == node).map(|arc| self.literal(*arc.1));
            let known = truths.clone().filter(|&truth| truth == Some(true)).count();
            (known > 1 || truths.clone().all(|truth| truth.is_some())).then_some(known == 1)
        };
        let nodes = tails.iter().chain(heads).filter(|&&node| Some(node) != depot);
        if !every(nodes.flat_map(|&node| [degree_is_one(tails, node), degree_is_one(heads, node)]))? {
            return Some(false);
        }
        let mut moves = Vec::new();
        for ((&tail, &head), &literal) in tails.iter().zip(heads).zip(literals) {
            if self.literal(literal)? && tail != head {
                moves.push((tail, head));
            }
        }
        let mut reached = Vec::from_iter(depot.or(moves.first().map(|arc| arc.0)));
        while let Some(at) = moves.iter().position(|arc| reached.contains(&arc.0)) {
            reached.push(moves.swap_remove(at).1);
        }
        Some(moves.is_empty())
    }
}
