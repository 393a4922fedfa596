//! Between assignments and values: reading a solution, suggesting one, and ruling one out.

use super::Encoder;
use super::integer::Form;
use crate::cardinality::Number;
use crate::cnf::Lit;
use crate::model::{Domain, Expr, Var};
use crate::support::arithmetic::Int;

/// A value read off an assignment: the offset plus the weights of the true literals.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct LinearForm {
    pub offset: Int,
    pub terms: Vec<(Int, Lit)>,
}

impl Encoder {
    /// Visits the weighted literals of a variable, and returns its value when none of them holds.
    fn weights(&self, var: Var, mut visit: impl FnMut(Int, Lit)) -> Int {
        let domain = &self.domains[var.index()];
        match &self.integers[var.index()].form {
            Form::Absent => {}
            Form::Switch(lit) => visit(domain.max() - domain.min(), *lit),
            Form::OneHot(values, _) => {
                values[1..].iter().for_each(|&(value, lit)| visit(value - domain.min(), lit))
            }
            Form::Number(number) | Form::Bridged(number, _) => match &**number {
                Number::Unary(unary) => unary.steps().for_each(|(weight, lit)| visit(weight, lit)),
                Number::Digits(digits) => {
                    digits
                        .places()
                        .for_each(|(weight, digit)| digit.iter().for_each(|&lit| visit(weight, lit)));
                    return digits.offset;
                }
            },
        }
        domain.min()
    }

    pub fn linear_form(&mut self, expr: &Expr) -> LinearForm {
        let mut form = LinearForm { offset: expr.offset, terms: Vec::new() };
        for &(var, coefficient) in &expr.terms {
            self.materialize(var);
            let base = self.weights(var, |weight, lit| match lit {
                Lit::TRUE => form.offset += coefficient * weight,
                Lit::FALSE => {}
                _ => form.terms.push((coefficient * weight, lit)),
            });
            form.offset += coefficient * base;
        }
        form
    }

    pub fn value(&self, var: Var, assignment: &[bool]) -> i64 {
        let mut above = 0;
        let base =
            self.weights(var, |weight, lit| above += if lit.holds_in(assignment) { weight } else { 0 });
        (base + above) as i64
    }

    /// The literals that describe the values, or their nearest neighbours in the domains.
    pub fn phases(&self, values: impl IntoIterator<Item = (Var, i64)>) -> Vec<Lit> {
        let mut phases = Vec::new();
        let mut known = vec![None; self.domains.len()];
        for (var, value) in values {
            let domain = &self.domains[var.index()];
            known[var.index()] = Some(Int::from(value));
            let value = domain.ceiling(value.into()).unwrap_or(domain.max());
            let mut describe = |number: &Number| match number {
                Number::Unary(unary) => {
                    let thresholds = unary.values().iter().enumerate().skip(1);
                    phases
                        .extend(thresholds.map(|(at, &threshold)| unary.reaches(at).is(value >= threshold)));
                }
                Number::Digits(digits) => {
                    for (digit, level) in digits.split(value) {
                        phases.extend(digit.iter().zip(0..).map(|(lit, below)| lit.is(level > below)));
                    }
                }
            };
            match &self.integers[var.index()].form {
                Form::Absent => {}
                Form::Number(number) | Form::Bridged(number, _) => describe(number),
                Form::Switch(lit) => phases.push(lit.is(value == domain.max())),
                Form::OneHot(cases, _) => {
                    phases.extend(cases.iter().map(|&(case, lit)| lit.is(case == value)))
                }
            }
        }
        for (&(var, case), lit) in &self.equalities {
            phases.extend(known[var.index()].map(|value| lit.is(value == case)));
        }
        for (expr, lit) in &self.inequalities {
            let sum: Option<Int> =
                expr.terms.iter().map(|&(var, weight)| Some(weight * known[var.index()]?)).sum();
            phases.extend(sum.map(|sum| lit.is(sum + expr.offset <= 0)));
        }
        phases.retain(|lit| !lit.is_constant());
        phases
    }

    /// Rules out one assignment of the given variables.
    pub fn exclude(&mut self, values: impl IntoIterator<Item = (Var, i64)>) {
        let mut clause = Vec::new();
        for (var, value) in values {
            match &self.integers[var.index()].form {
                Form::Number(number) | Form::Bridged(number, _) => {
                    clause.extend(number.spelling(value.into()).into_iter().map(|lit| !lit));
                }
                _ => clause.push(!self.var_equals(var, value.into())),
            }
        }
        self.sink.add(clause);
    }

    /// The domain of a variable, less the values that the given truths of literals rule out.
    pub fn remaining(&self, var: Var, truth: impl Fn(Lit) -> Option<bool>) -> Domain {
        if let Form::Absent = self.integers[var.index()].form {
            return self.domains[var.index()].clone();
        }
        let (mut least, mut most) = (0, 0);
        let base = self.weights(var, |weight, lit| {
            least += if truth(lit) == Some(true) { weight } else { 0 };
            most += if truth(lit) == Some(false) { 0 } else { weight };
        });
        let domain = self.domains[var.index()].clamped(base + least, base + most);
        let Form::OneHot(cases, _) = &self.integers[var.index()].form else { return domain };
        let possible = cases.iter().filter(|&&(_, lit)| truth(lit) != Some(false));
        domain.intersection(&Domain::from_values(possible.map(|&(value, _)| value)))
    }
}
