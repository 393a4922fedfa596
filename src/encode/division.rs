//! Quotients and remainders, rounded toward zero.
//!
//! A constant divisor makes the quotient a matter of two inequalities. Narrow operands are tabulated. Otherwise
//! `|n| == q * |d| + r` with `r < |d|` defines both results, at the cost and strength of that product, and the signs
//! are settled apart.

use super::product::can_tabulate;
use super::{Encoded, Encoder, Settings};
use crate::cnf::{Halt, Sink};
use crate::model::{Domain, Expr, Function, Operator};
use crate::support::arithmetic::Int;

/// A numerator of up to this many values is tabulated whatever the divisor, which also propagates its holes.
const FEW_NUMERATORS: Int = 64;

/// For the quotient of a natural number by a constant, the remainder as a sum, and the values that it may take.
pub(super) fn as_scaling(
    function: &Function,
    domains: &[Domain],
    settings: &Settings,
) -> Option<(Expr, Domain)> {
    let (Operator::Quotient, [numerator, divisor]) = (function.operator, &function.arguments[..]) else {
        return None;
    };
    let divisor = divisor.as_constant().filter(|&divisor| divisor > 0)?;
    let (min, max) = function.target.bounds(domains);
    let is_suited = numerator.min(domains) >= 0
        && numerator.value_count(domains) > settings.threshold(FEW_NUMERATORS)
        && divisor.saturating_mul(max.max(-min).max(function.target.offset.abs())) < 1 << 63;
    is_suited.then(|| (numerator - &(&function.target * divisor), Domain::range(0, divisor - 1)))
}

impl Encoder {
    pub(super) fn division(
        &mut self,
        function @ Function { operator, target, arguments }: &Function,
    ) -> Encoded {
        if let Some((remainder, allowed)) = as_scaling(function, &self.domains, &self.settings) {
            return self.require(&remainder, &allowed);
        }
        let operands = [self.view(&arguments[0])?, self.view(&arguments[1])?];
        if can_tabulate(&operands, &self.domains, &self.settings) {
            return self.tabulate(*operator, target, &operands);
        }
        let [quotient, remainder] = Sink::unguarded(self, |encoder| encoder.divide_magnitudes(&operands))?;
        let (numerator_sign, divisor_sign) = (self.reaches(&operands[0], 0), self.reaches(&operands[1], 0));
        for (a, b) in [(true, true), (true, false), (false, true), (false, false)] {
            let (magnitude, is_natural) =
                if *operator == Operator::Quotient { (&quotient, a == b) } else { (&remainder, a) };
            let result = if is_natural { magnitude.clone() } else { -magnitude };
            Sink::guarded(self, [numerator_sign.is(a), divisor_sign.is(b)], |encoder| {
                encoder.require_equal(target, &result)
            })?;
        }
        Ok("product and remainder")
    }

    fn divide_magnitudes(&mut self, operands: &[Expr; 2]) -> Result<[Expr; 2], Halt> {
        let (numerator, divisor) = (self.absolute(&operands[0])?, self.absolute(&operands[1])?);
        let most = numerator.max(&self.domains);
        let (least_divisor, most_divisor) = divisor.bounds(&self.domains);
        let mut natural_up_to = |max| Expr::from(self.auxiliary(Domain::range(0, max), &[&numerator]));
        let (quotient, remainder) =
            (natural_up_to(most / least_divisor.max(1)), natural_up_to(most.min(most_divisor - 1)));
        self.require_nonpositive(&(&remainder - &divisor + 1))?;
        let factor = self.folded(&quotient);
        self.multiply(&(&numerator - &remainder), &factor, &divisor)?;
        Ok([quotient, remainder])
    }

    fn absolute(&mut self, view: &Expr) -> Result<Expr, Halt> {
        Ok(match view.bounds(&self.domains) {
            (0.., _) => view.clone(),
            (_, ..=0) => -view,
            _ => self.magnitude_of(view, None)?.into(),
        })
    }
}
