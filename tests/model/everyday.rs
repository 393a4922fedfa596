//! Small models with wide integers, of the kinds that need counting. Each answer is known by other means.

use clausal::builder::{BoolVar, CpModel, IntVar, LinearExpr};
use clausal::proto::CpSolverStatus;
use clausal::{Options, solve};
use fastrand::Rng;
use itertools::Itertools;

/// Counted work, so the same on every machine. Without the relaxation none of these is settled in many times as much.
const WORK: f64 = 3.0;
const WIDE: i64 = i32::MAX as i64;

/// Each function fills a model, and returns its optimum unless it has no solution.
macro_rules! kinds {
    ($($kind:ident)*) => {
        mod is_settled {$(
            #[test]
            fn $kind() {
                super::settle(super::$kind);
            }
        )*}
    };
}

kinds! {
    too_few_staff overfull_bins fair_loads transport product_mix stock_plan deviations squares distinct_values
    rounded_fees least_volume best_average cyclic_plan dry_reservoir ledger odd_window one_knapsack
}

fn settle(kind: fn(&mut CpModel, &mut Rng) -> Option<i64>) {
    for seed in 1..=3 {
        let mut model = CpModel::new();
        let optimum = kind(&mut model, &mut Rng::with_seed(seed));
        let response = solve(&model, &Options::new().workers(1).deterministic_time_limit(WORK));
        let expected = optimum
            .map_or((CpSolverStatus::Infeasible, 0.0), |value| (CpSolverStatus::Optimal, value as f64));
        assert_eq!((response.status(), response.objective_value), expected, "seed {seed}");
    }
}

fn numbers(random: &mut Rng, count: usize, least: i64, most: i64) -> Vec<i64> {
    (0..count).map(|_| random.i64(least..=most)).collect()
}

fn integers(model: &mut CpModel, count: usize, most: i64) -> Vec<IntVar> {
    (0..count).map(|_| model.new_int_var(0..=most, "")).collect()
}

fn dot(vars: impl IntoIterator<Item: Into<LinearExpr>>, weights: &[i64]) -> LinearExpr {
    vars.into_iter().zip(weights).map(|(var, &weight)| var.into() * weight).sum()
}

fn total(vars: impl IntoIterator<Item: Into<LinearExpr>>) -> LinearExpr {
    vars.into_iter().map(Into::into).sum()
}

/// For each person, a literal per shift, with so many people on each.
fn roster(model: &mut CpModel, people: usize, needs: &[i64]) -> Vec<Vec<BoolVar>> {
    let works = (0..people).map(|_| needs.iter().map(|_| model.new_bool_var("")).collect_vec()).collect_vec();
    for (shift, &need) in needs.iter().enumerate() {
        model.add(total(works.iter().map(|own| own[shift])).equals(need));
    }
    works.iter().flat_map(|own| own.chunks(3)).for_each(|day| _ = model.add_at_most_one(day));
    works
}

fn too_few_staff(model: &mut CpModel, random: &mut Rng) -> Option<i64> {
    let needs = numbers(random, 42, 2, 3);
    let is_limited = model.new_bool_var("");
    for own in roster(model, 11, &needs) {
        model.add(total(own).at_most((needs.iter().sum::<i64>() - 1) / 11)).only_enforce_if([is_limited]);
    }
    model.add_assumptions([is_limited]);
    None
}

fn overfull_bins(model: &mut CpModel, random: &mut Rng) -> Option<i64> {
    let sizes = numbers(random, 28, 100, 900);
    for contents in roster(model, 6, &[1; 28]) {
        model.add(dot(contents, &sizes).at_most((sizes.iter().sum::<i64>() - 1) / 6));
    }
    None
}

fn fair_loads(model: &mut CpModel, random: &mut Rng) -> Option<i64> {
    let needs = numbers(random, 30, 1, 2);
    let loads = roster(model, 7, &needs).into_iter().map(total).collect_vec();
    let [most, least] = [(); 2].map(|()| model.new_int_var(0..=100, ""));
    model.add_max_equality(most, loads.clone());
    model.add_min_equality(least, loads);
    model.minimize(most - least);
    Some((needs.iter().sum::<i64>() % 7).min(1))
}

/// Costs that are the square of a distance along a line make it best to serve in order.
fn transport(model: &mut CpModel, random: &mut Rng) -> Option<i64> {
    let (mut demands, mut supplies) = (numbers(random, 9, 1000, 90_000), numbers(random, 4, 1000, 9000));
    supplies.push(demands.iter().sum::<i64>() - supplies.iter().sum::<i64>());
    let cost = |from: usize, to: usize| 101 + (19 * from as i64 - 11 * to as i64).pow(2);
    let flows = supplies.iter().map(|_| integers(model, 9, WIDE)).collect_vec();
    flows.iter().zip(&supplies).for_each(|(own, &supply)| _ = model.add(total(own.clone()).at_most(supply)));
    (0..9).for_each(|to| _ = model.add(total(flows.iter().map(|own| own[to])).equals(demands[to])));
    let routes = (0..5).cartesian_product(0..9);
    model.minimize(total(routes.clone().map(|(from, to)| flows[from][to] * cost(from, to))));
    let send = |(from, to): (usize, usize)| {
        let amount = supplies[from].min(demands[to]);
        (supplies[from], demands[to]) = (supplies[from] - amount, demands[to] - amount);
        amount * cost(from, to)
    };
    Some(routes.map(send).sum())
}

/// The prices of the resources make a planted plan the best.
fn product_mix(model: &mut CpModel, random: &mut Rng) -> Option<i64> {
    let plan = [numbers(random, 5, 1 << 20, 1 << 28), vec![0; 7]].concat();
    let (amounts, mut profits) =
        (integers(model, 12, WIDE), plan.iter().map(|&amount| -50 * i64::from(amount == 0)).collect_vec());
    for price in numbers(random, 5, 3, 40) {
        let uses = numbers(random, 12, 5, 900);
        model.add(
            dot(amounts.clone(), &uses).at_most(uses.iter().zip(&plan).map(|(a, b)| a * b).sum::<i64>()),
        );
        profits.iter_mut().zip(uses).for_each(|(profit, used)| *profit += price * used);
    }
    model.maximize(dot(amounts, &profits));
    Some(profits.iter().zip(&plan).map(|(a, b)| a * b).sum())
}

fn stock_plan(model: &mut CpModel, random: &mut Rng) -> Option<i64> {
    let (demands, prices) = (numbers(random, 18, 2000, 9000), numbers(random, 18, 900, 1500));
    let (bought, stocks) = (integers(model, 18, WIDE), integers(model, 18, WIDE));
    for month in 0..18 {
        model.add(
            (total(stocks[..month].last().copied()) + bought[month] - stocks[month]).equals(demands[month]),
        );
    }
    model.minimize(dot(bought, &prices) + total(stocks) * 41);
    let cheapest = |month: usize| {
        (0..=month).map(|earlier| prices[earlier] + 41 * (month - earlier) as i64).min().unwrap()
    };
    Some((0..18).map(|month| demands[month] * cheapest(month)).sum())
}

fn deviations(model: &mut CpModel, random: &mut Rng) -> Option<i64> {
    let (wishes, budget) = (numbers(random, 14, 50_000, 400_000), random.i64(1_000_000..2_000_000));
    let (shares, errors) = (integers(model, 14, budget), integers(model, 14, WIDE));
    (0..14).for_each(|index| _ = model.add_abs_equality(errors[index], shares[index] - wishes[index]));
    model.add(total(shares).equals(budget));
    model.minimize(total(errors));
    Some((wishes.iter().sum::<i64>() - budget).abs())
}

fn squares(model: &mut CpModel, random: &mut Rng) -> Option<i64> {
    let (amount, parts, squares) =
        (random.i64(500..5000), integers(model, 9, 5000), integers(model, 9, WIDE));
    (0..9).for_each(|index| _ = model.add_multiplication_equality(squares[index], [parts[index]; 2]));
    model.add(total(parts).equals(amount));
    model.minimize(total(squares));
    Some((0..9).map(|index| ((amount + index) / 9).pow(2)).sum())
}

fn distinct_values(model: &mut CpModel, random: &mut Rng) -> Option<i64> {
    let (weights, values) = (numbers(random, 16, 1, 50), integers(model, 16, WIDE));
    model.add_all_different(values.clone());
    model.minimize(dot(values, &weights));
    Some(weights.iter().sorted().rev().zip(0..).map(|(weight, value)| weight * value).sum())
}

fn rounded_fees(model: &mut CpModel, random: &mut Rng) -> Option<i64> {
    let (rates, amount) = (numbers(random, 2, 300, 2500), random.i64(200_000..400_000));
    let (parts, fees) = (integers(model, 2, amount * 3 / 4), integers(model, 2, WIDE));
    (0..2)
        .for_each(|index| _ = model.add_division_equality(fees[index], parts[index] * rates[index], 10_000));
    model.add(total(parts).equals(amount));
    model.minimize(total(fees));
    (amount - amount * 3 / 4..=amount * 3 / 4)
        .map(|first| first * rates[0] / 10_000 + (amount - first) * rates[1] / 10_000)
        .min()
}

fn least_volume(model: &mut CpModel, random: &mut Rng) -> Option<i64> {
    let (prices, needed) = (numbers(random, 3, 3, 15), random.i64(10_000_000..90_000_000));
    let sides =
        [model.new_int_var(1..=4000, ""), model.new_int_var(60..=63, ""), model.new_int_var(1..=900, "")];
    let [area, volume] = [0, needed].map(|least| model.new_int_var(least..=1 << 40, ""));
    model.add_multiplication_equality(area, [sides[0], sides[1]]);
    model.add_multiplication_equality(volume, [area, sides[2]]);
    model.minimize(dot(sides, &prices));
    let boxes = (60..=63)
        .cartesian_product(1..=900)
        .map(|(width, depth)| [(needed - 1) / (width * depth) + 1, width, depth]);
    boxes
        .filter(|sides| sides[0] <= 4000)
        .map(|sides| sides.iter().zip(&prices).map(|(a, b)| a * b).sum())
        .min()
}

fn best_average(model: &mut CpModel, random: &mut Rng) -> Option<i64> {
    let (weights, values, counts) =
        (numbers(random, 3, 20, 40), numbers(random, 3, 5000, 30_000), integers(model, 3, 50));
    let [weight, average] = [1, 0].map(|least| model.new_int_var(least..=WIDE, ""));
    model.add(total(counts.clone()).at_least(90));
    model.add(dot(counts.clone(), &weights).equals(weight));
    model.add_division_equality(average, dot(counts, &values), weight);
    model.maximize(average);
    let sum = |(a, b, c): (i64, i64, i64), each: &[i64]| a * each[0] + b * each[1] + c * each[2];
    itertools::iproduct!(0..=50, 0..=50, 0..=50)
        .filter(|&mix| sum(mix, &[1; 3]) >= 90)
        .map(|mix| sum(mix, &values) / sum(mix, &weights))
        .max()
}

fn cyclic_plan(model: &mut CpModel, random: &mut Rng) -> Option<i64> {
    let starts = integers(model, 40, 1 << 50);
    let tasks = starts
        .iter()
        .map(|&start| model.new_fixed_size_interval_var(start, random.i64(1..30), ""))
        .collect_vec();
    tasks
        .iter()
        .step_by(3)
        .circular_tuple_windows()
        .for_each(|(first, next)| _ = model.add(first.end().at_most(next.start())));
    tasks.chunks(8).for_each(|machine| _ = model.add_no_overlap(machine));
    None
}

fn dry_reservoir(model: &mut CpModel, random: &mut Rng) -> Option<i64> {
    let mut changes = numbers(random, 35, -400, 400);
    changes.push(-1 - changes.iter().sum::<i64>());
    let times = integers(model, 36, 100_000);
    model.add_reservoir_constraint(times.into_iter().zip(changes), 0..=6000);
    None
}

fn ledger(model: &mut CpModel, random: &mut Rng) -> Option<i64> {
    let (planted, cells) = (numbers(random, 180, 0, 1_000_000), integers(model, 180, WIDE));
    let lines = (0..12)
        .map(|row| (15 * row..15 * row + 15).step_by(1))
        .chain((0..15).map(|column| (column..180).step_by(15)));
    lines.for_each(|line| {
        _ = model.add(total(line.clone().map(|at| cells[at])).equals(line.map(|at| planted[at]).sum::<i64>()))
    });
    Some(0)
}

/// Every coefficient is within 3 of a multiple of 100,000, and the total is halfway between two.
fn odd_window(model: &mut CpModel, random: &mut Rng) -> Option<i64> {
    let weights = (0..7).map(|_| 100_000 * random.i64(2..20) + random.i64(-3..=3)).collect_vec();
    let (amounts, wanted) = (integers(model, 7, 1000), 100_000 * random.i64(9000..12_000) + 50_000);
    model.add(dot(amounts.clone(), &weights).at_least(wanted));
    model.add(dot(amounts, &weights).at_most(wanted + 2));
    None
}

/// Profits that follow the weights leave the relaxation little to go on.
fn one_knapsack(model: &mut CpModel, random: &mut Rng) -> Option<i64> {
    let weights = numbers(random, 60, 10, 400);
    let (profits, capacity) =
        (weights.iter().map(|weight| weight + 40).collect_vec(), weights.iter().sum::<i64>() / 2);
    let packed = integers(model, 60, 1);
    model.add(dot(packed.clone(), &weights).at_most(capacity));
    model.maximize(dot(packed, &profits));
    let mut best = vec![0; capacity as usize + 1];
    for (&weight, profit) in weights.iter().zip(profits) {
        (weight as usize..best.len())
            .rev()
            .for_each(|room| best[room] = best[room].max(best[room - weight as usize] + profit));
    }
    best.pop()
}
