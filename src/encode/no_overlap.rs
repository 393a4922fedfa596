//! Intervals and rectangles that may not overlap: of each pair, one comes before the other on some axis.
//!
//! Each order that the bounds leave open gets a literal and a comparator, so `n²` comparators in all.
//! That propagates precedences, and leaves edge finding to clause learning (Crawford and Baker, 1994;
//! Soh et al., 2010).

use super::{Encoded, Encoder};
use crate::cnf::{Halt, Lit};
use crate::model::{Interval, Rectangle};
use crate::support::arithmetic::Int;

impl Encoder {
    pub(super) fn no_overlap(&mut self, intervals: &[Interval]) -> Encoded {
        for (first, second) in self.clashing_pairs(intervals.iter())? {
            self.separate_intervals(&intervals[first], &intervals[second])?;
        }
        Ok("pairs")
    }

    pub(super) fn no_overlap_2d(&mut self, rectangles: &[Rectangle], ignore_null_areas: bool) -> Encoded {
        for (first, second) in self.clashing_pairs(rectangles.iter().map(|rectangle| &rectangle.x))? {
            self.separate_rectangles(&rectangles[first], &rectangles[second], ignore_null_areas)?;
        }
        Ok("pairs")
    }

    /// The pairs whose time windows meet.
    fn clashing_pairs<'a>(
        &mut self,
        intervals: impl Iterator<Item = &'a Interval>,
    ) -> Result<Vec<(usize, usize)>, Halt> {
        let window =
            |interval: &Interval| (interval.start.min(&self.domains), interval.end.max(&self.domains));
        let mut windows: Vec<_> = intervals.map(window).zip(0..).collect();
        windows.sort_unstable();
        let mut pairs = Vec::new();
        for (position, &((_, latest_end), first)) in windows.iter().enumerate() {
            let meeting = windows[position + 1..].iter().take_while(|((start, _), _)| *start < latest_end);
            pairs.extend(meeting.map(|&(_, second)| (first.min(second), first.max(second))));
            self.sink.reserve(pairs.len() as Int / 4)?;
        }
        pairs.sort_unstable();
        Ok(pairs)
    }

    pub(super) fn separate_intervals(&mut self, first: &Interval, second: &Interval) -> Result<(), Halt> {
        let absences = self.absences(&[first, second]);
        self.require_either(&[first.overrun(second), second.overrun(first)], &absences)
    }

    pub(super) fn separate_rectangles(
        &mut self,
        a: &Rectangle,
        b: &Rectangle,
        ignore_null_areas: bool,
    ) -> Result<(), Halt> {
        let sides = [&a.x, &a.y, &b.x, &b.y];
        let mut options = vec![a.x.overrun(&b.x), b.x.overrun(&a.x), a.y.overrun(&b.y), b.y.overrun(&a.y)];
        if ignore_null_areas {
            options.extend(sides.map(|side| side.size.clone()));
        }
        let absences = self.absences(&sides);
        self.require_either(&options, &absences)
    }

    /// Literals of which one holds when some interval is absent.
    pub(super) fn absences(&mut self, intervals: &[&Interval]) -> Vec<Lit> {
        intervals
            .iter()
            .flat_map(|interval| &interval.presence)
            .map(|&literal| self.literal(!literal))
            .collect()
    }
}
