include "clausal_predicates.mzn";

predicate fzn_cumulative_opt(array[int] of var opt int: starts, array[int] of var int: durations,
                             array[int] of var int: demands, var int: capacity) =
  clausal_cumulative([occurs(start) | start in starts], [deopt(start) | start in starts], durations, demands, capacity);
