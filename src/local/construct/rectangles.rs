//! Bottom-left packing: each rectangle in turn, large ones first, goes as low and then as far left as it fits.

use std::cmp::Reverse;

use super::Dive;
use crate::model::{Domain, Interval, Kind, Rectangle};
use crate::propagate::{Conflict, Narrowed};
use crate::support::arithmetic::Int;

/// The extent of a placed rectangle, across the strip and along it.
type Placed = [(Int, Int); 2];

impl Dive<'_> {
    pub(super) fn pack(&mut self) -> Narrowed {
        let model = self.model;
        for constraint in model.unenforced() {
            let Kind::NoOverlap2d { rectangles, .. } = &constraint.kind else { continue };
            // The strip runs along the axis with more room.
            let room = |side: &Interval| self.store().max(&side.start) - self.store().min(&side.start);
            let is_upright =
                rectangles.iter().map(|rectangle| room(&rectangle.y) - room(&rectangle.x)).sum::<Int>() >= 0;
            let mut boxes: Vec<[&Interval; 2]> = rectangles
                .iter()
                .map(|Rectangle { x, y }| if is_upright { [x, y] } else { [y, x] })
                .collect();
            let width_matters = if self.noise > 0.0 { self.random.f64() } else { 0.5 };
            boxes.sort_by_cached_key(|sides| {
                let [width, height] = sides.map(|side| self.store().min(&side.size).max(0) as f64);
                let is_movable = sides.iter().any(|side| self.store().fixed(&side.start).is_none());
                (
                    is_movable,
                    Reverse(self.blurred(width.powf(width_matters) * height.powf(1.0 - width_matters))),
                )
            });
            let mut placed = Vec::new();
            boxes.into_iter().try_for_each(|sides| self.place(sides, &mut placed))?;
        }
        Ok(())
    }

    /// Keeps `placed` sorted across the strip.
    fn place(&mut self, sides: [&Interval; 2], placed: &mut Vec<Placed>) -> Narrowed {
        for side in sides {
            side.presence.iter().try_for_each(|&literal| self.prefer(literal))?;
            if side.is_present(&self.store().domains) != Some(true) {
                return Ok(());
            }
            while self.store().fixed(&side.size).is_none() {
                self.prefer_least(&side.size)?;
            }
        }
        let [width, height] = sides.map(|side| self.store().min(&side.size));
        let [(left, right), (bottom, top)] = sides.map(|side| side.start.bounds(&self.store().domains));
        let mut levels: Vec<Int> = placed
            .iter()
            .map(|other| other[1].1)
            .chain([bottom])
            .filter(|level| (bottom..=top).contains(level))
            .collect();
        levels.sort_unstable();
        levels.dedup();
        for level in levels {
            self.propagator.store.steps += placed.len() as u64 / 4;
            let beside = placed.iter().filter(|other| other[1].0 < level + height && level < other[1].1);
            let x = beside.fold(left, |x, other| if other[0].0 < x + width { x.max(other[0].1) } else { x });
            let corner = sides.into_iter().zip([x, level]);
            if x <= right
                && self.attempt(|store| {
                    corner
                        .into_iter()
                        .try_for_each(|(side, at)| store.confine(&side.start, &Domain::single(at)))
                })?
            {
                placed.insert(
                    placed.partition_point(|other| other[0].0 < x),
                    [(x, x + width), (level, level + height)],
                );
                return Ok(());
            }
        }
        Err(Conflict)
    }
}
