//! Tiny versions of classic models, which reach the techniques that look for structure.

use clausal::builder::{BoolVar, CpModel, IntVar, IntervalVar, LinearExpr};
use clausal::proto::{CpModelProto, DenseMatrixProto, SparsePermutationProto, SymmetryProto};
use fastrand::Rng;

use crate::oracle::members;
use crate::random::{Draft, EVERY_KIND};

/// Builds a family's model, and sometimes disturbs it, since a technique must notice when its pattern is broken.
pub fn model(rng: &mut Rng, family: fn(&mut CpModel, &mut Rng) -> Option<SymmetryProto>) -> CpModelProto {
    let mut model = CpModel::new();
    let symmetry = family(&mut model, rng);
    let literals: Vec<_> = (0..model.variables.len()).filter_map(|index| model.bool_var(index)).collect();
    if !literals.is_empty() && rng.u8(..8) == 0 {
        model.add_assumptions((0..rng.u8(1..=3)).map(|_| signed(literals[rng.usize(..literals.len())], rng)));
    }
    if rng.u8(..8) == 0 {
        model.clear_objective();
    }
    let mut model = CpModelProto { symmetry, ..model.into() };
    if rng.u8(..8) == 0
        && let Some(objective) = &mut model.objective
    {
        objective.coeffs.iter_mut().for_each(|coefficient| *coefficient *= -1);
    }
    let pick = |domain: &[i64]| rng.choice(members(domain).collect::<Vec<_>>()).unwrap();
    let planted = model.variables.iter().map(|variable| &variable.domain[..]).map(pick).collect();
    let mut draft = Draft::new(rng.fork(), model, planted);
    if rng.u8(..4) == 0 {
        draft.add(EVERY_KIND[rng.usize(..EVERY_KIND.len())]);
    }
    draft.set_guidance();
    draft.model
}

pub fn signed(literal: BoolVar, rng: &mut Rng) -> BoolVar {
    if rng.bool() { literal } else { !literal }
}

pub fn booleans(model: &mut CpModel, count: usize) -> Vec<BoolVar> {
    (0..count).map(|_| model.new_bool_var("")).collect()
}

pub fn weighted(items: &[impl Copy + Into<LinearExpr>], rng: &mut Rng, most: i64) -> LinearExpr {
    items.iter().map(|&item| item.into() * rng.i64(1..=most)).sum()
}

/// An interval whose end is either a variable of its own or a view of the start.
fn task(model: &mut CpModel, rng: &mut Rng, size: i64, horizon: i64) -> IntervalVar {
    let start = model.new_int_var(rng.i64(0..=3) / 3..=horizon - size, "start");
    if rng.u8(..3) > 0 {
        return model.new_fixed_size_interval_var(start, size, "");
    }
    let end = model.new_int_var(0..=horizon, "end");
    model.new_interval_var(start, size, end, "")
}

fn minimize_largest(model: &mut CpModel, rng: &mut Rng, items: Vec<LinearExpr>, most: i64) {
    let largest = model.new_int_var(0..=most, "largest");
    if rng.u8(..3) > 0 {
        model.add_max_equality(largest, items);
    } else {
        for item in items {
            model.add(item.at_most(largest));
        }
    }
    model.minimize(largest);
}

/// Minimises or maximises a sum, directly or through a variable that it defines or bounds.
pub fn optimize(model: &mut CpModel, rng: &mut Rng, sum: LinearExpr, most: i64, maximize: bool) {
    let objective = if rng.u8(..3) > 0 {
        sum
    } else {
        let total = model.new_int_var(rng.i64(0..=2)..=most, "total");
        model.add(match (rng.u8(..4), maximize) {
            (0, true) => total.at_most(sum),
            (0, false) => total.at_least(sum),
            _ => total.equals(sum),
        });
        total * rng.i64(1..=2)
    };
    if maximize { model.maximize(objective) } else { model.minimize(objective) }
}

pub fn job_shop(model: &mut CpModel, rng: &mut Rng) -> Option<SymmetryProto> {
    let (jobs, steps, horizon) = rng.choice([(2, 2, 8), (3, 2, 6), (2, 3, 7), (4, 1, 8)]).unwrap();
    let mut machines = vec![Vec::new(); steps];
    let mut ends = Vec::new();
    for _ in 0..jobs {
        let (first, mut ready) = (rng.usize(..steps), LinearExpr::from(0));
        for step in 0..steps {
            let size = rng.choice([0, 1, 1, 1, 2, 2, 2, 3]).unwrap();
            let task = task(model, rng, size, horizon);
            model.add(task.start().at_least(ready));
            machines[(first + step) % steps].push(task);
            ready = task.end();
        }
        ends.push(ready);
    }
    for machine in machines {
        model.add_no_overlap(machine);
    }
    if rng.u8(..4) > 0 {
        minimize_largest(model, rng, ends, horizon)
    } else {
        model.minimize(LinearExpr::sum(ends))
    }
    None
}

pub fn flexible_shop(model: &mut CpModel, rng: &mut Rng) -> Option<SymmetryProto> {
    let has_copies = rng.bool();
    let (count, horizon) = if has_copies { (2, 4) } else { (3, 5) };
    let mut machines = [Vec::new(), Vec::new()];
    let mut ends: Vec<LinearExpr> = Vec::new();
    for _ in 0..count {
        let choices = booleans(model, 2);
        model.add_exactly_one(&choices);
        let [start, size, end] =
            [0..=horizon - 1, 1..=3, 1..=horizon].map(|range| model.new_int_var(range, ""));
        model.new_interval_var(start, size, end, "");
        for (machine, chosen) in machines.iter_mut().zip(choices) {
            let duration = rng.i64(1..=3);
            model.add(size.equals(duration)).only_enforce_if(chosen);
            machine.push(if has_copies {
                let copy = model.new_int_var(0..=horizon - 1, "copy");
                model.add(copy.equals(start)).only_enforce_if(chosen);
                model.new_optional_fixed_size_interval_var(copy, duration, chosen, "")
            } else {
                model.new_optional_interval_var(start, duration, end, chosen, "")
            });
        }
        if let Some(earlier) = ends.last().filter(|_| rng.u8(..3) == 0) {
            model.add(start.at_least(earlier));
        }
        ends.push(end.into());
    }
    for machine in machines {
        model.add_no_overlap(machine);
    }
    minimize_largest(model, rng, ends, horizon);
    None
}

pub fn project(model: &mut CpModel, rng: &mut Rng) -> Option<SymmetryProto> {
    let (count, horizon) = rng.choice([(3, 8), (4, 6), (5, 5)]).unwrap();
    let mut tasks: Vec<IntervalVar> = Vec::new();
    for _ in 0..count {
        let size = rng.i64(1..=horizon / 2);
        let task = task(model, rng, size, horizon);
        if let Some(earlier) = rng.choice(&tasks).filter(|_| rng.u8(..3) == 0) {
            model.add(earlier.end().at_most(task.start()));
        }
        tasks.push(task);
    }
    for _ in 0..rng.u8(1..=2) {
        let capacity = rng.i64(3..=5);
        model.add_cumulative(tasks.iter().map(|&task| (task, rng.i64(0..=3))), capacity);
    }
    minimize_largest(model, rng, tasks.iter().map(|task| task.end()).collect(), horizon);
    None
}

pub fn strip_packing(model: &mut CpModel, rng: &mut Rng) -> Option<SymmetryProto> {
    let (count, width, height) = rng.choice([(3, 3, 5), (3, 4, 4), (4, 3, 4)]).unwrap();
    let mut side = |limit| {
        let size = rng.choice([1, 2, 2, 2, limit - 1]).unwrap();
        task(model, rng, size, limit)
    };
    let rectangles: Vec<_> = (0..count).map(|_| (side(width), side(height))).collect();
    model.add_no_overlap_2d(rectangles.clone());
    minimize_largest(model, rng, rectangles.iter().map(|(_, y)| y.end()).collect(), height);
    None
}

pub fn colouring(model: &mut CpModel, rng: &mut Rng) -> Option<SymmetryProto> {
    let (nodes, last) = rng.choice([(4, 3), (5, 3), (6, 2), (4, 4)]).unwrap();
    let colours: Vec<_> =
        (0..nodes).map(|_| model.new_int_var(i64::from(rng.u8(..15) == 0)..=last, "")).collect();
    for (index, colour) in colours.iter().enumerate() {
        for other in colours[..index].iter().filter(|_| rng.u8(..10) < 6) {
            model.add(colour.differs_from(other));
        }
    }
    if rng.u8(..4) == 0 {
        model.add_all_different(&colours[..3]);
    }
    let counted = &colours[usize::from(rng.u8(..6) == 0)..];
    minimize_largest(model, rng, counted.iter().map(Into::into).collect(), last);
    // A symmetry only of the graphs that happen to have it.
    let size = rng.i32(2..=3);
    let rotation = SparsePermutationProto { support: (0..size).collect(), cycle_sizes: vec![size] };
    rng.bool().then(|| SymmetryProto { permutations: vec![rotation], ..Default::default() })
}

pub fn bin_packing(model: &mut CpModel, rng: &mut Rng) -> Option<SymmetryProto> {
    let (items, bins) = rng.choice([(3, 3), (4, 3), (5, 2), (5, 3)]).unwrap();
    let rows: Vec<_> = (0..=items).map(|_| booleans(model, bins)).collect();
    let (used, placements) = rows.split_last().unwrap();
    for row in placements {
        if rng.bool() {
            model.add_exactly_one(row)
        } else {
            model.add(LinearExpr::sum(row).equals(1))
        };
    }
    let (weights, capacity): (Vec<_>, _) = ((0..items).map(|_| rng.i64(1..=5)).collect(), rng.i64(5..=9));
    for (bin, is_used) in used.iter().enumerate() {
        let load = LinearExpr::weighted_sum(placements.iter().map(|row| row[bin]), weights.clone());
        model.add(load.at_most((capacity - i64::from(rng.u8(..10) == 0)) * is_used));
    }
    let dearest = rng.choice([1, 1, 3]).unwrap();
    let cost = weighted(used, rng, dearest);
    optimize(model, rng, cost, 9, false);
    // Leaving out the last row makes the claim false.
    let (num_rows, num_cols) = (items + rng.i32(0..=1), bins as i32);
    let matrix = DenseMatrixProto { num_rows, num_cols, entries: (0..num_rows * num_cols).collect() };
    rng.bool().then(|| SymmetryProto { orbitopes: vec![matrix], ..Default::default() })
}

pub fn tours(model: &mut CpModel, rng: &mut Rng) -> Option<SymmetryProto> {
    let (has_depot, has_loads, has_loops) = (rng.bool(), rng.bool(), rng.u8(..4) == 0);
    let nodes = if has_loads || has_depot || has_loops { 4 } else { rng.i32(4..=5) };
    let pairs = (0..nodes).flat_map(|tail| (0..nodes).map(move |head| (tail, head)));
    let pairs = pairs.filter(|&(tail, head)| tail != head || (has_loops && tail > 0));
    let arcs: Vec<_> = pairs.map(|(tail, head)| (tail, head, model.new_bool_var(""))).collect();
    if has_depot {
        model.add_multiple_circuit(arcs.clone())
    } else {
        model.add_circuit(arcs.clone())
    };
    if has_loads {
        let (capacity, demands) = (rng.i64(3..=5), [(); 3].map(|()| rng.i64(0..=2)));
        let loads = demands.map(|demand| model.new_int_var(demand..=capacity, "load"));
        for &(tail, head, taken) in arcs.iter().filter(|arc| arc.0 > 0 && arc.1 > 0 && arc.0 != arc.1) {
            let (tail, head) = (tail as usize - 1, head as usize - 1);
            model.add(loads[head].at_least(loads[tail] + demands[head])).only_enforce_if(taken);
        }
    }
    let length = arcs.iter().map(|arc| arc.2 * rng.i64(-1..=9)).sum();
    optimize(model, rng, length, 30, false);
    None
}

pub fn knapsack(model: &mut CpModel, rng: &mut Rng) -> Option<SymmetryProto> {
    let (items, heaviest) = (booleans(model, rng.usize(5..=9)), rng.choice([1, 4, 30]).unwrap());
    for _ in 0..rng.u8(1..=2) {
        model.add(weighted(&items, rng, heaviest).at_most(rng.i64(heaviest..=3 * heaviest)));
    }
    for group in items.chunks(rng.usize(2..=4)).filter(|_| rng.u8(..3) == 0) {
        model.add_at_most_one(group);
    }
    let dearest = rng.choice([1, 5, 12]).unwrap();
    let profit = weighted(&items, rng, dearest);
    optimize(model, rng, profit, 30, true);
    None
}

pub fn cover(model: &mut CpModel, rng: &mut Rng) -> Option<SymmetryProto> {
    let (sets, is_mixed) = (booleans(model, rng.usize(5..=9)), rng.u8(..3) == 0);
    for _ in 0..rng.u8(3..=12) {
        let size = rng.usize(2..=3);
        let mut clause = rng.choose_multiple(sets.iter().copied(), size);
        if is_mixed {
            clause = clause.into_iter().map(|literal| signed(literal, rng)).collect();
        }
        if rng.bool() {
            model.add_bool_or(clause)
        } else {
            model.add(LinearExpr::sum(clause).at_least(1))
        };
    }
    let dearest = rng.choice([1, 3, 40]).unwrap();
    let cost = weighted(&sets, rng, dearest);
    optimize(model, rng, cost, 25, false);
    None
}

/// Integers with literals that mean, or only imply, `x == v` or `x <= v`.
pub fn channelled(model: &mut CpModel, rng: &mut Rng) -> Option<SymmetryProto> {
    let last = rng.i64(2..=3);
    let (mut integers, mut literals): (Vec<IntVar>, Vec<BoolVar>) = (Vec::new(), Vec::new());
    for _ in 0..3 {
        let (integer, style) = (model.new_int_var(0..=last, "x"), rng.u8(..4));
        integers.push(integer);
        if style == 0 {
            let one_hot = booleans(model, last as usize + 1);
            model.add_exactly_one(&one_hot);
            model.add(integer.equals(LinearExpr::weighted_sum(&one_hot, 0..=last)));
            literals.extend(one_hot);
            continue;
        }
        for value in 0..=last {
            let comparison = if style == 1 { integer.at_most(value) } else { integer.equals(value) };
            match rng.u8(..8) {
                0 => {}
                1 => {
                    literals.push(model.new_bool_var("implies"));
                    model.add(comparison).only_enforce_if(literals.last());
                }
                _ => literals.push(model.reify(comparison, "means")),
            }
        }
    }
    if rng.bool() {
        model.add_all_different(&integers);
    }
    let counted = rng.choose_multiple(literals.iter().copied(), 4);
    model.add(LinearExpr::sum(counted).within(rng.i64(0..=1)..=2));
    let cost = weighted(&literals, rng, 3) + weighted(&integers, rng, 2);
    let maximize = rng.bool();
    optimize(model, rng, cost, 25, maximize);
    None
}
