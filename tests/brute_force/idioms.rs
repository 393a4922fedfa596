//! What modelling languages make of matrices, successors, conditions and shared sums.

use clausal::builder::{Comparison, CpModel, Domain, IntVar, LinearExpr};
use clausal::proto::SymmetryProto;
use fastrand::Rng;

use crate::structured::{booleans, optimize, signed, weighted};

fn integers(model: &mut CpModel, count: usize, most: i64) -> Vec<IntVar> {
    (0..count).map(|_| model.new_int_var(0..=most, "")).collect()
}

fn compared(expr: LinearExpr, value: i64, rng: &mut Rng) -> Comparison {
    match rng.u8(..5) {
        0 => expr.equals(value),
        1 => expr.differs_from(value),
        2 => expr.at_most(value),
        _ => expr.at_least(value),
    }
}

/// A lookup by two coordinates, whose rows may overlap or leave gaps.
pub fn matrix(model: &mut CpModel, rng: &mut Rng) -> Option<SymmetryProto> {
    let (places, stride) = (integers(model, 2, 2), rng.choice([3, 3, 3, 2, 4]).unwrap());
    let column = if rng.bool() { places[1].into() } else { places[1] * -1 + 2 };
    let (index, cost) = (model.new_int_var(rng.i64(0..=1)..=10, "index"), model.new_int_var(0..=3, "cost"));
    model.add(index.equals(places[0] * stride + column));
    model.add_element(index, (0..11).map(|_| rng.i64(0..=4)), cost);
    let sum = weighted(&places, rng, 2) + cost * 2;
    let maximize = rng.bool();
    optimize(model, rng, sum, 14, maximize);
    None
}

/// A short row on what one index selects from variables and from constants.
pub fn successors(model: &mut CpModel, rng: &mut Rng) -> Option<SymmetryProto> {
    let (times, next) = (integers(model, 3, 3), model.new_int_var(0..=2, "next"));
    let (later, travel) =
        (model.new_int_var(rng.i64(0..=1)..=3, "later"), model.new_int_var(0..=2, "travel"));
    model.add_element(next, &times, later);
    model.add_element(next, (0..3).map(|_| rng.i64(0..=2)), travel);
    model.add(compared(later - times[0] - travel * rng.i64(0..=1), rng.i64(0..=1), rng));
    let sum = weighted(&times, rng, 3) + travel * 2 + next;
    let maximize = rng.bool();
    optimize(model, rng, sum, 30, maximize);
    None
}

/// A product that is only bounded, and a quotient by a constant.
pub fn areas(model: &mut CpModel, rng: &mut Rng) -> Option<SymmetryProto> {
    let (width, height) =
        (model.new_int_var(rng.i64(-2..=0)..=9, "width"), model.new_int_var(rng.i64(0..=2)..=4, "height"));
    let least = rng.i64(-4..=14);
    let (area, part) = (model.new_int_var(least..=least + 9, "area"), model.new_int_var(0..=4, "part"));
    model.add_multiplication_equality(area, [width, height]);
    model.add_division_equality(part, width, rng.i64(2..=4));
    model.minimize(width * rng.i64(-2..=2) + height * rng.i64(-4..=4) + part * rng.i64(-3..=3));
    None
}

/// A sum that is inlined in several rows, and bounded by several literals.
pub fn shared_sums(model: &mut CpModel, rng: &mut Rng) -> Option<SymmetryProto> {
    let (members, others) = (booleans(model, 6), booleans(model, 3));
    let sum = weighted(&members, rng, 2);
    for _ in 0..rng.u8(0..=2) * 2 {
        model.add(compared(sum.clone() - weighted(&others, rng, 3), rng.i64(0..=3), rng));
    }
    let bounds = [(); 2].map(|()| model.reify(compared(sum.clone(), rng.i64(2..=5), rng), "bound"));
    let cost = weighted(&members, rng, 3) + weighted(&others, rng, 3) - weighted(&bounds, rng, 9);
    model.minimize(cost);
    None
}

/// A variable of two values, a distance, and a variable that matters only under literals.
pub fn conditions(model: &mut CpModel, rng: &mut Rng) -> Option<SymmetryProto> {
    let (numbers, switches) = (integers(model, 3, 4), booleans(model, 3));
    let level = model.new_int_var(Domain::from_values([rng.i64(-1..=1), rng.i64(2..=4)]), "level");
    model.add_abs_equality(numbers[2], numbers[0] - level);
    for &switch in &switches {
        let expr = numbers[1] * rng.i64(0..=1) + numbers[0] * rng.choice([-1, 1]).unwrap();
        model.add(compared(expr, rng.i64(0..=3), rng)).only_enforce_if([switch]);
    }
    model.add_bool_or(switches.iter().map(|&switch| signed(switch, rng)));
    model.minimize(numbers[2] * rng.i64(-1..=3) + level * rng.i64(-1..=1) - weighted(&switches, rng, 3));
    None
}

/// Tasks on a resource that follow each other, or just fail to, and two that are rival modes.
pub fn chained_project(model: &mut CpModel, rng: &mut Rng) -> Option<SymmetryProto> {
    let (starts, mode) = (integers(model, 4, 3), model.new_bool_var("mode"));
    let size = model.new_int_var(1..=2, "size");
    let end = model.new_int_var(0..=5, "end");
    let mut tasks = vec![model.new_interval_var(starts[0], size, end, "")];
    tasks.extend([1, 2].map(|task| model.new_fixed_size_interval_var(starts[task], rng.i64(1..=2), "")));
    for presence in [mode, signed(mode, rng)] {
        tasks.push(model.new_optional_fixed_size_interval_var(starts[3], 2, presence, ""));
    }
    model.add((starts[0] + size).at_most(starts[1] + rng.i64(0..=1)));
    model.add(tasks[rng.usize(1..=2)].end().at_most(starts[3] + rng.i64(0..=2)));
    let capacity = rng.i64(3..=4);
    model.add_cumulative(tasks.iter().map(|&task| (task, rng.i64(1..=3))), capacity);
    let sum = weighted(&starts, rng, 3) - size * 2;
    model.minimize(sum);
    None
}

/// Optional tasks with starts of their own, of which one is present, and rows that may hold an absent start up.
pub fn rivals(model: &mut CpModel, rng: &mut Rng) -> Option<SymmetryProto> {
    let (starts, modes) = (integers(model, 4, 3), booleans(model, 2));
    let presences = [modes[0], if rng.u8(..6) > 0 { !modes[0] } else { modes[1] }, modes[1], !modes[1]];
    let task = |index: usize| {
        model.new_optional_fixed_size_interval_var(starts[index], rng.i64(1..=3), presences[index], "")
    };
    let tasks: Vec<_> = (0..4).map(task).collect();
    let makespan = model.new_int_var(3..=6, "makespan");
    for (task, presence) in tasks.iter().zip(presences) {
        let condition = rng.bool().then_some(presence);
        model.add(task.end().at_most(makespan - rng.i64(0..=6) / 6)).only_enforce_if(condition);
    }
    for (first, second) in [(0, 2), (0, 3), (1, 2), (1, 3)] {
        let condition =
            [presences[first], presences[second]].into_iter().take(rng.choice([1, 2, 2, 2, 2, 2]).unwrap());
        if rng.u8(..5) > 0 {
            model.add(tasks[first].end().at_most(starts[second] + 1)).only_enforce_if(condition);
        }
    }
    model.add_cumulative(tasks.iter().map(|&task| (task, rng.i64(1..=3))), 4);
    model.minimize(makespan * 2 + weighted(&modes, rng, 3) * rng.i64(-1..=1));
    None
}

/// Bins that cost once they hold anything, beside a part that no cost depends on.
pub fn fixed_charges(model: &mut CpModel, rng: &mut Rng) -> Option<SymmetryProto> {
    let (items, used, spare) = (booleans(model, 6), booleans(model, 2), integers(model, 2, 3));
    for (bin, &is_used) in items.chunks(3).zip(&used) {
        model.add(weighted(bin, rng, 4).at_most(rng.i64(4..=6)));
        for &item in bin.iter().filter(|_| rng.u8(..8) > 0) {
            model.add_implication(item, is_used);
        }
    }
    model.add(weighted(&items, rng, 3).at_least(rng.i64(2..=7)));
    model.add(compared(weighted(&spare, rng, 3) + used[0] * (rng.i64(0..=4) / 4), rng.i64(2..=9), rng));
    let cost = weighted(&used, rng, 9) + weighted(&items, rng, 2);
    model.minimize(cost);
    None
}

/// Rows that tally the values of the same variables, where the tallies may be among those, or a row may miss one.
pub fn tallies(model: &mut CpModel, rng: &mut Rng) -> Option<SymmetryProto> {
    let items = integers(model, 3, 2);
    let (weights, is_magic) = ([(); 3].map(|()| rng.i64(1..=2)), rng.bool());
    for value in 0..3 {
        let count = rng.choice([3, 3, 3, 3, 3, 2]).unwrap();
        let literal = |(&item, weight): (&IntVar, i64)| model.reify(item.equals(value), "") * weight;
        let load: LinearExpr = items.iter().zip(weights).take(count).map(literal).sum();
        let rest = if is_magic { items[value as usize] } else { items[0] };
        model.add(compared(load - rest, rng.i64(0..=1), rng));
    }
    let sum = weighted(&items, rng, 3);
    let maximize = rng.bool();
    optimize(model, rng, sum, 18, maximize);
    None
}
