//! The load of a resource over time.

pub(super) struct Profile {
    capacity: i64,
    /// Each time at which the load changes, with the load from then on. The first and the last load are 0.
    steps: Vec<(i64, i64)>,
}

impl Profile {
    pub fn new(capacity: i64) -> Self {
        Self { capacity, steps: vec![(i64::MIN, 0)] }
    }

    pub fn reset(&mut self, capacity: i64) {
        self.capacity = capacity;
        self.steps.truncate(1);
        self.steps[0].1 = 0;
    }

    fn position(&self, time: i64) -> usize {
        self.steps.partition_point(|step| step.0 <= time) - 1
    }

    /// The first time from `start` on at which there is room, unless there never is. Counts the steps that it passes.
    pub fn first_fit(&self, mut start: i64, size: i64, demand: i64, passed: &mut u64) -> Option<i64> {
        let mut is_full = false;
        for &(time, load) in &self.steps[self.position(start)..] {
            start = if is_full { time } else { start };
            if time >= start.saturating_add(size) {
                return Some(start);
            }
            is_full = load > self.capacity.saturating_sub(demand);
            *passed += 1;
        }
        (!is_full).then_some(start)
    }

    pub fn reserve(&mut self, start: i64, size: i64, demand: i64) {
        let [first, last] = [start, start.saturating_add(size)].map(|time| {
            let position = self.position(time);
            let (earlier, load) = self.steps[position];
            if earlier < time {
                self.steps.insert(position + 1, (time, load));
            }
            position + usize::from(earlier < time)
        });
        self.steps[first..last].iter_mut().for_each(|step| step.1 = step.1.saturating_add(demand));
        for position in [last, first] {
            if position > 0
                && self.steps.get(position).is_some_and(|step| step.1 == self.steps[position - 1].1)
            {
                self.steps.remove(position);
            }
        }
    }
}
