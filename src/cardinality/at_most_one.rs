//! At most one of `n` literals.
//!
//! - Pairwise forbids each pair: `n(n-1)/2` clauses and no variables.
//! - The ladder chains "some earlier literal holds": `3n` clauses (Gent and Nightingale, 2004).
//! - The product puts the literals in a grid and allows one row and one column: about `2n` (Chen, 2010).
//!
//! Unit propagation is complete on all three.

use clap::ValueEnum;

use crate::cnf::{Halt, Lit, Sink};
use crate::support::arithmetic::Int;

/// How "at most one of these" becomes clauses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum AtMostOneEncoding {
    /// Choose by size.
    #[default]
    Auto,
    /// One clause per pair.
    Pairwise,
    /// A chain of "some earlier literal holds".
    Ladder,
    /// A grid with at most one row and one column.
    Product,
}

/// Binary clauses propagate so cheaply that pairwise wins somewhat past the size where it is smallest.
const LARGEST_PAIRWISE: usize = 12;
const LARGEST_FORCED_PAIRWISE: usize = 2000;

pub(crate) fn at_most_one(
    sink: &mut Sink,
    literals: &[Lit],
    encoding: AtMostOneEncoding,
) -> Result<(), Halt> {
    let literals: Vec<Lit> = literals.iter().copied().filter(|&lit| lit != Lit::FALSE).collect();
    match (encoding, literals.len()) {
        (_, 0..=2)
        | (AtMostOneEncoding::Auto, ..=LARGEST_PAIRWISE)
        | (AtMostOneEncoding::Pairwise, ..=LARGEST_FORCED_PAIRWISE) => pairwise(sink, &literals),
        (AtMostOneEncoding::Ladder, _) => ladder(sink, &literals),
        _ => product(sink, &literals),
    }
}

fn pairwise(sink: &mut Sink, literals: &[Lit]) -> Result<(), Halt> {
    sink.reserve((literals.len() as Int).pow(2) / 2)?;
    for (position, &first) in literals.iter().enumerate() {
        for &second in &literals[position + 1..] {
            sink.add([!first, !second]);
        }
    }
    Ok(())
}

fn ladder(sink: &mut Sink, literals: &[Lit]) -> Result<(), Halt> {
    sink.reserve(3 * literals.len() as Int)?;
    let mut earlier = literals[0];
    for &lit in &literals[1..literals.len() - 1] {
        let so_far = sink.fresh();
        sink.add([!earlier, !lit]);
        sink.define([!earlier, so_far]);
        sink.define([!lit, so_far]);
        earlier = so_far;
    }
    sink.add([!earlier, !literals[literals.len() - 1]]);
    Ok(())
}

fn product(sink: &mut Sink, literals: &[Lit]) -> Result<(), Halt> {
    sink.reserve(2 * literals.len() as Int)?;
    let width = (literals.len() - 1).isqrt() + 1;
    let columns: Vec<Lit> = (0..width).map(|_| sink.fresh()).collect();
    let mut rows = Vec::new();
    for cells in literals.chunks(width) {
        let row = sink.fresh();
        for (&lit, &column) in cells.iter().zip(&columns) {
            sink.define([!lit, row]);
            sink.define([!lit, column]);
        }
        rows.push(row);
    }
    at_most_one(sink, &rows, AtMostOneEncoding::Auto)?;
    at_most_one(sink, &columns, AtMostOneEncoding::Auto)
}
