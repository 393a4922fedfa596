include "clausal_predicates.mzn";

predicate fzn_disjunctive_opt(array[int] of var opt int: starts, array[int] of var int: durations) =
  clausal_disjunctive([occurs(starts[task]) /\ durations[task] > 0 | task in index_set(starts)],
                      [deopt(start) | start in starts], durations);
