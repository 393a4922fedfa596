//! A product as the sum of the products of its factors' digits.
//!
//! Each pair of digits has an order-encoded product, at two clauses for each pair of their values. Bounds on the
//! leading digits then bound the product, and the other way round (Tanjo et al., 2012).

use std::rc::Rc;

use itertools::{Itertools, iproduct};

use super::{Number, Sum, Unary};
use crate::cnf::{Halt, Sink};
use crate::support::arithmetic::Int;

impl Sum {
    /// Adds `left * right`, and rules out some of the products above `most`.
    pub fn push_product(
        &mut self,
        sink: &mut Sink,
        left: &Self,
        right: &Self,
        most: Int,
    ) -> Result<(), Halt> {
        let ((left_least, lefts), (right_least, rights)) = (left.parts(), right.parts());
        self.offset += left_least * right_least;
        for (least, parts) in [(left_least, &rights), (right_least, &lefts)] {
            parts.iter().for_each(|part| self.push(least, Rc::new(Number::Unary(part.clone()))));
        }
        // With a negative factor, other terms could make up for a large one.
        let most = if left_least.min(right_least) < 0 { Int::MAX } else { most.max(0) };
        for (left, right) in iproduct!(&lefts, &rights) {
            self.push(1, Rc::new(Number::Unary(multiply(sink, left, right, most)?)));
        }
        Ok(())
    }
}

fn multiply(sink: &mut Sink, left: &Unary, right: &Unary, most: Int) -> Result<Unary, Halt> {
    let pairs = || iproduct!(left.values().iter().enumerate(), right.values().iter().enumerate());
    sink.reserve(2 * pairs().count() as Int)?;
    let values = pairs().map(|((_, a), (_, b))| a * b).filter(|&value| value <= most);
    let product = Unary::fresh(sink, values.sorted_unstable().dedup());
    for ((i, a), (j, b)) in pairs() {
        sink.add([!left.reaches(i), !right.reaches(j), product.at_least(a * b)]);
        sink.add([left.reaches(i + 1), right.reaches(j + 1), !product.at_least(a * b + 1)]);
    }
    Ok(product)
}
