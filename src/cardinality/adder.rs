//! Sums by binary adders: the bits of each weight are compressed three at a time into a sum and a carry.
//!
//! Fourteen clauses for each bit of input, whatever the bound. Propagation is weak: little happens
//! before most inputs are set (Warners, 1998; Eén and Sörensson, 2006).

use std::collections::VecDeque;

use super::Digits;
use crate::cnf::{Halt, Lit, Sink};
use crate::support::arithmetic::Int;

/// The exact sum of numbers of radix 2.
pub(super) fn add(sink: &mut Sink, numbers: &[Digits]) -> Result<Digits, Halt> {
    let mut columns: VecDeque<VecDeque<Lit>> = VecDeque::new();
    for number in numbers {
        columns.resize(columns.len().max(number.digits.len()), VecDeque::new());
        for (column, bit) in columns.iter_mut().zip(&number.digits) {
            column.extend(bit.iter().filter(|&&lit| lit != Lit::FALSE));
        }
    }
    let offset: Int = numbers.iter().map(|number| number.offset).sum();
    let max: Int = numbers.iter().map(|number| number.max).sum();
    let mut digits = Vec::new();
    while let Some(mut column) = columns.pop_front().filter(|_| (max - offset) >> digits.len() > 0) {
        sink.reserve(14 * column.len() as Int)?;
        while column.len() > 1 {
            let inputs: Vec<Lit> = column.drain(..column.len().min(3)).collect();
            let (sum, carry) = compress(sink, &inputs);
            column.push_back(sum);
            match columns.front_mut() {
                Some(next) => next.push_back(carry),
                None => columns.push_back([carry].into()),
            }
        }
        digits.push(column.into());
    }
    Ok(Digits { offset, radix: 2, digits, max })
}

/// The sum and carry of two or three bits.
fn compress(sink: &mut Sink, bits: &[Lit]) -> (Lit, Lit) {
    let sum = sink.parity(bits);
    let [a, b, c] = [bits[0], bits[1], bits.get(2).copied().unwrap_or(Lit::FALSE)];
    let carry = sink.fresh();
    for (first, second) in [(a, b), (a, c), (b, c)] {
        sink.define([!first, !second, carry]);
        sink.define([first, second, !carry]);
    }
    (sum, carry)
}
