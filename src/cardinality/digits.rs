//! A number as a sequence of order-encoded digits.
//!
//! One digit is the order encoding and radix 2 is the log encoding. With `k` digits a width `w` takes
//! about `k * w^(1/k)` variables. Bounds on the leading digit propagate as in the order encoding, and on
//! a later digit once those before it are tight (the compact order encoding of Tanjo et al., 2012).
//! So except in binary the leading digit is *tall*: it may have more values than the others.

use std::borrow::Cow;

use super::Unary;
use crate::cnf::{Lit, Sink};
use crate::support::arithmetic::Int;

/// The radix of numbers that are added, at a cost of its square for each digit.
pub(crate) const RADIX: Int = 4;
/// A leading digit may have this many times the values of the others.
pub(crate) const TALLNESS: Int = 6;

#[derive(Clone, Debug)]
pub(crate) struct Digits {
    /// The value when every digit is 0.
    pub offset: Int,
    pub radix: Int,
    /// Least significant first. `digits[i][k]` means "digit `i` is above `k`".
    pub digits: Vec<Vec<Lit>>,
    /// No solution exceeds it, although the digits alone might.
    pub max: Int,
}

/// "The digit is at least `value`".
#[inline]
pub(super) fn digit_reaches(digit: &[Lit], value: Int) -> Lit {
    match value {
        ..=0 => Lit::TRUE,
        _ if value > digit.len() as Int => Lit::FALSE,
        _ => digit[value as usize - 1],
    }
}

impl Digits {
    /// The fewest digits that reach `span` above their offset.
    pub fn fewest_places(span: Int, radix: Int) -> usize {
        let tallest = if radix == 2 { radix } else { TALLNESS * radix };
        std::iter::successors(Some(span), |rest| (*rest >= tallest).then_some(rest / radix)).count()
    }

    /// A fresh number that ranges over `min..=max`. Of its digits, only the last of `places` may be tall.
    pub fn fresh(sink: &mut Sink, min: Int, max: Int, radix: Int, places: usize) -> Self {
        let mut digits = Vec::new();
        let mut rest = max - min;
        let places = places.max(Self::fewest_places(rest, radix));
        while rest > 0 && digits.len() < places {
            let length = if digits.len() + 1 == places { rest } else { rest.min(radix - 1) };
            digits.push(sink.fresh_chain(length as usize));
            rest /= radix;
        }
        let number = Self { offset: min, radix, digits, max };
        Sink::unguarded(sink, |sink| number.require_at_most(sink, max));
        number
    }

    /// The same number as `unary`, at two clauses for each value and digit that is not a plain view.
    pub fn from_unary(sink: &mut Sink, unary: &Unary, radix: Int, places: usize) -> Self {
        let (offset, span) = (unary.min(), unary.max() - unary.min());
        let mut digits = Vec::new();
        let mut weight: Int = 1;
        let places = places.max(Self::fewest_places(span, radix));
        while weight <= span {
            let block = if digits.len() + 1 == places { span + 1 } else { weight * radix };
            let digit_of = |value: Int| (value - offset) % block / weight;
            let largest = unary.values().iter().map(|&value| digit_of(value)).max().unwrap_or(0);
            if unary.values().is_sorted_by_key(|&value| digit_of(value)) {
                let first_with = |level| unary.values().partition_point(|&value| digit_of(value) < level);
                digits.push((1..=largest).map(|level| unary.reaches(first_with(level))).collect());
            } else {
                let digit = sink.fresh_chain(largest as usize);
                for (position, &value) in unary.values().iter().enumerate() {
                    // The digit grows with the number for as long as the digits above it stand still.
                    let first = value - (value - offset) % block;
                    let (entered, left) = (unary.at_least(first), unary.at_least(first + block));
                    let level = digit_of(value);
                    sink.define([!unary.reaches(position), left, digit_reaches(&digit, level)]);
                    sink.define([unary.reaches(position + 1), !entered, !digit_reaches(&digit, level + 1)]);
                }
                digits.push(digit);
            }
            weight = block;
        }
        Self { offset, radix, digits, max: unary.max() }
    }

    /// The same number, with a tall digit split so that it lines up with one of `places` digits.
    pub(super) fn spread(&self, sink: &mut Sink, places: usize) -> Cow<'_, Self> {
        let Some((leading, lower)) = self.digits.split_last() else { return Cow::Borrowed(self) };
        if self.digits.len() >= places || (leading.len() as Int) < self.radix {
            return Cow::Borrowed(self);
        }
        // A digit of a weighted literal repeats that literal, and so skips values.
        let levels = (1..=leading.len() as Int)
            .filter(|&level| digit_reaches(leading, level) != digit_reaches(leading, level + 1));
        let unary = Unary::new(
            [0].into_iter().chain(levels.clone()),
            levels.map(|level| digit_reaches(leading, level)),
        );
        let upper = Self::from_unary(sink, &unary, self.radix, places - lower.len());
        Cow::Owned(Self { digits: [lower, &upper.digits].concat(), ..*self })
    }

    pub fn digit(&self, place: usize) -> &[Lit] {
        self.digits.get(place).map_or(&[], Vec::as_slice)
    }

    /// Each digit with its weight.
    pub fn places(&self) -> impl Iterator<Item = (Int, &[Lit])> {
        let weights = std::iter::successors(Some(1), |weight: &Int| weight.checked_mul(self.radix));
        weights.zip(self.digits.iter().map(Vec::as_slice))
    }

    /// The value when every digit is at its largest.
    fn capacity(&self) -> Int {
        self.offset + self.places().map(|(weight, digit)| weight * digit.len() as Int).sum::<Int>()
    }

    /// The view `-self`.
    pub fn negated(&self) -> Self {
        let digits = self.digits.iter().map(|digit| digit.iter().rev().map(|&lit| !lit).collect()).collect();
        Self { offset: -self.capacity(), radix: self.radix, digits, max: -self.offset }
    }

    /// The digits of `value`, least significant first. The last takes whatever is left.
    pub fn split(&self, value: Int) -> impl Iterator<Item = (&[Lit], Int)> {
        let mut rest = value - self.offset;
        self.digits.iter().enumerate().map(move |(place, digit)| {
            let level = if place + 1 == self.digits.len() { rest } else { rest % self.radix };
            rest /= self.radix;
            (digit.as_slice(), level)
        })
    }

    /// A new literal equivalent to "at least `value`", at four clauses a digit.
    pub fn at_least(&self, sink: &mut Sink, value: Int) -> Lit {
        if value <= self.offset || value > self.max {
            return Lit::constant(value <= self.offset);
        }
        self.split(value).fold(Lit::TRUE, |lower_digits_reach, (digit, level)| {
            let (reaches, exceeds) = (digit_reaches(digit, level), digit_reaches(digit, level + 1));
            if lower_digits_reach.is_constant() || reaches == exceeds {
                return if lower_digits_reach == Lit::TRUE { reaches } else { exceeds };
            }
            let result = sink.fresh();
            sink.define([!result, reaches]);
            sink.define([!result, exceeds, lower_digits_reach]);
            sink.define([result, !exceeds]);
            sink.define([result, !reaches, !lower_digits_reach]);
            result
        })
    }

    /// Literals whose conjunction means "exactly `value`".
    pub fn spelling(&self, value: Int) -> Vec<Lit> {
        if value < self.offset || value > self.max {
            return vec![Lit::FALSE];
        }
        let bounds = |(digit, level)| [digit_reaches(digit, level), !digit_reaches(digit, level + 1)];
        self.split(value).flat_map(bounds).collect()
    }

    /// One clause a digit, and no new literals.
    pub fn require_at_most(&self, sink: &mut Sink, value: Int) {
        if value < self.offset {
            return sink.add([]);
        }
        let levels: Vec<_> = self.split(value).collect();
        let mut earlier_digit_is_lower = Vec::new();
        for &(digit, level) in levels.iter().rev() {
            sink.add(earlier_digit_is_lower.iter().copied().chain([!digit_reaches(digit, level + 1)]));
            earlier_digit_is_lower.push(!digit_reaches(digit, level));
        }
    }

    pub fn require_at_least(&self, sink: &mut Sink, value: Int) {
        self.negated().require_at_most(sink, -value);
    }
}
