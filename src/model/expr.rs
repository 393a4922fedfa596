//! Variables, literals and linear expressions.

use std::ops::{Add, Mul, Neg, Not, Sub};

use smallvec::{SmallVec, smallvec};

use super::Domain;
use crate::support::arithmetic::{Int, floor_div};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Var(pub u32);

impl Var {
    pub fn from_index(index: usize) -> Self {
        Self(index as u32)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The literal "this 0/1 variable is 1".
    pub fn literal(self) -> Literal {
        Literal { var: self, positive: true }
    }
}

/// A 0/1 variable of the model, or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Literal {
    pub var: Var,
    pub positive: bool,
}

impl Literal {
    /// The value of the variable that makes the literal true.
    pub fn value(self) -> Int {
        Int::from(self.positive)
    }

    pub fn holds_in(self, values: &[i64]) -> bool {
        (values[self.var.index()] != 0) == self.positive
    }

    /// The literal's truth, if the domains decide it.
    pub fn truth(self, domains: &[Domain]) -> Option<bool> {
        domains[self.var.index()].fixed().map(|value| value == self.value())
    }
}

impl Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        Self { var: self.var, positive: !self.positive }
    }
}

/// A linear expression. Its terms are sorted by variable, distinct and not zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Expr {
    pub terms: SmallVec<[(Var, Int); 1]>,
    pub offset: Int,
}

impl Expr {
    pub fn new(terms: impl IntoIterator<Item = (Var, Int)>, offset: Int) -> Self {
        let mut terms: SmallVec<[(Var, Int); 1]> = terms.into_iter().collect();
        terms.sort_by_key(|&(var, _)| var);
        terms.dedup_by(|later, earlier| {
            let same = later.0 == earlier.0;
            if same {
                earlier.1 += later.1;
            }
            same
        });
        terms.retain(|&mut (_, coefficient)| coefficient != 0);
        Self { terms, offset }
    }

    pub fn constant(offset: Int) -> Self {
        Self { terms: SmallVec::new(), offset }
    }

    /// The number of true literals.
    pub fn count(literals: impl IntoIterator<Item = Literal>) -> Self {
        let mut negated = 0;
        let term = |literal: Literal| {
            negated += Int::from(!literal.positive);
            (literal.var, if literal.positive { 1 } else { -1 })
        };
        Self::new(literals.into_iter().map(term), 0) + negated
    }

    pub fn as_constant(&self) -> Option<Int> {
        self.terms.is_empty().then_some(self.offset)
    }

    /// The variable and its coefficient, if there is exactly one.
    pub fn as_affine(&self) -> Option<(Var, Int)> {
        (self.terms.len() == 1).then(|| self.terms[0])
    }

    /// The literal that raises the expression, if its only variable is Boolean.
    pub fn as_switch(&self, domains: &[Domain]) -> Option<Literal> {
        let (var, weight) = self.as_affine().filter(|term| domains[term.0.index()].is_boolean())?;
        Some(Literal { var, positive: weight > 0 })
    }

    /// The literal that the expression counts.
    pub fn as_literal(&self, domains: &[Domain]) -> Option<Literal> {
        self.as_switch(domains).filter(|&literal| *self == Self::count([literal]))
    }

    pub fn vars(&self) -> impl Iterator<Item = Var> {
        self.terms.iter().map(|&(var, _)| var)
    }

    pub fn coefficient(&self, var: Var) -> Int {
        self.terms.binary_search_by_key(&var, |&(var, _)| var).map_or(0, |at| self.terms[at].1)
    }

    /// The expression with each variable replaced.
    pub fn substituted(&self, mut replacement: impl FnMut(Var) -> Self) -> Self {
        let (mut terms, mut offset) = (SmallVec::<[_; 4]>::new(), self.offset);
        for &(var, coefficient) in &self.terms {
            let replacement = replacement(var);
            terms.extend(replacement.terms.iter().map(|&(var, weight)| (var, coefficient * weight)));
            offset += coefficient * replacement.offset;
        }
        Self::new(terms, offset)
    }

    /// Folds fixed variables into the offset.
    pub fn fold_fixed(&mut self, domains: &[Domain]) {
        self.terms.retain(|&mut (var, coefficient)| {
            domains[var.index()].fixed().map(|value| self.offset += coefficient * value).is_none()
        });
    }

    /// The whole factor that turns the terms of `other` into these, if there is one.
    pub fn multiple_of(&self, other: &Self) -> Option<Int> {
        let factor = self.terms.first()?.1 / other.terms.first()?.1;
        let scaled = other.terms.iter().map(|&(var, coefficient)| (var, coefficient.saturating_mul(factor)));
        scaled.eq(self.terms.iter().copied()).then_some(factor)
    }

    /// What `var` equals where this expression is 0, if its coefficient is 1 or -1.
    pub fn isolate(&self, var: Var) -> Option<Self> {
        let sign = Some(self.coefficient(var)).filter(|coefficient| coefficient.abs() == 1)?;
        let others = self.terms.iter().filter(|term| term.0 != var);
        Some(Self::new(others.map(|&(other, coefficient)| (other, -sign * coefficient)), -sign * self.offset))
    }

    pub fn value_in(&self, values: &[i64]) -> Int {
        let term = |&(var, coefficient): &(Var, Int)| coefficient * Int::from(values[var.index()]);
        self.offset + self.terms.iter().map(term).sum::<Int>()
    }

    #[inline]
    pub fn min(&self, domains: &[Domain]) -> Int {
        self.terms.iter().fold(self.offset, |sum, &(var, coefficient)| {
            let domain = &domains[var.index()];
            sum + coefficient * if coefficient > 0 { domain.min() } else { domain.max() }
        })
    }

    #[inline]
    pub fn max(&self, domains: &[Domain]) -> Int {
        self.terms.iter().fold(self.offset, |sum, &(var, coefficient)| {
            let domain = &domains[var.index()];
            sum + coefficient * if coefficient > 0 { domain.max() } else { domain.min() }
        })
    }

    /// The value of the only variable at which the expression equals `value`.
    #[inline]
    pub fn solve_for(&self, value: Int) -> Option<(Var, Int)> {
        let (var, coefficient) = self.as_affine()?;
        let solution = floor_div(value - self.offset, coefficient);
        (solution * coefficient == value - self.offset).then_some((var, solution))
    }

    /// Whether the expression may equal `value`. Exact for at most one variable.
    pub fn can_equal(&self, value: Int, domains: &[Domain]) -> bool {
        if self.terms.len() == 1 {
            return self.solve_for(value).is_some_and(|(var, value)| domains[var.index()].contains(value));
        }
        (self.min(domains)..=self.max(domains)).contains(&value)
    }

    /// A superset of the expression's values.
    pub fn domain(&self, domains: &[Domain]) -> Domain {
        match self.as_affine() {
            Some((var, coefficient)) => domains[var.index()].image(coefficient, self.offset),
            None => Domain::range(self.min(domains), self.max(domains)),
        }
    }

    /// An upper bound on how many values the expression takes. Exact for at most one variable.
    pub fn value_count(&self, domains: &[Domain]) -> Int {
        match self.as_affine() {
            Some((var, _)) => domains[var.index()].size(),
            None => self.max(domains) - self.min(domains) + 1,
        }
    }

    pub fn bounds(&self, domains: &[Domain]) -> (Int, Int) {
        (self.min(domains), self.max(domains))
    }
}

impl From<Var> for Expr {
    fn from(var: Var) -> Self {
        Self { terms: smallvec![(var, 1)], offset: 0 }
    }
}

impl From<Literal> for Expr {
    fn from(literal: Literal) -> Self {
        if literal.positive { literal.var.into() } else { -&Self::from(literal.var) + 1 }
    }
}

impl Add<Int> for Expr {
    type Output = Self;

    fn add(mut self, constant: Int) -> Self {
        self.offset += constant;
        self
    }
}

impl Add for &Expr {
    type Output = Expr;

    fn add(self, other: Self) -> Expr {
        Expr::new(self.terms.iter().chain(&other.terms).copied(), self.offset + other.offset)
    }
}

impl Sub for &Expr {
    type Output = Expr;

    fn sub(self, other: Self) -> Expr {
        let negated = other.terms.iter().map(|&(var, coefficient)| (var, -coefficient));
        Expr::new(self.terms.iter().copied().chain(negated), self.offset - other.offset)
    }
}

impl Mul<Int> for &Expr {
    type Output = Expr;

    fn mul(self, factor: Int) -> Expr {
        let terms = self.terms.iter().map(|&(var, coefficient)| (var, coefficient * factor));
        Expr::new(terms, self.offset * factor)
    }
}

impl Neg for &Expr {
    type Output = Expr;

    fn neg(self) -> Expr {
        self * -1
    }
}
