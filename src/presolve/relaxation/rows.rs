//! Multipliers for the linear, clause and choice constraints, by the volume algorithm (Barahona and Anbil, 2000).

use super::{Allowance, LARGEST, Relaxation, SCALE, is_moderate, split_term};
use crate::model::{Domain, Expr, Kind, Literal, Model, Var};
use crate::support::arithmetic::Int;

const MOST_ITERATIONS: usize = 3000;

/// `low <= expr <= high`, where a side that cannot be violated is absent.
struct Row {
    expr: Expr,
    low: Option<Int>,
    high: Option<Int>,
}

fn rows(model: &Model) -> Vec<Row> {
    let count = |literals: &[Literal]| Expr::count(literals.iter().copied());
    let mut rows = Vec::new();
    let mut add = |expr: Expr, low: Int, high: Int| {
        let (min, max) = expr.bounds(&model.domains);
        if is_moderate(&expr, &model.domains) && !expr.terms.is_empty() && low <= max && min <= high {
            rows.push(Row { expr, low: (low > min).then_some(low), high: (high < max).then_some(high) });
        }
    };
    for constraint in model.unenforced() {
        match &constraint.kind {
            Kind::Linear(expr, allowed) if !allowed.is_empty() => {
                add(expr.clone(), allowed.min(), allowed.max())
            }
            Kind::Clause(literals) => add(count(literals), 1, Domain::INFINITY),
            Kind::AtMostOne(literals) => add(count(literals), 0, 1),
            Kind::ExactlyOne(literals) => add(count(literals), 1, 1),
            Kind::Circuit(circuit) => circuit.degree_groups().for_each(|arcs| add(count(&arcs), 1, 1)),
            _ => {}
        }
    }
    rows.retain(|row| row.low.is_some() || row.high.is_some());
    rows
}

/// The problem in floating point, with each row scaled to length 1.
struct Dual {
    costs: Vec<f64>,
    bounds: Vec<(f64, f64)>,
    entries: Vec<(u32, u32, f64)>,
    sides: Vec<(f64, f64)>,
    lengths: Vec<f64>,
}

impl Dual {
    fn new(rows: &[Row], objective: &Expr, vars: &[Var], domains: &[Domain]) -> Self {
        let mut dual = Self {
            costs: vars.iter().map(|&var| objective.coefficient(var) as f64).collect(),
            bounds: vars
                .iter()
                .map(|var| (domains[var.index()].min() as f64, domains[var.index()].max() as f64))
                .collect(),
            entries: Vec::new(),
            sides: Vec::new(),
            lengths: Vec::new(),
        };
        for (row, index) in rows.iter().zip(0..) {
            let length = row.expr.terms.iter().map(|term| (term.1 as f64).powi(2)).sum::<f64>().sqrt();
            let entry = |&(var, coefficient): &(Var, Int)| {
                (index, vars.partition_point(|&other| other < var) as u32, coefficient as f64 / length)
            };
            dual.entries.extend(row.expr.terms.iter().map(entry));
            let side = |side: Option<Int>, absent| {
                side.map_or(absent, |side| (side - row.expr.offset) as f64 / length)
            };
            dual.sides.push((side(row.low, f64::NEG_INFINITY), side(row.high, f64::INFINITY)));
            dual.lengths.push(length);
        }
        dual
    }

    /// The bound that the multipliers give, and the rows' values at the point that attains it.
    fn evaluate(&self, multipliers: &[f64]) -> (f64, Vec<f64>) {
        let mut point = self.costs.clone();
        for &(row, column, coefficient) in &self.entries {
            point[column as usize] -= multipliers[row as usize] * coefficient;
        }
        let priced = multipliers.iter().zip(&self.sides).filter(|&(&multiplier, _)| multiplier != 0.0);
        let mut bound: f64 = priced
            .map(|(&multiplier, side)| multiplier * if multiplier > 0.0 { side.0 } else { side.1 })
            .sum();
        for (cell, &(min, max)) in point.iter_mut().zip(&self.bounds) {
            let value = if *cell >= 0.0 { min } else { max };
            bound += std::mem::replace(cell, value) * value;
        }
        let mut activities = vec![0.0; self.sides.len()];
        for &(row, column, coefficient) in &self.entries {
            activities[row as usize] += coefficient * point[column as usize];
        }
        (bound, activities)
    }

    /// How far each row is from the side that its multiplier prices.
    fn direction(&self, multipliers: &[f64], activities: &[f64]) -> Vec<f64> {
        let shortfall =
            |((&multiplier, &activity), &(low, high)): ((&f64, &f64), &(f64, f64))| match multiplier {
                0.0 => activity.clamp(low, high) - activity,
                _ => (if multiplier > 0.0 { low } else { high }) - activity,
            };
        multipliers.iter().zip(activities).zip(&self.sides).map(shortfall).collect()
    }

    fn ascend(&self, ceiling: f64, allowance: &mut Allowance) -> Vec<f64> {
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let mut best = vec![0.0; self.sides.len()];
        let (mut bound, mut average) = self.evaluate(&best);
        let (mut pace, mut failures) = (0.1, 0);
        for _ in 0..MOST_ITERATIONS {
            let direction = self.direction(&best, &average);
            let norm = dot(&direction, &direction);
            let cost = (self.entries.len() + self.costs.len() + 3 * self.sides.len()) as u64 / 6 + 10;
            if bound > ceiling + 1e-3 || pace < 2e-4 || norm < 1e-12 || !allowance.spend(cost) {
                break;
            }
            let step = pace * (ceiling + 1.0 - bound) / norm;
            let moved = |((multiplier, change), side): ((&f64, &f64), &(f64, f64))| {
                let moved = multiplier + step * change;
                if (if moved > 0.0 { side.0 } else { side.1 }).is_finite() { moved } else { 0.0 }
            };
            let candidate: Vec<f64> = best.iter().zip(&direction).zip(&self.sides).map(moved).collect();
            let (value, activities) = self.evaluate(&candidate);
            let latest = self.direction(&best, &activities);
            // The mixture of the old and the new direction that is shortest, within limits.
            let agreement = dot(&latest, &direction);
            let mixture = ((norm - agreement) / (norm - 2.0 * agreement + dot(&latest, &latest) + 1e-12))
                .clamp(0.01, 0.15);
            average
                .iter_mut()
                .zip(&activities)
                .for_each(|(average, activity)| *average += mixture * (activity - *average));
            if value > bound {
                (best, bound, failures) = (candidate, value, 0);
                pace = if agreement >= 0.0 { (pace * 1.2).min(2.0) } else { pace };
            } else {
                failures += 1;
                pace *= if failures % 10 == 0 { 0.66 } else { 1.0 };
            }
        }
        best.iter().zip(&self.lengths).map(|(multiplier, length)| multiplier / length).collect()
    }
}

pub(super) fn relax(
    model: &Model,
    objective: &Expr,
    ceiling: Int,
    allowance: &mut Allowance,
) -> Option<Relaxation> {
    let rows = rows(model);
    let mut vars: Vec<Var> = rows.iter().flat_map(|row| row.expr.vars()).chain(objective.vars()).collect();
    if rows.is_empty() || !allowance.spend(5 * vars.len() as u64) {
        return None;
    }
    vars.sort_unstable();
    vars.dedup();
    let multipliers = Dual::new(&rows, objective, &vars, &model.domains)
        .ascend((ceiling - objective.offset) as f64, allowance);
    let mut relaxation = Relaxation { constant: SCALE * objective.offset, penalties: Vec::new() };
    let mut terms: Vec<(Var, Int)> =
        objective.terms.iter().map(|&(var, coefficient)| (var, SCALE * coefficient)).collect();
    for (row, multiplier) in rows.iter().zip(multipliers) {
        let weight = ((multiplier * SCALE as f64) as Int).clamp(-LARGEST * 256, LARGEST * 256);
        let Some(side) = (if weight > 0 { row.low } else { row.high }).filter(|_| weight != 0) else {
            continue;
        };
        relaxation.constant += weight * (side - row.expr.offset);
        terms.extend(row.expr.terms.iter().map(|&(var, coefficient)| (var, -weight * coefficient)));
        if row.low != row.high && row.expr.terms.len() > 1 {
            relaxation.penalties.push((weight.abs(), &(row.expr.clone() + -side) * weight.signum()));
        }
    }
    for (var, weight) in Expr::new(terms, 0).terms {
        let (least, penalty) = split_term(var, weight, &model.domains);
        relaxation.constant += least;
        relaxation.penalties.extend(penalty);
    }
    Some(relaxation)
}
