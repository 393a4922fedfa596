//! Sums through order-encoded partial sums: the sequential counter, the decision diagram and the
//! generalized totalizer.
//!
//! All three add two numbers at a time, with a clause for each pair of their values. They differ in shape:
//!
//! - The sequential counter is a chain (Sinz, 2005; Hölldobler et al., 2012): `nK` clauses for a bound `K`.
//! - The decision diagram is that chain, reduced: partial sums that no completion tells apart share a
//!   literal (Abío and Stuckey, 2014).
//! - The generalized totalizer is a balanced tree, reduced in the same way (Joshi et al., 2015; Bofill et
//!   al., 2022): `nK` clauses for unit weights, and up to `nK²` otherwise.
//!
//! On an inequality, unit propagation removes every unsupported value.

use super::{Sides, Unary};
use crate::cnf::{Halt, Lit, Sink};
use crate::support::arithmetic::{Int, gcd};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    Counter,
    Diagram,
    Tree,
}

/// The order in which terms are added. Positions below the number of terms are the terms themselves.
pub(super) struct PartialSums<'a> {
    terms: &'a [Unary],
    shape: Shape,
    additions: Vec<(usize, usize)>,
    /// Per position, the values outside which the final comparisons cannot tell the difference.
    windows: Vec<(Int, Int)>,
}

impl<'a> PartialSums<'a> {
    /// Plans for two or more terms with minimum 0, whose sum is to be compared with thresholds in `first..=last`.
    pub fn new(terms: &'a [Unary], shape: Shape, first: Int, last: Int) -> Self {
        let count = terms.len();
        let mut additions = Vec::with_capacity(count);
        if shape == Shape::Tree {
            let mut layer: Vec<usize> = (0..count).collect();
            while layer.len() > 1 {
                let join = |pair: &[usize]| match *pair {
                    [left, right] => {
                        additions.push((left, right));
                        count + additions.len() - 1
                    }
                    _ => pair[0],
                };
                layer = layer.chunks(2).map(join).collect();
            }
        } else {
            additions.extend((1..count).map(|term| (if term == 1 { 0 } else { count + term - 2 }, term)));
        }
        let mut reach: Vec<Int> = terms.iter().map(Unary::max).collect();
        for &(left, right) in &additions {
            reach.push(reach[left] + reach[right]);
        }
        let total = reach[reach.len() - 1];
        let windows =
            reach.iter().map(|&most| ((first - 1 - (total - most)).max(0), most.min(last))).collect();
        Self { terms, shape, additions, windows }
    }

    pub fn name(&self) -> &'static str {
        match self.shape {
            Shape::Counter => "sequential counter",
            Shape::Diagram => "decision diagram",
            Shape::Tree => "generalized totalizer",
        }
    }

    /// An upper bound on the clauses of one side.
    pub fn size(&self) -> Int {
        let stride = |term: &Unary| term.values().iter().fold(0, |stride, &value| gcd(stride, value));
        let mut nodes: Vec<(Int, Int)> =
            self.terms.iter().map(|t| (t.values().len() as Int, stride(t))).collect();
        let mut clauses: Int = 0;
        for &(left, right) in &self.additions {
            let (floor, ceiling) = self.windows[nodes.len()];
            let pairs = nodes[left].0.saturating_mul(nodes[right].0);
            let stride = gcd(nodes[left].1, nodes[right].1);
            let values = pairs.min((ceiling - floor + stride - 1) / stride + 1);
            clauses =
                clauses.saturating_add(pairs.min(nodes[left].0.min(nodes[right].0).saturating_mul(values)));
            nodes.push((values, stride));
        }
        clauses
    }

    /// Builds the partial sums, and ties the total to `total`, whose literals may be constants.
    /// Its first value must be 0. Only this last step is guarded.
    pub fn build(&self, sink: &mut Sink, total: &Unary, sides: Sides) -> Result<(), Halt> {
        let count = self.terms.len();
        let mut values = self.reachable(sink)?;
        values.push(total.values().to_vec());
        if self.shape != Shape::Counter {
            for (step, &(left, right)) in self.additions.iter().enumerate().rev() {
                for (part, other) in [(left, right), (right, left)] {
                    if part >= count {
                        values[part] = distinguished(&values[part], &values[other], &values[count + step]);
                    }
                }
                sink.reserve(values[left].len() as Int)?;
            }
        }
        let mut sums: Vec<Unary> = Vec::with_capacity(count);
        for (step, &(left, right)) in self.additions.iter().enumerate() {
            let operand = |at: usize| if at < count { &self.terms[at] } else { &sums[at - count] };
            if step + 1 == self.additions.len() {
                return link(sink, operand(left), operand(right), total, sides);
            }
            let sum = Unary::fresh(sink, values[count + step].iter().copied());
            Sink::unguarded(sink, |sink| link(sink, operand(left), operand(right), &sum, sides))?;
            sums.push(sum);
        }
        Ok(())
    }

    /// The values of every position but the last.
    fn reachable(&self, sink: &mut Sink) -> Result<Vec<Vec<Int>>, Halt> {
        let mut values: Vec<Vec<Int>> = self.terms.iter().map(|term| term.values().to_vec()).collect();
        for &(left, right) in &self.additions[..self.additions.len() - 1] {
            let (floor, ceiling) = self.windows[values.len()];
            let (left, right) = (&values[left], &values[right]);
            let pairs = left.len() as Int * right.len() as Int;
            sink.reserve(pairs.min(ceiling - floor))?;
            let all = left.iter().flat_map(|a| right.iter().map(move |b| (a + b).clamp(floor, ceiling)));
            let mut sums: Vec<Int>;
            if ceiling - floor <= 4 * pairs {
                let mut seen = vec![false; (ceiling - floor) as usize + 1];
                all.for_each(|sum| seen[(sum - floor) as usize] = true);
                sums = (floor..=ceiling).filter(|sum| seen[(sum - floor) as usize]).collect();
            } else {
                sums = all.collect();
                sums.sort_unstable();
                sums.dedup();
            }
            values.push(sums);
        }
        Ok(values)
    }
}

/// The least of each run of `own` values that reach the same `thresholds` whatever `other` value is added.
fn distinguished(own: &[Int], other: &[Int], thresholds: &[Int]) -> Vec<Int> {
    let mut needed = vec![false; own.len() + 1];
    needed[0] = true;
    for addend in other {
        let mut position = 0;
        for threshold in &thresholds[1..] {
            while position < own.len() && own[position] + addend < *threshold {
                position += 1;
            }
            needed[position] = true;
        }
    }
    own.iter().zip(needed).filter_map(|(&value, needed)| needed.then_some(value)).collect()
}

/// Ties `sum` to `left + right`, rounded down to one of its values. Leaves out clauses that a neighbour implies.
fn link(sink: &mut Sink, left: &Unary, right: &Unary, sum: &Unary, sides: Sides) -> Result<(), Halt> {
    let width = right.values().len();
    let levels = |position: usize| -> Vec<usize> {
        let Some(value) = left.values().get(position) else { return vec![usize::MAX; width] };
        right.values().iter().map(|other| sum.position(value + other + 1).max(1) - 1).collect()
    };
    let (mut before, mut row) = (vec![0; width], levels(0));
    for i in 0..left.values().len() {
        sink.reserve(width as Int)?;
        let after = levels(i + 1);
        for (j, &level) in row.iter().enumerate() {
            if level != before[j] && (j == 0 || level != row[j - 1]) {
                sink.add([!left.reaches(i), !right.reaches(j), sum.reaches(level)]);
            }
            let exceeds = sum.reaches(level + 1);
            if sides == Sides::Both
                && exceeds != Lit::FALSE
                && level != after[j]
                && row.get(j + 1) != Some(&level)
            {
                sink.add([left.reaches(i + 1), right.reaches(j + 1), !exceeds]);
            }
        }
        before = std::mem::replace(&mut row, after);
    }
    Ok(())
}
