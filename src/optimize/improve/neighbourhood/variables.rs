//! Neighbourhoods of any model: most of its decisions keep their values.
//!
//! A variable that only follows from others is never held, or it would freeze them too.

use std::rc::Rc;

use super::{Neighbourhood, pin, quota};
use crate::model::{Kind, Literal, Model, Occurrences, Var};

/// Which variables count as decisions.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Scope {
    /// The chosen member of each exactly-one.
    Choices,
    Integers,
    All,
    /// The variables that are not at their least value.
    Raised,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Selection {
    Scattered,
    /// Spreads through constraints from a variable that costs something.
    Connected,
    /// All decisions of a few constraints.
    Constraints,
}

struct Roles<'a> {
    model: &'a Model,
    occurrences: Occurrences,
    is_derived: Vec<bool>,
    /// The variable's literal in an exactly-one.
    choice: Vec<Option<Literal>>,
}

struct Variables<'a> {
    roles: Rc<Roles<'a>>,
    scope: Scope,
    selection: Selection,
}

/// Beside neighbourhoods that know the model's structure, only a few of these are worth their turns.
pub(super) fn neighbourhoods(model: &Model, is_structured: bool) -> Vec<Rc<dyn Neighbourhood + '_>> {
    let roles = Rc::new(Roles::new(model));
    let open = || {
        (0..model.domains.len())
            .filter(|&index| model.domains[index].fixed().is_none() && !roles.is_derived[index])
    };
    let has_choices = open().any(|index| roles.choice[index].is_some());
    let has_integers = open().any(|index| !model.domains[index].is_boolean());
    let has_flags = open().any(|index| model.domains[index].is_boolean() && roles.choice[index].is_none());
    let scopes = [
        (Scope::Choices, has_choices && !is_structured),
        (Scope::Integers, has_integers && !is_structured),
        (Scope::All, has_flags && !is_structured || has_choices && has_integers && !is_structured),
        (Scope::Raised, has_flags && !has_choices && !is_structured),
    ];
    let mut neighbourhoods: Vec<Rc<dyn Neighbourhood>> = Vec::new();
    for (scope, _) in scopes.into_iter().filter(|&(_, applies)| applies) {
        for selection in [Selection::Connected, Selection::Scattered, Selection::Constraints] {
            neighbourhoods.push(Rc::new(Variables { roles: roles.clone(), scope, selection }));
        }
    }
    neighbourhoods
}

impl<'a> Roles<'a> {
    fn new(model: &'a Model) -> Self {
        let count = model.domains.len();
        let occurrences = Occurrences::new(count, &model.constraints);
        let (mut is_derived, mut choice) = (vec![false; count], vec![None; count]);
        let mut derive = |var: Var| is_derived[var.index()] = true;
        let size = |var: Var| model.domains[var.index()].size();
        for constraint in &model.constraints {
            match &constraint.kind {
                Kind::ExactlyOne(literals) => {
                    literals.iter().for_each(|&literal| choice[literal.var.index()] = Some(literal))
                }
                Kind::Function(function) => function.target.vars().for_each(&mut derive),
                Kind::Element(element) if !element.index.terms.is_empty() => {
                    element.target.vars().for_each(&mut derive)
                }
                Kind::Inverse { inverse, .. } => {
                    inverse.iter().flat_map(|expr| expr.vars()).for_each(&mut derive)
                }
                Kind::Linear(expr, allowed)
                    if constraint.enforcement.is_empty() && allowed.fixed().is_some() =>
                {
                    let widest = expr.vars().max_by_key(|&var| size(var));
                    widest
                        .filter(|&var| expr.vars().all(|other| other == var || size(other) < size(var)))
                        .into_iter()
                        .for_each(&mut derive);
                }
                _ => {}
            }
        }
        // A slack or a ceiling: an integer that the objective presses against constraints on the others.
        let costs: Vec<Var> = model
            .objective
            .iter()
            .flat_map(|objective| objective.vars())
            .filter(|&var| size(var) > 2)
            .collect();
        let decisions = (0..count).filter(|&index| model.domains[index].fixed().is_none()).count();
        if 2 * costs.len() <= decisions {
            costs.into_iter().for_each(derive);
        }
        Self { model, occurrences, is_derived, choice }
    }
}

impl Variables<'_> {
    fn is_decision(&self, var: Var, values: &[i64]) -> bool {
        let (roles, domain) = (&self.roles, &self.roles.model.domains[var.index()]);
        let choice = roles.choice[var.index()];
        domain.fixed().is_none()
            && match self.scope {
                _ if choice.is_some_and(|literal| !literal.holds_in(values)) => false,
                Scope::Choices => choice.is_some(),
                _ if roles.is_derived[var.index()] => false,
                Scope::Integers => !domain.is_boolean(),
                Scope::All => true,
                Scope::Raised => domain.min() != values[var.index()].into(),
            }
    }

    /// Frees up to `left` decisions by walking through constraints.
    fn spread(&self, is_held: &mut [bool], mut left: usize, values: &[i64], random: &mut fastrand::Rng) {
        let Roles { model, occurrences, choice, .. } = &*self.roles;
        let is_costly = |&&(var, coefficient): &&(Var, _)| {
            let domain = &model.domains[var.index()];
            (if coefficient > 0 { domain.min() } else { domain.max() }) != values[var.index()].into()
        };
        let costly: Vec<Var> = model
            .objective
            .iter()
            .flat_map(|objective| &objective.terms)
            .filter(is_costly)
            .map(|term| term.0)
            .collect();
        let mut is_reached = vec![false; is_held.len()];
        let mut frontier: Vec<usize> = Vec::new();
        let mut members = Vec::new();
        for _ in 0..4 * left + 20 {
            if left == 0 || model.constraints.is_empty() {
                return;
            }
            if frontier.is_empty() || random.u8(..10) == 0 {
                match random.choice(&costly).filter(|_| self.selection == Selection::Connected) {
                    Some(&seed) => frontier.extend(occurrences.of(seed)),
                    None => {
                        let seed = Var::from_index(random.usize(..is_held.len()));
                        frontier.extend(random.choice(occurrences.of(seed)));
                    }
                }
                continue;
            }
            members.clear();
            model.constraints[frontier.swap_remove(random.usize(..frontier.len()))]
                .for_each_var(|var| members.push(var));
            random.shuffle(&mut members);
            let is_passable = |var: Var| choice[var.index()].is_none_or(|literal| literal.holds_in(values));
            for &var in members.iter().filter(|&&var| is_passable(var)) {
                if left > 0 && !std::mem::replace(&mut is_reached[var.index()], true) {
                    left -= usize::from(std::mem::take(&mut is_held[var.index()]));
                    if self.selection == Selection::Connected {
                        frontier.extend(occurrences.of(var));
                    }
                }
            }
        }
    }
}

impl Neighbourhood for Variables<'_> {
    fn restrict(&self, model: &mut Model, values: &[i64], share: f64, random: &mut fastrand::Rng) {
        let vars = || (0..values.len()).map(Var::from_index);
        let mut is_held: Vec<bool> = vars().map(|var| self.is_decision(var, values)).collect();
        let count = is_held.iter().filter(|&&is_held| is_held).count();
        if self.selection != Selection::Scattered {
            self.spread(&mut is_held, quota(count, share), values, random);
        }
        let mut held: Vec<Var> = vars().filter(|var| is_held[var.index()]).collect();
        random.shuffle(&mut held);
        held.truncate(count - quota(count, share));
        held.into_iter().for_each(|var| pin(model, var, values));
    }
}
