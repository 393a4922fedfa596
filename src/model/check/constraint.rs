//! The meaning of each kind of constraint, except those about time.

use itertools::Itertools;

use crate::model::{Automaton, Circuit, Element, Expr, Function, Int, Kind, Literal, Operator, Table};

/// `Err` says in what way a constraint fails.
pub(super) type Verdict = Result<(), String>;

/// A value for every variable, each within its domain.
#[derive(Clone, Copy)]
pub(super) struct Solution<'a>(pub &'a [i64]);

impl Solution<'_> {
    pub fn value(self, expr: &Expr) -> Int {
        expr.value_in(self.0)
    }

    pub fn all_hold(self, literals: &[Literal]) -> bool {
        literals.iter().all(|literal| literal.holds_in(self.0))
    }

    fn values(self, exprs: &[Expr]) -> Vec<Int> {
        exprs.iter().map(|expr| self.value(expr)).collect()
    }

    pub fn satisfies(self, kind: &Kind) -> Verdict {
        match kind {
            Kind::Clause(literals) => self.count(literals, |count| count > 0),
            Kind::All(literals) => self.count(literals, |count| count == literals.len()),
            Kind::AtMostOne(literals) => self.count(literals, |count| count <= 1),
            Kind::ExactlyOne(literals) => self.count(literals, |count| count == 1),
            Kind::Xor(literals) => self.count(literals, |count| count % 2 == 1),
            Kind::Linear(sum, allowed) => {
                let sum = self.value(sum);
                ensure!(allowed.contains(sum), "the sum is {sum}, which is outside its domain");
                Ok(())
            }
            Kind::Function(function) => self.function(function),
            Kind::AllDifferent(exprs) => self.all_different(exprs),
            Kind::Element(element) => self.element(element),
            Kind::Table(table) => self.table(table),
            Kind::Automaton(automaton) => self.automaton(automaton),
            Kind::Inverse { direct, inverse } => self.inverse(direct, inverse),
            Kind::Circuit(circuit) => self.circuit(circuit),
            Kind::Reservoir(reservoir) => self.reservoir(reservoir),
            Kind::Interval(interval) => self.interval(interval),
            Kind::NoOverlap(intervals) => self.no_overlap(intervals),
            Kind::NoOverlap2d { rectangles, ignore_null_areas } => {
                self.no_overlap_2d(rectangles, *ignore_null_areas)
            }
            Kind::Cumulative(cumulative) => self.cumulative(cumulative),
        }
    }

    fn count(self, literals: &[Literal], is_allowed: impl FnOnce(usize) -> bool) -> Verdict {
        let count = literals.iter().filter(|literal| literal.holds_in(self.0)).count();
        ensure!(is_allowed(count), "{count} of its {} literals hold", literals.len());
        Ok(())
    }

    fn function(self, function: &Function) -> Verdict {
        let argument = |index: usize| self.value(&function.arguments[index]);
        let arguments = (0..function.arguments.len()).map(argument);
        let result = match function.operator {
            Operator::Max => arguments.max(),
            Operator::Product => Some(arguments.fold(1, Int::saturating_mul)),
            Operator::Quotient => argument(0).checked_div(argument(1)),
            Operator::Remainder => argument(0).checked_rem(argument(1)),
        };
        let (result, target) = (result.ok_or("the result is undefined")?, self.value(&function.target));
        ensure!(target == result, "the target is {target}, but the result is {result}");
        Ok(())
    }

    fn all_different(self, exprs: &[Expr]) -> Verdict {
        let mut values = self.values(exprs);
        values.sort_unstable();
        for (value, next) in values.iter().tuple_windows() {
            ensure!(value != next, "the value {value} is taken twice");
        }
        Ok(())
    }

    fn element(self, element: &Element) -> Verdict {
        let (index, target) = (self.value(&element.index), self.value(&element.target));
        let entry =
            entry(&element.entries, index).ok_or_else(|| format!("there is no entry at index {index}"))?;
        let entry = self.value(entry);
        ensure!(target == entry, "the target is {target}, but entry {index} is {entry}");
        Ok(())
    }

    fn table(self, table: &Table) -> Verdict {
        let tuple = self.values(&table.columns);
        let is_listed =
            table.rows().any(|row| row.iter().zip(&tuple).all(|(&cell, &value)| value == cell.into()));
        ensure!(is_listed != table.negated, "the tuple {tuple:?} is not allowed");
        Ok(())
    }

    fn automaton(self, automaton: &Automaton) -> Verdict {
        let mut state = automaton.start;
        for (step, label) in automaton.labels.iter().enumerate() {
            let label = self.value(label);
            let found = (automaton.transitions)
                .binary_search_by_key(&(state, label), |transition| {
                    (transition.tail, transition.label.into())
                })
                .map_err(|_| format!("at step {step} there is no transition on the label {label}"))?;
            state = automaton.transitions[found].head;
        }
        ensure!(automaton.finals.contains(&state), "the last state is not final");
        Ok(())
    }

    /// One direction is enough: it makes `direct` injective, and so a permutation.
    fn inverse(self, direct: &[Expr], inverse: &[Expr]) -> Verdict {
        for (index, image) in (0..).zip(self.values(direct)) {
            let back = entry(inverse, image).map(|back| self.value(back));
            ensure!(
                back == Some(index),
                "f_direct[{index}] is {image}, but f_inverse[{image}] is not {index}"
            );
        }
        Ok(())
    }

    fn circuit(self, circuit: &Circuit) -> Verdict {
        let chosen: Vec<_> = circuit.arcs.iter().filter(|arc| arc.literal.holds_in(self.0)).collect();
        let mut degrees = vec![(0, 0); circuit.node_count];
        let mut successors = vec![0; circuit.node_count];
        for arc in &chosen {
            degrees[arc.head].0 += 1;
            degrees[arc.tail].1 += 1;
            successors[arc.tail] = arc.head;
        }
        for &(entering, leaving) in degrees.iter().skip(usize::from(circuit.has_depot)) {
            ensure!((entering, leaving) == (1, 1), "a node has {entering} arcs in and {leaving} out");
        }

        let moves = || chosen.iter().filter(|arc| arc.tail != arc.head);
        let Some(first) = moves().next() else { return Ok(()) };
        let origin = if circuit.has_depot { 0 } else { first.tail };
        // The degrees make every walk from the origin return to it.
        let walk =
            |start| std::iter::successors(Some(start), |&node| (node != origin).then(|| successors[node]));
        let walked: usize = moves().filter(|arc| arc.tail == origin).map(|arc| walk(arc.head).count()).sum();
        ensure!(
            walked == moves().count(),
            "{} of the chosen arcs lie on a subtour",
            moves().count() - walked
        );
        Ok(())
    }
}

fn entry(entries: &[Expr], index: Int) -> Option<&Expr> {
    entries.get(usize::try_from(index).ok()?)
}
