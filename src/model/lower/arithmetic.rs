//! Maximum, product, quotient and remainder.

use super::Lowered;
use super::scope::{MAX_MAGNITUDE, Scope};
use crate::model::{Domain, Expr, Function, Int, Kind, Operator, gcd};
use crate::proto::LinearArgumentProto;

/// The most ranges that are tracked while looking for a zero of a sum.
const MAX_RANGES: usize = 4096;

impl Scope<'_> {
    pub fn function(self, operator: Operator, proto: &LinearArgumentProto) -> Lowered<Kind> {
        ensure!(operator == Operator::Max || proto.target.is_some(), "the target is missing");
        let target = self.expr_or_zero(proto.target.as_ref())?;
        let mut arguments = self.exprs(&proto.exprs)?;
        match (operator, &arguments[..]) {
            (Operator::Max, _) => {}
            (Operator::Product, factors) if factors.iter().any(|factor| self.magnitude(factor) == 0) => {
                // The other factors could overflow before the zero is reached.
                arguments = vec![Expr::constant(0)];
            }
            (Operator::Product, factors @ [_, _]) => {
                let least: Int = factors.iter().map(|factor| self.least_magnitude(factor)).product();
                ensure!(least <= MAX_MAGNITUDE, "the product always overflows 64 bits");
            }
            (Operator::Product, factors) => {
                let most = factors.iter().map(|factor| self.magnitude(factor)).fold(1, Int::saturating_mul);
                ensure!(most <= MAX_MAGNITUDE, "the product can overflow 64 bits");
            }
            (Operator::Quotient, [_, divisor]) => ensure!(!self.may_be_zero(divisor), "the divisor can be 0"),
            (Operator::Remainder, [_, modulus]) => {
                let least = modulus.min(self.domains);
                ensure!(least > 0, "the modulus must be positive, but can be {least}");
            }
            (_, others) => return Err(format!("it needs exactly 2 expressions, but has {}", others.len())),
        }
        Ok(Kind::Function(Function { operator, target, arguments }))
    }

    fn least_magnitude(self, expr: &Expr) -> Int {
        let (min, max) = expr.bounds(self.domains);
        min.max(-max).max(0)
    }

    /// Exact for one variable and for small sums. For large ones it errs toward yes.
    fn may_be_zero(self, expr: &Expr) -> bool {
        let Some((&(last, coefficient), others)) = expr.terms.split_last() else { return expr.offset == 0 };
        let step = expr.terms.iter().fold(0, |step, &(_, coefficient)| gcd(step, coefficient));
        if expr.offset % step != 0 || self.least_magnitude(expr) > 0 {
            return false;
        }
        let mut sums = Domain::single(expr.offset);
        for &(var, coefficient) in others {
            let term = self.domains[var.index()].image(coefficient, 0);
            if sums.ranges().len() * term.ranges().len() > MAX_RANGES {
                return true;
            }
            let shifted =
                |&(low, high): &(Int, Int)| term.ranges().iter().map(move |end| (low + end.0, high + end.1));
            sums = Domain::from_ranges(sums.ranges().iter().flat_map(shifted));
        }
        let zeros = sums.preimage(-coefficient, 0);
        zeros.ranges().iter().any(|&(min, max)| self.domains[last.index()].meets_range(min, max))
    }
}
