//! Anneals the order in which tasks take the first gap on their resources, and the choices of their modes.
//!
//! Each schedule is then pushed as late as its costs allow, and pulled early again, which closes gaps that no one move
//! would (Valls, Ballestín and Quintanilla, 2005). Where being early costs too, it stays late.

mod network;
mod tasks;

use std::rc::Rc;

pub(crate) use self::network::Network;
use self::network::ORIGIN;
use self::tasks::{LATEST, Node, Scratch, Tasks, Way};
use super::cooling::Cooling;
use crate::model::{Domain, Model, Var};
use crate::propagate::{Effort, Narrowed, Propagator};
use crate::support::allowance::Allowance;
use crate::support::arithmetic::{Int, approximate};

const TICKS_PER_MOVE: u64 = 200;
const TICKS_PER_ENTRY: u64 = 15;
/// The rules are few and stay in the cache, so their steps are cheap.
const STEPS_PER_CHARGE: u64 = 2;
/// A cooling starts between these parts of what it costs to delay a task of the usual size, and ends at the next.
const STARTS: (f64, f64) = (0.04, 0.6);
const FINAL_PART: f64 = 0.015;
/// The shortest cooling takes this many moves for each node.
const MOVES_PER_NODE: u64 = 25;
/// A task moves in the order by up to this many usual sizes.
const REACH: f64 = 6.0;
/// The part of the moves that change a choice, if there is any.
const CHOOSING: f64 = 0.4;
/// Such a move changes up to this many, since tasks may have to trade places.
const MOST_CHANGES: u8 = 2;
/// Where being early costs, the part of the others that hold a task back, or let it go.
const HOLDING: f64 = 0.3;
/// Most moves leave the objective as it is, so the mean time of all tasks counts by this much.
const EARLINESS: f64 = 1.5;
/// So does the work that the modes give the resources.
const CROWDING: f64 = 0.7;
/// A unit beyond a deadline counts as this many of delay.
const LATENESS: f64 = 3.0;

#[derive(Clone)]
struct State<'a> {
    /// Of the choices.
    values: Rc<[i64]>,
    tasks: Rc<Tasks<'a>>,
    times: Vec<i64>,
    /// Where being early costs, the time before which each node is held back.
    releases: Vec<i64>,
    /// The objective, with the guidance and the penalties.
    energy: f64,
}

impl State<'_> {
    fn timed(&self) -> impl Iterator<Item = (&Node<'_>, i64)> {
        self.tasks.nodes.iter().zip(self.times.iter().copied())
    }

    fn lateness(&self) -> f64 {
        self.timed().map(|(node, time)| (time - node.latest).max(0) as f64).sum()
    }

    fn mean_end(&self) -> f64 {
        self.timed().filter_map(|(node, time)| Some((time + node.extent()?.1) as f64)).sum::<f64>()
            / self.times.len() as f64
    }

    /// The order in which the tasks start or, backward, end. The keys are even, so that a move can pass between two.
    fn keys(&self, way: Way) -> Vec<i64> {
        let key = |(node, time): (&Node, i64)| {
            let (start, end) = node.extent().unwrap_or_default();
            2 * if way == Way::Forward { time + start } else { -time - end }
        };
        self.timed().map(key).collect()
    }
}

pub(crate) struct Project<'a> {
    model: &'a Model,
    network: &'a Network,
    state: State<'a>,
    scratch: Scratch,
    /// The usual size of a task, and the usual cost of a unit of delay.
    size: f64,
    cost: f64,
    cooling: Cooling,
    random: fastrand::Rng,
}

impl<'a> Project<'a> {
    /// Starts from the choices and the order in `values`.
    pub fn new(
        model: &'a Model,
        network: &'a Network,
        values: Vec<i64>,
        random: fastrand::Rng,
    ) -> Option<Self> {
        let tasks = Rc::new(Tasks::new(network, &model.domains, &values)?);
        let sizes: Vec<i64> =
            tasks.nodes.iter().filter_map(|node| node.extent()).map(|(from, to)| to - from).collect();
        let times = network
            .times
            .iter()
            .zip(&tasks.nodes[ORIGIN + 1..])
            .map(|(var, node)| values[var.index()].min(node.latest));
        let times = [0].into_iter().chain(times).collect();
        Some(Self {
            model,
            network,
            state: State {
                values: values.into(),
                releases: vec![i64::MIN; tasks.nodes.len()],
                tasks,
                times,
                energy: f64::INFINITY,
            },
            scratch: Scratch::default(),
            size: sizes.iter().sum::<i64>().max(1) as f64 / sizes.len().max(1) as f64,
            cost: network.costs.iter().map(|cost| approximate(cost.1)).sum::<f64>()
                / (network.costs.len() as f64).sqrt(),
            cooling: Cooling::new(STARTS, FINAL_PART, MOVES_PER_NODE * network.times.len() as u64),
            random,
        })
    }

    /// Anneals until the allowance ends. Returns the best solution within the ceiling, if the network is the model.
    pub fn run(&mut self, mut ceiling: Int, allowance: &mut Allowance) -> Option<Vec<i64>> {
        let mut rules = Propagator::settled(
            self.model.domains.clone(),
            &self.network.rules,
            Effort::Light,
            allowance.interrupt,
        );
        let mut best = None;
        allowance.spend_steps(rules.size());
        while allowance.spend(TICKS_PER_MOVE) {
            let Some(mut state) = self.neighbour(&mut rules, allowance) else { continue };
            let mut values = state.values.to_vec();
            self.network
                .times
                .iter()
                .zip(&state.times[ORIGIN + 1..])
                .for_each(|(var, &time)| values[var.index()] = time);
            let (objective, lateness) = (self.model.objective.as_ref()?.value_in(&values), state.lateness());
            let guidance = if self.is_regular() {
                EARLINESS * state.mean_end() + CROWDING * state.tasks.crowding
            } else {
                0.0
            };
            state.energy = approximate(objective) + self.cost * (LATENESS * lateness + guidance);
            if objective <= ceiling && lateness == 0.0 {
                (ceiling, best) = (objective - 1, Some(values));
            }
            if state.energy
                <= self.state.energy + self.size * self.cost * self.cooling.tolerance(&mut self.random)
            {
                self.state = state;
            }
        }
        best
    }

    fn is_regular(&self) -> bool {
        self.network.penalties.is_empty()
    }

    fn neighbour(&mut self, rules: &mut Propagator, allowance: &mut Allowance) -> Option<State<'a>> {
        let mut state = self.state.clone();
        let mut keys = state.keys(Way::Forward);
        if !self.network.choices.is_empty() && self.random.f64() < CHOOSING {
            self.change_choices(&mut state, rules, allowance)?;
        } else {
            self.move_task(&mut state, &mut keys)?;
        }
        state.times.clone_from(&state.releases);
        self.pull_early(&mut state, &keys, allowance)?;
        self.push_late(&mut state, allowance)?;
        let keys = state.keys(Way::Forward);
        for (time, node) in state.times.iter_mut().zip(&state.tasks.nodes) {
            *time = if self.is_regular() || node.extent().is_none() { i64::MIN } else { *time };
        }
        self.pull_early(&mut state, &keys, allowance)?;
        for penalty in self.network.penalties.iter().filter(|penalty| penalty.applies_in(&state.values)) {
            let due = penalty.distance.value_in(&state.values) - Int::from(state.times[penalty.earlier]);
            state.times[penalty.later] = due.clamp(state.times[penalty.later].into(), 2 * LATEST) as i64;
        }
        Some(state)
    }

    fn move_task(&mut self, state: &mut State, keys: &mut [i64]) -> Option<()> {
        let first = self.random.usize(ORIGIN + 1..keys.len());
        let node = (first..keys.len())
            .chain(ORIGIN + 1..first)
            .find(|&node| state.tasks.nodes[node].extent().is_some())?;
        let shift = self.size * (2.0 * self.random.f64() - 1.0);
        state.releases[node] = i64::MIN;
        if self.is_regular() || self.random.f64() >= HOLDING {
            keys[node] += 2 * (REACH * shift) as i64 + shift.signum() as i64;
        } else if shift > 0.0 {
            state.releases[node] =
                (state.times[node] + (shift * self.random.f64().powi(2)).ceil() as i64).min(LATEST as i64);
        }
        Some(())
    }

    fn change_choices(
        &mut self,
        state: &mut State<'a>,
        rules: &mut Propagator,
        allowance: &mut Allowance,
    ) -> Option<()> {
        let (network, mark, mut values) = (self.network, rules.store.mark(), state.values.to_vec());
        for _ in 0..self.random.u8(1..=MOST_CHANGES) {
            let outcome = self.choose_again(rules, &mut values);
            rules.store.undo(mark);
            allowance.spend_steps(std::mem::take(&mut rules.store.steps) / STEPS_PER_CHARGE);
            outcome.ok()?;
        }
        allowance
            .spend(TICKS_PER_ENTRY * (network.links.len() + network.uses.len() + state.times.len()) as u64);
        (state.tasks, state.values) =
            (Rc::new(Tasks::new(network, &self.model.domains, &values)?), values.into());
        Some(())
    }

    /// Gives one choice another value, and keeps those of the others that the rules then allow.
    fn choose_again(&mut self, rules: &mut Propagator, values: &mut [i64]) -> Narrowed {
        let choices = &self.network.choices;
        let (changed, rest) =
            (choices[self.random.usize(..choices.len())], self.random.usize(..choices.len()));
        let old = |var: Var| Domain::single(values[var.index()].into());
        rules.attempt(|store| store.restrict(changed, &old(changed).complement()))?;
        for &var in [changed].iter().chain(&choices[rest..]).chain(&choices[..rest]) {
            let domain = &rules.store.domains[var.index()];
            if domain.fixed().is_none() {
                let other =
                    domain.ceiling(self.random.i128(domain.min()..=domain.max())).unwrap_or(domain.max());
                rules
                    .attempt(|store| store.restrict(var, &old(var)))
                    .or_else(|_| rules.attempt(|store| store.clamp(var, other, other)))?;
            }
        }
        choices.iter().for_each(|var| values[var.index()] = rules.store.domains[var.index()].min() as i64);
        Ok(())
    }

    fn pull_early(&mut self, state: &mut State, keys: &[i64], allowance: &mut Allowance) -> Option<()> {
        state
            .times
            .iter_mut()
            .zip(&state.tasks.nodes)
            .for_each(|(time, node)| *time = node.earliest.max(*time));
        state.tasks.schedule(Way::Forward, keys, &mut state.times, &mut self.scratch, allowance)
    }

    fn push_late(&mut self, state: &mut State, allowance: &mut Allowance) -> Option<()> {
        let keys = state.keys(Way::Backward);
        let horizon = if self.is_regular() { state.times.iter().copied().max()? } else { i64::MAX };
        let mut times: Vec<i64> = state.tasks.nodes.iter().map(|node| -node.latest.min(horizon)).collect();
        self.network.costs.iter().for_each(|&(node, _)| times[node] = -state.times[node]);
        state.tasks.schedule(Way::Backward, &keys, &mut times, &mut self.scratch, allowance)?;
        state.times = times.into_iter().map(|time| -time).collect();
        Some(())
    }
}
