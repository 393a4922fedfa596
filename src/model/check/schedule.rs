//! The meaning of the constraints about time, each checked by one sweep.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::constraint::{Solution, Verdict};
use crate::model::{Cumulative, Int, Interval, Rectangle, Reservoir};

/// What a sweep from left to right meets, in the order that it handles those at one position.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Edge {
    Right,
    /// Both edges of a box with no width, which meets only the boxes that strictly contain its position.
    Line,
    Left,
}

impl Solution<'_> {
    /// The start and end of an interval that is present.
    fn span(self, interval: &Interval) -> Option<(Int, Int)> {
        self.all_hold(&interval.presence).then(|| (self.value(&interval.start), self.value(&interval.end)))
    }

    pub fn interval(self, interval: &Interval) -> Verdict {
        let [start, size, end] =
            [&interval.start, &interval.size, &interval.end].map(|part| self.value(part));
        ensure!(size >= 0, "the size is {size}");
        ensure!(start + size == end, "the start is {start} and the size {size}, but the end is {end}");
        Ok(())
    }

    pub fn no_overlap(self, intervals: &[Interval]) -> Verdict {
        let mut spans: Vec<_> = intervals.iter().filter_map(|interval| self.span(interval)).collect();
        spans.sort_unstable();
        for (&(start, end), &(next_start, next_end)) in spans.iter().tuple_windows() {
            ensure!(end <= next_start, "the intervals {start}..{end} and {next_start}..{next_end} overlap");
        }
        Ok(())
    }

    pub fn no_overlap_2d(self, rectangles: &[Rectangle], ignore_null_areas: bool) -> Verdict {
        let mut edges = Vec::new();
        for (index, rectangle) in rectangles.iter().enumerate() {
            let (Some((left, right)), Some((bottom, top))) =
                (self.span(&rectangle.x), self.span(&rectangle.y))
            else {
                continue;
            };
            let side = (bottom, top, index);
            if ignore_null_areas && (left == right || bottom == top) {
                continue;
            } else if left == right {
                edges.push((left, Edge::Line, side));
            } else {
                edges.extend([(left, Edge::Left, side), (right, Edge::Right, side)]);
            }
        }
        edges.sort_unstable();

        // The open boxes are apart, so of those that begin below a new box's top, the last reaches highest.
        let mut open = BTreeSet::new();
        for (_, edge, side @ (bottom, top, index)) in edges {
            if edge == Edge::Right {
                open.remove(&side);
                continue;
            }
            if let Some(&(_, other_top, other)) = open.range(..(top, Int::MIN, 0)).next_back() {
                ensure!(other_top <= bottom, "boxes {other} and {index} overlap");
            }
            if edge == Edge::Left {
                open.insert(side);
            }
        }
        Ok(())
    }

    pub fn cumulative(self, cumulative: &Cumulative) -> Verdict {
        let capacity = self.value(&cumulative.capacity);
        ensure!(capacity >= 0, "the capacity is {capacity}");
        let mut changes = Vec::new();
        for task in &cumulative.tasks {
            if let Some((start, end)) = self.span(&task.interval) {
                let demand = self.value(&task.demand);
                changes.extend([(start, demand), (end, -demand)]);
            }
        }
        for (time, load) in levels(&mut changes) {
            ensure!(
                load <= capacity,
                "at time {time} the demand is {load}, above the capacity of {capacity}"
            );
        }
        Ok(())
    }

    pub fn reservoir(self, reservoir: &Reservoir) -> Verdict {
        let active = reservoir.events.iter().filter(|event| self.all_hold(&event.active));
        let mut changes: Vec<_> =
            active.map(|event| (self.value(&event.time), self.value(&event.change))).collect();
        let (min, max) = (reservoir.min_level, reservoir.max_level);
        for (time, level) in levels(&mut changes) {
            ensure!(
                (min..=max).contains(&level),
                "at time {time} the level is {level}, outside [{min}, {max}]"
            );
        }
        Ok(())
    }
}

/// Each time at which something changes, with the total of all changes up to and including it.
fn levels(changes: &mut [(Int, Int)]) -> impl Iterator<Item = (Int, Int)> {
    changes.sort_unstable();
    changes.chunk_by(|a, b| a.0 == b.0).scan(0, |level, simultaneous| {
        *level += simultaneous.iter().map(|&(_, change)| change).sum::<Int>();
        Some((simultaneous[0].0, *level))
    })
}
