//! Every encoding against every assignment of small inputs.

use std::rc::Rc;

use clap::ValueEnum;
use varisat::ExtendFormula;

use super::{Digits, Number, RADIX, Sum, SumPolicy, Totalizer, Unary, at_most_one};
use crate::cardinality::{AtMostOneEncoding, SumEncoding};
use crate::cnf::{Lit, Sink};
use crate::limits::Interrupt;
use crate::support::arithmetic::Int;

fn sink() -> Sink {
    Sink::new(usize::MAX, Interrupt::default())
}

/// Answers whether the sink's clauses allow some literals together.
fn allows(sink: &mut Sink) -> impl FnMut(&[Lit]) -> bool + use<> {
    let convert = |literals: &[Lit]| {
        literals
            .iter()
            .map(|lit| varisat::Lit::from_index(lit.index(), lit.is_positive()))
            .collect::<Vec<_>>()
    };
    let mut solver = varisat::Solver::new();
    sink.drain().clauses().for_each(|clause| solver.add_clause(&convert(clause)));
    move |literals| {
        solver.assume(&convert(literals));
        solver.solve().unwrap()
    }
}

/// Each assignment of the literals, with how many are true.
fn assignments(literals: &[Lit]) -> impl Iterator<Item = (Vec<Lit>, usize)> {
    (0..1u32 << literals.len()).map(|bits| {
        (
            literals.iter().zip(0..).map(|(lit, at)| lit.is(bits >> at & 1 == 1)).collect(),
            bits.count_ones() as usize,
        )
    })
}

/// Each choice of values for the terms, as literals, with the sum that it gives.
fn totals(sum: &Sum) -> Vec<(Vec<Lit>, Int)> {
    sum.terms.iter().fold(vec![(Vec::new(), sum.offset)], |partial, (coefficient, number)| {
        let values: Vec<Int> = match &**number {
            Number::Unary(unary) => unary.values().to_vec(),
            Number::Digits(digits) => (digits.offset..=digits.max).collect(),
        };
        let extend = |(literals, total): &(Vec<Lit>, Int), value: Int| {
            ([&literals[..], &number.spelling(value)].concat(), total + coefficient * value)
        };
        partial.iter().flat_map(|known| values.iter().map(|&value| extend(known, value))).collect()
    })
}

fn random_sum(sink: &mut Sink, random: &mut fastrand::Rng) -> Sum {
    let mut sum = Sum { terms: Vec::new(), offset: random.i128(-3..=3) };
    let (count, radix, heaviest) =
        (random.i128(1..=6), random.i128(2..=4), *random.choice(&[1, 1, 3, 40]).unwrap());
    for _ in 0..count {
        let (min, span) = (random.i128(-4..=4), random.i128(1..=[40, 20, 6, 3, 2, 1][count as usize - 1]));
        let number = match random.u8(..3) {
            0 => Number::Digits(Digits::fresh(sink, min, min + span, radix, 1)),
            1 => Number::Unary(Unary::fresh(sink, min..=min + span)),
            _ => Number::Unary(Unary::fresh(sink, (0..=span.min(4)).map(|step| min + step * step))),
        };
        sum.push(random.i128(1..=heaviest) * if random.bool() { 1 } else { -1 }, Rc::new(number));
    }
    sum
}

fn policies() -> impl Iterator<Item = SumPolicy> {
    let policy =
        |&encoding| SumPolicy { encoding, at_most_one: AtMostOneEncoding::Auto, strength_premium: 2 };
    SumEncoding::value_variants().iter().map(policy)
}

#[test]
fn sums_allow_exactly_their_ranges_and_only_under_the_guard() {
    for (policy, seed) in policies().flat_map(|policy| (0..150).map(move |seed| (policy, seed))) {
        let (mut sink, mut random) = (sink(), fastrand::Rng::with_seed(seed));
        let sum = random_sum(&mut sink, &mut random);
        let (min, max) = sum.bounds();
        let (low, high) = (random.i128(min - 1..=max), random.i128(min..=max + 1));
        let ranges = match random.u8(..5) {
            0 => vec![(min - 5, high)],
            1 => vec![(low, max + 5)],
            2 => vec![(low, low)],
            3 => vec![(low.min(high), low.max(high))],
            _ => vec![(min - 5, low.min(high) - 1), (low.max(high) + 1, max + 5)],
        };
        let guard = sink.fresh();
        Sink::guarded(&mut sink, [guard], |sink| sum.require_within(sink, &ranges, policy).map(drop))
            .unwrap();
        let mut allows = allows(&mut sink);
        for (literals, total) in totals(&sum) {
            let is_within = ranges.iter().any(|&(low, high)| (low..=high).contains(&total));
            assert_eq!(
                allows(&[&literals[..], &[guard]].concat()),
                is_within,
                "{policy:?}, seed {seed}, total {total}"
            );
            assert!(allows(&[&literals[..], &[!guard]].concat()), "{policy:?}, seed {seed}, total {total}");
        }
    }
}

#[test]
fn digits_multiply_exactly_whatever_their_offsets_and_places() {
    let policy = policies().next().unwrap();
    for seed in 0..30 {
        let (mut sink, mut random) = (sink(), fastrand::Rng::with_seed(seed));
        let [left, right] = [40, 6].map(|widest| {
            let (min, mut factor) = (random.i128(-2..=2), Sum::default());
            let digits =
                Digits::fresh(&mut sink, min, min + random.i128(1..=widest), RADIX, random.usize(1..=3));
            factor.push(if seed % 3 == 0 { -1 } else { 1 }, Rc::new(Number::Digits(digits)));
            factor
        });
        let (mut product, most) = (Sum::default(), random.i128(0..=60));
        let least = most - random.i128(0..=60);
        product.push_product(&mut sink, &left, &right, most).unwrap();
        product.require_within(&mut sink, &[(least, most)], policy).unwrap();
        let mut allows = allows(&mut sink);
        for ((first, a), (second, b)) in itertools::iproduct!(totals(&left), totals(&right)) {
            assert_eq!(
                allows(&[first, second].concat()),
                (least..=most).contains(&(a * b)),
                "seed {seed}: {a} * {b}"
            );
        }
    }
}

#[test]
fn numbers_of_unlike_places_line_up() {
    let policy = policies().next().unwrap();
    for (places, range) in itertools::iproduct!([[1, 2], [1, 3], [3, 2]], [(-99, -3), (0, 0), (2, 5)]) {
        let (mut sink, mut difference) = (sink(), Sum::default());
        for (sign, places) in [1, -1].into_iter().zip(places) {
            difference.push(sign, Rc::new(Number::Digits(Digits::fresh(&mut sink, 0, 21, RADIX, places))));
        }
        difference.require_within(&mut sink, &[range], policy).unwrap();
        let mut allows = allows(&mut sink);
        for (literals, total) in totals(&difference) {
            assert_eq!(
                allows(&literals),
                (range.0..=range.1).contains(&total),
                "{places:?}: {total} in {range:?}"
            );
        }
    }
}

#[test]
fn an_upper_counter_can_be_bounded_by_any_value_of_its_window() {
    for (policy, seed) in policies().flat_map(|policy| (0..40).map(move |seed| (policy, seed))) {
        let (mut sink, mut random) = (sink(), fastrand::Rng::with_seed(seed));
        let sum = random_sum(&mut sink, &mut random);
        let (min, max) = sum.bounds();
        let low = random.i128(min..max);
        let high = random.i128(low..max);
        let counter = sum.upper_counter(&mut sink, low, high, policy).unwrap();
        let bounds =
            [low, low.midpoint(high), high].map(|bound| (bound, !counter.at_least(&mut sink, bound + 1)));
        let mut allows = allows(&mut sink);
        for (literals, total) in totals(&sum) {
            for (bound, lit) in bounds {
                assert_eq!(
                    allows(&[&literals[..], &[lit]].concat()),
                    total <= bound,
                    "{policy:?}, seed {seed}, {total} <= {bound}"
                );
            }
        }
    }
}

#[test]
fn at_most_one_allows_no_two() {
    for (&encoding, count) in AtMostOneEncoding::value_variants()
        .iter()
        .flat_map(|encoding| (0..=9).map(move |count| (encoding, count)))
    {
        let mut sink = sink();
        let literals: Vec<Lit> = (0..count).map(|_| sink.fresh()).collect();
        at_most_one(&mut sink, &literals, encoding).unwrap();
        let mut allows = allows(&mut sink);
        for (assignment, true_count) in assignments(&literals) {
            assert_eq!(allows(&assignment), true_count <= 1, "{encoding:?} on {assignment:?}");
        }
    }
}

#[test]
fn a_totalizer_counts_however_it_is_extended() {
    for order in [[1, 2, 3, 4, 5, 6, 7], [7, 6, 5, 4, 3, 2, 1], [3, 1, 5, 2, 7, 4, 6]] {
        let mut sink = sink();
        let literals: Vec<Lit> = (0..6).map(|_| sink.fresh()).collect();
        let mut totalizer = Totalizer::new(&literals);
        let counts = order.map(|count| (count, totalizer.at_least(&mut sink, count).unwrap()));
        let mut allows = allows(&mut sink);
        for (assignment, true_count) in assignments(&literals) {
            for (count, reached) in counts {
                assert_eq!(allows(&[&assignment[..], &[!reached]].concat()), true_count < count);
            }
        }
    }
}
