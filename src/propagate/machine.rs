//! Detectable precedences and edge finding on a machine (Baptiste, Le Pape and Nuijten, 2001).

use super::window::{MOST_TASKS, Window};
use super::{Conflict, Effort, Narrowed, Store};
use crate::model::Interval;
use crate::support::arithmetic::Int;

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
