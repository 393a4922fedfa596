//! Sums as a tree of partial sums, each written in order-encoded digits with carries between them.
//!
//! An addition of radix `R` takes about `2R²` clauses a digit, so `n` terms under a bound `K` take
//! `nR² log K`. Propagation is not complete, but it is far stronger than through binary adders
//! (the modulo totalizer of Ogawa et al., 2013, and Zha et al., 2019).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::digits::digit_reaches;
use super::{Digits, Sides};
use crate::cnf::{Halt, Lit, Sink};
use crate::support::arithmetic::Int;

/// Adds the smallest numbers together until at most `keep` are left.
/// A partial sum that rises more than `headroom` above its offset may saturate.
pub(super) fn reduce(
    sink: &mut Sink,
    numbers: Vec<Digits>,
    keep: usize,
    headroom: Int,
    sides: Sides,
) -> Result<Vec<Digits>, Halt> {
    let span = |number: &Digits| number.max - number.offset;
    let headroom = numbers.iter().map(span).fold(headroom, Int::max);
    let mut queue: BinaryHeap<_> = numbers.iter().map(span).zip(0..).map(Reverse).collect();
    let mut numbers: Vec<Option<Digits>> = numbers.into_iter().map(Some).collect();
    while queue.len() > keep {
        let mut smallest =
            || queue.pop().and_then(|Reverse((_, at)): Reverse<(Int, usize)>| numbers[at].take());
        let (Some(left), Some(right)) = (smallest(), smallest()) else { break };
        let sum = add(sink, &left, &right, headroom, sides)?;
        queue.push(Reverse((span(&sum), numbers.len())));
        numbers.push(Some(sum));
    }
    Ok(numbers.into_iter().flatten().collect())
}

fn add(sink: &mut Sink, left: &Digits, right: &Digits, headroom: Int, sides: Sides) -> Result<Digits, Halt> {
    let (radix, offset) = (left.radix, left.offset + right.offset);
    let span = left.max + right.max - offset;
    let places =
        Digits::fewest_places(span.min(headroom), radix).max(left.digits.len()).max(right.digits.len());
    let (left, right) = (left.spread(sink, places), right.spread(sink, places));
    let mut digits = Vec::new();
    let (mut carry, mut weight) = (Lit::FALSE, 1);
    loop {
        let (a, b) = (left.digit(digits.len()), right.digit(digits.len()));
        let carry_in: &[Lit] = if carry == Lit::FALSE { &[] } else { &[carry] };
        let most = (a.len() + b.len() + carry_in.len()) as Int;
        if digits.len() + 1 == places {
            // The leading digit has no carry: it stops one step beyond what matters.
            let length = most.min(span / weight).min(headroom / weight + 1);
            let overflow = if length > headroom / weight { Overflow::Saturate } else { Overflow::Impossible };
            digits.push(add_digits(sink, [a, b, carry_in], length, overflow, sides)?);
            let max = offset + span.min(length * weight + weight - 1);
            return Ok(Digits { offset, radix, digits, max });
        }
        let carry_out = if most >= radix { sink.fresh() } else { Lit::FALSE };
        digits.push(add_digits(
            sink,
            [a, b, carry_in],
            most.min(radix - 1),
            Overflow::Carry(radix, carry_out),
            sides,
        )?);
        (carry, weight) = (carry_out, weight * radix);
    }
}

/// What becomes of a total that a digit cannot hold.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Overflow {
    Carry(Int, Lit),
    Saturate,
    /// No true sum gets there. It is forbidden all the same, or a needless carry could vanish into it.
    Impossible,
}

/// A digit of `length` literals for the sum of the inputs.
fn add_digits(
    sink: &mut Sink,
    inputs: [&[Lit]; 3],
    length: Int,
    overflow: Overflow,
    sides: Sides,
) -> Result<Vec<Lit>, Halt> {
    let [a, b, c] = inputs;
    if let Some(only) = inputs.iter().find(|input| input.len() == a.len() + b.len() + c.len())
        && only.len() as Int == length
    {
        return Ok(only.to_vec());
    }
    let levels = inputs.map(attainable);
    sink.reserve(levels.iter().map(|levels| levels.len() as Int).product::<Int>() * sides.count())?;
    let digit = sink.fresh_chain(length as usize);
    let (radix, carry) =
        if let Overflow::Carry(radix, carry) = overflow { (radix, carry) } else { (Int::MAX, Lit::FALSE) };
    let highest = if overflow == Overflow::Saturate { length } else { Int::MAX };
    for i in &levels[0] {
        for j in &levels[1] {
            for k in &levels[2] {
                let total = i.value + j.value + k.value;
                let [x, y, z] = [!i.reached, !j.reached, !k.reached];
                if total < radix {
                    sink.define([x, y, z, carry, digit_reaches(&digit, total.min(highest))]);
                } else {
                    sink.define([x, y, z, digit_reaches(&digit, total - radix)]);
                    if [i, j, k].iter().all(|level| level.below.is_none_or(|step| total - step < radix)) {
                        sink.define([x, y, z, carry]);
                    }
                }
                if sides == Sides::Upward {
                    continue;
                }
                let [x, y, z] = [i.exceeded, j.exceeded, k.exceeded];
                if total >= radix {
                    sink.define([x, y, z, !carry, !digit_reaches(&digit, total - radix + 1)]);
                } else {
                    sink.define([x, y, z, !digit_reaches(&digit, total + 1)]);
                    if [i, j, k].iter().all(|level| level.above.is_none_or(|step| total + step >= radix)) {
                        sink.define([x, y, z, !carry]);
                    }
                }
            }
        }
    }
    Ok(digit)
}

/// A value that a digit can take, with the steps to its neighbours.
struct Level {
    value: Int,
    below: Option<Int>,
    above: Option<Int>,
    reached: Lit,
    exceeded: Lit,
}

/// A digit of a weighted literal repeats that literal, and so skips values.
fn attainable(digit: &[Lit]) -> Vec<Level> {
    let mut levels: Vec<Level> = Vec::new();
    for value in 0..=digit.len() as Int {
        let (reached, exceeded) = (digit_reaches(digit, value), digit_reaches(digit, value + 1));
        if reached != exceeded {
            let below = levels.last_mut().map(|last| *last.above.insert(value - last.value));
            levels.push(Level { value, below, above: None, reached, exceeded });
        }
    }
    levels
}
