//! Products, and the table of cases that any function of narrow arguments can use.
//!
//! - Narrow factors are tabulated: a clause per pair of values, and two when thresholds carry the bounds.
//! - A factor of few values guards a linear equality for each.
//! - Wider factors multiply digit by digit, and bounds propagate through the leading ones.
//! - The widest multiply their magnitudes bit by bit, in about `17b²` clauses with weak propagation,
//!   and the signs are settled apart (as in Picat: Zhou and Kjellerstrand, 2016).

use rustc_hash::FxHashMap;

use super::layout::Layout;
use super::{Encoded, Encoder, Settings};
use crate::cardinality::{Digits, Number, RADIX, Sum};
use crate::cnf::{Halt, Lit, Sink};
use crate::model::{Domain, Expr, Function, Operator, Var};
use crate::support::arithmetic::Int;

const FEW_VALUES: Int = 16;
const WIDEST_IN_DIGITS: Int = 1 << 32;

/// Whether the arguments have few enough combinations to list. A repeated argument counts once.
pub(super) fn can_tabulate(arguments: &[Expr], domains: &[Domain], settings: &Settings) -> bool {
    let is_new =
        |&(position, argument): &(usize, &Expr)| position == 0 || *argument != arguments[position - 1];
    let counts =
        arguments.iter().enumerate().filter(is_new).map(|(_, argument)| argument.value_count(domains));
    let (combinations, widest) = counts
        .fold((1, 1), |(all, widest): (Int, Int), count| (all.saturating_mul(count), widest.max(count)));
    combinations <= settings.threshold(4096) && widest <= settings.threshold(1024).max(2)
}

/// A factor of up to this many values is cheaper case by case than in bits.
pub(super) fn few_values(settings: &Settings) -> Int {
    settings.threshold(FEW_VALUES).max(2)
}

/// Whether a product of this width is narrow enough to be written in order-encoded digits.
pub(super) fn multiplies_digits(width: Int, settings: &Settings) -> bool {
    !settings.frugal && width <= WIDEST_IN_DIGITS
}

impl Encoder {
    pub(super) fn product(&mut self, function: &Function) -> Encoded {
        let mut factors = self.views(&function.arguments)?;
        if factors.iter().any(|factor| factor.as_constant() == Some(0)) {
            return self.require(&function.target, &Domain::single(0));
        }
        factors.resize(factors.len().max(2), Expr::constant(1));
        factors.sort_by_key(|factor| factor.value_count(&self.domains));
        let mut product = factors[0].clone();
        for factor in &factors[1..factors.len() - 1] {
            product = self.product_of(&product, factor)?;
        }
        self.multiply(&function.target, &product, &factors[factors.len() - 1])
    }

    /// A new variable that equals the product of two views, which must fit in 64 bits.
    fn product_of(&mut self, left: &Expr, right: &Expr) -> Result<Expr, Halt> {
        let ((a, b), (c, d)) = (left.bounds(&self.domains), right.bounds(&self.domains));
        let corners = Domain::from_values([a * c, a * d, b * c, b * d]);
        let product = self.auxiliary(Domain::range(corners.min(), corners.max()), &[left, right]).into();
        Sink::unguarded(self, |encoder| encoder.multiply(&product, left, right))?;
        Ok(self.folded(&product))
    }

    /// Requires `target == left * right`, where the factors are views.
    pub(super) fn multiply(&mut self, target: &Expr, left: &Expr, right: &Expr) -> Encoded {
        let mut factors = [left.clone(), right.clone()];
        factors.sort_by_key(|factor| factor.value_count(&self.domains));
        let magnitude = |expr: &Expr| {
            let (min, max) = expr.bounds(&self.domains);
            min.abs().max(max.abs()).max(expr.offset.abs())
        };
        let fits = magnitude(left).saturating_mul(magnitude(right)) < 1 << 100;
        let is_tabulated = can_tabulate(&factors, &self.domains, &self.settings);
        if factors[0].value_count(&self.domains) <= if is_tabulated { 2 } else { few_values(&self.settings) }
            && fits
        {
            for (value, equal) in self.cases(&factors[0])? {
                Sink::guarded(self, [equal], |encoder| {
                    encoder.require_equal(target, &(&factors[1] * value))
                })?;
            }
            self.bound_switched(target, &factors)?;
            return Ok("guarded equalities");
        }
        if is_tabulated {
            return self.tabulate(Operator::Product, target, &factors);
        }
        let is_binary = |var| self.layout(var) == Layout::BITS;
        let (min, max) = target.bounds(&self.domains);
        if fits
            && multiplies_digits(max - min, &self.settings)
            && !factors.iter().flat_map(Expr::vars).any(is_binary)
        {
            return self.multiply_digits(target, &factors);
        }
        self.multiply_bits(target, &factors)
    }

    /// A number times 0 or 1 does not exceed the number, which the guarded equalities alone do not propagate.
    fn bound_switched(&mut self, target: &Expr, [switch, amount]: &[Expr; 2]) -> Result<(), Halt> {
        if switch.bounds(&self.domains) == (0, 1) && amount.min(&self.domains) >= 0 {
            self.require_nonpositive(&(target - amount))?;
        }
        Ok(())
    }

    /// Requires `target == operator(arguments)` for two narrow views, case by case.
    pub(super) fn tabulate(&mut self, operator: Operator, target: &Expr, arguments: &[Expr; 2]) -> Encoded {
        let target = self.view(target)?;
        let is_square = arguments[0] == arguments[1];
        let is_monotone =
            operator == Operator::Product && arguments.iter().all(|view| view.min(&self.domains) >= 0);
        let is_valued = target.as_affine().is_none_or(|(var, _)| self.layout(var).is_valued());
        let (lefts, rights) = (self.cases(&arguments[0])?, self.cases(&arguments[1])?);
        let mut supports: FxHashMap<Int, [Vec<Lit>; 2]> = FxHashMap::default();
        for (position, &(a, is_a)) in lefts.iter().enumerate() {
            self.sink.reserve(rights.len() as Int)?;
            for &(b, is_b) in if is_square { &rights[position..=position] } else { &rights[..] } {
                let Some(result) =
                    operator.apply(&[a, b]).filter(|&result| target.can_equal(result, &self.domains))
                else {
                    self.sink.add([!is_a, !is_b]);
                    continue;
                };
                if is_monotone {
                    let above = [
                        !self.reaches(&arguments[0], a),
                        !self.reaches(&arguments[1], b),
                        self.reaches(&target, result),
                    ];
                    let below = [
                        self.reaches(&arguments[0], a + 1),
                        self.reaches(&arguments[1], b + 1),
                        !self.reaches(&target, result + 1),
                    ];
                    self.sink.add(above);
                    self.sink.add(below);
                }
                if !is_monotone || is_valued {
                    let equal = self.equals(&target, result);
                    self.sink.add([!is_a, !is_b, equal]);
                }
                let [left, right] = supports.entry(result).or_default();
                left.push(is_a);
                right.push(is_b);
            }
        }
        if target.value_count(&self.domains) <= self.settings.threshold(4096) && (is_valued || !is_monotone) {
            for (result, equal) in self.cases(&target)? {
                for mut literals in supports.remove(&result).unwrap_or_default() {
                    literals.sort_unstable();
                    literals.dedup();
                    self.sink.add(literals.into_iter().chain([!equal]));
                }
            }
        }
        Ok("table of cases")
    }

    fn multiply_digits(&mut self, target: &Expr, factors: &[Expr; 2]) -> Encoded {
        let [left, right] = factors.each_ref().map(|factor| {
            let mut sum = Sum { terms: Vec::new(), offset: factor.offset };
            factor
                .terms
                .iter()
                .for_each(|&(var, weight)| sum.push(weight, self.number_in_radix(var, RADIX, 1)));
            sum
        });
        let mut difference = self.sum(&-target)?;
        let most = target.max(&self.domains);
        difference.push_product(&mut self.sink, &left, &right, most)?;
        difference.require_within(&mut self.sink, &[(0, 0)], self.settings.sums)?;
        Ok("products of digits")
    }

    fn multiply_bits(&mut self, target: &Expr, factors: &[Expr; 2]) -> Encoded {
        let target = self.view(target)?;
        let (left, right) = (self.bits_of_magnitude(&factors[0])?, self.bits_of_magnitude(&factors[1])?);
        let result = self.bits_of_magnitude(&target)?;
        self.sink.reserve(17 * (left.len() * right.len()) as Int)?;
        let mut partial_products = Sum::default();
        for (i, &a) in left.iter().enumerate() {
            for (j, &b) in right.iter().enumerate() {
                if i + j < result.len() {
                    partial_products.push_literal(1 << (i + j), self.and(vec![a, b]));
                } else {
                    self.sink.add([!a, !b]);
                }
            }
        }
        let total = partial_products.in_binary(&mut self.sink)?;
        for place in 0..total.len().max(result.len()) {
            let [bit, wanted] = [&total, &result].map(|bits| bits.get(place).copied().unwrap_or(Lit::FALSE));
            self.sink.add([!bit, wanted]);
            self.sink.add([bit, !wanted]);
        }
        let [a, b] = [&factors[0], &factors[1]].map(|factor| self.reaches(factor, 0));
        let (positive, negative) = (self.reaches(&target, 1), !self.reaches(&target, 0));
        for clause in [[!a, !b, !negative], [a, b, !negative], [!a, b, !positive], [a, !b, !positive]] {
            self.sink.add(clause);
        }
        Ok("multiplier")
    }

    /// The bits of a view's absolute value, least significant first.
    fn bits_of_magnitude(&mut self, view: &Expr) -> Result<Vec<Lit>, Halt> {
        if let Some(constant) = view.as_constant() {
            let magnitude = constant.unsigned_abs();
            return Ok((0..u128::BITS - magnitude.leading_zeros())
                .map(|place| Lit::constant(magnitude >> place & 1 == 1))
                .collect());
        }
        let is_plain = |encoder: &mut Self, var: Var| {
            matches!(&*encoder.number(var), Number::Digits(Digits { offset: 0, radix: 2, .. }))
        };
        let var = match view.as_affine() {
            Some((var, 1 | -1)) if view.offset == 0 && is_plain(self, var) => var,
            _ => self.magnitude_of(view, Some(Layout::BITS))?,
        };
        let bits = match &*self.number(var) {
            Number::Digits(digits) => digits.digits.iter().map(|bit| bit[0]).collect(),
            Number::Unary(unary) => vec![unary.at_least(1)],
        };
        Ok(bits)
    }

    /// A new variable that equals the absolute value of a view.
    pub(super) fn magnitude_of(&mut self, view: &Expr, layout: Option<Layout>) -> Result<Var, Halt> {
        let (min, max) = view.bounds(&self.domains);
        let domain = Domain::range(0, min.abs().max(max.abs()));
        let magnitude = match layout {
            Some(layout) => self.declare(domain, layout),
            None => self.auxiliary(domain, &[view]),
        };
        let is_natural = self.reaches(view, 0);
        for (guard, value) in [(is_natural, view.clone()), (!is_natural, -view)] {
            self.define_under(guard, |encoder| encoder.require_equal(&magnitude.into(), &value))?;
        }
        Ok(magnitude)
    }
}
