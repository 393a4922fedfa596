//! The temperature of an annealing that does not know how long it has: it cools again and again, from random heights,
//! for lengths that follow Luby, Sinclair and Zuckerman (1993).

pub(super) struct Cooling {
    /// A cooling starts between these, and ends at the next.
    starts: (f64, f64),
    end: f64,
    fewest_moves: u64,
    temperature: f64,
    factor: f64,
    moves_left: u64,
    coolings: u64,
}

impl Cooling {
    pub fn new(starts: (f64, f64), end: f64, fewest_moves: u64) -> Self {
        Self {
            starts,
            end,
            fewest_moves: fewest_moves.max(1),
            temperature: 0.0,
            factor: 1.0,
            moves_left: 0,
            coolings: 0,
        }
    }

    /// Counts a move, and draws the greatest loss that it may bring.
    pub fn tolerance(&mut self, random: &mut fastrand::Rng) -> f64 {
        if self.moves_left == 0 {
            self.coolings += 1;
            self.moves_left = luby(self.coolings) * self.fewest_moves;
            self.temperature = self.starts.0 * (self.starts.1 / self.starts.0).powf(random.f64());
            self.factor = (self.end / self.temperature).powf(1.0 / self.moves_left as f64);
        }
        (self.moves_left, self.temperature) = (self.moves_left - 1, self.temperature * self.factor);
        -self.temperature * (1.0 - random.f64()).ln()
    }
}

/// 1, 1, 2, 1, 1, 2, 4, 1, and so on.
pub(super) fn luby(position: u64) -> u64 {
    if (position + 1).is_power_of_two() {
        position.div_ceil(2)
    } else {
        luby(position + 1 - (1 << position.ilog2()))
    }
}
