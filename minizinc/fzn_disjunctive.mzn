include "clausal_predicates.mzn";

predicate fzn_disjunctive(array[int] of var int: starts, array[int] of var int: durations) =
  clausal_disjunctive([duration > 0 | duration in durations], starts, durations);
