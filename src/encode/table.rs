//! Tables of allowed or forbidden rows.
//!
//! A forbidden row is one clause. Allowed rows that differ in one column are merged, and each then gets a
//! selector, which implies its cells and which every value needs for support: rows times columns clauses,
//! with complete propagation (Bacchus, 2007). Two columns support each other with no selectors (Gent, 2002).

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Encoded, Encoder};
use crate::cnf::{Halt, Lit};
use crate::model::{Domain, Expr, Table};
use crate::support::arithmetic::Int;

/// For each column, the values that a merged row allows.
type Row = Vec<SmallVec<[i64; 2]>>;

impl Encoder {
    pub(super) fn table(&mut self, table: &Table) -> Encoded {
        let columns = self.views(&table.columns)?;
        let is_possible = |row: &&[i64]| {
            columns.iter().zip(*row).all(|(column, &value)| column.can_equal(value.into(), &self.domains))
        };
        let mut rows: Vec<&[i64]> = table.rows().filter(is_possible).collect();
        rows.sort_unstable();
        rows.dedup();
        if table.negated {
            for row in rows {
                self.sink.reserve(row.len() as Int)?;
                let clause: Vec<Lit> = columns
                    .iter()
                    .zip(row)
                    .map(|(column, &value)| !self.equals(column, value.into()))
                    .collect();
                self.sink.add(clause);
            }
            return Ok("forbidden rows");
        }
        self.sink.reserve((rows.len() * columns.len()) as Int)?;
        let used = |position: usize| Domain::from_values(rows.iter().map(|row| row[position].into()));
        let used: Vec<Domain> = (0..columns.len()).map(used).collect();
        for (column, used) in columns.iter().zip(&used) {
            self.require(column, used)?;
        }
        match columns.len() {
            1 => Ok("literals"),
            2 => {
                self.support_pairs(
                    [&columns[0], &columns[1]],
                    rows.iter().map(|row| [row[0], row[1]]).collect(),
                    &used[1],
                );
                self.support_pairs(
                    [&columns[1], &columns[0]],
                    rows.iter().map(|row| [row[1], row[0]]).collect(),
                    &used[0],
                );
                Ok("supports")
            }
            _ => self.select_rows(&columns, rows, &used),
        }
    }

    fn support_pairs(&mut self, [known, other]: [&Expr; 2], mut pairs: Vec<[i64; 2]>, others: &Domain) {
        pairs.sort_unstable();
        for run in pairs.chunk_by(|a, b| a[0] == b[0]) {
            let premise = self.equals(known, run[0][0].into());
            let allowed = Domain::from_values(run.iter().map(|pair| pair[1].into()));
            let forbidden = others.without(&allowed);
            if forbidden.size() <= 2 && run.len() > 1 {
                for value in forbidden.values() {
                    let clash = self.equals(other, value);
                    self.sink.add([!premise, !clash]);
                }
            } else {
                let supports: Vec<Lit> = allowed.values().map(|value| self.equals(other, value)).collect();
                self.sink.add(supports.into_iter().chain([!premise]));
            }
        }
    }

    fn select_rows(&mut self, columns: &[Expr], rows: Vec<&[i64]>, used: &[Domain]) -> Encoded {
        let rows = rows.iter().map(|row| row.iter().map(|&value| SmallVec::from_slice(&[value])).collect());
        let rows = self.merge_rows(rows.collect(), columns.len())?;
        let selectors: Vec<Lit> = rows.iter().map(|_| self.sink.fresh()).collect();
        self.sink.add(selectors.iter().copied());
        for (position, column) in columns.iter().enumerate() {
            self.sink.reserve(rows.len() as Int)?;
            let mut supports = Vec::new();
            for (row, &selector) in rows.iter().zip(&selectors) {
                let cell = &row[position];
                supports.extend(cell.iter().map(|&value| (value, selector)));
                if (cell.len() as Int) < used[position].size() {
                    let allowed: Vec<Lit> =
                        cell.iter().map(|&value| self.equals(column, value.into())).collect();
                    self.sink.add(allowed.into_iter().chain([!selector]));
                }
            }
            supports.sort_unstable();
            for run in supports.chunk_by(|a, b| a.0 == b.0).filter(|run| run.len() < rows.len()) {
                let premise = self.equals(column, run[0].0.into());
                self.sink.add(run.iter().map(|&(_, selector)| selector).chain([!premise]));
            }
        }
        Ok("row selectors")
    }

    /// Merges rows that differ in a single column, taking the last few columns in turn.
    fn merge_rows(&mut self, mut rows: Vec<Row>, width: usize) -> Result<Vec<Row>, Halt> {
        for position in (0..width).rev().take(8) {
            let mut cells: FxHashMap<Row, SmallVec<[i64; 2]>> = FxHashMap::default();
            for mut row in rows {
                self.sink.reserve(0)?;
                let cell = std::mem::take(&mut row[position]);
                cells.entry(row).or_default().extend(cell);
            }
            let restore = |(mut row, mut cell): (Row, SmallVec<[i64; 2]>)| {
                cell.sort_unstable();
                row[position] = cell;
                row
            };
            rows = cells.into_iter().map(restore).collect();
        }
        rows.sort_unstable();
        Ok(rows)
    }
}
