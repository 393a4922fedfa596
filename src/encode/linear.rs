//! Linear constraints.
//!
//! One variable is a matter of its own literals. Two narrow variables that are equal or different are
//! tied value by value, in `d` clauses with complete propagation. Everything else becomes a [`Sum`].

use std::rc::Rc;

use itertools::iproduct;

use super::coordinates::Grid;
use super::layout::Layout;
use super::{Encoded, Encoder};
use crate::cardinality::{Number, Sum, Unary};
use crate::cnf::{Halt, Lit, Sink};
use crate::model::{Domain, Expr, Interval, Var};
use crate::support::arithmetic::Int;

/// The literals of a row, times the bits of its sum, beyond which it is worth deferring.
const LARGE_ROW: Int = 10_000;

impl Encoder {
    /// Confines an expression to a set.
    pub fn require(&mut self, expr: &Expr, allowed: &Domain) -> Encoded {
        let expr = self.folded(expr);
        let (min, max) = expr.bounds(&self.domains);
        if allowed.contains_range(min, max) {
            return Ok("constant");
        }
        if !allowed.meets_range(min, max) {
            self.sink.add([]);
            return Ok("constant");
        }
        match expr.terms[..] {
            [(var, coefficient)] => return self.confine(var, &allowed.preimage(coefficient, expr.offset)),
            [first, second] => {
                if let Some(name) =
                    self.relate_pair(&expr, [first, second], &allowed.clamped(min, max), (min, max))?
                {
                    return Ok(name);
                }
            }
            _ => {
                if let Some(grid) = Grid::new(&expr, allowed, &self.domains)
                    && expr.vars().all(|var| self.layout(var).is_valued())
                {
                    return self.grid(&grid);
                }
            }
        }
        self.sum(&expr)?.require_within(&mut self.sink, allowed.ranges(), self.settings.sums)
    }

    pub(super) fn require_equal(&mut self, left: &Expr, right: &Expr) -> Result<(), Halt> {
        self.require(&(left - right), &Domain::single(0)).map(drop)
    }

    pub(super) fn require_nonpositive(&mut self, expr: &Expr) -> Result<(), Halt> {
        self.require(expr, &Domain::at_most(0)).map(drop)
    }

    pub(super) fn interval(&mut self, interval: &Interval) -> Encoded {
        self.require(&interval.size, &Domain::at_least(0))?;
        self.require(&(&(&interval.start + &interval.size) - &interval.end), &Domain::single(0))
    }

    fn confine(&mut self, var: Var, set: &Domain) -> Encoded {
        let (domain, layout) = (&self.domains[var.index()], self.layout(var));
        if layout.is_valued() {
            let (inside, outside) = (domain.intersection(set), domain.without(set));
            if layout == Layout::OneHot && inside.size() > 1 || outside.size() == 1 {
                self.sink.reserve(outside.size())?;
                for value in outside.values() {
                    let equal = self.var_equals(var, value);
                    self.sink.add([!equal]);
                }
                return Ok("literals");
            } else if let Some(value) = inside.fixed() {
                let equal = self.var_equals(var, value);
                self.sink.add([equal]);
                return Ok("literals");
            }
        }
        // The variable has no literals for its own holes, so only those of the set are written.
        let members = |&(min, max): &(Int, Int)| Some((domain.ceiling(min)?, domain.floor(max)?));
        let inside = Domain::from_ranges(set.ranges().iter().filter_map(members));
        self.number(var).require_within(&mut self.sink, inside.ranges())?;
        Ok("literals")
    }

    /// Encodes `==`, `!=` or a set with holes on two variables, where that beats a sum.
    fn relate_pair(
        &mut self,
        expr: &Expr,
        mut terms: [(Var, Int); 2],
        allowed: &Domain,
        (min, max): (Int, Int),
    ) -> Result<Option<&'static str>, Halt> {
        terms.sort_by_key(|(var, _)| self.domains[var.index()].size());
        let [first, second] = terms.map(|term| Expr::new([term], 0));
        if second.value_count(&self.domains) == 2 {
            return self
                .relate_bits([&first, &second], &allowed.preimage(1, expr.offset))
                .map(|()| Some("clauses"));
        }
        let layouts = terms.map(|(var, _)| self.layout(var));
        let is_narrow = |layout: &Layout| !matches!(layout, Layout::Digits { .. });
        if let Some(total) = allowed.fixed() {
            let has_one_hot = layouts.contains(&Layout::OneHot);
            if !layouts.iter().all(is_narrow)
                || !(has_one_hot || layouts.iter().all(|layout| layout.is_valued()))
            {
                return Ok(None);
            }
            for (known, other) in [(&first, &second), (&second, &first)] {
                for (value, equal) in self.cases(known)? {
                    let partner = self.equals(other, total - expr.offset - value);
                    self.sink.add([!equal, partner]);
                }
            }
            // Thresholds on both sides are worth tying as well.
            return Ok(has_one_hot.then_some("values"));
        }
        if !allowed.has_holes() {
            return Ok(None);
        }
        let Some(total) = Domain::range(min, max).without(allowed).fixed() else {
            if !layouts.iter().all(is_narrow) {
                return Ok(None);
            }
            for (value, equal) in self.cases(&first)? {
                let partners = allowed.preimage(terms[1].1, expr.offset + value);
                Sink::guarded(self, [equal], |encoder| encoder.confine(terms[1].0, &partners).map(drop))?;
            }
            return Ok(Some("values"));
        };
        if is_narrow(&layouts[0]) {
            for (value, equal) in self.cases(&first)? {
                let clash = self.equals(&second, total - expr.offset - value);
                self.sink.add([!equal, !clash]);
            }
            return Ok(Some("values"));
        }
        self.require_either(&[expr.clone() + (1 - total), -expr + (total + 1)], &[])?;
        Ok(Some("comparator"))
    }

    /// Confines the sum of two two-valued terms, by the shortest clauses.
    fn relate_bits(&mut self, terms: [&Expr; 2], allowed: &Domain) -> Result<(), Halt> {
        let (firsts, seconds) = (self.cases(terms[0])?, self.cases(terms[1])?);
        let clash = |own: Int, other: Int| !allowed.contains(own + other);
        let mut possible = [firsts.clone(), seconds.clone()];
        for (cases, partners) in possible.iter_mut().zip([&seconds, &firsts]) {
            for (_, equal) in cases.extract_if(.., |own| partners.iter().all(|other| clash(own.0, other.0))) {
                self.sink.add([!equal]);
            }
        }
        for (own, other) in iproduct!(&possible[0], &possible[1]).filter(|(own, other)| clash(own.0, other.0))
        {
            self.sink.add([!own.1, !other.1]);
        }
        Ok(())
    }

    /// Whether a row is too large to write before a candidate violates it. An equality always would be violated.
    pub(super) fn is_large_row(&self, expr: &Expr, allowed: &Domain) -> bool {
        if expr.terms.len() < 3 || allowed.fixed().is_some() {
            return false;
        }
        let literals = |var: Var| match (self.layout(var), self.domains[var.index()].size()) {
            (Layout::Digits { radix, .. }, size) => radix * Int::from(size.ilog(radix) + 1),
            (_, size) => size - 1,
        };
        let (min, max) = expr.bounds(&self.domains);
        let bits = Int::from((max - min + 1).ilog2());
        expr.vars().map(literals).sum::<Int>() * bits > self.settings.threshold(LARGE_ROW)
    }

    /// The expression over numbers.
    pub fn sum(&mut self, expr: &Expr) -> Result<Sum, Halt> {
        let expr = self.folded(expr);
        let mut sum = Sum { terms: Vec::new(), offset: expr.offset };
        let rest = if expr.terms.len() > 2 {
            self.sum_exclusive(&expr.terms, &mut sum)?
        } else {
            expr.terms.to_vec()
        };
        let radix_and_scale = rest.iter().find_map(|&(var, coefficient)| match self.layout(var) {
            Layout::Digits { radix, places } => Some((radix, places, coefficient.abs())),
            _ => None,
        });
        for &(var, coefficient) in &rest {
            self.sink.reserve(1)?;
            let number = match radix_and_scale {
                Some((radix, places, scale))
                    if coefficient.abs() == scale && (rest.len() == 2 || scale == 1) =>
                {
                    self.number_in_radix(var, radix, places)
                }
                _ => self.number(var),
            };
            sum.push(coefficient, number);
        }
        Ok(sum)
    }

    /// A number that is at least the expression, to be bounded from above by values in `low..=high`.
    pub fn upper_counter(&mut self, expr: &Expr, low: Int, high: Int) -> Result<Number, Halt> {
        self.sum(expr)?.upper_counter(&mut self.sink, low, high, self.settings.sums)
    }

    /// Adds to `sum` a term that is `amount` when `active` holds, and otherwise 0.
    pub(super) fn add_gated(&mut self, sum: &mut Sum, active: Lit, amount: &Expr) -> Result<(), Halt> {
        let amount = self.view(amount)?;
        let Some((var, coefficient)) = amount.as_affine().filter(|_| active != Lit::FALSE) else {
            sum.push_literal(amount.offset, active);
            return Ok(());
        };
        if active == Lit::TRUE {
            sum.offset += amount.offset;
            sum.push(coefficient, self.number(var));
        } else if amount.value_count(&self.domains) <= self.settings.threshold(64) {
            let domain = amount.domain(&self.domains);
            let values: Vec<Int> = Domain::from_values(domain.values().chain([0])).values().collect();
            let reaches = |&value: &Int| {
                let reached = self.reaches(&amount, value);
                if value > 0 { self.and(vec![active, reached]) } else { !self.and(vec![active, !reached]) }
            };
            let literals: Vec<Lit> = values[1..].iter().map(reaches).collect();
            sum.push(1, Rc::new(Number::Unary(Unary::new(values, literals))));
        } else {
            let (min, max) = amount.bounds(&self.domains);
            let gated = self.auxiliary(Domain::range(min.min(0), max.max(0)), &[&amount]);
            for (guard, value) in [(active, &amount), (!active, &Expr::constant(0))] {
                self.define_under(guard, |encoder| encoder.require_equal(&gated.into(), value))?;
            }
            sum.push(1, self.number(gated));
        }
        Ok(())
    }

    /// Runs `body` with `guard` in place of the current guard.
    pub(super) fn define_under(
        &mut self,
        guard: Lit,
        body: impl FnOnce(&mut Self) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        Sink::unguarded(self, |encoder| Sink::guarded(encoder, [guard], body))
    }
}
