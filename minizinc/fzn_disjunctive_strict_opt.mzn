include "clausal_predicates.mzn";

predicate fzn_disjunctive_strict_opt(array[int] of var opt int: starts, array[int] of var int: durations) =
  clausal_disjunctive([occurs(start) | start in starts], [deopt(start) | start in starts], durations);
