//! Which decisions of a solution are let go, for a search near it.
//!
//! A variable that follows from others is never held, or it would freeze them too. Of an exactly-one, only the chosen
//! member is.

use itertools::Itertools;

use super::roles::Roles;
use crate::model::{Kind, Literal, Model, Var};
use crate::support::arithmetic::Int;

/// A walk through the constraints starts afresh after about this many.
const STEPS_PER_SEED: u8 = 10;
/// Blurs the differences from a point, so that tries differ.
const DOUBT_NOISE: f64 = 0.7;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Selection {
    Scattered,
    /// Spreads through constraints from something that costs.
    Connected,
    /// The decisions that a few costs follow from.
    Costs,
    /// A run of decisions, or the same run of each array, since models number what belongs together in order.
    Run,
    /// The decisions that have one of a few values, as the items of a few bins do.
    Values,
    /// At random, and also every decision that is at its least value.
    Lowered,
}

impl Selection {
    /// The selections that make sense for a model.
    pub fn all_for(model: &Model, roles: &Roles) -> Vec<Self> {
        let domains =
            || roles.decisions.iter().map(|var| (&model.domains[var.index()], roles.groups[var.index()]));
        let flags = domains().filter(|(domain, group)| domain.is_boolean() && group.is_none()).count();
        let has_values = domains().any(|(domain, group)| !domain.is_boolean() || group.is_some());
        let optional = [(Self::Values, has_values), (Self::Lowered, 2 * flags > roles.decisions.len())];
        [Self::Scattered, Self::Connected, Self::Costs, Self::Run]
            .into_iter()
            .chain(optional.into_iter().filter(|entry| entry.1).map(|entry| entry.0))
            .collect()
    }

    /// The decisions that keep their values, when about `share` of them do not.
    pub fn held(
        self,
        model: &Model,
        roles: &Roles,
        values: &[i64],
        share: f64,
        random: &mut fastrand::Rng,
    ) -> Vec<Var> {
        let mut choice = Choice { model, roles, values, is_held: vec![false; values.len()], left: 0, random };
        let is_raised = |var: Var| model.domains[var.index()].min() != values[var.index()].into();
        let mut held = roles
            .decisions
            .iter()
            .copied()
            .filter(|&var| choice.stands_for(var) == var && (self != Self::Lowered || is_raised(var)))
            .collect_vec();
        held.iter().for_each(|var| choice.is_held[var.index()] = true);
        let kept = held.len().saturating_sub(((held.len() as f64 * share).ceil() as usize).max(2));
        choice.left = held.len() - kept;
        match self {
            Self::Connected => choice.spread(),
            Self::Costs => choice.blame(),
            Self::Run => choice.run(&held),
            Self::Values => choice.by_value(&held),
            Self::Scattered | Self::Lowered => {}
        }
        held.retain(|var| choice.is_held[var.index()]);
        random.shuffle(&mut held);
        held.truncate(kept);
        held
    }
}

impl Roles {
    /// The decisions that keep their values, when about `share` of them, and those first that
    /// differ from a point, do not.
    pub fn agreeing(
        &self,
        model: &Model,
        values: &[i64],
        point: &[f64],
        share: f64,
        random: &mut fastrand::Rng,
    ) -> Vec<Var> {
        let mut held = Selection::Scattered.held(model, self, values, 0.0, random);
        let doubt = |var: &Var| {
            let difference =
                point.get(var.index()).map_or(0.0, |value| (value - values[var.index()] as f64).abs());
            ((difference.min(1.0) + DOUBT_NOISE * random.f64()) * f64::from(u16::MAX)) as u32
        };
        held.sort_by_cached_key(doubt);
        held.truncate((held.len() as f64 * (1.0 - share)) as usize);
        held
    }
}

struct Choice<'a> {
    model: &'a Model,
    roles: &'a Roles,
    values: &'a [i64],
    is_held: Vec<bool>,
    /// How many more are to be let go.
    left: usize,
    random: &'a mut fastrand::Rng,
}

impl Choice<'_> {
    fn choice_of(&self, var: Var) -> Option<&[Literal]> {
        match &self.model.constraints[self.roles.groups[var.index()]? as usize].kind {
            Kind::ExactlyOne(literals) => Some(literals),
            _ => None,
        }
    }

    /// The chosen member of a decision's exactly-one, or else the decision itself.
    fn stands_for(&self, var: Var) -> Var {
        let chosen = self
            .choice_of(var)
            .and_then(|literals| literals.iter().find(|literal| literal.holds_in(self.values)));
        chosen.map_or(var, |literal| literal.var)
    }

    fn free(&mut self, var: Var) {
        if self.left > 0 {
            self.left -= usize::from(std::mem::take(&mut self.is_held[var.index()]));
        }
    }

    /// The variables of the objective that are not at their cheapest.
    fn costly(&self) -> Vec<Var> {
        let is_costly = |&&(var, coefficient): &&(Var, Int)| {
            let domain = &self.model.domains[var.index()];
            (if coefficient > 0 { domain.min() } else { domain.max() }) != self.values[var.index()].into()
        };
        self.model
            .objective
            .iter()
            .flat_map(|objective| &objective.terms)
            .filter(is_costly)
            .map(|term| term.0)
            .collect()
    }

    fn spread(&mut self) {
        let (costly, occurrences) = (self.costly(), &self.roles.occurrences);
        let (mut is_reached, mut frontier, mut members) =
            (vec![false; self.values.len()], Vec::new(), Vec::new());
        for _ in 0..20 * self.left + 50 {
            if self.left == 0 {
                return;
            }
            if frontier.is_empty() || self.random.u8(..STEPS_PER_SEED) == 0 {
                let seed = self
                    .random
                    .choice(&costly)
                    .and_then(|&var| self.roles.trace(self.model, self.values, var, self.random));
                frontier.extend(
                    seed.or_else(|| self.random.choice(&self.roles.decisions).copied())
                        .into_iter()
                        .flat_map(|seed| occurrences.of(seed)),
                );
                continue;
            }
            self.model.constraints[frontier.swap_remove(self.random.usize(..frontier.len()))]
                .for_each_var(|var| members.push(var));
            self.random.shuffle(&mut members);
            for var in members.drain(..) {
                let is_active = self.choice_of(var).is_none() || self.is_held[var.index()];
                if self.left > 0 && is_active && !std::mem::replace(&mut is_reached[var.index()], true) {
                    self.free(var);
                    frontier.extend(occurrences.of(var));
                }
            }
        }
    }

    fn blame(&mut self) {
        let costly = self.costly();
        for _ in 0..2 * self.left {
            let Some(&cost) = self.random.choice(&costly).filter(|_| self.left > 0) else { return };
            for _ in 0..if self.roles.rule(cost).is_some() { self.left.min(STEPS_PER_SEED.into()) } else { 1 }
            {
                self.roles
                    .trace(self.model, self.values, cost, self.random)
                    .into_iter()
                    .for_each(|var| self.free(self.stands_for(var)));
            }
        }
    }

    fn run(&mut self, held: &[Var]) {
        let kind = |var: &Var| self.model.domains[var.index()].max().abs().max(1).ilog2();
        let arrays = held.chunk_by(|a, b| kind(a) == kind(b)).collect_vec();
        let arrays = if arrays.len() * 4 <= held.len() && self.random.bool() { arrays } else { vec![held] };
        let (start, share) = (self.random.f64(), self.left as f64 / held.len() as f64);
        for array in arrays {
            let first = (start * array.len() as f64) as usize;
            array
                .iter()
                .cycle()
                .skip(first)
                .take((share * array.len() as f64).round() as usize)
                .for_each(|&var| self.free(var));
        }
    }

    fn by_value(&mut self, held: &[Var]) {
        let value = |var: Var| match self.choice_of(var) {
            Some(literals) => literals.iter().position(|literal| literal.var == var).unwrap_or(0) as i64,
            None => self.values[var.index()],
        };
        let valued = held.iter().map(|&var| (value(var), var)).sorted_unstable().collect_vec();
        let mut classes = valued.chunk_by(|a, b| a.0 == b.0).collect_vec();
        if self.random.bool() {
            self.random.shuffle(&mut classes);
        }
        // Moving between classes takes at least two of them.
        let most = self.left.div_ceil(2);
        for class in
            classes.iter().cycle().skip(self.random.usize(..classes.len().max(1))).take(classes.len())
        {
            self.random.choose_multiple(class.iter(), most).into_iter().for_each(|entry| self.free(entry.1));
        }
    }
}
