//! When one of some literals holds, and each leaves a variable certain values, it has one of those values.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Presolver, Stop};
use crate::model::{Domain, Kind, Literal, Var, as_implication};

impl Presolver<'_> {
    pub(super) fn restrict_to_cases(&mut self) -> Result<(), Stop> {
        let mut implied: FxHashMap<Literal, FxHashMap<Var, Domain>> = FxHashMap::default();
        for (literal, var, left) in
            self.constraints.iter().filter_map(|constraint| as_implication(constraint, self.domains()))
        {
            let known = implied.entry(literal).or_default().entry(var).or_insert_with(|| left.clone());
            *known = known.intersection(&left);
        }
        let choices = self.constraints.iter().filter_map(|constraint| match &constraint.kind {
            Kind::Clause(literals) | Kind::ExactlyOne(literals) if constraint.enforcement.is_empty() => {
                Some(&literals[..])
            }
            _ => None,
        });
        let opposites = implied
            .keys()
            .filter(|literal| literal.positive)
            .map(|&literal| [literal, !literal])
            .collect_vec();
        let (mut unions, mut steps) = (Vec::new(), self.constraints.len());
        for literals in choices.chain(opposites.iter().map(|pair| &pair[..])) {
            let Some(cases) = literals.iter().map(|literal| implied.get(literal)).collect::<Option<Vec<_>>>()
            else {
                continue;
            };
            for &var in cases.iter().min_by_key(|case| case.len()).into_iter().flat_map(|case| case.keys()) {
                steps += cases.len();
                let parts: Option<Vec<&Domain>> = cases.iter().map(|case| case.get(&var)).collect();
                unions.extend(parts.map(|parts| {
                    (var, Domain::from_ranges(parts.iter().flat_map(|part| part.ranges()).copied()))
                }));
            }
        }
        unions.iter().try_for_each(|(var, union)| self.store.restrict(*var, union))?;
        self.count_narrowed();
        self.spend(4 * steps)
    }
}
