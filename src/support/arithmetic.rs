//! The integer type of every bound, and its rounding divisions.

/// Validation keeps every expression within 64 bits, so sums and products of two bounds fit.
pub(crate) type Int = i128;

/// Division that rounds down.
#[inline]
pub(crate) fn floor_div(numerator: Int, divisor: Int) -> Int {
    match divisor {
        1 => numerator,
        -1 => -numerator,
        2.. => numerator.div_euclid(divisor),
        _ => (-numerator).div_euclid(-divisor),
    }
}

/// Division that rounds up.
#[inline]
pub(crate) fn ceil_div(numerator: Int, divisor: Int) -> Int {
    -floor_div(-numerator, divisor)
}

pub(crate) fn gcd(a: Int, b: Int) -> Int {
    match (a.abs(), b.abs()) {
        (1, _) | (_, 1) => 1,
        (a, 0) => a,
        (a, b) => gcd(b, a % b),
    }
}

/// The nearest floating-point number, which takes far longer from 128 bits than from 64.
#[inline]
pub(crate) fn approximate(value: Int) -> f64 {
    #[cold]
    fn wide(value: Int) -> f64 {
        value as f64
    }
    i64::try_from(value).map_or_else(|_| wide(value), |value| value as f64)
}
