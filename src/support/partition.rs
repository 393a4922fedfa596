//! Disjoint sets of indices.

#[derive(Clone, Debug)]
pub(crate) struct Partition {
    parents: Vec<u32>,
}

impl Partition {
    pub fn new(size: usize) -> Self {
        Self { parents: (0..size as u32).collect() }
    }

    /// The least index in the set of `index`.
    pub fn find(&mut self, mut index: usize) -> usize {
        while self.parents[index] as usize != index {
            self.parents[index] = self.parents[self.parents[index] as usize];
            index = self.parents[index] as usize;
        }
        index
    }

    /// Joins two sets. Returns whether they were apart.
    pub fn join(&mut self, first: usize, second: usize) -> bool {
        let (first, second) = (self.find(first), self.find(second));
        self.parents[first.max(second)] = first.min(second) as u32;
        first != second
    }
}
