//! Literals in the model's own words, in which one formula can tell another what it has learned.

use super::Encoder;
use super::integer::Form;
use crate::cardinality::Number;
use crate::cnf::Lit;
use crate::model::{Domain, Var};

/// A variable is at least a value or exactly that, or it is not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Fact {
    var: Var,
    value: i64,
    is_exact: bool,
    holds: bool,
}

impl Fact {
    /// Facts that together confine a variable to the bounds of a set, or keep it from a single value.
    pub fn confining(var: Var, allowed: &Domain) -> Vec<Self> {
        let fact =
            |value, is_exact, holds| Some(Self { var, value: i64::try_from(value).ok()?, is_exact, holds });
        let ends = [fact(allowed.min(), false, true), fact(allowed.max() + 1, false, false)];
        ends.into_iter()
            .chain([allowed.complement().fixed().and_then(|value| fact(value, true, false))])
            .flatten()
            .collect()
    }
}

/// The facts that the literals of a formula stand for.
pub(crate) struct Meanings(Vec<Option<Fact>>);

impl Meanings {
    pub fn of(&self, lit: Lit) -> Option<Fact> {
        self.0.get(lit.index())?.map(|fact| Fact { holds: fact.holds == lit.is_positive(), ..fact })
    }
}

impl Encoder {
    /// The meanings of the literals of the first `count` variables.
    pub fn meanings(&self, count: usize) -> Meanings {
        let mut meanings = vec![None; self.sink.variable_count()];
        let mut note = |lit: Lit, var: Var, value, is_exact| {
            if !lit.is_constant() && var.index() < count {
                meanings[lit.index()] =
                    Some(Fact { var, value: value as i64, is_exact, holds: lit.is_positive() });
            }
        };
        for (integer, var) in self.integers.iter().zip((0..).map(Var)).take(count) {
            match &integer.form {
                Form::Absent => {}
                Form::Switch(lit) => note(*lit, var, self.domains[var.index()].max(), false),
                Form::OneHot(cases, _) => cases.iter().for_each(|&(value, lit)| note(lit, var, value, true)),
                Form::Number(number) | Form::Bridged(number, _) => match &**number {
                    Number::Unary(unary) => (1..unary.values().len())
                        .for_each(|at| note(unary.reaches(at), var, unary.values()[at], false)),
                    Number::Digits(digits) => {
                        if let Some((weight, leading)) = digits.places().last() {
                            leading.iter().zip(1..).for_each(|(&lit, level)| {
                                note(lit, var, (digits.offset + level * weight).min(i64::MAX.into()), false)
                            });
                        }
                    }
                },
            }
        }
        self.equalities.iter().for_each(|(&(var, value), &lit)| note(lit, var, value, true));
        Meanings(meanings)
    }

    /// The literal of a fact, unless the formula does not speak of its variable, which presolve may have eliminated.
    pub fn literal_of(&mut self, Fact { var, value, is_exact, holds }: Fact) -> Option<Lit> {
        if self.domains[var.index()].fixed().is_some()
            || matches!(self.integers[var.index()].form, Form::Absent)
        {
            return None;
        }
        Some(
            if is_exact { self.var_equals(var, value.into()) } else { self.at_least(var, value.into()) }
                .is(holds),
        )
    }
}
