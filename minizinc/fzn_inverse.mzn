include "clausal_predicates.mzn";

predicate fzn_inverse(array[int] of var int: forward, array[int] of var int: backward) =
  clausal_inverse(forward, clausal_first(forward), backward, clausal_first(backward));
