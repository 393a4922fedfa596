//! The literals of a variable: thresholds, equalities and memberships, each made when first asked for.
//!
//! An equality literal on an order-encoded variable costs three clauses, and on digits two more a digit.

use std::rc::Rc;

use super::Encoder;
use super::layout::{Layout, starts_near_zero};
use crate::cardinality::{Digits, Number, Unary, at_most_one};
use crate::cnf::{Halt, Lit, Sink};
use crate::model::{Domain, Expr, Literal, Var};
use crate::support::arithmetic::{Int, ceil_div, floor_div};

pub(super) struct Integer {
    pub layout: Layout,
    pub form: Form,
}

pub(super) enum Form {
    /// No clause mentions the variable yet.
    Absent,
    /// A variable of two values, and the literal of the greater.
    Switch(Lit),
    Number(Rc<Number>),
    /// Each value with its literal, and the thresholds if they were asked for.
    OneHot(Rc<[(Int, Lit)]>, Option<Rc<Number>>),
    /// An order-encoded variable that also meets digits, in both forms.
    Bridged(Rc<Number>, Rc<Number>),
}

impl Encoder {
    pub(super) fn declare(&mut self, domain: Domain, layout: Layout) -> Var {
        self.domains.push(domain);
        self.integers.push(Integer { layout, form: Form::Absent });
        Var::from_index(self.domains.len() - 1)
    }

    /// A variable of the encoder's own, laid out to suit the expressions that it will meet.
    pub(super) fn auxiliary(&mut self, domain: Domain, neighbours: &[&Expr]) -> Var {
        let layouts = neighbours.iter().flat_map(|expr| expr.vars()).map(|var| self.layout(var));
        let layout = Layout::beside(&domain, layouts, &self.settings);
        self.declare(domain, layout)
    }

    pub(super) fn layout(&self, var: Var) -> Layout {
        self.integers[var.index()].layout
    }

    /// Gives the variable its literals, if it has none.
    pub fn materialize(&mut self, var: Var) {
        let Integer { layout, form: Form::Absent } = self.integers[var.index()] else { return };
        let (domain, policy) = (&self.domains[var.index()], self.settings.sums);
        let origin = self.origins.get(&var).copied();
        // Layouts keep each variable small, so the limits are left to the next constraint's reservation.
        let form = Sink::exempt(&mut self.sink, |sink| match layout {
            _ if domain.size() == 2 => Ok(Form::Switch(sink.fresh())),
            Layout::OneHot if domain.size() > 1 => {
                let values: Rc<[(Int, Lit)]> = domain.values().map(|value| (value, sink.fresh())).collect();
                let literals: Vec<Lit> = values.iter().map(|&(_, lit)| lit).collect();
                sink.add(literals.iter().copied());
                at_most_one(sink, &literals, policy.at_most_one)?;
                Ok(Form::OneHot(values, None))
            }
            Layout::Digits { radix, places } if domain.size() > 1 => {
                // The plan has no origins for the encoder's own variables, whose bits may be multiplied too.
                let from_zero = radix == 2 && starts_near_zero(domain);
                let min = if from_zero { 0 } else { origin.unwrap_or(domain.min()) };
                let number = Number::Digits(Digits::fresh(sink, min, domain.max(), radix, places));
                number.require_within(sink, domain.ranges())?;
                Ok(Form::Number(Rc::new(number)))
            }
            _ => Ok(Form::Number(Rc::new(Number::Unary(Unary::fresh(sink, domain.values()))))),
        });
        self.integers[var.index()].form = form;
    }

    pub fn literal(&mut self, literal: Literal) -> Lit {
        match self.integers[literal.var.index()].form {
            Form::Switch(lit) => lit.is(literal.positive),
            _ => self.at_least(literal.var, 1).is(literal.positive),
        }
    }

    pub(super) fn literals(&mut self, literals: &[Literal]) -> Vec<Lit> {
        literals.iter().map(|&literal| self.literal(literal)).collect()
    }

    pub(super) fn number(&mut self, var: Var) -> Rc<Number> {
        self.materialize(var);
        let (domain, sink) = (&self.domains[var.index()], &mut self.sink);
        match &mut self.integers[var.index()].form {
            Form::Number(number) | Form::OneHot(_, Some(number)) | Form::Bridged(number, _) => number.clone(),
            Form::Switch(lit) => Rc::new(Number::Unary(Unary::new([domain.min(), domain.max()], [*lit]))),
            Form::OneHot(values, thresholds) => {
                let unary = Unary::fresh(sink, domain.values());
                for (position, &(_, equal)) in values.iter().enumerate() {
                    sink.define([!equal, unary.reaches(position)]);
                    sink.define([!equal, !unary.reaches(position + 1)]);
                    sink.define([equal, !unary.reaches(position), unary.reaches(position + 1)]);
                }
                thresholds.insert(Rc::new(Number::Unary(unary))).clone()
            }
            Form::Absent => unreachable!("the variable was just materialized"),
        }
    }

    /// The variable in digits of `radix`, unless it already has digits of another.
    pub(super) fn number_in_radix(&mut self, var: Var, radix: Int, places: usize) -> Rc<Number> {
        let number = self.number(var);
        let Number::Unary(unary) = &*number else { return number };
        let form = &mut self.integers[var.index()].form;
        if let Form::Bridged(_, digits) = form
            && matches!(&**digits, Number::Digits(digits) if digits.radix == radix)
        {
            return digits.clone();
        }
        let digits = Rc::new(Number::Digits(Digits::from_unary(&mut self.sink, unary, radix, places)));
        if matches!(form, Form::Number(_)) {
            *form = Form::Bridged(number.clone(), digits.clone());
        }
        digits
    }

    pub(super) fn at_least(&mut self, var: Var, value: Int) -> Lit {
        let domain = &self.domains[var.index()];
        let Some(value) = domain.ceiling(value) else { return Lit::FALSE };
        if value == domain.min() {
            return Lit::TRUE;
        }
        self.materialize(var);
        if let Form::Switch(lit) = self.integers[var.index()].form {
            return lit;
        }
        match &*self.number(var) {
            Number::Unary(unary) => unary.at_least(value),
            Number::Digits(digits) => {
                *self.thresholds.entry((var, value)).or_insert_with(|| digits.at_least(&mut self.sink, value))
            }
        }
    }

    pub fn var_equals(&mut self, var: Var, value: Int) -> Lit {
        if !self.domains[var.index()].contains(value) {
            return Lit::FALSE;
        }
        self.materialize(var);
        match &self.integers[var.index()].form {
            Form::Switch(lit) => lit.is(value == self.domains[var.index()].max()),
            Form::OneHot(values, _) => values[values.partition_point(|&(other, _)| other < value)].1,
            _ => {
                let number = self.number(var);
                *self.equalities.entry((var, value)).or_insert_with(|| self.sink.and(&number.spelling(value)))
            }
        }
    }

    /// A literal equivalent to "the variable is in `set`".
    pub fn member(&mut self, var: Var, set: &Domain) -> Lit {
        let domain = &self.domains[var.index()];
        let (inside, outside) = (domain.intersection(set), domain.without(set));
        if inside.is_empty() || outside.is_empty() {
            return Lit::constant(outside.is_empty());
        }
        let is_inside = inside.size() <= outside.size();
        let fewer = if is_inside { &inside } else { &outside };
        if fewer.size() == 1 || self.layout(var) == Layout::OneHot {
            let others: Vec<Lit> = fewer.values().map(|value| !self.var_equals(var, value)).collect();
            return self.and(others).is(!is_inside);
        }
        if inside.max() < outside.min() || outside.max() < inside.min() {
            return self.at_least(var, inside.min().max(outside.min())).is(inside.min() > outside.min());
        }
        let misses = |&(min, max): &(Int, Int)| {
            let bounds = vec![self.at_least(var, min), !self.at_least(var, max + 1)];
            !self.and(bounds)
        };
        let misses: Vec<Lit> = inside.ranges().iter().map(misses).collect();
        !self.and(misses)
    }

    /// A shared literal equivalent to the conjunction.
    pub(super) fn and(&mut self, mut literals: Vec<Lit>) -> Lit {
        literals.retain(|&lit| lit != Lit::TRUE);
        literals.sort_unstable();
        literals.dedup();
        if literals.len() < 2 || literals[0] == Lit::FALSE {
            return self.sink.and(&literals);
        }
        *self.conjunctions.entry(literals).or_insert_with_key(|literals| self.sink.and(literals))
    }

    /// The expression with its fixed variables folded into the offset.
    pub(super) fn folded(&self, expr: &Expr) -> Expr {
        let mut folded = expr.clone();
        folded.fold_fixed(&self.domains);
        folded
    }

    /// An equal expression of at most one variable.
    pub(super) fn view(&mut self, expr: &Expr) -> Result<Expr, Halt> {
        let mut sum = self.folded(expr);
        if sum.terms.len() <= 1 {
            return Ok(sum);
        }
        let offset = std::mem::take(&mut sum.offset);
        if let Some(&var) = self.named_sums.get(&sum) {
            return Ok(Expr::from(var) + offset);
        }
        let (min, max) = sum.bounds(&self.domains);
        let var = self.auxiliary(Domain::range(min, max), &[&sum]);
        Sink::unguarded(self, |encoder| encoder.require_equal(&sum, &var.into()))?;
        self.named_sums.insert(sum, var);
        Ok(Expr::from(var) + offset)
    }

    pub(super) fn views(&mut self, exprs: &[Expr]) -> Result<Vec<Expr>, Halt> {
        exprs.iter().map(|expr| self.view(expr)).collect()
    }

    /// A literal equivalent to "the view is at least `value`".
    pub(super) fn reaches(&mut self, view: &Expr, value: Int) -> Lit {
        match view.as_affine() {
            None => Lit::constant(view.offset >= value),
            Some((var, coefficient @ 1..)) => self.at_least(var, ceil_div(value - view.offset, coefficient)),
            Some((var, coefficient)) => !self.at_least(var, floor_div(value - view.offset, coefficient) + 1),
        }
    }

    /// A literal equivalent to "the view is `value`".
    pub(super) fn equals(&mut self, view: &Expr, value: Int) -> Lit {
        match view.as_affine() {
            None => Lit::constant(view.offset == value),
            Some(_) => view.solve_for(value).map_or(Lit::FALSE, |(var, value)| self.var_equals(var, value)),
        }
    }

    /// Every value of a view, with its literal.
    pub(super) fn cases(&mut self, view: &Expr) -> Result<Vec<(Int, Lit)>, Halt> {
        let Some((var, coefficient)) = view.as_affine() else { return Ok(vec![(view.offset, Lit::TRUE)]) };
        let domain = self.domains[var.index()].clone();
        self.sink.reserve(domain.size())?;
        Ok(domain
            .values()
            .map(|value| (coefficient * value + view.offset, self.var_equals(var, value)))
            .collect())
    }
}
