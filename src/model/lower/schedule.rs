//! Intervals, the constraints that name them, and reservoirs.

use rustc_hash::FxHashMap;

use super::scope::{MAX_MAGNITUDE, Scope};
use super::{Lowered, Unlowered, at, lower_each, same_length};
use crate::limits::Pace;
use crate::model::{Cumulative, Event, Expr, Int, Interval, Kind, Rectangle, Reservoir, Task};
use crate::proto::constraint_proto::Constraint as Proto;
use crate::proto::{
    ConstraintProto, CumulativeConstraintProto, IntervalConstraintProto, LinearExpressionProto,
    NoOverlap2DConstraintProto, ReservoirConstraintProto,
};

/// Each use of an interval copies its presence literals, so without a limit a small file could fill any memory.
const MAX_COPIED_LITERALS: usize = 1 << 26;

/// The model's intervals by constraint index. They are lowered first, as one may follow its use.
pub(super) struct Intervals {
    by_index: FxHashMap<i32, Interval>,
    pub copied_literals: usize,
}

impl Intervals {
    pub fn new(scope: Scope, constraints: &[ConstraintProto], pace: &Pace) -> Result<Self, Unlowered> {
        let mut by_index = FxHashMap::default();
        for (index, constraint) in constraints.iter().enumerate() {
            if let Some(Proto::Interval(interval)) = &constraint.constraint {
                pace.step(size_of::<Interval>() + constraint.enforcement_literal.len())?;
                let interval = scope.interval(interval, &constraint.enforcement_literal);
                by_index.insert(index as i32, at(interval, || scope.names.constraint(index))?);
            }
        }
        Ok(Self { by_index, copied_literals: 0 })
    }

    pub fn copy(&mut self, index: i32) -> Lowered<Interval> {
        let interval = self.by_index.get(&index);
        let interval =
            interval.ok_or_else(|| format!("it names constraint {index}, which is not an interval"))?;
        self.copied_literals += interval.presence.len();
        ensure!(
            self.copied_literals <= MAX_COPIED_LITERALS,
            "the uses of intervals so far name more than {MAX_COPIED_LITERALS} presence literals"
        );
        Ok(interval.clone())
    }

    pub fn copies(&mut self, indices: &[i32]) -> Lowered<Vec<Interval>> {
        lower_each(indices.iter(), |&index| self.copy(index))
    }
}

fn total_fits(amounts: impl Iterator<Item = Int>) -> bool {
    amounts.fold(0, Int::saturating_add) <= MAX_MAGNITUDE
}

impl Scope<'_> {
    fn interval(self, proto: &IntervalConstraintProto, enforcement: &[i32]) -> Lowered<Interval> {
        let part = |role, part: &Option<LinearExpressionProto>| match part {
            Some(part) => self.affine(role, part),
            None => Err(format!("{role} is missing")),
        };
        let (start, size, end) =
            (part("the start", &proto.start)?, part("the size", &proto.size)?, part("the end", &proto.end)?);
        let least = size.min(self.domains);
        ensure!(least >= 0 || !enforcement.is_empty(), "it is always present, but its size can be {least}");
        ensure!(self.is_narrow(&(&(&start + &size) - &end)), "start + size - end can overflow 64 bits");
        Ok(Interval { start, size, end, presence: self.condition(enforcement)? })
    }

    pub fn no_overlap_2d(
        self,
        proto: &NoOverlap2DConstraintProto,
        intervals: &mut Intervals,
    ) -> Lowered<Kind> {
        same_length(("x_intervals", proto.x_intervals.len()), ("y_intervals", proto.y_intervals.len()))?;
        let rectangles = lower_each(proto.x_intervals.iter().zip(&proto.y_intervals), |(&x, &y)| {
            Lowered::Ok(Rectangle { x: intervals.copy(x)?, y: intervals.copy(y)? })
        })?;
        let longest = |side: &Interval| side.size.max(self.domains).max(0);
        let areas = rectangles.iter().map(|rectangle| longest(&rectangle.x) * longest(&rectangle.y));
        ensure!(total_fits(areas), "the total area can overflow 64 bits");
        Ok(Kind::NoOverlap2d { rectangles, ignore_null_areas: proto.boxes_with_null_area_can_overlap })
    }

    pub fn cumulative(self, proto: &CumulativeConstraintProto, intervals: &mut Intervals) -> Lowered<Kind> {
        same_length(("intervals", proto.intervals.len()), ("demands", proto.demands.len()))?;
        let tasks = lower_each(proto.intervals.iter().zip(&proto.demands), |(&index, demand)| {
            let (interval, demand) = (intervals.copy(index)?, self.affine("a demand", demand)?);
            let least = demand.min(self.domains);
            ensure!(least >= 0, "the demand of {} can be {least}", self.names.constraint(index as usize));
            Ok(Task { interval, demand })
        })?;
        let demands = tasks.iter().map(|task| task.demand.max(self.domains));
        ensure!(total_fits(demands), "the total demand can overflow 64 bits");
        let capacity = match &proto.capacity {
            Some(capacity) => self.affine("the capacity", capacity)?,
            None => Expr::constant(0),
        };
        Ok(Kind::Cumulative(Cumulative { tasks, capacity }))
    }

    pub fn reservoir(self, proto: &ReservoirConstraintProto) -> Lowered<Kind> {
        let (min_level, max_level) = (Int::from(proto.min_level), Int::from(proto.max_level));
        ensure!(min_level <= 0, "the level starts at 0, below the min_level of {min_level}");
        ensure!(max_level >= 0, "the level starts at 0, above the max_level of {max_level}");
        let changes = if proto.level_changes.is_empty() {
            proto.constant_level_changes.iter().map(|&change| Expr::constant(change.into())).collect()
        } else {
            ensure!(
                proto.constant_level_changes.is_empty(),
                "level_changes has both numbers and expressions"
            );
            self.exprs(&proto.level_changes)?
        };
        ensure!(
            total_fits(changes.iter().map(|change| self.magnitude(change))),
            "the total level change can overflow 64 bits"
        );
        let times = ("time_exprs", proto.time_exprs.len());
        same_length(times, ("level_changes", changes.len()))?;
        if !proto.active_literals.is_empty() {
            same_length(times, ("active_literals", proto.active_literals.len()))?;
        }
        let events =
            lower_each(proto.time_exprs.iter().zip(changes).enumerate(), |(index, (time, change))| {
                let active = self.condition(proto.active_literals.get(index..=index).unwrap_or_default())?;
                Lowered::Ok(Event { time: self.expr(time)?, change, active })
            })?;
        Ok(Kind::Reservoir(Reservoir { min_level, max_level, events }))
    }
}
