//! Text in aligned columns.

use std::fmt;

use itertools::Itertools;

/// The first `text_columns` are aligned left, and the numbers after them right.
pub(crate) fn write_table<const N: usize>(
    target: &mut impl fmt::Write,
    header: [&str; N],
    text_columns: usize,
    rows: impl Iterator<Item = [String; N]>,
) -> fmt::Result {
    let rows: Vec<_> = std::iter::once(header.map(str::to_owned)).chain(rows).collect();
    let widths: [usize; N] =
        std::array::from_fn(|column| rows.iter().map(|row| row[column].chars().count()).fold(0, usize::max));
    for row in &rows {
        let pad = |(column, (cell, width)): (usize, (&String, usize))| match column < text_columns {
            true => format!("{cell:<width$}"),
            false => format!("{cell:>width$}"),
        };
        writeln!(target, "{}", row.iter().zip(widths).enumerate().map(pad).join("  ").trim_end())?;
    }
    Ok(())
}
