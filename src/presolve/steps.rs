//! The steps of presolve, in their order.

use self::Scope::{EveryModel, FirstModel};
use super::Keep::{self, All, Best};
use super::{Presolver, Stop};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Scope {
    EveryModel,
    /// On the model as the user wrote it, and not again for each neighbourhood or ceiling.
    FirstModel,
}

pub(super) struct Step {
    scope: Scope,
    keeps: Keep,
    work: fn(&mut Presolver, Keep) -> Result<(), Stop>,
}

impl Presolver<'_> {
    /// Takes those of the steps that apply.
    pub(super) fn take(&mut self, steps: &[Step], keep: Keep, is_first_model: bool) -> Result<(), Stop> {
        let applies = |step: &&Step| {
            (step.keeps == All || keep == Best) && (step.scope == EveryModel || is_first_model)
        };
        steps.iter().filter(applies).try_for_each(|step| (step.work)(self, keep))
    }
}

/// Repeated until little changes.
#[rustfmt::skip]
pub(super) const ROUND: [Step; 24] = [
    Step { scope: FirstModel, keeps: All,  work: |own, _| own.refute_positive_cycles() },
    Step { scope: FirstModel, keeps: All,  work: |own, _| own.restrict_to_cases() },
    Step { scope: EveryModel, keeps: All,  work: |own, _| own.propagate() },
    Step { scope: FirstModel, keeps: All,  work: |own, _| own.reuse_named_pairs() },
    Step { scope: FirstModel, keeps: All,  work: |own, _| own.tabulate_chains() },
    Step { scope: FirstModel, keeps: All,  work: |own, _| own.restrict_to_images() },
    Step { scope: FirstModel, keeps: All,  work: |own, _| own.merge_duplicates() },
    Step { scope: EveryModel, keeps: All,  work: |own, _| own.rewrite() },
    Step { scope: EveryModel, keeps: All,  work: |own, _| own.merge_parallel_rows() },
    Step { scope: EveryModel, keeps: All,  work: |own, _| own.reuse_named_sums() },
    Step { scope: EveryModel, keeps: All,  work: |own, keep| own.eliminate_slacks(keep) },
    Step { scope: EveryModel, keeps: Best, work: |own, _| own.merge_optional_variables() },
    Step { scope: EveryModel, keeps: Best, work: |own, _| own.relax_maxima() },
    Step { scope: EveryModel, keeps: Best, work: |own, _| own.fix_dominated_values() },
    Step { scope: EveryModel, keeps: Best, work: |own, _| own.eliminate_precedences() },
    Step { scope: FirstModel, keeps: Best, work: |own, _| own.merge_rivals() },
    Step { scope: FirstModel, keeps: Best, work: |own, _| own.alias_switches() },
    Step { scope: FirstModel, keeps: Best, work: |own, _| own.drop_implied_precedences() },
    Step { scope: FirstModel, keeps: Best, work: |own, _| own.relax_sums() },
    Step { scope: FirstModel, keeps: Best, work: |own, _| own.relax_products() },
    Step { scope: FirstModel, keeps: Best, work: |own, _| own.drop_dominated_entries() },
    Step { scope: FirstModel, keeps: Best, work: |own, _| own.restrict_to_rests() },
    Step { scope: FirstModel, keeps: Best, work: |own, _| own.inline_definitions() },
    Step { scope: FirstModel, keeps: Best, work: |own, _| own.drop_blocked() },
];

/// Between two series of rounds, once the first has brought the model's structure out.
#[rustfmt::skip]
pub(super) const ONCE: [Step; 7] = [
    Step { scope: FirstModel, keeps: All,  work: |own, _| own.probe() },
    Step { scope: FirstModel, keeps: All,  work: |own, _| own.find_exhaustive_cases() },
    Step { scope: FirstModel, keeps: All,  work: |own, _| own.add_hulls() },
    Step { scope: FirstModel, keeps: Best, work: |own, _| own.restrict_to_conditions() },
    Step { scope: FirstModel, keeps: Best, work: |own, _| own.recover_machines() },
    Step { scope: FirstModel, keeps: Best, work: |own, _| own.distribute_lookups() },
    Step { scope: FirstModel, keeps: Best, work: |own, _| own.add_converses() },
];
