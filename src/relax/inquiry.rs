//! Asks the relaxation about one assignment: why is it no solution within the ceiling?
//!
//! The inquiry supposes one fact of the assignment after another, each chosen to contradict the relaxation's point,
//! until the rows are refuted. The few facts that the refutation needs are a lemma, which rules out every assignment
//! that shares them (Hooker and Ottosson, 2003). It never backtracks: the next assignment is the SAT solver's to find.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::columns::Meaning;
use super::cuts::Separation;
use super::exact::{Certificate, least};
use super::program::Outcome;
use super::relaxation::Relaxation;
use super::row::Bounds;
use crate::model::{Constraint, Domain, Model, Var};
use crate::propagate::{Effort, Propagator};
use crate::support::allowance::Allowance;
use crate::support::arithmetic::{Int, approximate};

/// A lemma of more facts than this would rule out next to nothing.
const MOST_SUPPOSITIONS: usize = 400;
/// Rounds of global cuts at a point that is not whole.
const CUTTING_ROUNDS: usize = 2;
/// Rows that have been slack for this many solves leave the simplex, which is checked as often.
const SLACK_SOLVES: u32 = 60;
const MOST_QUESTIONS: usize = 1 << 20;
/// A range of more values than this is halved, when the point gives no better place to part it.
const NARROW: Int = 3;

pub(crate) enum Verdict {
    /// No solution within the ceiling has all these variables in these sets.
    Lemma(Vec<(Var, Domain)>),
    /// A solution of the model that is within the ceiling, met on the way.
    Solution(Vec<i64>),
    /// The relaxation cannot say.
    Undecided,
    Stopped,
}

/// Is the column above the threshold?
#[derive(Clone, Copy)]
struct Question {
    column: usize,
    threshold: Int,
    /// The bound before the answer, and how far the point was above the threshold if it was not whole.
    estimate: f64,
    fraction: Option<f64>,
}

/// The question that followed each sequence of answers.
/// Asking the same again saves the solves, and makes lemmas fit together.
#[derive(Default)]
pub(crate) struct Questions {
    by_answers: FxHashMap<u64, Question>,
    solves: u32,
    /// The part of all assignments that the lemmas so far rule out, if each answer halved them.
    pub covered: f64,
}

enum Finding {
    Refuted(Option<(Certificate, Int)>),
    Open(Question),
    Ended(Verdict),
}

pub(crate) struct Inquiry<'a> {
    relaxation: &'a mut Relaxation,
    model: &'a Model,
    /// On the constraints that the rows do not capture.
    propagator: Propagator<'a>,
    ceiling: Int,
    answers: Vec<(Question, bool)>,
    /// Narrowed columns, with their earlier bounds.
    trail: Vec<(usize, Bounds)>,
}

impl<'a> Inquiry<'a> {
    pub fn new<'b: 'a>(
        relaxation: &'a mut Relaxation,
        model: &'a Model,
        uncaptured: &'a [Constraint],
        ceiling: Int,
        allowance: &mut Allowance<'b>,
    ) -> Self {
        let mut domains = model.domains.clone();
        if relaxation.narrow(&mut domains).is_err() {
            domains.clone_from(&model.domains);
        }
        let propagator = Propagator::settled(domains, uncaptured, Effort::Light, allowance.interrupt);
        allowance.spend_steps(propagator.size() + model.domains.len() as u64);
        Self {
            ceiling: relaxation.goal_within(ceiling),
            relaxation,
            model,
            propagator,
            answers: Vec::new(),
            trail: Vec::new(),
        }
    }

    pub fn explain(
        &mut self,
        candidate: &[i64],
        questions: &mut Questions,
        allowance: &mut Allowance,
    ) -> Verdict {
        if questions.by_answers.len() > MOST_QUESTIONS {
            questions.by_answers.clear();
        }
        if questions.solves > SLACK_SOLVES {
            self.relaxation.program.dismiss(SLACK_SOLVES, usize::MAX);
            questions.solves = 0;
        }
        let mut path: u64 = 1;
        let verdict = loop {
            let known = questions.by_answers.get(&path).map(|&question| Finding::Open(question));
            questions.solves += u32::from(known.is_none());
            let question = match known.unwrap_or_else(|| self.examine(allowance, Self::most_telling)) {
                Finding::Open(_) if self.answers.len() > MOST_SUPPOSITIONS => break Verdict::Undecided,
                Finding::Open(question) => *questions.by_answers.entry(path).or_insert(question),
                Finding::Refuted(proof) => break self.lemma(proof),
                Finding::Ended(verdict) => break verdict,
            };
            let is_above = self.value_in(question.column, candidate) > question.threshold;
            if !self.suppose(question, is_above, allowance) {
                break self.lemma(None);
            }
            path = fastrand::Rng::with_seed(path.wrapping_add(is_above.into())).u64(..);
        };
        if let Verdict::Lemma(_) = verdict {
            questions.covered += 0.5f64.powi(self.answers.len() as i32);
        }
        self.retract(0, 0, 0);
        verdict
    }

    /// Rounds the point one column at a time, and takes the other side when one is refuted.
    pub fn dive(&mut self, random: &mut fastrand::Rng, allowance: &mut Allowance) -> Option<Vec<i64>> {
        let (lean, noise) = (random.f64(), random.f64().powi(2));
        let mut choose = |inquiry: &mut Self, candidates: Vec<usize>, _: &mut Allowance| {
            let program = &inquiry.relaxation.program;
            let mut distance = |column: usize| {
                let (fraction, (min, max)) =
                    (program.fraction(column).unwrap_or(0.0), program.bounds()[column]);
                (1.0 - fraction).min(fraction + lean) + noise * random.f64() + f64::from(max - min > 1)
            };
            candidates
                .into_iter()
                .map(|column| (distance(column), column))
                .min_by(|a, b| a.0.total_cmp(&b.0))
                .map(|best| best.1)
        };
        let mut other_side = None;
        let solution = loop {
            let mut finding = self.examine(allowance, &mut choose);
            if let Finding::Open(question) = finding {
                let is_above = question.fraction.is_some_and(|fraction| 1.0 - fraction < fraction + lean);
                other_side = Some((
                    question,
                    !is_above,
                    self.answers.len(),
                    self.trail.len(),
                    self.propagator.store.mark(),
                ));
                if !self.suppose(question, is_above, allowance) {
                    finding = Finding::Refuted(None);
                }
            }
            match finding {
                Finding::Open(_) if allowance.remains() => {}
                Finding::Refuted(_) if allowance.remains() => {
                    let Some((question, is_above, answers, trail, mark)) = other_side.take() else {
                        break None;
                    };
                    self.retract(answers, trail, mark);
                    if !self.suppose(question, is_above, allowance) {
                        break None;
                    }
                }
                Finding::Ended(Verdict::Solution(values)) => break Some(values),
                _ => break None,
            }
        };
        self.retract(0, 0, 0);
        solution
    }

    fn value_in(&self, column: usize, values: &[i64]) -> Int {
        match self.relaxation.columns.meanings[column] {
            Meaning::Variable(var) => {
                Int::from(values[var.index()]) - self.relaxation.columns.origins[column]
            }
            Meaning::Equals(var, value) => (Int::from(values[var.index()]) == value).into(),
            Meaning::Hidden => unreachable!("no question is about a hidden column"),
        }
    }

    fn fact(&self, question: Question, is_above: bool) -> Option<(Var, Domain)> {
        self.relaxation.columns.restriction(
            question.column,
            question.side(is_above, self.relaxation.columns.bounds[question.column]),
        )
    }

    /// Returns whether the answer is possible at all.
    fn suppose(&mut self, question: Question, is_above: bool, allowance: &mut Allowance) -> bool {
        self.answers.push((question, is_above));
        let (fact, mark) = (self.fact(question, is_above), self.propagator.store.mark());
        let is_possible = self.confine(
            question.column,
            question.side(is_above, self.relaxation.columns.bounds[question.column]),
        ) && fact.is_none_or(|(var, allowed)| {
            self.propagator.attempt(|store| store.restrict(var, &allowed)).is_ok()
        });
        let (store, columns) = (&mut self.propagator.store, &self.relaxation.columns);
        let changed = store.changed_since(mark).flat_map(|var| columns.about(var));
        let changed =
            changed.map(|column| (column, columns.bounds_under(column, &store.domains))).collect_vec();
        allowance.spend_steps(std::mem::take(&mut store.steps) + 10 + changed.len() as u64);
        is_possible && changed.into_iter().all(|(column, bounds)| self.confine(column, bounds))
    }

    fn confine(&mut self, column: usize, bounds: Bounds) -> bool {
        let Some(narrower) = self.relaxation.intersection(column, bounds) else { return false };
        self.trail.push((column, self.relaxation.program.bounds()[column]));
        self.relaxation.program.set_bounds(column, narrower);
        true
    }

    fn retract(&mut self, answers: usize, trail: usize, mark: usize) {
        self.answers.truncate(answers);
        self.trail
            .drain(trail..)
            .rev()
            .for_each(|(column, bounds)| self.relaxation.program.set_bounds(column, bounds));
        self.propagator.store.undo(mark);
    }

    fn most_telling(&mut self, candidates: Vec<usize>, allowance: &mut Allowance) -> Option<usize> {
        self.relaxation.splits.choose(&mut self.relaxation.program, candidates, self.ceiling, allowance)
    }

    /// Solves under the answers so far, and has `choose` pick the next question among the columns that are not whole.
    fn examine(
        &mut self,
        allowance: &mut Allowance,
        choose: impl FnOnce(&mut Self, Vec<usize>, &mut Allowance) -> Option<usize>,
    ) -> Finding {
        let mut round = 0;
        let fractional = loop {
            let Relaxation { program, columns, capacities, splits, .. } = &mut *self.relaxation;
            let outcome = program.solve(self.ceiling, allowance);
            if let (0, Some(&(Question { column, estimate, fraction: Some(fraction), .. }, is_above))) =
                (round, self.answers.last())
                && !program.goal().is_empty()
                && !matches!(outcome, Outcome::Stopped)
            {
                let reached = if let Outcome::Solved = outcome {
                    program.estimate()
                } else {
                    approximate(self.ceiling + 1)
                };
                splits.learn(column, fraction, is_above, reached - estimate);
            }
            match outcome {
                Outcome::Solved => {}
                Outcome::Refuted(certificate, gap) => return Finding::Refuted(Some((certificate, gap))),
                Outcome::Doubtful => return Finding::Ended(Verdict::Undecided),
                Outcome::Stopped => return Finding::Ended(Verdict::Stopped),
            }
            let fractional = program
                .fractional()
                .map(|(_, column)| column)
                .filter(|&column| columns.meanings[column] != Meaning::Hidden)
                .collect_vec();
            if round >= if fractional.is_empty() { MOST_SUPPOSITIONS } else { CUTTING_ROUNDS } {
                break fractional;
            }
            let mut separation = Separation::new(columns, program, allowance);
            separation.global(self.propagator.constraints(), capacities);
            let cuts = separation.select().into_iter().filter(|cut| cut.low <= cut.high).collect_vec();
            if cuts.is_empty() {
                break fractional;
            }
            cuts.into_iter().for_each(|cut| program.add(cut, true));
            round += 1;
        };
        match choose(self, fractional, allowance) {
            Some(column) => Finding::Open(self.question(column, self.relaxation.program.threshold(column))),
            None if allowance.remains() => self.examine_whole(allowance),
            None => Finding::Ended(Verdict::Stopped),
        }
    }

    fn question(&self, column: usize, threshold: Int) -> Question {
        let program = &self.relaxation.program;
        Question { column, threshold, estimate: program.estimate(), fraction: program.fraction(column) }
    }

    /// A whole point is a solution, or it breaks a constraint, whose narrowest variable is then the question.
    fn examine_whole(&mut self, allowance: &mut Allowance) -> Finding {
        let Relaxation { program, columns, .. } = &*self.relaxation;
        let value = |(index, domain): (usize, &Domain)| match columns.of(Var::from_index(index)) {
            Some(column) => (columns.origins[column] + program.rounded(column)) as i64,
            None => domain.min() as i64,
        };
        let values = self.model.domains.iter().enumerate().map(value).collect_vec();
        allowance.spend_steps((values.len() + 4 * self.model.constraints.len()) as u64);
        let in_hole = self
            .model
            .open_vars()
            .find(|var| !self.model.domains[var.index()].contains(values[var.index()].into()));
        if let Some(column) = in_hole.and_then(|var| columns.of(var)) {
            return Finding::Open(self.question(column, program.rounded(column)));
        }
        let mut suspects = Vec::new();
        if let Some(broken) =
            self.model.constraints.iter().find(|constraint| constraint.violation(&values) > 0)
        {
            broken.for_each_var(|var| suspects.extend(columns.of(var)));
        } else if program
            .goal()
            .iter()
            .map(|&(column, cost)| Int::from(cost) * program.rounded(column as usize))
            .sum::<Int>()
            <= self.ceiling
        {
            return Finding::Ended(Verdict::Solution(values));
        } else {
            suspects.extend(program.goal().iter().map(|term| term.0 as usize));
        }
        let ranges =
            suspects.iter().map(|&column| (program.bounds()[column].1 - program.bounds()[column].0, column));
        match ranges.filter(|&(range, _)| range > 0).min() {
            Some((range, column)) if range > NARROW => {
                Finding::Open(self.question(column, program.bounds()[column].0 + range / 2))
            }
            Some((_, column)) => Finding::Open(self.question(column, program.threshold(column))),
            None => Finding::Refuted(None),
        }
    }

    /// The answers that the proof needs, or all of them if it rests on propagation.
    fn lemma(&self, proof: Option<(Certificate, Int)>) -> Verdict {
        let needed = proof.and_then(|(certificate, gap)| self.needed(&certificate, -gap - 1));
        Verdict::Lemma(
            needed
                .as_ref()
                .unwrap_or(&self.answers)
                .iter()
                .filter_map(|&(question, is_above)| self.fact(question, is_above))
                .collect(),
        )
    }

    /// Takes back answers while what the certificate loses by that fits in `spare`.
    fn needed(&self, certificate: &Certificate, mut spare: Int) -> Option<Vec<(Question, bool)>> {
        let mut losses = Vec::new();
        for &(column, first_bounds) in self.trail.iter().unique_by(|entry| entry.0) {
            let weight = certificate.columns[column];
            let own = self
                .answers
                .iter()
                .rev()
                .find(|answer| answer.0.column == column && answer.1 == (weight > 0));
            let supposed = least(
                weight,
                own.map_or(first_bounds, |&(question, is_above)| question.side(is_above, first_bounds)),
            );
            spare -= least(weight, self.relaxation.program.bounds()[column]) - supposed;
            losses.extend(own.map(|&answer| (supposed - least(weight, first_bounds), answer)));
        }
        losses.sort_by_key(|loss| loss.0);
        let needed =
            losses.into_iter().skip_while(|&(loss, _)| (loss <= spare).then(|| spare -= loss).is_some());
        let needed = needed.map(|(_, answer)| answer).collect();
        (spare >= 0).then_some(needed)
    }
}

impl Question {
    fn side(self, is_above: bool, (min, max): Bounds) -> Bounds {
        if is_above { (min.max(self.threshold + 1), max) } else { (min, max.min(self.threshold)) }
    }
}
