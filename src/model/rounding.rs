//! Turns floating-point coefficients into integers that are as small as possible, as every bit costs clauses.

use super::{Domain, Expr, Int, Var, gcd};

/// The relative error that a few floating-point operations leave in a coefficient.
const NOISE: f64 = 4.0 * f64::EPSILON;
/// Above this, being close to an integer says little about a number.
const MAX_CONVINCING: f64 = 1e12;
const MAX_DECIMALS: i32 = 9;
const MAX_DENOMINATOR: f64 = 1e6;
/// The error allowed in a rounded objective: a hundredth of what CP-SAT aims for, and less when its range is below 1.
const PRECISION: f64 = 1e-8;

/// The terms sum to about `inner * numerator / denominator`.
pub(super) struct Rounding {
    pub inner: Expr,
    pub numerator: f64,
    pub denominator: f64,
    /// How far below that the sum can be, unless the two are equal.
    pub slack: Option<f64>,
}

/// Rounds terms that have distinct, unfixed variables and coefficients other than 0.
pub(super) fn round_terms(
    terms: &[(Var, f64)],
    domains: &[Domain],
    is_narrow: impl Fn(&Expr) -> bool,
) -> Rounding {
    let coefficients = || terms.iter().map(|&(_, coefficient)| coefficient);
    let whole = || coefficients().all(|coefficient| coefficient.fract() == 0.0).then_some((1.0, 1.0));
    let decimal = || {
        let mut powers = (0..=MAX_DECIMALS).map(|decimals| f64::from(10_u32.pow(decimals as u32)));
        powers.find(|power| coefficients().all(|value| is_whole(value * power))).map(|power| (1.0, power))
    };
    let proportional = || {
        let unit = coefficients().map(f64::abs).fold(f64::INFINITY, f64::min);
        Some((unit, common_denominator(coefficients().map(|coefficient| coefficient / unit))?))
    };
    let exact = whole().or_else(decimal).or_else(proportional);
    let exact = exact.map(|(numerator, denominator)| in_units(terms, numerator, denominator));
    exact.filter(|exact| is_narrow(&exact.inner)).unwrap_or_else(|| in_binary(terms, domains, is_narrow))
}

fn is_whole(value: f64) -> bool {
    value.abs() <= MAX_CONVINCING && (value - value.round()).abs() <= NOISE * value.abs()
}

/// The least small number that makes every ratio whole.
fn common_denominator(mut ratios: impl Iterator<Item = f64>) -> Option<f64> {
    ratios.try_fold(1.0, |common, ratio| {
        // The denominators of the continued fraction's convergents are the only candidates.
        let (mut previous, mut candidate, mut rest) = (0.0, common, (ratio * common).abs());
        while candidate <= MAX_DENOMINATOR {
            if is_whole(ratio * candidate) {
                return Some(candidate);
            }
            rest = rest.fract().recip();
            (previous, candidate) = (candidate, rest.floor() * candidate + previous);
        }
        None
    })
}

/// Rounds to multiples of `numerator / denominator`, then divides by the common factor.
fn in_units(terms: &[(Var, f64)], numerator: f64, denominator: f64) -> Rounding {
    let round =
        |&(var, coefficient): &(Var, f64)| (var, (coefficient / numerator * denominator).round() as Int);
    let mut inner = Expr::new(terms.iter().map(round), 0);
    let common = inner.terms.iter().fold(0, |common, &(_, coefficient)| gcd(common, coefficient)).max(1);
    inner.terms.iter_mut().for_each(|(_, coefficient)| *coefficient /= common);
    Rounding { inner, numerator: numerator * common as f64, denominator, slack: None }
}

/// Rounds to the coarsest power of two that is precise enough, or else to the finest that fits.
fn in_binary(terms: &[(Var, f64)], domains: &[Domain], is_narrow: impl Fn(&Expr) -> bool) -> Rounding {
    let ends = |var: Var| [domains[var.index()].min() as f64, domains[var.index()].max() as f64];
    let magnitude = |var| ends(var)[1].max(-ends(var)[0]);
    let activity: f64 = terms.iter().map(|&(var, coefficient)| coefficient.abs() * magnitude(var)).sum();
    let error = |coefficient: f64, unit: f64| coefficient - (coefficient / unit).round() * unit;
    let total_error = |unit| {
        terms.iter().map(|&(var, coefficient)| error(coefficient, unit).abs() * magnitude(var)).sum::<f64>()
    };

    // The first unit rounds every coefficient to 0, which always fits.
    let largest = terms.iter().map(|&(_, coefficient)| coefficient.abs()).fold(f64::MIN_POSITIVE, f64::max);
    let mut unit = (largest.log2().ceil() + 2.0).exp2();
    let mut rounding = in_units(terms, unit, 1.0);
    while total_error(unit) > PRECISION * activity.min(1.0) && unit > f64::MIN_POSITIVE {
        let finer = in_units(terms, unit / 2.0, 1.0);
        if !is_narrow(&finer.inner) || largest / unit > i64::MAX as f64 {
            break;
        }
        (unit, rounding) = (unit / 2.0, finer);
    }

    if total_error(unit) > 0.0 {
        let shortfall = |&(var, coefficient): &(Var, f64)| {
            let [low, high] = ends(var).map(|end| -error(coefficient, unit) * end);
            low.max(high)
        };
        // The second part covers the rounding of the sums themselves.
        rounding.slack = Some(terms.iter().map(shortfall).sum::<f64>().max(0.0) + NOISE * activity);
    }
    rounding
}
