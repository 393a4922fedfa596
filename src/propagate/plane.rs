//! Rectangles that may not overlap.

use super::window::{MOST_TASKS, Window};
use super::{Conflict, Narrowed, Store};
use crate::model::Rectangle;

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
