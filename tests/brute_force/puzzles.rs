//! Tiny puzzles, for the techniques that look for structure in arithmetic and in pairs.

use clausal::builder::{CpModel, LinearExpr};
use clausal::proto::SymmetryProto;
use fastrand::Rng;

use crate::structured::{booleans, optimize, signed, weighted};

/// Marks whose distances differ, some of them named by variables.
pub fn ruler(model: &mut CpModel, rng: &mut Rng) -> Option<SymmetryProto> {
    let (count, length) = (rng.usize(3..=4), rng.i64(5..=8));
    let marks: Vec<_> = (0..count)
        .map(|index| model.new_int_var(0..=if index == 0 { rng.i64(0..=1) } else { length }, "mark"))
        .collect();
    let mut distances: Vec<LinearExpr> = Vec::new();
    for (index, &mark) in marks.iter().enumerate() {
        for &earlier in marks[..index].iter().filter(|_| rng.u8(..10) > 0).collect::<Vec<_>>() {
            distances.push(mark - earlier);
            if rng.bool() {
                let name = model.new_int_var(rng.i64(-2..=1)..=length, "distance");
                model.add(name.equals(mark - earlier));
                *distances.last_mut().unwrap() = name.into();
            }
        }
    }
    for pair in marks.windows(2) {
        model.add((pair[0] + rng.choice([-1, 0, 1, 1, 1, 1, 1, 2]).unwrap()).at_most(pair[1]));
    }
    model.add_all_different(distances);
    model.minimize(marks[count - 1]);
    None
}

/// Rows with named totals, inside a grand total, and cells that are products of signs.
pub fn totals(model: &mut CpModel, rng: &mut Rng) -> Option<SymmetryProto> {
    let sign = model.new_int_var(-1..=1, "sign");
    let (is_negative, is_positive) = (model.new_bool_var(""), model.new_bool_var(""));
    model.add(sign.at_most(-1)).only_enforce_if(is_negative);
    model.add(sign.at_least(rng.i64(0..=1))).only_enforce_if(is_positive);
    model.add_bool_or([is_negative, is_positive]);
    let mut grand_total = LinearExpr::from(0);
    for _ in 0..2 {
        let (cells, product) = (booleans(model, 3), model.new_int_var(-1..=1, "product"));
        model.add_multiplication_equality(product, [LinearExpr::from(sign), cells[0].into()]);
        let row = weighted(&cells[1..], rng, 3) + product;
        let total = model.new_int_var(rng.i64(-1..=2)..=6, "total");
        model.add(total.equals(row.clone() + rng.i64(0..=1)));
        grand_total += row * rng.choice([-1, 1, 1, 2]).unwrap();
    }
    model.add(grand_total.clone().at_most(rng.i64(2..=12)));
    let maximize = rng.bool();
    optimize(model, rng, grand_total, 12, maximize);
    None
}

/// Many items wanted, of which most pairs exclude each other.
pub fn exclusions(model: &mut CpModel, rng: &mut Rng) -> Option<SymmetryProto> {
    let items: Vec<_> = booleans(model, rng.usize(5..=9)).into_iter().map(|item| signed(item, rng)).collect();
    for (index, &item) in items.iter().enumerate() {
        for &other in items[..index].iter().filter(|_| rng.u8(..10) < 6).collect::<Vec<_>>() {
            model.add_bool_or([!item, !other]);
        }
    }
    model.add(LinearExpr::sum(&items).within(rng.i64(0..=3)..=rng.i64(3..=9)));
    let (worth, maximize) = (weighted(&items, rng, 4), rng.u8(..4) > 0);
    optimize(model, rng, worth, 20, maximize);
    None
}
