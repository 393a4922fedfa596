//! Time windows on machines, resources and planes.
//!
//! Machines get detectable precedences and edge finding, resources a timetable and an overload check
//! (Baptiste, Le Pape and Nuijten, 2001). Each rule pushes starts; run on mirrored time, it pulls ends.

use std::cmp::Ordering;

use super::{Conflict, Effort, Narrowed, Store};
use crate::arithmetic::{Int, ceil_div};
use crate::model::{Cumulative, Domain, Interval, Rectangle};

/// Quadratic rules are skipped beyond this many tasks.
const MOST_TASKS: usize = 1000;

/// The bounds of an interval that may be present, in a direction of time.
#[derive(Clone, Copy)]
struct Window<'a> {
    interval: &'a Interval,
    mirrored: bool,
    is_present: bool,
    earliest_start: Int,
    latest_start: Int,
    earliest_end: Int,
    latest_end: Int,
    size: Int,
    demand: Int,
}

impl<'a> Window<'a> {
    fn new(store: &Store, interval: &'a Interval, demand: Int, mirrored: bool) -> Option<Self> {
        let presence = interval.is_present(&store.domains);
        let (start, end) = (interval.start.bounds(&store.domains), interval.end.bounds(&store.domains));
        let (start, end) = if mirrored { ((-end.1, -end.0), (-start.1, -start.0)) } else { (start, end) };
        let size = store.min(&interval.size).max(end.0 - start.1).max(0);
        (presence != Some(false)).then_some(Self {
            interval,
            mirrored,
            is_present: presence.is_some(),
            earliest_start: start.0,
            latest_start: start.1,
            earliest_end: end.0.max(start.0 + size),
            latest_end: end.1,
            size,
            demand,
        })
    }

    /// If present, the interval starts at `time` or later.
    fn delay(&self, store: &mut Store, time: Int) -> Narrowed {
        if time <= self.earliest_start {
            return Ok(());
        }
        if self.is_present {
            return if self.mirrored {
                store.at_most(&self.interval.end, -time)
            } else {
                store.at_least(&self.interval.start, time)
            };
        }
        let mut open = self.interval.presence.iter().filter(|&&literal| store.truth(literal) != Some(true));
        match (open.next(), open.next()) {
            (Some(&literal), None) if time > self.latest_start => store.assign(!literal),
            _ => Ok(()),
        }
    }
}

pub(super) fn no_overlap(store: &mut Store, intervals: &[Interval], effort: Effort) -> Narrowed {
    for &mirrored in effort.directions() {
        let mut windows: Vec<Window> =
            intervals.iter().filter_map(|interval| Window::new(store, interval, 1, mirrored)).collect();
        detect_precedences(store, &windows)?;
        if effort == Effort::Full && windows.len() <= MOST_TASKS {
            windows.retain(|window| window.is_present && window.size > 0);
            windows.sort_by_key(|window| window.earliest_start);
            find_edges(store, &windows)?;
        }
    }
    Ok(())
}

/// An interval that cannot end before another starts comes after it.
fn detect_precedences(store: &mut Store, windows: &[Window]) -> Narrowed {
    let horizon = windows.iter().map(|window| window.earliest_end).max().unwrap_or(0);
    let can_block = |(index, window): (usize, &Window)| {
        (window.is_present && window.latest_start < horizon).then_some((
            window.latest_start,
            window.earliest_end,
            index,
        ))
    };
    let mut blockers: Vec<_> = windows.iter().enumerate().filter_map(can_block).collect();
    blockers.sort_unstable();
    // For each prefix of the blockers, the two that end last.
    let mut last_two = [(Int::MIN, usize::MAX); 2];
    let extend = |&(_, end, index): &(Int, Int, usize)| {
        last_two[1] = last_two[1].max((end, index));
        last_two.sort_unstable_by(|a, b| b.cmp(a));
        last_two
    };
    let prefixes: Vec<_> = blockers.iter().map(extend).collect();
    for (index, window) in windows.iter().enumerate() {
        if let Some(count) =
            blockers.partition_point(|blocker| blocker.0 < window.earliest_end).checked_sub(1)
        {
            let [last, runner_up] = prefixes[count];
            window.delay(store, if last.1 == index { runner_up.0 } else { last.0 })?;
        }
    }
    Ok(())
}

/// A task that cannot be done within the deadline of a set comes after the set. The windows are sorted by start.
fn find_edges(store: &mut Store, windows: &[Window]) -> Narrowed {
    store.steps += windows.len().pow(2) as u64 / 4;
    let mut completions = vec![0; windows.len()];
    let mut deadlines: Vec<Int> = windows.iter().map(|window| window.latest_end).collect();
    deadlines.sort_unstable();
    deadlines.dedup();
    for deadline in deadlines {
        let (mut work, mut completion) = (0, Int::MIN);
        for (window, later_completion) in windows.iter().zip(&mut completions).rev() {
            if window.latest_end <= deadline {
                work += window.size;
                completion = completion.max(window.earliest_start + work);
            }
            *later_completion = completion;
        }
        if completion > deadline {
            return Err(Conflict);
        }
        let mut earlier_completion = Int::MIN;
        for (window, &later_completion) in windows.iter().zip(&completions) {
            if window.latest_end <= deadline {
                earlier_completion = earlier_completion.max(window.earliest_start + work);
                work -= window.size;
            } else if earlier_completion + window.size > deadline {
                window.delay(store, completion)?;
            } else if window.earliest_start + work + window.size > deadline {
                window.delay(store, later_completion)?;
            }
        }
    }
    Ok(())
}

pub(super) fn cumulative(store: &mut Store, cumulative: &Cumulative, effort: Effort) -> Narrowed {
    store.at_least(&cumulative.capacity, 0)?;
    for &mirrored in effort.directions() {
        let windows = cumulative
            .tasks
            .iter()
            .filter_map(|task| Window::new(store, &task.interval, store.min(&task.demand), mirrored));
        let mut windows: Vec<Window> =
            windows.filter(|window| window.size > 0 && window.demand > 0).collect();
        let peak = timetable(store, &windows, store.max(&cumulative.capacity))?;
        store.at_least(&cumulative.capacity, peak)?;
        if effort == Effort::Full && !mirrored && windows.len() <= MOST_TASKS {
            windows.retain(|window| window.is_present);
            store.steps += windows.len().pow(2) as u64 / 4;
            let needed = densest_load(&mut windows);
            store.at_least(&cumulative.capacity, needed)?;
            if overflows_when_rounded(&windows, store.max(&cumulative.capacity)) {
                return Err(Conflict);
            }
        }
    }
    Ok(())
}

/// Delays tasks past the times that others are sure to fill. Returns the highest sure load.
fn timetable(store: &mut Store, windows: &[Window], capacity: Int) -> Result<Int, Conflict> {
    let has_core = |window: &Window| window.is_present && window.latest_start < window.earliest_end;
    let cores = windows.iter().filter(|window| has_core(window));
    let mut profile: Vec<(Int, Int)> = cores
        .flat_map(|core| [(core.latest_start, core.demand), (core.earliest_end, -core.demand)])
        .collect();
    profile.sort_unstable();
    for position in 1..profile.len() {
        profile[position].1 += profile[position - 1].1;
    }
    for window in
        windows.iter().filter(|window| !window.is_present || window.earliest_start < window.latest_start)
    {
        let mut start =
            if window.demand > capacity { window.latest_start + 1 } else { window.earliest_start };
        let first = profile.partition_point(|&(time, _)| time <= start).saturating_sub(1);
        for step in profile[first..].windows(2) {
            let [(from, load), (to, _)] = [step[0], step[1]];
            if from >= start + window.size {
                break;
            }
            store.steps += 1;
            let is_own = has_core(window) && window.latest_start <= from && to <= window.earliest_end;
            if from < to && !is_own && load + window.demand > capacity {
                start = start.max(to);
            }
        }
        window.delay(store, start)?;
    }
    let demands = windows.iter().filter(|window| window.is_present).map(|window| window.demand);
    Ok(profile.iter().map(|&(_, load)| load).chain(demands).max().unwrap_or(0))
}

/// The highest average load of the tasks that lie wholly within some stretch of time.
fn densest_load(windows: &mut [Window]) -> Int {
    windows.sort_by_key(|window| window.latest_end);
    let mut releases: Vec<Int> = windows.iter().map(|window| window.earliest_start).collect();
    releases.sort_unstable();
    releases.dedup();
    let mut densest: Int = 0;
    for release in releases {
        let mut energy: Int = 0;
        for window in windows.iter().filter(|window| window.earliest_start >= release) {
            energy = energy.saturating_add(window.size.saturating_mul(window.demand)).min(Domain::INFINITY);
            let length = (window.latest_end - release).max(1);
            if energy > densest.saturating_mul(length) {
                densest = ceil_div(energy, length);
            }
        }
    }
    densest
}

/// Whether the energy exceeds the whole horizon once demands are rounded by a dual feasible function,
/// under which tasks that fit together still do (Fekete and Schepers, 2001).
fn overflows_when_rounded(windows: &[Window], capacity: Int) -> bool {
    let start = windows.iter().map(|window| window.earliest_start).min().unwrap_or(0);
    let horizon = windows.iter().map(|window| window.latest_end - start).max().unwrap_or(0);
    if capacity.saturating_mul(horizon) > 1 << 100 || windows.iter().any(|window| window.demand > capacity) {
        return false;
    }
    let overflows = |round: &dyn Fn(Int) -> Int| {
        windows.iter().map(|window| window.size * round(window.demand)).sum::<Int>()
            > horizon * round(capacity)
    };
    let mut smalls: Vec<Int> =
        windows.iter().map(|window| window.demand).filter(|&demand| 2 * demand <= capacity).collect();
    smalls.push((capacity + 1) / 2);
    smalls.sort_unstable();
    smalls.dedup();
    smalls.into_iter().filter(|&small| small > 0).any(|small| {
        // A demand that leaves no room for a small one takes everything, and what is below small takes nothing.
        let absorb = |demand: Int| {
            if demand > capacity - small { capacity } else { demand * Int::from(demand >= small) }
        };
        // Demands count in whole small ones, doubled so that exactly half the capacity can count as half.
        let count = |demand: Int| match (2 * demand).cmp(&capacity) {
            Ordering::Less => 2 * (demand / small),
            Ordering::Equal => capacity / small,
            Ordering::Greater => 2 * (capacity / small - (capacity - demand) / small),
        };
        overflows(&absorb) || overflows(&count)
    })
}

/// Two rectangles with one way left to keep apart take it.
pub(super) fn no_overlap_2d(
    store: &mut Store,
    rectangles: &[Rectangle],
    ignore_null_areas: bool,
) -> Narrowed {
    if rectangles.len() > MOST_TASKS {
        return Ok(());
    }
    store.steps += rectangles.len().pow(2) as u64;
    let sides = |rectangle| {
        let Rectangle { x, y }: &Rectangle = rectangle;
        let [a, b, c, d] = [(x, false), (x, true), (y, false), (y, true)]
            .map(|(side, mirrored)| Window::new(store, side, 1, mirrored));
        Some([a?, b?, c?, d?])
            .filter(|sides| sides.iter().all(|side| side.is_present && (side.size > 0 || !ignore_null_areas)))
    };
    let boxes: Vec<[Window; 4]> = rectangles.iter().filter_map(sides).collect();
    for (position, first) in boxes.iter().enumerate() {
        for second in &boxes[position + 1..] {
            let mut ways = (0..4).filter(|&way| first[way].earliest_end <= second[way].latest_start);
            if let (only, None) = (ways.next().ok_or(Conflict)?, ways.next()) {
                second[only].delay(store, first[only].earliest_end)?;
                first[only ^ 1].delay(store, second[only ^ 1].earliest_end)?;
            }
        }
    }
    Ok(())
}
