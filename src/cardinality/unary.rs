//! The order encoding: a number with one literal for each value that it can reach or exceed.
//!
//! `d` values take `d` variables and binary clauses, and every bound is a literal (Tamura et al., 2009).

use smallvec::{SmallVec, smallvec};

use crate::cnf::{Lit, Sink};
use crate::support::arithmetic::Int;

#[derive(Clone, Debug)]
pub(crate) struct Unary {
    /// Ascending, and never empty.
    values: SmallVec<[Int; 2]>,
    /// `literals[i]` means "at least `values[i + 1]`".
    literals: SmallVec<[Lit; 4]>,
}

impl Unary {
    pub fn new(values: impl IntoIterator<Item = Int>, literals: impl IntoIterator<Item = Lit>) -> Self {
        let number = Self { values: values.into_iter().collect(), literals: literals.into_iter().collect() };
        debug_assert_eq!(number.values.len(), number.literals.len() + 1);
        number
    }

    pub fn fresh(sink: &mut Sink, values: impl IntoIterator<Item = Int>) -> Self {
        let values: SmallVec<[Int; 2]> = values.into_iter().collect();
        Self { literals: sink.fresh_chain(values.len() - 1).into(), values }
    }

    /// 1 when `lit` holds, else 0.
    pub fn indicator(lit: Lit) -> Self {
        if lit.is_constant() {
            return Self::new([Int::from(lit == Lit::TRUE)], []);
        }
        Self { values: smallvec![0, 1], literals: smallvec![lit] }
    }

    pub fn values(&self) -> &[Int] {
        &self.values
    }

    pub fn min(&self) -> Int {
        self.values[0]
    }

    pub fn max(&self) -> Int {
        self.values[self.values.len() - 1]
    }

    /// "At least the value at `position`", which is false past the last.
    #[inline]
    pub fn reaches(&self, position: usize) -> Lit {
        match position {
            0 => Lit::TRUE,
            _ => self.literals.get(position - 1).copied().unwrap_or(Lit::FALSE),
        }
    }

    /// The position of the least value that is at least `value`.
    #[inline]
    pub fn position(&self, value: Int) -> usize {
        let count = self.values.len();
        if self.max() - self.min() == count as Int - 1 {
            return (value - self.min()).clamp(0, count as Int) as usize;
        }
        self.values.partition_point(|&candidate| candidate < value)
    }

    #[inline]
    pub fn at_least(&self, value: Int) -> Lit {
        self.reaches(self.position(value))
    }

    /// What each literal adds to the minimum.
    pub fn steps(&self) -> impl Iterator<Item = (Int, Lit)> {
        self.values.windows(2).zip(&self.literals).map(|(pair, &lit)| (pair[1] - pair[0], lit))
    }

    /// The view `coefficient * self + offset`.
    pub fn affine(&self, coefficient: Int, offset: Int) -> Self {
        let values = self.values.iter().map(|value| coefficient * value + offset);
        if coefficient > 0 {
            Self::new(values, self.literals.iter().copied())
        } else {
            Self::new(values.rev(), self.literals.iter().rev().map(|&lit| !lit))
        }
    }

    /// The view that lowers every value above `ceiling` to it.
    pub(super) fn capped(&self, ceiling: Int) -> Self {
        let count = self.position(ceiling).min(self.literals.len());
        let values = self.values[..=count].iter().map(|&value| value.min(ceiling));
        Self::new(values, self.literals[..count].iter().copied())
    }

    /// The view of a number whose values are all multiples of `divisor`, divided by it.
    pub(super) fn divided(mut self, divisor: Int) -> Self {
        self.values.iter_mut().for_each(|value| *value /= divisor);
        self
    }
}
