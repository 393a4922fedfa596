//! Removes single values, for the constraints that speak of them.

use super::{Conflict, Narrowed, Store};
use crate::model::{Domain, Element, Expr, Table};
use crate::support::arithmetic::Int;

/// An entry is looked up in two domains, and sorted into a third.
const STEPS_PER_ENTRY: u64 = 3;

pub(super) fn all_different(store: &mut Store, exprs: &[Expr]) -> Narrowed {
    let taken: Vec<Option<Int>> = exprs.iter().map(|expr| store.fixed(expr)).collect();
    let used = Domain::from_values(taken.iter().flatten().copied());
    if used.size() < taken.iter().flatten().count() as Int {
        return Err(Conflict);
    }
    let free = used.complement();
    let mut ranges = Vec::new();
    for (expr, _) in exprs.iter().zip(&taken).filter(|(_, value)| value.is_none()) {
        store.steps += free.ranges().len() as u64;
        store.confine(expr, &free)?;
        ranges.extend_from_slice(expr.domain(&store.domains).ranges());
    }
    let available = Domain::from_ranges(ranges).intersection(&free).size();
    if available + used.size() < exprs.len() as Int { Err(Conflict) } else { Ok(()) }
}

pub(super) fn element(store: &mut Store, Element { index, target, entries }: &Element) -> Narrowed {
    let wanted = target.domain(&store.domains);
    let (mut positions, mut ranges) = (Vec::new(), Vec::new());
    for position in index.domain(&store.domains).clamped(0, entries.len() as Int - 1).values() {
        let (min, max) = entries[position as usize].bounds(&store.domains);
        if wanted.meets_range(min, max) && index.can_equal(position, &store.domains) {
            positions.push(position);
            ranges.push((min, max));
        }
        store.steps += STEPS_PER_ENTRY;
    }
    store.confine(index, &Domain::from_values(positions.iter().copied()))?;
    store.confine(target, &Domain::from_ranges(ranges))?;
    match positions[..] {
        [only] => store.confine(&entries[only as usize], &wanted),
        _ => Ok(()),
    }
}

pub(super) fn table(store: &mut Store, table: &Table) -> Narrowed {
    let is_possible = |row: &&[i64]| {
        table.columns.iter().zip(*row).all(|(column, &value)| column.can_equal(value.into(), &store.domains))
    };
    let mut open =
        (0..table.columns.len()).filter(|&position| store.fixed(&table.columns[position]).is_none());
    let (first_open, second_open) = (open.next(), open.next());
    if table.negated && second_open.is_some() {
        return Ok(());
    }
    let rows: Vec<&[i64]> = table.rows().filter(is_possible).collect();
    let used = |position: usize| Domain::from_values(rows.iter().map(|row| row[position].into()));
    if table.negated {
        let position = first_open.unwrap_or(0);
        return store.confine(&table.columns[position], &used(position).complement());
    }
    table.columns.iter().enumerate().try_for_each(|(position, column)| store.confine(column, &used(position)))
}

pub(super) fn inverse(store: &mut Store, direct: &[Expr], inverse: &[Expr]) -> Narrowed {
    let indices = Domain::range(0, direct.len() as Int - 1);
    for (from, to) in [(direct, inverse), (inverse, direct)] {
        for (expr, index) in from.iter().zip(0..) {
            store.confine(expr, &indices)?;
            if let Some(image) = store.fixed(expr) {
                store.confine(to.get(image as usize).ok_or(Conflict)?, &Domain::single(index))?;
            }
        }
        all_different(store, from)?;
    }
    Ok(())
}
