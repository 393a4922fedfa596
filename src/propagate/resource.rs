//! The timetable and the energy of a cumulative resource (Baptiste, Le Pape and Nuijten, 2001).

use std::cmp::Ordering;

use super::window::{MOST_TASKS, Window};
use super::{Conflict, Effort, Narrowed, Store};
use crate::model::{Cumulative, Domain};
use crate::support::arithmetic::{Int, ceil_div};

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
