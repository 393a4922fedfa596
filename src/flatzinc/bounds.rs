//! Bounds for `var int`. They are derived from the constraints where those give any, and assumed where not.

use super::draft::{Draft, Relation};
use super::fault::Fault;
use super::predicates::is_element;
use super::program::{Call, Value};
use crate::model::{Domain, Expr, Int};
use crate::support::position::excerpt;

const OPEN: Int = Domain::INFINITY;
/// The range that other solvers give an integer, and whose products fit in 64 bits.
const LEAST_ASSUMED: Int = i32::MAX as Int;
/// A larger bound leaves no room for sums, so it is neither derived nor assumed.
const LARGEST_BOUND: Int = 1 << 60;
/// Passes go forward and backward in turn, and MiniZinc writes definitions nearly in order.
const MAX_PASSES: usize = 8;

type Range = (Int, Int);

impl Draft<'_> {
    /// Leaves every domain finite. Returns a warning if a bound had to be assumed.
    pub fn bound_all(&mut self, calls: &[Call]) -> Result<Option<String>, Fault> {
        let mut open = self.open_ends();
        for pass in 0..MAX_PASSES {
            for index in (0..calls.len()).take_while(|_| open > 0) {
                let call = &calls[if pass % 2 == 0 { index } else { calls.len() - 1 - index }];
                self.derive(call).map_err(|fault| fault.on_line(call.line))?;
            }
            if std::mem::replace(&mut open, self.open_ends()) == open {
                break;
            }
        }
        Ok((open > 0).then(|| self.assume(calls)))
    }

    fn open_ends(&self) -> usize {
        self.domains
            .iter()
            .map(|domain| usize::from(domain.min() == -OPEN) + usize::from(domain.max() == OPEN))
            .sum()
    }

    fn derive(&mut self, Call { name, arguments, .. }: &Call) -> Result<(), Fault> {
        if let Some(Relation::Within(sum, allowed)) = self.relation(name, arguments)? {
            self.derive_from_sum(&sum, &allowed);
            return Ok(());
        }
        let magnitude = |value| self.term(value).map(|term| self.magnitude(&term));
        let around_zero = |magnitude: Int| (-magnitude, magnitude);
        let derived = match (&**name, &arguments[..]) {
            ("int_abs", [value, target]) => {
                vec![(target, (0, magnitude(value)?)), (value, around_zero(magnitude(target)?))]
            }
            ("int_max" | "int_min", [.., target]) => {
                vec![(target, self.hull(&arguments[..arguments.len() - 1])?)]
            }
            ("array_int_maximum" | "array_int_minimum", [target, terms]) => {
                vec![(target, self.hull(terms.entries())?)]
            }
            ("int_times", [left, right, target]) => {
                vec![(target, around_zero(magnitude(left)?.saturating_mul(magnitude(right)?)))]
            }
            ("int_div", [dividend, _, target]) => vec![(target, around_zero(magnitude(dividend)?))],
            ("int_mod", [dividend, divisor, target]) => {
                vec![(target, around_zero(magnitude(dividend)?.min(magnitude(divisor)?)))]
            }
            ("int_pow" | "int_pow_fixed", [base, exponent, target]) => {
                let exponent = self.term(exponent)?.max(&self.domains).clamp(0, Int::BITS.into()) as u32;
                vec![(target, around_zero(magnitude(base)?.max(1).saturating_pow(exponent)))]
            }
            (name, [index, entries, target]) if is_element(name) => {
                vec![(index, (1, entries.entries().len() as Int)), (target, self.hull(entries.entries())?)]
            }
            ("clausal_table", [columns, cells]) => {
                let range = self.hull(cells.entries())?;
                columns.entries().iter().map(|column| (column, range)).collect()
            }
            _ => Vec::new(),
        };
        for (value, range) in derived {
            if let Some((var, _)) = self.term(value)?.as_affine() {
                close(&mut self.domains[var.index()], range);
            }
        }
        Ok(())
    }

    fn hull(&self, values: &[Value]) -> Result<Range, Fault> {
        values.iter().try_fold((OPEN, -OPEN), |(least, most), value| {
            let (min, max) = self.term(value)?.bounds(&self.domains);
            Ok((least.min(min), most.max(max)))
        })
    }

    fn derive_from_sum(&mut self, sum: &Expr, allowed: &Domain) {
        let (Some(&(least, _)), Some(&(_, most))) = (allowed.ranges().first(), allowed.ranges().last())
        else {
            return;
        };
        for (sum, most) in [(sum.clone(), most), (-sum, -least)].into_iter().filter(|&(_, most)| most < OPEN)
        {
            let least_product = |domain: &Domain, coefficient: Int| {
                let end = if coefficient > 0 { domain.min() } else { domain.max() };
                (end.abs() < OPEN).then(|| coefficient * end)
            };
            let products: Vec<_> = sum
                .terms
                .iter()
                .map(|&(var, coefficient)| least_product(&self.domains[var.index()], coefficient))
                .collect();
            let open = products.iter().filter(|product| product.is_none()).count();
            let slack = most - sum.offset - products.iter().flatten().sum::<Int>();
            // A term is bounded on one side when all the others are on the other.
            for (&(var, coefficient), product) in sum.terms.iter().zip(products) {
                if open == usize::from(product.is_none()) {
                    let end = (slack + product.unwrap_or(0)).div_euclid(coefficient.abs());
                    close(
                        &mut self.domains[var.index()],
                        if coefficient > 0 { (-OPEN, end) } else { (-end, OPEN) },
                    );
                }
            }
        }
    }

    fn assume(&mut self, calls: &[Call]) -> String {
        let constants =
            calls.iter().flat_map(|call| &call.arguments).filter_map(|argument| match *argument {
                Value::Integer(value) => Some(Int::from(value).abs()),
                _ => None,
            });
        let ends = self.domains.iter().flat_map(|domain| [domain.min().abs(), domain.max().abs()]);
        let largest = constants.chain(ends).filter(|&value| value <= LARGEST_BOUND / 2).max().unwrap_or(0);
        let reach = LEAST_ASSUMED.max(2 * largest);
        let mut names = Vec::new();
        for (domain, variable) in self.domains.iter_mut().zip(&self.model.variables) {
            let (min, max) = (domain.min(), domain.max());
            if min == -OPEN || max == OPEN {
                let assumed_min = if min == -OPEN { max.min(-reach) } else { min };
                *domain = domain.clamped(assumed_min, if max == OPEN { min.max(reach) } else { max });
                names.push(&variable.name);
            }
        }
        let others = if names.len() > 1 { format!(" and {} more", names.len() - 1) } else { String::new() };
        format!(
            "nothing bounds {}{others}, so the answer holds only for values within ±{reach}; declare a domain",
            excerpt(names[0])
        )
    }
}

/// Moves only the ends that are open. Where that would leave no value, one stays, for the constraint to refute.
fn close(domain: &mut Domain, (min, max): Range) {
    if domain.min() == -OPEN && min.abs() <= LARGEST_BOUND {
        *domain = domain.clamped(min.min(domain.max()), OPEN);
    }
    if domain.max() == OPEN && max.abs() <= LARGEST_BOUND {
        *domain = domain.clamped(-OPEN, max.max(domain.min()));
    }
}
