//! Which column to ask about next: the one whose two sides both raise the bound most.
//!
//! Gains are learned from earlier questions, and tried out while there have been too few (Achterberg, Koch and
//! Martin, 2005).

use itertools::Itertools;

use super::exact::FULL_SCALE;
use super::program::{Outcome, Program};
use crate::support::allowance::Allowance;
use crate::support::arithmetic::{Int, approximate};

/// A column is tried out until each side has been seen this often.
const RELIABLE: f64 = 2.0;
/// Each choice tries out this many columns at most.
const MOST_TRIALS: usize = 6;
/// A trial may take this much, and so much more for each row.
const TRIAL_TICKS: (u64, u64) = (300_000, 3_000);
/// A side that gains nothing still counts for this part of the average, so that the other side decides.
const LEAST_GAIN: f64 = 1e-3;

/// The gains seen for each unit that a column was moved, and how many.
#[derive(Clone, Copy, Default)]
struct Record {
    total: f64,
    count: f64,
}

#[derive(Clone)]
pub(super) struct Splits {
    /// By column, downward and upward.
    records: Vec<[Record; 2]>,
    overall: Record,
}

impl Splits {
    pub fn new(column_count: usize) -> Self {
        Self { records: vec![Default::default(); column_count], overall: Record { total: 1e-9, count: 1.0 } }
    }

    /// Notes the gain from moving a column that stood `fraction` above an integer.
    pub fn learn(&mut self, column: usize, fraction: f64, is_up: bool, gain: f64) {
        let rate = gain.max(0.0) / if is_up { 1.0 - fraction } else { fraction }.max(0.05);
        for record in [&mut self.records[column][usize::from(is_up)], &mut self.overall] {
            *record = Record { total: record.total + rate, count: record.count + 1.0 };
        }
    }

    /// The expected gains downward and upward.
    pub fn gains(&self, column: usize, fraction: f64) -> [f64; 2] {
        let average = self.overall.total / self.overall.count;
        let rate = |record: Record| if record.count > 0.0 { record.total / record.count } else { average };
        let [down, up] = self.records[column].map(|record| rate(record).max(LEAST_GAIN * average));
        [down * fraction, up * (1.0 - fraction)]
    }

    /// The bound on either side of a column that is not whole, or `None` for a side that is refuted.
    /// The program is left as it was.
    pub fn try_both(
        &mut self,
        program: &mut Program,
        column: usize,
        ceiling: Int,
        allowance: &mut Allowance,
    ) -> [Option<Int>; 2] {
        let (bounds, estimate, fraction) =
            (program.bounds()[column], program.estimate(), program.fraction(column).unwrap_or(0.5));
        let (sides, kept) = (program.sides(column, program.threshold(column)), program.keep());
        let ticks = TRIAL_TICKS.0 + TRIAL_TICKS.1 * program.joined_count() as u64;
        let outcomes = [false, true].map(|is_up| {
            program.set_bounds(column, sides[usize::from(is_up)]);
            let outcome = allowance.overdrawn(ticks, |allowance| program.solve_joined(ceiling, allowance));
            let is_refuted = matches!(outcome, Outcome::Refuted(..));
            let reached = if is_refuted { approximate(ceiling + 1) } else { program.estimate() };
            if !program.goal().is_empty() {
                self.learn(column, fraction, is_up, reached - estimate);
            }
            // An exact bound is worth its cost only if it could be a whole unit better.
            let certificate = (!is_refuted && reached.ceil() > estimate.ceil())
                .then(|| program.certificate(FULL_SCALE, allowance));
            program.restore(&kept, allowance);
            (!is_refuted).then(|| certificate.flatten().map_or(Int::MIN, |certificate| certificate.bound()))
        });
        program.set_bounds(column, bounds);
        outcomes
    }

    /// The best of some columns that are not whole.
    pub fn choose(
        &mut self,
        program: &mut Program,
        candidates: Vec<usize>,
        ceiling: Int,
        allowance: &mut Allowance,
    ) -> Option<usize> {
        allowance.spend(100 * candidates.len() as u64);
        let ranked = candidates.into_iter().map(|column| (self.score(program, column), column));
        let mut ranked = ranked.sorted_by(|a, b| b.0.total_cmp(&a.0)).collect_vec();
        let mut trials = if program.goal().is_empty() { 0 } else { MOST_TRIALS };
        for (score, column) in ranked.iter_mut().take(2 * MOST_TRIALS) {
            if trials > 0 && self.records[*column].iter().any(|record| record.count < RELIABLE) {
                trials -= 1;
                if self.try_both(program, *column, ceiling, allowance).contains(&None) {
                    return Some(*column);
                }
                *score = self.score(program, *column);
            }
        }
        ranked.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, column)| column)
    }

    /// A wide column can slip to the next fraction again and again, so it counts for less.
    fn score(&self, program: &Program, column: usize) -> f64 {
        let (min, max) = program.bounds()[column];
        let [down, up] = self.gains(column, program.fraction(column).unwrap_or(0.5));
        down * up / approximate(max - min)
    }
}
