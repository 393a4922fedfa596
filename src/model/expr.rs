//! Variables, literals and linear expressions.

use std::ops::{Add, Mul, Neg, Not, Sub};

use smallvec::{SmallVec, smallvec};

use super::{Domain, Int};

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

    pub fn as_constant(&self) -> Option<Int> {
        self.terms.is_empty().then_some(self.offset)
    }

    /// The variable and its coefficient, if there is exactly one.
    pub fn as_affine(&self) -> Option<(Var, Int)> {
        (self.terms.len() == 1).then(|| self.terms[0])
    }

    pub fn vars(&self) -> impl Iterator<Item = Var> {
        self.terms.iter().map(|&(var, _)| var)
    }

    pub fn coefficient(&self, var: Var) -> Int {
        self.terms.binary_search_by_key(&var, |&(var, _)| var).map_or(0, |at| self.terms[at].1)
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
