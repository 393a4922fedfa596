//! Cliques of undirected graphs, found greedily, and the cycles of directed ones.

use std::cmp::Reverse;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use super::arithmetic::Int;

/// Steps allowed for growing a clique around each node.
const SEEDING_STEPS: usize = 1_250_000;

#[derive(Default)]
pub(crate) struct Graph {
    /// Sorted.
    neighbours: Vec<Vec<usize>>,
}

impl Graph {
    pub fn new(node_count: usize, edges: impl IntoIterator<Item = (usize, usize)>) -> Self {
        let mut neighbours = vec![Vec::new(); node_count];
        for (first, second) in edges.into_iter().filter(|(first, second)| first != second) {
            neighbours[first].push(second);
            neighbours[second].push(first);
        }
        for list in &mut neighbours {
            list.sort_unstable();
            list.dedup();
        }
        Self { neighbours }
    }

    pub fn neighbours(&self, node: usize) -> &[usize] {
        &self.neighbours[node]
    }

    /// Grows a maximal clique, each time by the node that leaves the most weight to choose from.
    pub fn grow(
        &self,
        mut clique: Vec<usize>,
        weight: &impl Fn(usize) -> Int,
        steps: &mut usize,
    ) -> Vec<usize> {
        let adjacent = |first: usize, second: usize| self.neighbours[first].binary_search(&second).is_ok();
        let mut candidates = self.neighbours[clique[0]].clone();
        candidates.retain(|&node| clique[1..].iter().all(|&member| adjacent(member, node)));
        *steps += self.neighbours[clique[0]].len();
        loop {
            let sample = &candidates[..candidates.len().min(64)];
            *steps += candidates.len() + sample.len().pow(2);
            let promise = |&&node: &&usize| {
                weight(node)
                    + sample
                        .iter()
                        .filter(|&&other| adjacent(node, other))
                        .map(|&other| weight(other))
                        .sum::<Int>()
            };
            let Some(&next) = sample.iter().max_by_key(promise) else { return clique };
            clique.push(next);
            candidates.retain(|&node| adjacent(next, node));
        }
    }

    /// Disjoint cliques of nodes taken in order, since users tend to number related things together.
    pub fn partition(&self) -> Vec<Vec<usize>> {
        let mut is_taken = vec![false; self.neighbours.len()];
        let mut cliques = Vec::new();
        for (seed, neighbours) in
            self.neighbours.iter().enumerate().filter(|(_, neighbours)| !neighbours.is_empty())
        {
            let mut clique = Vec::new();
            for node in std::iter::once(seed).chain(neighbours.iter().copied()).filter(|_| !is_taken[seed]) {
                if !is_taken[node]
                    && clique.iter().all(|member| self.neighbours[node].binary_search(member).is_ok())
                {
                    clique.push(node);
                }
            }
            clique.iter().for_each(|&node| is_taken[node] = true);
            cliques.push(clique);
        }
        cliques
    }

    /// A clique around each node, heaviest first.
    pub fn cliques(&self, weight: impl Fn(usize) -> Int) -> Vec<Vec<usize>> {
        let mut seeds: Vec<usize> =
            (0..self.neighbours.len()).filter(|&node| !self.neighbours[node].is_empty()).collect();
        seeds.sort_by_key(|&node| Reverse(self.neighbours[node].len()));
        let mut steps = 0;
        let grow = |seed| (steps < SEEDING_STEPS).then(|| self.grow(vec![seed], &weight, &mut steps));
        let mut cliques: Vec<Vec<usize>> = seeds.into_iter().map_while(grow).collect();
        cliques.iter_mut().for_each(|clique| clique.sort_unstable());
        cliques.sort_by_cached_key(|clique| {
            (Reverse(clique.iter().map(|&node| weight(node)).sum::<Int>()), clique.clone())
        });
        cliques.dedup();
        cliques
    }
}

/// For each node of a directed graph, the least node that it reaches and is reached by.
pub(crate) fn strong_components(
    node_count: usize,
    edges: impl Iterator<Item = (usize, usize)>,
) -> Vec<usize> {
    let graph = DiGraph::<(), ()>::from_edges(edges.map(|(tail, head)| (tail as u32, head as u32)));
    let mut leaders: Vec<usize> = (0..node_count).collect();
    for component in kosaraju_scc(&graph).into_iter().filter(|component| component.len() > 1) {
        let least = component.iter().map(|node| node.index()).fold(usize::MAX, usize::min);
        component.iter().for_each(|node| leaders[node.index()] = least);
    }
    leaders
}
