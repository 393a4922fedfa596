//! Linear expressions, their operators and their comparisons.

use std::iter::Sum;
use std::ops::{Add, AddAssign, Mul, Neg, Sub, SubAssign};

use super::{BoolVar, Domain, IntVar};
use crate::model::{self, Expr, Int, Var};
use crate::proto::LinearExpressionProto;

/// Arithmetic saturates here: far past what a valid model holds, yet safe to sum over any number of terms.
const LIMIT: Int = 1 << 90;

/// A weighted sum of variables plus a constant, made with `+`, `-`, `*` and [`Iterator::sum`].
///
/// ```
/// use clausal::builder::{CpModel, LinearExpr};
///
/// let mut model = CpModel::new();
/// let packed = ["tent", "stove", "rope"].map(|name| model.new_bool_var(name));
/// model.add(LinearExpr::weighted_sum(packed, [4, 3, 2]).at_most(6));
/// model.maximize(LinearExpr::sum(packed) + 2 * packed[0]);
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct LinearExpr {
    /// In the order written. Merging repeats only at the end keeps a long chain of additions linear.
    terms: Vec<(Var, Int)>,
    offset: Int,
}

/// A linear constraint that has yet to be given to [`CpModel::add`](super::CpModel::add).
#[derive(Clone, Debug)]
#[must_use = "a comparison constrains nothing until it is added to a model"]
pub struct Comparison {
    pub(super) expr: LinearExpr,
    pub(super) domain: Domain,
}

impl LinearExpr {
    /// The sum of the items.
    pub fn sum(items: impl IntoIterator<Item: Into<Self>>) -> Self {
        items.into_iter().sum()
    }

    /// The sum of each item times its weight.
    ///
    /// # Panics
    ///
    /// If there are not as many weights as items.
    pub fn weighted_sum(
        items: impl IntoIterator<Item: Into<Self>>,
        weights: impl IntoIterator<Item = i64>,
    ) -> Self {
        let (mut items, mut weights, mut sum) = (items.into_iter(), weights.into_iter(), Self::default());
        loop {
            match (items.next(), weights.next()) {
                (Some(item), Some(weight)) => sum += item.into() * weight,
                (None, None) => return sum,
                _ => panic!("weighted_sum needs as many weights as items"),
            }
        }
    }

    pub(super) fn merged(self) -> Expr {
        Expr::new(self.terms, self.offset)
    }

    pub(super) fn from_merged(expr: Expr) -> Self {
        Self { terms: expr.terms.into_vec(), offset: expr.offset }
    }
}

/// What does not fit becomes an extreme of `int64`, which validation reports as an overflow.
pub(crate) fn narrow(value: Int) -> i64 {
    value.clamp(i64::MIN.into(), i64::MAX.into()) as i64
}

pub(crate) fn to_proto(expr: &Expr) -> LinearExpressionProto {
    let (vars, coeffs) =
        expr.terms.iter().map(|&(var, coefficient)| (var.0 as i32, narrow(coefficient))).unzip();
    LinearExpressionProto { vars, coeffs, offset: narrow(expr.offset) }
}

pub(super) fn expr_proto(expr: impl Into<LinearExpr>) -> LinearExpressionProto {
    to_proto(&expr.into().merged())
}

pub(super) fn expr_protos(exprs: impl IntoIterator<Item: Into<LinearExpr>>) -> Vec<LinearExpressionProto> {
    exprs.into_iter().map(expr_proto).collect()
}

impl From<i64> for LinearExpr {
    fn from(constant: i64) -> Self {
        Self { terms: Vec::new(), offset: constant.into() }
    }
}

impl From<IntVar> for LinearExpr {
    fn from(variable: IntVar) -> Self {
        Self { terms: vec![(Var::from_index(variable.index()), 1)], offset: 0 }
    }
}

impl From<BoolVar> for LinearExpr {
    fn from(literal: BoolVar) -> Self {
        let var = Var::from_index(literal.index());
        Self::from_merged(model::Literal { var, positive: !literal.is_negated() }.into())
    }
}

impl<T: Clone + Into<LinearExpr>> From<&T> for LinearExpr {
    fn from(borrowed: &T) -> Self {
        borrowed.clone().into()
    }
}

impl<T: Into<Self>> AddAssign<T> for LinearExpr {
    fn add_assign(&mut self, other: T) {
        let other = other.into();
        self.terms.extend(other.terms);
        self.offset = (self.offset + other.offset).clamp(-LIMIT, LIMIT);
    }
}

impl<T: Into<Self>> SubAssign<T> for LinearExpr {
    fn sub_assign(&mut self, other: T) {
        self.add_assign(-other.into());
    }
}

impl<T: Into<Self>> Sum<T> for LinearExpr {
    fn sum<I: Iterator<Item = T>>(items: I) -> Self {
        items.fold(Self::default(), Add::add)
    }
}

macro_rules! operators {
    ($($operand:ty),*) => {$(
        impl<T: Into<LinearExpr>> Add<T> for $operand {
            type Output = LinearExpr;

            fn add(self, other: T) -> LinearExpr {
                let mut sum = LinearExpr::from(self);
                sum += other;
                sum
            }
        }

        impl<T: Into<LinearExpr>> Sub<T> for $operand {
            type Output = LinearExpr;

            fn sub(self, other: T) -> LinearExpr {
                self.add(-other.into())
            }
        }

        impl Mul<i64> for $operand {
            type Output = LinearExpr;

            fn mul(self, factor: i64) -> LinearExpr {
                let mut product = LinearExpr::from(self);
                for number in product.terms.iter_mut().map(|term| &mut term.1).chain([&mut product.offset]) {
                    *number = number.saturating_mul(factor.into()).clamp(-LIMIT, LIMIT);
                }
                product
            }
        }

        impl Neg for $operand {
            type Output = LinearExpr;

            fn neg(self) -> LinearExpr {
                self * -1
            }
        }

        impl Add<$operand> for i64 {
            type Output = LinearExpr;

            fn add(self, other: $operand) -> LinearExpr {
                other + self
            }
        }

        impl Sub<$operand> for i64 {
            type Output = LinearExpr;

            fn sub(self, other: $operand) -> LinearExpr {
                LinearExpr::from(self) - other
            }
        }

        impl Mul<$operand> for i64 {
            type Output = LinearExpr;

            fn mul(self, other: $operand) -> LinearExpr {
                other * self
            }
        }
    )*};
}

operators!(IntVar, &IntVar, BoolVar, &BoolVar, LinearExpr, &LinearExpr);

/// Rust's own comparison operators must return `bool`, so these are methods.
macro_rules! comparisons {
    ($($operand:ty),*) => {$(
        impl $operand {
            /// `self == other`.
            pub fn equals(self, other: impl Into<LinearExpr>) -> Comparison {
                (self - other).within(0..=0)
            }

            /// `self != other`.
            pub fn differs_from(self, other: impl Into<LinearExpr>) -> Comparison {
                !self.equals(other)
            }

            /// `self <= other`.
            pub fn at_most(self, other: impl Into<LinearExpr>) -> Comparison {
                (self - other).within(..=0)
            }

            /// `self >= other`.
            pub fn at_least(self, other: impl Into<LinearExpr>) -> Comparison {
                (self - other).within(0..)
            }

            /// `self < other`.
            pub fn less_than(self, other: impl Into<LinearExpr>) -> Comparison {
                !self.at_least(other)
            }

            /// `self > other`.
            pub fn greater_than(self, other: impl Into<LinearExpr>) -> Comparison {
                !self.at_most(other)
            }

            /// The value is a member of `domain`.
            pub fn within(self, domain: impl Into<Domain>) -> Comparison {
                Comparison { expr: self.into(), domain: domain.into() }
            }
        }
    )*};
}

comparisons!(IntVar, BoolVar, LinearExpr);

impl std::ops::Not for Comparison {
    type Output = Self;

    fn not(self) -> Self {
        Self { expr: self.expr, domain: self.domain.complement() }
    }
}
