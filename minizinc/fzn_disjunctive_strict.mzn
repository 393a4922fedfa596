include "clausal_predicates.mzn";

predicate fzn_disjunctive_strict(array[int] of var int: starts, array[int] of var int: durations) =
  clausal_disjunctive([true | start in starts], starts, durations);
